"""Where two streets meet, and the block between two such corners."""

from collections.abc import Iterator, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from acude.geo.guesses import TRUSTED_SCORE, Guess, Shape
from acude.geo.plane import Floats, Plane, lengths, tree_of
from acude.geo.street import Street
from acude.geo.streets import Named
from acude.i18n import _

_TOUCHING_M = 0.5
# Across a roundabout, a bridge or a central reservation, streets meet without touching.
_ACROSS_M = 60
_NEAR_M = 160
# The junctions of two divided roads are one corner.
_ONE_CORNER_M = 200
_CORNER_RADIUS_M = 25
_LONGEST_BLOCK_M = 2500
# That the two streets do meet bears out both names.
_MEETING_BONUS = 0.12
_MOST_PAIRS = 60


class Meeting(NamedTuple):
    xy: Floats
    radius_m: float
    gap_m: float
    # One street is here only by a second name, which its first name contradicts.
    is_disputed: bool = False

    @property
    def is_sure(self) -> bool:
        return self.gap_m <= _ACROSS_M

    @property
    def doubt(self) -> float:
        apart = 0 if self.gap_m < _TOUCHING_M else 0.05 if self.is_sure else 0.16
        return apart + 0.09 * self.is_disputed


class Block(NamedTuple):
    guess: Guess
    street: Street
    ends: tuple[Floats, Floats]


def meetings(one: Street, other: Street) -> list[Meeting]:
    inside = ((one.xy > other.low - _NEAR_M) & (one.xy < other.high + _NEAR_M)).all(axis=1)
    if one is other or not inside.any():
        return []
    xy = one.xy[inside]
    gaps, nearest = other.tree.query(xy, distance_upper_bound=_NEAR_M)
    if gaps.min() < _TOUCHING_M:
        # Two names for the same stretch of road make no corner, there or at its ends.
        shared = np.isin(one.segments[inside], other.segments) if len(one.segments) else ()
        if np.sum(shared) > 3:
            gaps[(gaps >= _TOUCHING_M) | (tree_of(xy[shared]).query(xy)[0] < _NEAR_M)] = np.inf
        gaps[gaps > _ACROSS_M] = np.inf
    elif one.numbered and other.numbered and one.numbered.kind == other.numbered.kind:
        # Two calles that do not touch are parallel.
        return []
    found: list[Meeting] = []
    while len(found) < 6 and np.isfinite(gaps.min()):
        seed = gaps.argmin()
        gap, apart = gaps[seed], lengths(xy - xy[seed])
        touches = gap < _TOUCHING_M
        close = (gaps < (_TOUCHING_M if touches else gap + 10)) & (apart < _ONE_CORNER_M)
        points = (xy[close] + other.xy[nearest[close]]) / 2
        centre = points.mean(axis=0)
        spread = lengths(points - centre).max()
        # Streets that run side by side are near each other all along.
        if touches or spread < 80:
            is_disputed = one.disputed[inside][close].all() or other.disputed[nearest[close]].all()
            radius = spread + gap / 2 + _CORNER_RADIUS_M
            found.append(Meeting(centre, radius, gap, bool(is_disputed)))
        gaps[
            (apart < _ONE_CORNER_M)
            | ((gaps >= _TOUCHING_M) & (apart < 600 if touches or spread < 80 else True))
        ] = np.inf
    return found


def _joint_score(*names: Named) -> float:
    scores = [named.score for named in names]
    return (min(scores) + sum(scores) / len(scores)) / 2


def _is_trusted(*sides: tuple[Named, Sequence[Named]]) -> bool:
    """Not when one of the names fits some other street far better."""
    return _joint_score(*(named for named, _all in sides)) >= TRUSTED_SCORE - 0.01 and all(
        named.score >= max(0.6, options[0].score - 0.24) for named, options in sides
    )


def corner_guesses(
    plane: Plane, firsts: Sequence[Named], seconds: Sequence[Named], cost: float
) -> Iterator[Guess]:
    best = 0.0
    pairs = sorted(product(firsts, seconds), key=lambda pair: -_joint_score(*pair))
    for first, second in pairs[:_MOST_PAIRS]:
        score = _joint_score(first, second) + _MEETING_BONUS - cost
        if score < best - 0.2:
            break
        for meeting in meetings(first.street, second.street):
            best = max(best, score - meeting.doubt)
            yield Guess(
                plane.point(meeting.xy),
                meeting.radius_m + (0 if meeting.is_sure else meeting.gap_m),
                f"{first.street.label} / {second.street.label}",
                score - meeting.doubt,
                trusted=_is_trusted((first, firsts), (second, seconds))
                and (not cost or score > 0.9),
                pinpoint=meeting.is_sure,
                shape=Shape.CORNER,
            )


def blocks(
    plane: Plane, streets: Sequence[Named], ones: Sequence[Named], others: Sequence[Named]
) -> Iterator[Block]:
    for main in streets[:5]:
        starts, ends = (
            [(cross, at) for cross in side[:6] for at in meetings(main.street, cross.street)]
            for side in (ones, others)
        )
        for (one, start), (other, end) in product(starts, ends):
            length = float(lengths(end.xy - start.xy))
            if one.street is other.street or length > _LONGEST_BLOCK_M:
                continue
            gap = max(start.gap_m, end.gap_m)
            middle = main.street.xy[main.street.tree.query((start.xy + end.xy) / 2)[1]]
            label = _(
                "{street} between {one} and {other}",
                street=main.street.label,
                one=one.street.label,
                other=other.street.label,
            )
            guess = Guess(
                plane.point(middle),
                float(lengths(np.array([start.xy, end.xy]) - middle).max()) + gap + 10,
                label,
                _joint_score(main, one, other) + 2 * _MEETING_BONUS - length / 25_000 - gap / 1000,
                trusted=_is_trusted((main, streets), (one, ones), (other, others)),
                pinpoint=gap <= _ACROSS_M,
                shape=Shape.CORNER,
            )
            yield Block(guess, main.street, (start.xy, end.xy))
