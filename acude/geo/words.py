"""The words of Spanish addresses, and the form in which they are compared."""

import re
from contextlib import suppress
from enum import IntEnum, auto
from functools import lru_cache
from typing import NamedTuple

from acude.geo import forms
from acude.text import fold


class Role(IntEnum):
    NAME = auto()
    NUMBER = auto()
    INITIAL = auto()
    # General, Doctor: often left out, or added.
    TITLE = auto()
    # Avenida, Pasaje.
    WAY = auto()
    SIDE = auto()
    PARTICLE = auto()
    MARK = auto()


class Word(NamedTuple):
    text: str
    role: Role
    # How it sounds, so that Irigoyen equals Yrigoyen.
    sound: str
    # The kind of street that it may also stand for.
    maybe_way: str = ""


WAYS, TITLES, SIDES = map(forms.spellings, ("ways", "titles", "sides"))
PARTICLES = forms.word_set("particles")
CORNER = forms.word_set("corner")
_SPELLINGS = forms.spellings("short") | forms.spellings("numbers") | WAYS | TITLES | SIDES
_MAYBE_WAYS = forms.spellings("maybe_ways")
_WAYS_THAT_NAME = forms.word_set("ways_that_name")

_REWRITES = [
    (re.compile(pattern), replacement)
    for pattern, replacement in (
        (r"(?<=[od])/(?=')", ""),
        (r"\bs\s?/\s?n(?:ro|o)?\b°?", ","),
        (r"^c\s?/", "calle "),
        (r"\bc/", " con "),
        (r"\be/", " entre "),
        (r"\b([pb])°", r"\1o "),
        (r"\b(?:n\s?°|(?:n|no|nro|num|numero)\b\.?(?=\s*\d)|n(?=\d{3}))", " # "),
        (r"(?<=\d)(?:ro|ra|er|era|ero|do|da|to|ta|mo|ma|vo|va)\b", ""),
        (r"(?<![\d.])(\d{1,2})\.(\d{3})\b", r"\1\2"),
        (r"(?<=\d)\.(?=\s|$)|\s-+\s", " , "),
        (r"\bo (?=h)|\b([od])'\s?", r"\1"),
        (r"'", ""),
    )
]
_LOCAL_REWRITES = [(re.compile(old), new) for old, new in forms.listed("rewrites")]
_NEEDS_REWRITING = re.compile(r"[\d/°'-]|\bo h")
_TOKEN = re.compile(r"\d{1,9}|[^\W\d_]+|[/,;()#&]")
_MARKS = str.maketrans("º´’‘`\\|\n", "°''''//,")
_SOUNDS = [
    (re.compile(pattern), replacement)
    for pattern, replacement in (
        (r"c(?=[ei])|z", "s"),
        (r"g(?=[ei])", "j"),
        (r"qu|c(?!h)", "k"),
        (r"(?<!c)h", ""),
        (r"ll|y", "i"),
        (r"[vw]", "b"),
        (r"m(?=[bp])", "n"),
        (r"(.)\1", r"\1"),
    )
]


def split_words(text: str) -> tuple[Word, ...]:
    plain = fold(text if text.isalnum() else text.translate(_MARKS))
    if _NEEDS_REWRITING.search(plain):
        for pattern, replacement in _REWRITES:
            plain = pattern.sub(replacement, plain)
    words = tuple(map(_word, _TOKEN.findall(plain)))
    if any(word.text in _WAYS_THAT_NAME for word in words):
        words = tuple(_as_way_or_name(words, n) for n in range(len(words)))
    return words


def typed_words(text: str) -> tuple[Word, ...]:
    """The words of an address that someone typed, or pasted from another program."""
    text = _without_mojibake(text)
    if any(pattern.search(fold(text)) for pattern, _replacement in _LOCAL_REWRITES):
        text = fold(text.translate(_MARKS))
        for pattern, replacement in _LOCAL_REWRITES:
            text = pattern.sub(replacement, text)
    return split_words(text)


def _without_mojibake(text: str) -> str:
    """Undoes UTF-8 that was read as Windows-1252, once or several times: Ã‘ is Ñ."""

    def mended(match: re.Match[str]) -> str:
        run = match[0]
        with suppress(UnicodeError):
            while "Ã" in run or "Â" in run:
                run = run.encode("cp1252").decode()
        return run

    return re.sub(r"[ÃÂ][^\x00-\x7f]+", mended, text)


def _as_way_or_name(words: tuple[Word, ...], n: int) -> Word:
    """Malecón is a kind of street in “Malecón Balta”, and a name in “Malecón con Balta”."""
    after = words[n + 1] if n + 1 < len(words) else None
    is_last = (
        after is None
        or after.role is Role.MARK
        or after.text in CORNER
        or (after.role is Role.NUMBER and len(after.text) > 2)
    )
    is_name = is_last and words[n].text in _WAYS_THAT_NAME
    return words[n]._replace(role=Role.NAME) if is_name else words[n]


@lru_cache(maxsize=50_000)
def _word(token: str) -> Word:
    text = _SPELLINGS.get(token, token)
    if text.isdecimal():
        return Word(text, Role.NUMBER, str(int(text)))
    if not text.isalpha():
        return Word(text, Role.MARK, text)
    if text in PARTICLES:
        return Word(text, Role.PARTICLE, text)
    if len(text) == 1:
        return Word(text, Role.INITIAL, text)
    sound = text
    for pattern, replacement in _SOUNDS:
        sound = pattern.sub(replacement, sound)
    roles = ((WAYS, Role.WAY), (TITLES, Role.TITLE), (SIDES, Role.SIDE))
    role = next((role for known, role in roles if text in known), Role.NAME)
    return Word(text, role, sound or text, _MAYBE_WAYS.get(token, "") if role is Role.NAME else "")
