"""Sharing a station's week among its members, as a mixed-integer program.

Coverage is a constraint, not a goal: every minute gets all it needs, or else all there is. So any
answer covers as much as can be covered, and the solver's time goes to fairness alone. It minimises
the sum of the squares of each member's hours, which both evens them out and spares needless ones,
plus a price for each separate stretch.
"""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from itertools import pairwise
from math import inf
from time import monotonic
from typing import NamedTuple

from acude.scheduling.coverage import Candidate, Needs
from acude.scheduling.weeks import WEEK, Hours, Week, as_bits, from_bits

# Shifts change hands at these marks, or where someone's availability begins or ends.
HANDOVER_MINUTES = 4 * 60
# In squared hours: two members' weeks may differ by 12 hours before a stretch is split for it.
_STRETCH_PRICE = 50.0
_STEP_HOURS = 4
_GOOD_ENOUGH = 0.01
_NOTHING = 1e-4


class _Piece(NamedTuple):
    owner: int
    start: int
    end: int


class _Program:
    def __init__(self) -> None:
        self.costs: list[float] = []
        self.limits: list[float] = []
        self.rows: list[tuple[Mapping[int, float], float]] = []

    def variable(self, cost: float, limit: float) -> int:
        self.costs.append(cost)
        self.limits.append(limit)
        return len(self.costs) - 1

    def at_least(self, terms: Mapping[int, float], floor: float) -> None:
        self.rows.append((terms, floor))

    def solve(self, whole: int, seconds: float | None) -> list[float] | None:
        """The first `whole` variables are integers."""
        from scipy.optimize import Bounds, LinearConstraint, milp
        from scipy.sparse import csr_array

        cells = [(r, c, v) for r, (terms, _floor) in enumerate(self.rows) for c, v in terms.items()]
        rows, columns, values = map(list, zip(*cells, strict=True))
        matrix = csr_array((values, (rows, columns)), shape=(len(self.rows), len(self.costs)))
        result = milp(
            self.costs,
            constraints=LinearConstraint(matrix, [floor for _terms, floor in self.rows], inf),
            integrality=[1 if column < whole else 0 for column in range(len(self.costs))],
            bounds=Bounds(0, self.limits),
            options={"mip_rel_gap": _GOOD_ENOUGH, "time_limit": seconds or inf},
        )
        return None if result.x is None else [float(value) for value in result.x[: whole or None]]


def _pieces(candidates: Sequence[Candidate], cover: Week) -> list[_Piece]:
    pieces = []
    for owner, candidate in enumerate(candidates):
        for start, end in from_bits(as_bits(candidate.week) & as_bits(cover)):
            marks = range((start // HANDOVER_MINUTES + 1) * HANDOVER_MINUTES, end, HANDOVER_MINUTES)
            for begins, ends in pairwise([start, *marks, end]):
                pieces.append(_Piece(owner, begins % WEEK, begins % WEEK + ends - begins))
    return pieces


def _demands(
    pieces: Sequence[_Piece], candidates: Sequence[Candidate], needs: Needs
) -> dict[tuple[int, ...], int]:
    """Sets of pieces, and how many of each set must be served."""
    cuts = sorted({minute for piece in pieces for minute in (piece.start, piece.end)})
    position = {minute: index for index, minute in enumerate(cuts)}
    offered = defaultdict[int, list[int]](list)
    for index, piece in enumerate(pieces):
        for cut in range(position[piece.start], position[piece.end]):
            offered[cut].append(index)
    demands: dict[tuple[int, ...], int] = {}
    for there in offered.values():
        for need, count in needs.counts().items():
            able = tuple(n for n in there if candidates[pieces[n].owner].meets(need))
            if able:
                demands[able] = max(demands.get(able, 0), min(count, len(able)))
    return demands


def _program(pieces: Sequence[_Piece], demands: Mapping[tuple[int, ...], int]) -> _Program:
    program = _Program()
    for _piece in pieces:
        program.variable(0, 1)
    for able, count in demands.items():
        program.at_least(dict.fromkeys(able, 1), count)
    ending = {(piece.owner, piece.end % WEEK): index for index, piece in enumerate(pieces)}
    hours = defaultdict[int, dict[int, float]](dict)
    for index, piece in enumerate(pieces):
        hours[piece.owner][index] = (piece.end - piece.start) / 60
        before = ending.get((piece.owner, piece.start))
        if before is None:
            program.costs[index] += _STRETCH_PRICE
        else:
            program.at_least({program.variable(_STRETCH_PRICE, 1): 1, before: 1, index: -1}, 0)
    for own in hours.values():
        # The square, as steps that each cost more than the last.
        steps = range(int(sum(own.values()) // _STEP_HOURS) + 1)
        paid = {program.variable((2 * n + 1) * _STEP_HOURS, _STEP_HOURS): 1.0 for n in steps}
        program.at_least(paid | {index: -length for index, length in own.items()}, 0)
    return program


def share_week(
    candidates: Sequence[Candidate], needs: Needs, *, seconds: float = 3.0
) -> dict[int, Week]:
    """Each member's weekly hours, by id. Past `seconds`, it settles for the best it has found."""
    deadline = monotonic() + seconds
    pieces = _pieces(candidates, needs.cover)
    if not pieces:
        return {}
    demands = _demands(pieces, candidates, needs)
    program = _program(pieces, demands)
    # The fractional answer, rounded up, covers all it can. Choosing among its pieces alone is
    # quicker than among all, and fairer for the time spent.
    served = program.solve(0, None) or [1.0] * len(pieces)
    for index in range(len(pieces)):
        program.limits[index] = float(served[index] > _NOTHING)
    left = max(deadline - monotonic(), seconds / 2)
    served = program.solve(len(pieces), left) or served
    chosen = {index for index in range(len(pieces)) if served[index] > _NOTHING}
    weeks = defaultdict[int, Week](list)
    for index in _without_needless(chosen, pieces, demands):
        owner, start, end = pieces[index]
        weeks[candidates[owner].member_id].append(Hours(start, end))
    return {member_id: from_bits(as_bits(week)) for member_id, week in weeks.items()}


def _without_needless(
    chosen: set[int], pieces: Sequence[_Piece], demands: Mapping[tuple[int, ...], int]
) -> list[int]:
    """Relieve the busiest first of any piece that nothing needs, as when the solver ran late."""
    spare = [len(chosen.intersection(able)) - count for able, count in demands.items()]
    serves = defaultdict[int, list[int]](list)
    for demand, able in enumerate(demands):
        for index in chosen.intersection(able):
            serves[index].append(demand)
    untried, minutes = defaultdict[int, list[int]](list), Counter[int]()
    for index in sorted(chosen):
        untried[pieces[index].owner].append(index)
        minutes[pieces[index].owner] += pieces[index].end - pieces[index].start
    kept = []
    while waiting := [owner for owner in untried if untried[owner]]:
        index = untried[max(waiting, key=minutes.__getitem__)].pop()
        if all(spare[demand] > 0 for demand in serves[index]):
            minutes[pieces[index].owner] -= pieces[index].end - pieces[index].start
            for demand in serves[index]:
                spare[demand] -= 1
        else:
            kept.append(index)
    return sorted(kept)
