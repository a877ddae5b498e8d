"""A tone written as text, such as `zvei1:11223`, and the notes that it stands for."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from acude.errors import InvalidError
from acude.i18n import _
from acude.text import fold, one_line, shorten

MAX_SECONDS = 30
MIN_SECONDS = 0.02
MIN_HERTZ, MAX_HERTZ = 50, 4000
MAX_DIGITS = 32
DEFAULT_VOLUME = 80
WAVEFORMS = ("sine", "square", "triangle", "sawtooth")

# Digits 0 to 9, then the tone that stands for "the same again".
_ZVEI1 = (2400, 1060, 1160, 1270, 1400, 1530, 1670, 1830, 2000, 2200, 2600)
_CCIR = (1981, 1124, 1197, 1275, 1358, 1446, 1540, 1640, 1747, 1860, 2110)
_REPEAT = 10
_DTMF = {
    key: (low, high)
    for low, row in zip((697, 770, 852, 941), ("123a", "456b", "789c", "*0#d"), strict=True)
    for high, key in zip((1209, 1336, 1477, 1633), row, strict=True)
}
_DTMF_SECONDS = 0.1
_HI_LO_SECONDS = 0.25


@dataclass(frozen=True)
class Note:
    # Sounded together; none is a silence.
    hertz: tuple[float, ...]
    seconds: float
    waveform: str = "sine"


def parse_spec(spec: str) -> list[Note]:
    kind, _colon, rest = fold(one_line(spec)).partition(":")
    by_name = {name.replace("-", ""): entry for name, entry in _KINDS.items()}
    entry = by_name.get(re.sub(r"[\s_-]", "", kind))
    if entry is None:
        raise InvalidError(
            _(
                "“{spec}” is not a tone. Write one like these: {examples}",
                spec=shorten(one_line(spec), 60),
                examples="  ".join(example for _read, example in _KINDS.values()),
            )
        )
    read, example = entry
    try:
        notes = read(rest.strip())
        if sum(note.seconds for note in notes) > MAX_SECONDS + 1e-6:
            raise _bad_length()
    except InvalidError as error:
        raise InvalidError(
            _(
                "“{spec}”: {cause} For example: {example}",
                spec=shorten(one_line(spec), 60),
                cause=error,
                example=example,
            )
        ) from None
    return notes


def check_volume(volume: int) -> int:
    if not 1 <= volume <= 100:
        raise InvalidError(_("The volume goes from 1 to 100."))
    return volume


def _keys(text: str, allowed: str) -> str:
    keys = re.sub(r"[\s-]", "", text)
    if not 0 < len(keys) <= MAX_DIGITS or not set(keys) <= set(allowed):
        raise InvalidError(
            _(
                "it takes 1 to {limit} of these keys: {keys}.",
                limit=MAX_DIGITS,
                keys=allowed.upper(),
            )
        )
    return keys


def _selective_call(tones: tuple[int, ...], seconds: float, text: str) -> list[Note]:
    sent: list[int] = []
    for digit in map(int, _keys(text, "0123456789")):
        sent.append(_REPEAT if sent and sent[-1] == digit else digit)
    return [Note((tones[digit],), seconds) for digit in sent]


def _dtmf(text: str) -> list[Note]:
    notes = []
    for key in _keys(text, "0123456789*#abcd"):
        notes += [Note(_DTMF[key], _DTMF_SECONDS), Note((), _DTMF_SECONDS)]
    return notes[:-1]


def _numbers(text: str, *, pitches: int, lengths: tuple[float, ...]) -> list[float]:
    """Frequencies, then lengths; the lengths given here stand for those left out."""
    parts = [
        re.fullmatch(r"\s*(\d{1,6}(?:\.\d{0,9})?|\.\d{1,9})\s*(?:hz|s)?\s*", part)
        for part in text.split(",")
    ]
    numbers = [float(part[1]) for part in parts if part]
    if len(numbers) != len(parts) or not pitches <= len(numbers) <= pitches + len(lengths):
        raise InvalidError(
            _(
                "a number is missing, extra or unreadable. Commas separate them, and "
                "decimals take a point."
            )
        )
    if not all(MIN_HERTZ <= hertz <= MAX_HERTZ for hertz in numbers[:pitches]):
        raise InvalidError(
            _(
                "a frequency goes from {low} to {high} Hz, and its decimals take a point.",
                low=MIN_HERTZ,
                high=MAX_HERTZ,
            )
        )
    if not all(MIN_SECONDS <= seconds <= MAX_SECONDS for seconds in numbers[pitches:]):
        raise _bad_length()
    return [*numbers, *lengths[len(numbers) - pitches :]]


def _bad_length() -> InvalidError:
    return InvalidError(
        _(
            "a tone lasts from {low} to {high} seconds.",
            low=MIN_SECONDS,
            high=MAX_SECONDS,
        )
    )


def _two_tone(text: str) -> list[Note]:
    first, second, first_seconds, second_seconds = _numbers(text, pitches=2, lengths=(1, 3))
    return [Note((first,), first_seconds), Note((second,), second_seconds)]


def _steady(waveform: str, usual_seconds: float, text: str) -> list[Note]:
    hertz, seconds = _numbers(text, pitches=1, lengths=(usual_seconds,))
    return [Note((hertz,), seconds, waveform)]


def _hi_lo(text: str) -> list[Note]:
    *pair, seconds = _numbers(text, pitches=2, lengths=(2,))
    turns = max(round(seconds / _HI_LO_SECONDS), 2)
    return [Note((pair[turn % 2],), seconds / turns) for turn in range(turns)]


def _silence(text: str) -> list[Note]:
    return [Note((), _numbers(text, pitches=0, lengths=(1,))[0])]


_KINDS: dict[str, tuple[Callable[[str], list[Note]], str]] = {
    "zvei1": (partial(_selective_call, _ZVEI1, 0.07), "zvei1:11223"),
    "ccir": (partial(_selective_call, _CCIR, 0.1), "ccir:12345"),
    "dtmf": (_dtmf, "dtmf:12#"),
    "two-tone": (_two_tone, "two-tone:600.9,788.5"),
    "all-call": (partial(_steady, "sine", 8), "all-call:788.5"),
    "hi-lo": (_hi_lo, "hi-lo:1500,800,2"),
    **{name: (partial(_steady, name, 1), f"{name}:1000,1.5") for name in WAVEFORMS},
    "silence": (_silence, "silence:0.5"),
}
