"""A PDF on which any text can be written as it is.

fpdf2's own cells and tables take over a millisecond each, which a list of a year's calls cannot
afford, so lines are measured and broken here.
"""

import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, lru_cache
from importlib.resources import files
from typing import Literal

from fontTools.ttLib import TTFont
from fpdf import FPDF

from acude.text import clean

Colour = tuple[int, int, int]
Align = Literal["left", "right", "centre"]

INK: Colour = (28, 32, 38)
MM_PER_POINT = 25.4 / 72
_FACES = {"regular": "Roboto-Regular.ttf", "strong": "Roboto-Medium.ttf"}
_SKIN_TONES = "🏻🏼🏽🏾🏿"


@dataclass(frozen=True)
class Type:
    points: float
    face: Literal["regular", "strong"] = "regular"
    colour: Colour = INK

    @property
    def leading(self) -> float:
        return self.points * MM_PER_POINT * 1.3

    def width(self, text: str) -> float:
        return _ems(self.face, text) * self.points * MM_PER_POINT

    def wrap(self, text: str, width: float) -> list[str]:
        paragraphs = clean(text).expandtabs(1).split("\n")
        return [line for paragraph in paragraphs for line in self._lines(paragraph, width)]

    def cut(self, text: str, width: float) -> str:
        """One line, with an ellipsis if it does not fit."""
        text = " ".join(clean(text).split())
        if self.width(text) <= width:
            return text
        return text[: self._fitting(text, width - self.width("…"))].rstrip() + "…"

    def _lines(self, text: str, width: float) -> Iterator[str]:
        while (end := self._fitting(text, width)) < len(text):
            space = text.rfind(" ", 1, end + 1)
            end = space if space > 0 else end
            yield text[:end]
            text = text[end:].lstrip()
        yield text

    def _fitting(self, text: str, width: float) -> int:
        room = width / (self.points * MM_PER_POINT) + 1e-6
        if _ems(self.face, text) <= room:
            return len(text)
        for count, character in enumerate(text):
            room -= _glyph(self.face, character)[1]
            if room < 0:
                return max(count, 1)
        return len(text)


class Paper(FPDF):
    _style: Type | None = None

    def put(self, x: float, top: float, text: str, style: Type, align: Align = "left") -> None:
        """One line. `x` is its left end, its right end or its middle."""
        if align != "left":
            x -= style.width(text) / (1 if align == "right" else 2)
        if printed := _printed(style.face, text):
            if style is not self._style:
                self._use(style)
            self.text(x, top + style.leading * 0.76, printed)

    def _use(self, style: Type) -> None:
        if style.face not in self.fonts:
            self.add_font(style.face, fname=_path(style.face))
        self.set_font(style.face, size=style.points)
        self.set_text_color(*style.colour)
        self._style = style

    def box(self, x: float, y: float, width: float, height: float, colour: Colour) -> None:
        self.set_fill_color(*colour)
        self.rect(x, y, width, height, style="F")


def _path(face: str) -> str:
    return str(files("font_roboto") / "files" / _FACES[face])


@cache
def _advances(face: str) -> dict[str, float]:
    with TTFont(_path(face), lazy=True) as font:
        em, metrics = font["head"].unitsPerEm, font["hmtx"]
        return {chr(code): metrics[name][0] / em for code, name in font.getBestCmap().items()}


# The cells of a long table repeat, and each is measured more than once.
@lru_cache(maxsize=8192)
def _ems(face: str, text: str) -> float:
    return sum(_glyph(face, character)[1] for character in text)


@lru_cache(maxsize=8192)
def _printed(face: str, text: str) -> str:
    return "".join(_glyph(face, character)[0] for character in text)


@cache
def _glyph(face: str, character: str) -> tuple[str, float]:
    """What is printed for the character, and its width in ems. An emoji becomes a dot."""
    category, advances = unicodedata.category(character), _advances(face)
    if category in ("Cf", "Cc") or "\ufe00" <= character <= "\ufe0f" or character in _SKIN_TONES:
        return "", 0
    if character not in advances:
        character = {"Z": " ", "S": "•"}.get(category[0], "?")
    return character, advances[character]
