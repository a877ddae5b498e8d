"""Counting a number off along a street, from its nearest known door or else from its start.

Neither the direction nor the pace is certain, so each point of the street gets a probability.
"""

from typing import NamedTuple

import numpy as np

from acude.geo.plane import Floats, Ints, lengths
from acude.geo.street import STEP_M, Piece

# A crew that arrives this near sees the place.
_SIGHT_M = 140
# The radius holds this much of the probability.
_COVERED = 0.94
# How often a street on the map begins where its numbers do.
_BEGINS_AT_ITS_END = 0.85
_LONE_DOOR_DOUBT = 0.2
_BLUR_M = 60
_LEAD_M = 110


class Pace(NamedTuple):
    """How a town's numbers advance along its streets."""

    metres: float
    # How widely streets differ from it, as a share.
    spread: float
    counts_doors: bool
    # The number at which a street begins.
    first: int = 0

    def from_start(self, number: int) -> float:
        # The first doors of a street lie further apart: corner plots, and blocks of flats.
        lead = _LEAD_M * (1 - np.exp(-max(number, 0) / 8)) * self.counts_doors
        return float(max(number - self.first, 0) * self.metres + lead)


class Counted(NamedTuple):
    xy: Floats
    radius_m: float
    # The chance that the count holds: low where the street is too short for the number.
    fit: float


def count_off(piece: Piece, number: int, pace: Pace, log_odds: float) -> Counted:
    """`log_odds` says whether the numbers rise with `piece.along`."""
    length = float(piece.along.max())
    marks = np.arange(0, length + STEP_M, STEP_M)
    doors, numbers = piece.doors_along, piece.numbers
    counted = np.zeros(len(marks))
    total = 0.0
    for sign, from_start, known in ((1, marks, doors), (-1, length - marks, length - doors)):
        weight = 1 / (1 + np.exp(-sign * log_odds))
        density = _around(from_start, pace.from_start(number), pace.spread)
        if len(known):
            weight *= _likelihood(known, numbers, pace, length)
            # A lone door may be mistagged.
            doubt = _LONE_DOOR_DOUBT * (np.ptp(known) < STEP_M)
            from_door = _from_door(from_start, known, numbers, number, pace)
            density = doubt * density + (1 - doubt) * from_door
        counted += weight * density
        total += weight
    counted *= STEP_M / total
    # Otherwise the numbers began elsewhere, or jump, and it may be anywhere.
    anywhere = (1 - _BEGINS_AT_ITS_END) * STEP_M / max(length, 1000) * (0.3 if len(doors) else 1)
    chances = (counted + anywhere) / (counted + anywhere).sum()
    reach = 2 * _SIGHT_M // STEP_M
    sight = 1 / (1 + (np.arange(-reach, reach + 1) * STEP_M / _SIGHT_M) ** 6)
    best = np.convolve(chances, sight)[reach:-reach].argmax()
    spots = piece.at(marks)
    xy = spots[best]
    apart = lengths(spots - xy)
    order = np.argsort(apart)
    radius = apart[order][np.searchsorted(np.cumsum(chances[order]), _COVERED)]
    return Counted(xy, float(radius), float(counted.sum()))


def _around(metres: Floats, expected_m: float, spread: float) -> Floats:
    """The density, for each metre, of a distance that should be about `expected_m`."""
    shifted = np.maximum(metres + _BLUR_M, 1)
    off = np.log(shifted / (expected_m + _BLUR_M)) / spread
    # Student's t with four degrees of freedom: streets break their town's habit fairly often.
    density: Floats = 0.375 * (1 + off**2 / 4) ** -2.5 / spread / shifted
    return density


def _likelihood(known: Floats, numbers: Ints, pace: Pace, length: float) -> float:
    """How well the known doors fit a count in this direction."""
    low, high = numbers.argmin(), numbers.argmax()
    expected = pace.from_start(numbers[low])
    from_start = float(_around(known[[low]], expected, 1.5 * pace.spread)[0])
    order = np.clip((known[high] - known[low]) / 25, -8, 8) if numbers[high] > numbers[low] else 0
    return float((from_start + 0.3 / max(length, 1000)) * np.exp(order / 2))


def _from_door(from_start: Floats, known: Floats, numbers: Ints, number: int, pace: Pace) -> Floats:
    steps = np.abs(numbers - number)
    # Where numbers count doors, the two sides of a street part ways.
    nearest = (steps + (steps % 2) * pace.counts_doors * 0.3 * abs(number)).argmin()
    paces, weights = [pace.metres], [1.0]
    low, high = numbers.argmin(), numbers.argmax()
    for metres, count in (
        (known[high] - known[low], numbers[high] - numbers[low]),
        (known[low], pace.from_start(numbers[low]) / pace.metres),
    ):
        if count > 0 and 0.4 < metres / count / pace.metres < 2.5:
            paces.append(metres / count)
            weights.append(min(metres / 300, 2))
    own = float(np.exp(np.average(np.log(paces), weights=weights)))
    onwards = (from_start - known[nearest]) * (1 if number > numbers[nearest] else -1)
    return _around(onwards, steps[nearest] * own, pace.spread)
