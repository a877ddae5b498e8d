"""How far along its street each point lies, from one end to the other."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from acude.geo.plane import Floats, lengths, tree_of

_STRAIGHT_M = 25
_STEP_M = 30
_STEPS_IN_WIDTH = 45
# Crossing a gap counts for this much more than following the street.
_GAP_FACTOR = 3


def metres_along(xy: Floats) -> Floats:
    """The metres from one end to each point.

    The two carriageways of a divided road count as one, and gaps in a street are bridged.
    """
    centred = xy - xy.mean(axis=0)
    across, along = (centred @ np.linalg.eigh(centred.T @ centred)[1]).T
    if np.ptp(across) > _STRAIGHT_M + 0.12 * np.ptp(along):
        along = _round_bends(xy, max(_STEP_M, np.ptp(along) / _STEPS_IN_WIDTH))
    found: Floats = along - along.min()
    return found


def _round_bends(xy: Floats, step_m: float) -> Floats:
    squares = np.floor(xy / step_m)
    few = xy[np.unique(squares[:, 0] + 1j * squares[:, 1], return_index=True)[1]]
    apart = lengths(few[:, None] - few)
    links = csr_array(apart + (_GAP_FACTOR - 1) * np.maximum(apart - 2.2 * step_m, 0))
    one_end = dijkstra(links, indices=[0]).argmax()
    (from_one,) = dijkstra(links, indices=[one_end])
    (from_other,) = dijkstra(links, indices=[from_one.argmax()])
    found: Floats = ((from_one - from_other) / 2)[tree_of(few).query(xy)[1]]
    return found
