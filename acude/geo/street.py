"""One street: where it runs, and the houses on it."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from acude.geo.courses import metres_along
from acude.geo.numbered import Numbered
from acude.geo.plane import Flags, Floats, Ints, Tree, lengths, tree_of

STEP_M = 20
# Parts of one name that lie in neighbouring squares of this size are one street.
_CELL_M = 300
_HOUSE_REACH_M = 300


@dataclass(eq=False)
class Piece:
    """One street of those that share a name."""

    xy: Floats
    # The segment under each point; none where only houses bear the name.
    segments: Ints
    numbers: Ints
    houses: Floats

    @cached_property
    def circle(self) -> tuple[Floats, float]:
        """Its most central point, and the distance from there that holds all of it."""
        middle = (self.xy.min(axis=0) + self.xy.max(axis=0)) / 2
        centre = self.xy[lengths(self.xy - middle).argmin()]
        return centre, float(lengths(self.xy - centre).max())

    @cached_property
    def along(self) -> Floats:
        """The metres from one of its ends to each of its points."""
        return metres_along(self.xy)

    @cached_property
    def doors_along(self) -> Floats:
        found: Floats = self.along[tree_of(self.xy).query(self.houses)[1]]
        return found

    def at(self, metres: Floats) -> Floats:
        """Its points that lie these distances along it."""
        order = np.argsort(self.along)
        rows = np.interp(metres, self.along[order], np.arange(len(order))).round().astype(np.intp)
        found: Floats = self.xy[order[rows]]
        return found

    @property
    def prominence(self) -> float:
        """Of two streets with one name, more calls come from the longer."""
        return 0.025 * math.log(min(max(self.circle[1], 50), 3000) / 300)


@dataclass(eq=False)
class Street:
    """Everything that goes by one name, as points at most `STEP_M` apart."""

    label: str
    xy: Floats
    segments: Ints
    numbers: Ints
    houses: Floats
    house_streets: list[int]
    numbered: Numbered | None
    # The points on ways whose first name is another numbered street.
    disputed: Flags

    def __post_init__(self) -> None:
        self.low, self.high = self.xy.min(axis=0), self.xy.max(axis=0)

    @cached_property
    def tree(self) -> Tree:
        return tree_of(self.xy)

    @cached_property
    def pieces(self) -> list[Piece]:
        group = _clusters(self.xy)
        gaps, nearest = self.tree.query(self.houses)
        house_group = np.where(gaps < _HOUSE_REACH_M, group[nearest], -1)
        return [
            Piece(
                self.xy[group == n],
                self.segments[group == n] if len(self.segments) else self.segments,
                self.numbers[house_group == n],
                self.houses[house_group == n],
            )
            for n in range(group.max() + 1)
        ]

    def piece_at(self, xy: Floats) -> Piece:
        return min(self.pieces, key=lambda piece: float(lengths(piece.xy - xy).min()))


class Houses(NamedTuple):
    xy: Floats
    numbers: Ints
    # Which street each is on, and which way that street runs there.
    streets: Ints
    headings: Floats
    # 1 for a house on the left of that heading, -1 on the right, 0 on the line.
    sides: Floats


def _clusters(xy: Floats) -> Ints:
    squares = np.floor(xy / _CELL_M)
    cells, owners = np.unique(squares[:, 0] + 1j * squares[:, 1], return_inverse=True)
    waiting, groups, count = set(cells.tolist()), {}, 0
    around = [complex(east, north) for east in (-1, 0, 1) for north in (-1, 0, 1)]
    while waiting:
        reached = [waiting.pop()]
        for cell in reached:
            groups[cell] = count
            neighbours = waiting.intersection([cell + step for step in around])
            waiting -= neighbours
            reached += neighbours
        count += 1
    return np.array([groups[cell] for cell in cells.tolist()])[owners]
