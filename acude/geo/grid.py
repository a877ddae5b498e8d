"""Borrowing house numbers from parallel streets.

In a grid town, streets side by side reach the same number at the same cross street. Nothing says
whether a town is one, so an answer is given only where the known numbers agree on it.
"""

from typing import NamedTuple

import numpy as np

from acude.geo.plane import Flags, Floats, lengths
from acude.geo.street import Houses, Piece

_PARALLEL = 0.97
_REACH_M = 1200
_NUMBER_REACH = 1200
_MOST_HOUSES = 40
_PACES = (0.7, 1.8)
_AGREEMENT_M = 70
_ALONE_M = 250
_TRIALS = 40


class Borrowed(NamedTuple):
    xy: Floats
    radius_m: float
    # How far past the street's end the number falls.
    overshoot_m: float


def borrow(piece: Piece, number: int, houses: Houses, *, roughly: bool = False) -> Borrowed | None:
    """`roughly` takes the word of a single street, and of numbers further off."""
    if piece.circle[1] < 100:
        return None
    centred = piece.xy - piece.xy.mean(axis=0)
    axis = np.linalg.eigh(centred.T @ centred)[1][:, 1]
    rows = np.flatnonzero(
        (np.abs(houses.numbers - number) < _NUMBER_REACH * (1 + roughly))
        & (np.abs(houses.headings @ axis) > _PARALLEL)
    )
    coarse = piece.xy[:: max(len(piece.xy) // 40, 1)]
    aside = lengths(houses.xy[rows, None] - coarse).min(axis=1)
    weights = 1 / (aside + 200) / (np.abs(houses.numbers[rows] - number) + 400)
    kept = np.argsort(-weights)[:_MOST_HOUSES]
    kept = kept[aside[kept] < _REACH_M]
    if len(kept) < 3:
        return None
    rows, aside, weights = rows[kept], aside[kept], weights[kept]
    along, steps = houses.xy[rows] @ axis, (houses.numbers[rows] - number).astype(float)
    agree = _consensus(steps, along, weights)
    is_alone = len(set(houses.streets[rows[agree]])) < 2
    if agree.sum() < 3 or (is_alone and not roughly):
        return None
    if weights[agree].sum() < 0.6 * weights.sum():
        return None
    _pace, position = np.polyfit(steps[agree], along[agree], 1, w=np.sqrt(weights[agree]))
    miss = np.abs(piece.xy @ axis - position)
    spots = piece.xy[miss < miss.min() + 15]
    xy = spots[lengths(spots - spots.mean(axis=0)).argmin()]
    unknown = 0.3 * max(steps[agree].min(), -steps[agree].max(), 0) + 0.1 * aside[agree].min()
    unknown += _ALONE_M * is_alone
    return Borrowed(xy, float(lengths(spots - xy).max() + 110 + unknown), float(miss.min()))


def borrowing_works(houses: Houses) -> bool:
    """Tries it on some known doors, without their own streets. True unless it mostly fails."""
    firsts = np.unique(houses.streets, return_index=True)[1]
    hits = []
    for row in firsts[:: len(firsts) // _TRIALS + 1]:
        line = houses.xy[row] + np.arange(-900, 901, 30)[:, None] * houses.headings[row]
        none = np.zeros(0, np.intp)
        others = Houses(*(column[houses.streets != houses.streets[row]] for column in houses))
        if lent := borrow(Piece(line, none, none, line[:0]), houses.numbers[row], others):
            hits.append(lengths(lent.xy - houses.xy[row]) < lent.radius_m)
    return bool(sum(hits) >= 0.6 * len(hits))


def _consensus(steps: Floats, along: Floats, weights: Floats) -> Flags:
    """Of the lines through two houses, the houses on the one that most weight is on."""
    one, other = np.nonzero(steps[:, None] - steps > 150)
    paces = (along[one] - along[other]) / (steps[one] - steps[other])
    likely = (np.abs(paces) > _PACES[0]) & (np.abs(paces) < _PACES[1])
    one, paces = one[likely, None], paces[likely, None]
    agree = np.abs(along[one] + paces * (steps - steps[one]) - along) < _AGREEMENT_M
    return agree[(agree @ weights).argmax()] if len(agree) else np.zeros(len(steps), bool)
