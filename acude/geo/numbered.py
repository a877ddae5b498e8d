"""Numbered streets, such as Carrera 15A Bis Sur, and the addresses that count on them.

In “Calle 17 # 15-30”, the plate 15-30 says that the door is 30 metres past Carrera 15.
"""

import re
from typing import NamedTuple

from acude.geo import forms
from acude.geo.words import Word, split_words

_KINDS = forms.spellings("numbered_ways")
_SIDES = forms.spellings("numbered_sides")
CROSSED_BY = {kind: others for kind, *others in map(str.split, forms.listed("crossed_by"))}

# A lone C may be a calle or a carrera.
_KIND = rf"(?:avenida (?=calle|carrera))?({'|'.join(_KINDS)}|c)"
# A number, then letters (Medellín doubles them), Bis and a side, in any order.
_NUMBER = rf"(\d{{1,3}})((?: (?:[a-wz]|{'|'.join(2 * c for c in 'abcdefgh')}|[a-h][nw]|w[a-d]"
_NUMBER += rf"|[a-h]?bis|{'|'.join(_SIDES)})\b){{0,4}})"
_NAME = re.compile(rf"(?:(?:de |la |las )*)(?:{_KIND} )?{_NUMBER}")
_PLATE = (
    rf"(?: [,#])*(?: (?:con|x|/))?(?: {_KIND})? {_NUMBER}(?: [,#])? (\d{{1,3}})\b(?! de\b)"
    r"(?: (sur|norte|este|oeste|s$)\b)?"
)
_ADDRESS = re.compile(rf"(?<!\S)(?:{_KIND} |(?=\d+ #)(?:^|(?<=\bla ))){_NUMBER}{_PLATE}")
_RUN_TOGETHER = re.compile(r"(?<=# )(\d{1,2})(\d\d)\b(?! \d)")
_CORNER = re.compile(
    rf"(?<!\S)(?P<one>{_KIND} {_NUMBER})(?: #)? (?P<other>(?:{_KIND} )?{_NUMBER})\b"
)
_ON_NAMED_STREET = re.compile(rf"(?<=[a-z]){_PLATE}")
_DOOR = re.compile(rf"(?:# )?{_NUMBER}(?: ,)? (\d{{1,3}})(?: (sur|norte|este|oeste))?")


class Numbered(NamedTuple):
    # Empty when it was not said.
    kind: str
    number: int
    # What follows the number, in capitals: "A", "A BIS", "A BIS B".
    letters: str = ""
    side: str = ""

    @property
    def short(self) -> str:
        """As on a plate: 15A Bis Sur."""
        letters = f" {self.letters}" if self.letters.startswith("BIS") else self.letters
        return f"{self.number}{letters.replace('BIS', 'Bis')} {self.side.title()}".strip()

    @property
    def rank(self) -> float:
        """Its order among its parallels: 15 Bis and 15A lie between 15 and 16."""
        letter = self.letters.removeprefix("BIS")[:1].strip()
        step = 1 - 0.6 ** (ord(letter) - 64) if letter else 0
        return self.number + step + 0.1 * (1 - step) * ("BIS" in self.letters)


class Plate(NamedTuple):
    cross: Numbered
    metres: int
    # Written at the very end, it may belong to either street.
    side: str = ""


class Address(NamedTuple):
    # A numbered street, or the words that name another.
    street: Numbered | tuple[Word, ...]
    plate: Plate


def _line(words: tuple[Word, ...]) -> str:
    return " ".join(word.text for word in words)


def _numbered(kind: str | None, number: str, after: str) -> Numbered:
    letters, side = [], ""
    for word in after.split():
        if word in _SIDES:
            side = _SIDES[word]
        elif word.endswith("bis"):
            letters += [word.removesuffix("bis"), "bis"]
        elif len(word) == 2 and (joined := next((c for c in word if c in _SIDES), "")):
            side = _SIDES[joined]
            letters.append(word.replace(joined, ""))
        else:
            letters.append(word)
    written = " ".join(filter(None, letters)).upper()
    return Numbered(_KINDS.get(kind or "", ""), int(number), written, side)


def _plate(kind: str | None, number: str, after: str, metres: str, side: str | None) -> Plate:
    return Plate(_numbered(kind, number, after), int(metres), _SIDES.get(side or "", ""))


def street_named(words: tuple[Word, ...]) -> Numbered | None:
    """The numbered street, if the words are that and no more."""
    match = _NAME.fullmatch(_line(words))
    return _numbered(*match.groups()) if match else None


def address_in(words: tuple[Word, ...]) -> Address | None:
    line = _line(words)
    if match := _ADDRESS.search(line) or _ADDRESS.search(_RUN_TOGETHER.sub(r"\1 \2", line)):
        return Address(_numbered(*match.groups()[:3]), _plate(*match.groups()[3:]))
    match = _ON_NAMED_STREET.search(line)
    if not match:
        return None
    street = words[: line.count(" ", 0, match.start()) + 1]
    # “Calle 17 con 15” is a corner, and not the plate 17-15.
    is_kind_alone = street[-1].text in _KINDS
    return None if is_kind_alone else Address(street, _plate(*match.groups()))


def corner_in(words: tuple[Word, ...]) -> tuple[tuple[Word, ...], tuple[Word, ...]] | None:
    """Two numbered streets with nothing between them: “Calle 17 Carrera 15”, “Calle 17 # 15”."""
    match = _CORNER.search(_line(words))
    return (split_words(match["one"]), split_words(match["other"])) if match else None


def plate_of(words: tuple[Word, ...]) -> Plate | None:
    """The plate that a mapped house number is, if it is one."""
    match = _DOOR.fullmatch(_line(words))
    return _plate(None, *match.groups()) if match else None
