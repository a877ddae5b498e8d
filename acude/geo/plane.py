"""The map laid flat, in metres east and north of its centre."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.spatial import cKDTree

from acude.geo.contents import SCALE, Contents, Table
from acude.geo.points import METRES_PER_DEGREE, Box, Point

Floats = NDArray[np.float64]
Ints = NDArray[np.intp]
Flags = NDArray[np.bool_]
Tree = Any


def tree_of(xy: Floats) -> Tree:
    return cKDTree(xy, balanced_tree=False, compact_nodes=False)


def lengths(vectors: Floats) -> Floats:
    found: Floats = np.hypot(vectors[..., 0], vectors[..., 1])
    return found


def ranges(starts: Ints, counts: Ints) -> Ints:
    """The whole numbers of many ranges, one range after another."""
    found: Ints = np.repeat(starts - np.cumsum(counts) + counts, counts) + np.arange(counts.sum())
    return found


class Groups:
    """The positions at which each value of a column stands."""

    def __init__(self, column: NDArray[Any], size: int) -> None:
        self._order = np.argsort(column, kind="stable")
        self._starts = np.searchsorted(column[self._order], np.arange(size + 1))
        self.counts = np.diff(self._starts)

    def __getitem__(self, value: int) -> Ints:
        return self._order[self._starts[value] : self._starts[value + 1]]

    def of(self, values: ArrayLike) -> Ints:
        wanted = np.asarray(values, np.intp)
        return self._order[ranges(self._starts[wanted], self.counts[wanted])]


class Plane:
    """A segment joins two neighbouring nodes of a way; a way's segments are in its order."""

    def __init__(self, contents: Contents) -> None:
        nodes, ways = contents.nodes, contents.ways
        lats, lons = nodes["lat"] / SCALE, nodes["lon"] / SCALE
        self.bounds = Box(*map(float, (lats.min(), lons.min(), lats.max(), lons.max())))
        # The median is in the town, even when one road runs far out of it.
        self.centre = Point(float(np.median(lats)), float(np.median(lons)))
        self.xy = self._project(lats, lons)
        counts = ways["end"] - ways["start"] - 1
        firsts = ranges(ways["start"], counts)
        self.way: Ints = np.repeat(np.arange(len(ways)), counts)
        self.tail, self.head = contents.way_nodes[firsts], contents.way_nodes[firsts + 1]
        self.length = lengths(self.xy[self.head] - self.xy[self.tail])

    def _project(self, lats: Floats, lons: Floats) -> Floats:
        east = ((lons - self.centre.lon + 180) % 360 - 180) * np.cos(np.radians(lats))
        return np.column_stack((east, lats - self.centre.lat)) * METRES_PER_DEGREE

    def flat(self, points: Sequence[Point]) -> Floats:
        return self._project(*np.array(points, float).reshape(-1, 2).T)

    def flat_rows(self, rows: Table) -> Floats:
        return self._project(rows["lat"] / SCALE, rows["lon"] / SCALE)

    def points(self, xy: Floats) -> list[Point]:
        east, north = xy.reshape(-1, 2).T / METRES_PER_DEGREE
        lats = north + self.centre.lat
        lons = (east / np.cos(np.radians(lats)) + self.centre.lon + 180) % 360 - 180
        return list(map(Point, lats.round(7).tolist(), lons.round(7).tolist()))

    def point(self, xy: Floats) -> Point:
        return self.points(xy)[0]

    def sample(self, segments: Ints, step_m: float) -> tuple[Floats, Ints]:
        """Points along segments, each with its segment. Every node is among them."""
        pieces = np.maximum(np.ceil(self.length[segments] / step_m), 1).astype(np.intp)
        goes_on = np.append(self.head[segments[:-1]] == self.tail[segments[1:]], False)
        counts = pieces + ~goes_on[: len(segments)]
        owners = np.repeat(segments, counts)
        shares = ranges(np.zeros_like(counts), counts) / np.repeat(pieces, counts)
        return self.along(owners, shares), owners

    def along(self, segments: Ints, shares: Floats) -> Floats:
        tails = self.xy[self.tail[segments]]
        found: Floats = tails + (self.xy[self.head[segments]] - tails) * shares[..., None]
        return found

    def lines(self, segments: Ints) -> list[tuple[int, Ints]]:
        """Neighbouring segments joined: each line's way, and its nodes."""
        if not len(segments):
            return []
        breaks = (np.diff(segments) != 1) | (np.diff(self.way[segments]) != 0)
        return [
            (int(self.way[run[0]]), np.append(self.tail[run], self.head[run[-1]]))
            for run in np.split(segments, np.flatnonzero(breaks) + 1)
        ]


class SegmentIndex:
    """Finds the nearest of some segments."""

    def __init__(self, plane: Plane, segments: Ints) -> None:
        self._plane = plane
        xy, self._owners = plane.sample(segments, 40)
        self._tree = tree_of(xy)

    def around(self, xy: Floats) -> Ints:
        """For each point, a row of the segments near it."""
        _apart, samples = self._tree.query(xy, k=list(range(1, min(14, self._tree.n) + 1)))
        found: Ints = self._owners[samples]
        return found

    def nearest(self, xy: Floats, handicap: Floats | None = None) -> tuple[Ints, Floats, Floats]:
        """For each point: the segment, the share of the way along it, and the distance to it."""
        plane = self._plane
        segments = self.around(xy)
        tails = plane.xy[plane.tail[segments]]
        spans, offsets = plane.xy[plane.head[segments]] - tails, xy[:, None] - tails
        squares = np.maximum(plane.length[segments] ** 2, 1e-9)
        shares = np.clip((spans * offsets).sum(axis=2) / squares, 0, 1)
        gaps = lengths(offsets - spans * shares[..., None])
        ranks = gaps if handicap is None else gaps + handicap[segments] * (gaps > 1)
        best = np.arange(len(xy)), ranks.argmin(axis=1)
        return segments[best], shares[best], gaps[best]
