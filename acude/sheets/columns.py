"""Deciding what each column of a file holds: by choice, by its header, or by its values."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum

from acude.errors import InvalidError
from acude.i18n import _
from acude.text import fold, words

_FILLER = {*("de", "del", "la", "el", "y", "s", "of", "the"), *("n", "no", "nro", "num")}
_FILLER |= {"numero", "number"}
MAX_COLUMNS = 500
# The rank of a header that only matches a column's pattern.
_LOOSE = 1000
# How much better its values must fit for a header to beat one with a likelier name.
_CLEARLY_BETTER = 0.3

# How much some values look like a column's, from 0 to 1. Below 0, they are something else.
Judge = Callable[[Sequence[str]], float]
# A file's header, and the name of the column to read it as; an empty name leaves it unread.
Pairs = Sequence[tuple[str, str]]


@dataclass(frozen=True)
class Column:
    name: str
    # Other headers for it, separated by commas; where a file has two, the earlier wins.
    synonyms: str = ""
    limit: int = 200
    # Searched for in a header's words, when no synonym is the whole header.
    pattern: str = ""
    judge: Judge | None = None
    # Whether its values alone, under any header, are enough to know it by.
    by_content: bool = False
    # Whether several of a file's columns are all read into it.
    joins: bool = False


@dataclass(frozen=True)
class Layout:
    columns: Sequence[Column]
    # Of each group, the file must have at least one column.
    required: Sequence[Sequence[str]]
    keeps_others: bool = False
    # For a batch, whose answers must line up with its rows: none is skipped, cleaned or refused.
    keeps_every_row: bool = False
    # Headers that are never guessed at, such as the phone of a next of kin.
    shuns: str = ""
    # Whether a cell is plainly data, so that its row is not the header.
    is_datum: Callable[[str], bool] = lambda _cell: False
    # Whether patterns and values count, besides the headers that are known.
    guesses: bool = True
    chosen: Pairs = ()
    # Earlier files' headers, each with what was chosen for them; the latest last.
    remembered: Sequence[tuple[Sequence[str], Pairs]] = ()

    def missing(self, found: Mapping[str, object]) -> list[Sequence[str]]:
        return [group for group in self.required if not found.keys() & set(group)]


class Basis(StrEnum):
    """Why a column is read as it is."""

    HEADER = "header"
    GUESSED = "guessed"
    REMEMBERED = "remembered"
    CHOSEN = "chosen"


@dataclass
class Source:
    """One of the file's own columns."""

    position: int
    title: str
    samples: list[str] = field(default_factory=list)
    # Empty if it is not read.
    read_as: list[str] = field(default_factory=list)
    basis: Basis = Basis.HEADER


def header_key(header: str) -> str:
    return "".join(words(header)) or fold(header)


def _keys(header: str) -> list[str]:
    """The header as it is, and then without its asides and filler words."""
    bare = re.sub(r"\(.*?\)|\[.*?\]|[°º]", " ", header)
    return ["".join(words(header)), "".join(word for word in words(bare) if word not in _FILLER)]


def _spaced(header: str) -> str:
    return " ".join(words(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header[:200])))


