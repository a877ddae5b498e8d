"""Tones and recordings as samples, with no clicks."""

from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from itertools import groupby

import numpy as np
from numpy.typing import NDArray

from acude.dispatch.radio.protocol import Sound
from acude.dispatch.radio.recordings import FULL_SCALE, Samples, read_wav
from acude.dispatch.radio.specs import MAX_SECONDS, Note, parse_spec

RATE = 48_000
GAP_SECONDS = 0.5
_RAMP_SECONDS = 0.004
# Working in blocks keeps the memory of a long tone small.
_BLOCK = 16_384
# A radio passes nothing above this; sharper edges would only alias.
_HIGHEST_HARMONIC_HERTZ = 6000
_HARMONICS: dict[str, Callable[[int], float]] = {
    "square": lambda n: n % 2 / n,
    "triangle": lambda n: n % 2 * (-1) ** (n // 2) / n**2,
    "sawtooth": lambda n: (-1) ** (n + 1) / n,
}
_Floats = NDArray[np.float64]


def render(sound: Sound, rate: int = RATE, *, wav: bytes | None = None) -> Samples:
    """A recording's WAV is given with it."""
    if wav is not None:
        return from_wav(wav, rate, volume=sound.volume)
    runs = groupby(parse_spec(sound.spec), key=lambda note: bool(note.hertz))
    return np.concatenate([_unbroken(list(notes), rate, sound.volume) for _sounds, notes in runs])


def from_wav(wav: bytes, rate: int, *, volume: int, max_seconds: float = MAX_SECONDS) -> Samples:
    """With its peak at the volume."""
    source, source_rate = read_wav(wav, max_seconds=max_seconds)
    gain = FULL_SCALE * volume / 100 / max(int(source.max()), -int(source.min()))
    samples = np.empty(round(len(source) * rate / source_rate), np.int16)
    for block, steps in _blocks(samples):
        places = steps * (source_rate / rate)
        near = source[int(places[0]) : int(places[-1]) + 2]
        block[:] = np.interp(places - int(places[0]), np.arange(len(near)), near) * gain
    return _eased(samples, rate)


def silence(seconds: float, rate: int) -> Samples:
    return np.zeros(round(seconds * rate), np.int16)


def _unbroken(notes: Sequence[Note], rate: int, volume: int) -> Samples:
    """Each note takes the wave up where the last one left it."""
    parts, turns = [], 0.0
    for note in notes:
        part = silence(note.seconds, rate)
        for block, steps in _blocks(part) if note.hertz else ():
            waves = [_wave(note.waveform, hz, turns + steps * (hz / rate)) for hz in note.hertz]
            block[:] = np.rint(np.mean(waves, axis=0) * (FULL_SCALE * volume / 100))
        turns = (turns + sum(note.hertz[:1]) * len(part) / rate) % 1
        parts.append(part)
    return _eased(np.concatenate(parts), rate)


def _blocks(samples: Samples) -> Iterator[tuple[Samples, _Floats]]:
    for start in range(0, len(samples), _BLOCK):
        block = samples[start : start + _BLOCK]
        yield block, np.arange(start, start + len(block), dtype=np.float64)


def _wave(waveform: str, hertz: float, turns: _Floats) -> _Floats:
    if waveform == "sine":
        return np.sin(2 * np.pi * turns)
    cycle = _cycle(waveform, int(_HIGHEST_HARMONIC_HERTZ / hertz))
    return np.asarray(np.interp(turns % 1, np.linspace(0, 1, len(cycle)), cycle))


@lru_cache(maxsize=16)
def _cycle(waveform: str, harmonics: int) -> _Floats:
    angles = np.linspace(0, 2 * np.pi, 4097)
    cycle = np.zeros_like(angles)
    for number in range(1, harmonics + 1):
        cycle += _HARMONICS[waveform](number) * np.sin(number * angles)
    return np.asarray(cycle / np.abs(cycle).max())


def _eased(samples: Samples, rate: int) -> Samples:
    if length := min(round(_RAMP_SECONDS * rate), len(samples) // 2):
        ramp = np.sin(np.linspace(0, np.pi / 2, length)) ** 2
        samples[:length] = samples[:length] * ramp
        samples[-length:] = samples[-length:] * ramp[::-1]
    return samples
