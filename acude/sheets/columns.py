"""Recognising columns by their headers."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from acude.text import words

_FILLER = {
    "de",
    "del",
    "la",
    "el",
    "y",
    "s",
    "of",
    "the",
    "n",
    "no",
    "nro",
    "num",
    "numero",
    "number",
}


@dataclass(frozen=True)
class Column:
    name: str
    # Other headers for it, separated by commas; where a file has two, the earlier wins.
    synonyms: str = ""
    limit: int = 200


def _keys(header: str) -> list[str]:
    """The header as it is, and then without its asides and filler words."""
    bare = re.sub(r"\(.*?\)|\[.*?\]|[°º]", " ", header)
    return ["".join(words(header)), "".join(word for word in words(bare) if word not in _FILLER)]


class HeaderReader:
    def __init__(self, columns: Sequence[Column]) -> None:
        spellings = [
            (spelling, (column.name, rank))
            for column in columns
            for rank, spelling in enumerate([column.name, *column.synonyms.split(",")])
        ]
        self._known = {
            key: meaning
            for level in (1, 0)
            for text, meaning in spellings
            if (key := _keys(text)[level])
        }

    def candidates(self, cells: Sequence[str]) -> dict[str, list[tuple[int, int]]]:
        """For each column found, the rank and position of the headers that name it, best first."""
        found: dict[str, list[tuple[int, int]]] = {}
        for position, cell in enumerate(cells[:500]):
            key = next((key for key in _keys(cell[:100]) if key in self._known), None)
            if key:
                name, rank = self._known[key]
                found.setdefault(name, []).append((rank, position))
        return {name: sorted(places) for name, places in found.items()}
