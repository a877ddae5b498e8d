"""What we say, before any channel has given it a form."""

import hashlib
import json
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal, Self

from acude.storage.schema import Json
from acude.storage.uploads import Upload
from acude.text import shorten, utf16_length

Style = Literal["success", "danger", "primary"]


class Bold(str):
    """A line that stands out. Markup is a line's type, so users' text can never be any."""

    __slots__ = ()


class Links(str):
    """A line of words, each with its address or none. As plain text it spells the addresses out."""

    __slots__ = ("parts",)
    parts: tuple[tuple[str, str], ...]

    def __new__(cls, *parts: tuple[str, str]) -> Self:
        spelt = (f"{words}: {url}" if url else words for words, url in parts)
        line = super().__new__(cls, "\n".join(spelt))
        line.parts = parts
        return line


@dataclass(frozen=True)
class Button:
    label: str
    # What a press sends back, less the department: "verb:argument:…".
    action: str
    style: Style | None = None
    # On a card, it is never folded away while another could be.
    is_pinned: bool = False

    def data(self, department_id: int | None) -> str:
        return f"{department_id or 0}:{self.action}"


Rows = list[list[Button]]


def button(label: str, verb: str, *arguments: object, style: Style | None = None) -> Button:
    parts = (int(part) if isinstance(part, bool) else part for part in (verb, *arguments))
    return Button(shorten(label, 60), ":".join(map(str, parts)), style)


def in_rows(buttons: Iterable[Button], width: int) -> list[list[Button]]:
    row = list(buttons)
    return [row[start : start + width] for start in range(0, len(row), width)]


@dataclass(frozen=True, kw_only=True)
class PageParts:
    """A page in pieces, for the channels that have a fixed form or a voice."""

    what: str
    where: str
    report_to: str
    details: str
    accept: Button
    decline: Button
    # To the place on a map, the most useful first. They are never spoken.
    links: Sequence[str] = ()


@dataclass(frozen=True)
class File:
    """A picture, a voice note or a document. The message's lines are its caption."""

    name: str
    media_type: str
    # Files that share a key are the same, and are drawn and uploaded once.
    key: str = ""
    # Runs in a thread after the transaction, so it must not touch the database.
    draw: Callable[[], bytes] | None = None

    @classmethod
    def stored(cls, upload: Upload) -> Self:
        return cls(upload.name, upload.media_type, upload.digest)


def _cuttable(line: str) -> int:
    """Half an address is of no use."""
    return 0 if isinstance(line, Links) else utf16_length(line)


@dataclass(frozen=True)
class Message:
    lines: Sequence[str]
    buttons: Sequence[Sequence[Button]] = field(default_factory=list)
    # The label of a key that shares the person's own phone number; empty removes the key.
    contact_key: str | None = None
    page: PageParts | None = None
    # Always sent as a new message. Where a file cannot go, the lines go alone.
    file: File | None = None
    # The label of a key that shares the person's location, on Telegram.
    location_key: str | None = None
    # A card's other rows, for `folding` to put under "More". None for what is not a card.
    more: Sequence[Sequence[Button]] | None = None

    @property
    def text(self) -> str:
        return "\n".join(self.lines)

    def fitted(self, limit: int) -> Self:
        """Cut the longest lines. The first, which says what and where, is cut last."""
        lines = list(self.lines)
        while (excess := utf16_length("\n".join(lines)) - limit) > 0:
            longest = max(range(1, len(lines)), key=lambda n: _cuttable(lines[n]), default=0)
            length = utf16_length(lines[longest])
            if longest and _cuttable(lines[longest]) <= 40:
                lines.pop()
            else:
                kept = max(length - excess, 40) if longest else limit
                lines[longest] = type(lines[longest])(shorten(lines[longest], kept))
        return replace(self, lines=lines)

    def digest(self) -> str:
        return hashlib.sha256(json.dumps(self._described()).encode()).hexdigest()[:16]

    def to_json(self) -> Json:
        if self.file and self.file.draw:
            raise TypeError("a drawing cannot be stored: use Chat.reply_with and a wording")
        return self._described()

    def _described(self) -> Json:
        file = self.file and [self.file.name, self.file.media_type, self.file.key]
        links = {str(n): line.parts for n, line in enumerate(self.lines) if isinstance(line, Links)}
        optional = {"file": file, "location_key": self.location_key, "links": links}
        return {
            "lines": [[line, isinstance(line, Bold)] for line in self.lines],
            "buttons": [[[b.label, b.action, b.style] for b in row] for row in self.buttons if row],
            "contact_key": self.contact_key,
            **{name: value for name, value in optional.items() if value},
        }

    @classmethod
    def from_json(cls, stored: Json) -> Self:
        lines = [Bold(line) if bold else line for line, bold in stored["lines"]]
        for number, parts in stored.get("links", {}).items():
            lines[int(number)] = Links(*map(tuple, parts))
        return cls(
            lines,
            [[Button(*parts) for parts in row] for row in stored["buttons"]],
            stored["contact_key"],
            file=File(*stored["file"]) if "file" in stored else None,
            location_key=stored.get("location_key"),
        )
