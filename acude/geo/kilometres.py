"""Where a kilometre falls on a road, measured along it from its kilometre posts."""

from functools import lru_cache
from typing import Any

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import dijkstra

from acude.geo.contents import Contents
from acude.geo.numbering import Estimate
from acude.geo.plane import Floats, Plane, SegmentIndex, lengths
from acude.geo.street import STEP_M, Street

_POST_REACH_M = 80
_POST_RADIUS_M = 60
# Posts are seldom a true kilometre apart.
_DRIFT = 0.04


class Kilometres:
    def __init__(self, contents: Contents, plane: Plane) -> None:
        self._km = contents.posts["km"].astype(float)
        self._xy = plane.flat_rows(contents.posts)
        self._network = lru_cache(maxsize=8)(_network)
        # A post belongs to the nearest road that is more than a street, where there is one.
        ways = contents.ways
        roads = np.flatnonzero((ways["naming"] >= 0)[plane.way]) if len(self._km) else ()
        self._segment = np.full(len(self._km), -1)
        if len(roads):
            has_ref = np.array([bool(naming.refs) for naming in contents.namings])
            handicap = ~has_ref[ways["naming"]][plane.way] * 30.0
            segments, _shares, gaps = SegmentIndex(plane, np.asarray(roads)).nearest(
                self._xy, handicap
            )
            self._segment = np.where(gaps < _POST_REACH_M, segments, -1)

    def estimates(self, road: Street, km: float) -> list[Estimate]:
        """None when the road has no posts, or does not reach that kilometre on this map."""
        posts = np.flatnonzero(np.isin(self._segment, road.segments))
        if not len(posts):
            return []
        posts = posts[np.argsort(np.abs(self._km[posts] - km), kind="stable")][:5]
        starts = road.tree.query(self._xy[posts])[1]
        along = dijkstra(self._network(road), directed=False, indices=starts)
        marked = self._km[posts] * 1000
        between = np.abs(marked[:, None] - marked)
        agree = (np.abs(along[:, starts] - between) < 300 + 0.15 * between) & (between > 200)
        # A post that agrees with no other, while others agree, counts some other road.
        first = int(agree.any(axis=1).argmax())
        reach = np.abs(marked - km * 1000)
        miss = np.abs(along[first] - reach[first])
        radius = _POST_RADIUS_M + _DRIFT * reach[first]
        if agree[first].any():
            opposite = agree[first] & ((marked - km * 1000) * (marked[first] - km * 1000) < 0)
            second = int((opposite if opposite.any() else agree[first]).argmax())
            stretch = along[first, starts[second]] / between[first, second]
            scale = stretch if opposite.any() else 1
            miss = np.abs(along[first] - reach[first] * scale)
            miss = np.where(
                np.abs(along[second] - reach[second] * stretch) < radius + 0.2 * reach[first] + 100,
                miss,
                np.inf,
            )
            radius += (abs(stretch - 1) - (_DRIFT / 2 if opposite.any() else 0)) * reach[first]
        return _spots(road.xy, miss, radius)


def _spots(xy: Floats, miss: Floats, radius: float) -> list[Estimate]:
    """With one post alone, the kilometre may lie on either side of it."""
    found: list[Estimate] = []
    while len(found) < 3 and miss.min() < radius:
        spot = xy[miss.argmin()]
        found.append(Estimate(spot, radius + float(miss.min()), 0.14, pinpoint=True))
        miss = np.where(lengths(xy - spot) < 3 * radius, np.inf, miss)
    return found


def _network(road: Street) -> Any:
    """Linking points by nearness joins the carriageways of a divided road."""
    one, other = road.tree.query_pairs(1.6 * STEP_M, output_type="ndarray").T
    apart = lengths(road.xy[one] - road.xy[other]) + 1e-6
    return coo_array((apart, (one, other)), (len(road.xy),) * 2).tocsr()