class HeaderReader:
    def __init__(self, layout: Layout, *, allows_twins: bool = False) -> None:
        self._layout, self._allows_twins = layout, allows_twins
        self._columns = {column.name: column for column in layout.columns}
        spellings = [
            (spelling, (column.name, rank))
            for column in layout.columns
            for rank, spelling in enumerate([column.name, *column.synonyms.split(",")])
        ]
        self._known = {
            key: meaning
            for level in (1, 0)
            for text, meaning in spellings
            if (key := _keys(text)[level])
        }

    def named(self, title: str) -> tuple[str, int] | None:
        """The column that has this header among its synonyms, and how early."""
        return next((self._known[key] for key in _keys(title[:100]) if key in self._known), None)

    def recognised(self, titles: Sequence[str]) -> float:
        """How many columns a row would name, were it the header."""
        titles = [title for title in titles[:MAX_COLUMNS] if title]
        settled = self._choices(titles)
        named = [self.named(title) for title in titles if header_key(title) not in settled]
        names = {meaning[0] for meaning in named if meaning}
        short = [_spaced(title) for title in titles if len(title) < 40 and not self.named(title)]
        hinted = sum(
            any(re.search(column.pattern, title) for title in short)
            for column in self._layout.columns
            if column.pattern and column.name not in names
        )
        return len(settled) + len(names) + hinted / 4

    def assign(self, sources: Sequence[Source]) -> dict[str, list[Source]]:
        """Fill in what each source is read as. Returns the sources of each column found."""
        found: dict[str, list[Source]] = {}

        def take(source: Source, name: str, basis: Basis) -> None:
            source.basis = basis
            if name in self._columns:
                source.read_as.append(name)
                found.setdefault(name, []).append(source)

        choices, free = self._choices([source.title for source in sources]), []
        for source in sources:
            if header_key(source.title) in choices:
                for name, basis in choices[header_key(source.title)]:
                    if name not in found or self._columns[name].joins:
                        take(source, name, basis)
            else:
                free.append(source)
        settled = set(found)
        # Columns that have a header of their own choose first.
        named = {meaning[0] for source in free if (meaning := self.named(source.title))}
        for column in sorted(self._layout.columns, key=lambda column: column.name not in named):
            if column.name not in settled:
                for is_guess, source in self._by_header(column, [s for s in free if not s.read_as]):
                    take(source, column.name, Basis.GUESSED if is_guess else Basis.HEADER)
        for column in self._layout.columns:
            if column.by_content and self._is_wanted(column, found):
                unnamed = [s for s in free if not s.read_as and self._may_guess(s)]
                best = max(unnamed, key=lambda source: _fit(column, source), default=None)
                if best and _fit(column, best) >= 0.8:
                    take(best, column.name, Basis.GUESSED)
        return found

    def _choices(self, titles: Sequence[str]) -> dict[str, list[tuple[str, Basis]]]:
        """By header. A later choice replaces earlier ones for its header, and for its column."""
        keys = set(map(header_key, titles))
        rounds = [
            (pairs, Basis.REMEMBERED)
            for earlier, pairs in self._layout.remembered
            if _is_same_form(keys, set(map(header_key, earlier)))
        ]
        made: list[tuple[str, str, Basis]] = []
        for pairs, basis in [*rounds, (self._layout.chosen, Basis.CHOSEN)]:
            new = [(header_key(h), name, basis) for h, name in pairs if header_key(h) in keys]
            single = {n for _key, n, _b in new if n in self._columns and not self._columns[n].joins}
            headers = {key for key, _name, _basis in new}
            made = [old for old in made if old[0] not in headers and old[1] not in single] + new
        choices: dict[str, list[tuple[str, Basis]]] = {}
        for key, name, basis in made:
            choices.setdefault(key, []).append((name, basis))
        return choices

    def _may_guess(self, source: Source) -> bool:
        shuns = self._layout.shuns
        return self._layout.guesses and not (shuns and re.search(shuns, _spaced(source.title)))

    def _is_wanted(self, column: Column, found: Mapping[str, object]) -> bool:
        groups = [group for group in self._layout.required if column.name in group]
        lacking = self._layout.missing(found)
        return column.name not in found and all(group in lacking for group in groups)

    def _by_header(self, column: Column, free: Sequence[Source]) -> list[tuple[bool, Source]]:
        """The sources to read a column from, each with whether that is a guess."""
        ranked = []
        for source in free:
            name, rank = self.named(source.title) or ("", _LOOSE)
            if name:
                fits = name == column.name and (rank == 0 or _fit(column, source) >= 0)
            else:
                fits = (
                    bool(column.pattern and re.search(column.pattern, _spaced(source.title)))
                    and self._may_guess(source)
                    and (column.judge is None or _fit(column, source) >= 0.5)
                )
            ranked += [(rank, source)] if fits else []
        ranked.sort(key=lambda candidate: candidate[0])
        if not ranked:
            return []
        rank, first = ranked[0]
        twins = [source for other, source in ranked[1:] if other == rank != _LOOSE]
        if twins and twins[0].samples and not self._allows_twins:
            raise InvalidError(
                _(
                    "The column “{title}” is there twice. Remove or rename one.",
                    title=twins[0].title,
                )
            )
        # Our own name for a column leaves nothing to guess.
        if first.title == column.name:
            return [(False, first)]
        if column.joins:
            return [(rank == _LOOSE, source) for rank, source in ranked]
        best = max((source for _rank, source in ranked), key=lambda source: _fit(column, source))
        if self._layout.guesses and _fit(column, best) > _fit(column, first) + _CLEARLY_BETTER:
            return [(True, best)]
        return [(rank == _LOOSE, first)]


def _fit(column: Column, source: Source) -> float:
    return column.judge(source.samples) if column.judge and source.samples else 0


def _is_same_form(headers: set[str], earlier: set[str]) -> bool:
    """A file may gain or lose a column from one year to the next."""
    return len(headers & earlier) >= 0.7 * max(len(headers), len(earlier))


def share(test: Callable[[str], object]) -> Judge:
    """A judge that counts the values that pass a test."""
    return lambda samples: sum(bool(test(text)) for text in samples) / len(samples)


def matching(pattern: str) -> Judge:
    compiled = re.compile(pattern)
    return share(lambda text: compiled.search(fold(text)))


def variety(samples: Sequence[str]) -> float:
    """For a column that tells rows apart."""
    return len(set(samples)) / len(samples)
