"""Where a plate such as 15-30 lies: so many metres along its street from a crossing."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from acude.geo import phrases
from acude.geo.contents import Contents
from acude.geo.corners import Meeting, meetings
from acude.geo.guesses import TRUSTED_SCORE, Guess
from acude.geo.numbered import CROSSED_BY, Address, Numbered, Plate, plate_of
from acude.geo.plane import Floats, Groups, Plane, lengths
from acude.geo.street import Street
from acude.geo.streets import Named, Streets
from acude.geo.words import split_words

_CROSSING_BONUS = 0.12
_DOOR_BONUS = 0.1
_DOOR_RADIUS_M = 30
_OTHER_KIND_COST = 0.09
# A mapped door further than this from where its plate puts it is a second opinion.
_AGREEMENT_M = 200
_NEIGHBOURS_M = 450
_BLOCK_M = 100
# A missing crossing is worked out from others no more than this many numbers away.
_MOST_BLOCKS = 6
# Sur and Norte go with the streets that run east and west.
_SIDES_OF = {"calle": ("sur", "norte"), "diagonal": ("sur", "norte")}


class _Spot(NamedTuple):
    xy: Floats
    radius_m: float
    support: float
    pinpoint: bool


class _Crossings(NamedTuple):
    xy: Floats
    # How many numbers each is past the crossing that is looked for.
    steps: Floats


class Plates:
    def __init__(self, contents: Contents, plane: Plane, streets: Streets) -> None:
        self._plane, self._streets, self._doors = plane, streets, contents.plates
        self._doors_on = Groups(contents.plates["street"], len(contents.house_streets))

    def guesses(self, address: Address) -> list[Guess]:
        found: list[Guess] = []
        for named, plate in self._readings(address):
            label = f"{named.street.label} # {plate.cross.short}-{plate.metres:02}"
            found += [
                Guess(
                    self._plane.point(spot.xy),
                    spot.radius_m,
                    label,
                    named.score + spot.support + named.street.piece_at(spot.xy).prominence / 2,
                    trusted=named.score >= TRUSTED_SCORE and spot.support > -0.1,
                    pinpoint=spot.pinpoint,
                )
                for spot in self._spots(named.street, plate)
            ]
        return found

    def streets_of(self, address: Address) -> list[Named]:
        return [named for named, _plate in self._readings(address)]

    def _readings(self, address: Address) -> Iterator[tuple[Named, Plate]]:
        """The streets that may be meant, with a closing side given to either street."""
        street, plate = address
        on_cross = plate._replace(cross=plate.cross._replace(side=plate.cross.side or plate.side))
        if not isinstance(street, Numbered):
            matches = self._streets.matching(phrases.parts(street, introduced=True))
            yield from ((named, on_cross) for named in matches[:3] if named.score > 0.6)
            return
        options = [(street, on_cross, 0.0)]
        if plate.side and not street.side:
            is_own = (plate.side in ("sur", "norte")) == (street.kind in _SIDES_OF)
            doubt = 0.0 if plate.side == "oeste" else 0.3
            options = [
                (street._replace(side=plate.side), plate, 0 if is_own else doubt),
                (street, on_cross, doubt if is_own else 0),
            ]
        for name, meant, cost in options:
            for named in self._streets.numbered(name):
                yield named._replace(score=named.score - cost), meant

    def _spots(self, street: Street, plate: Plate) -> list[_Spot]:
        kinds = CROSSED_BY[street.numbered.kind] if street.numbered else ["calle", "carrera"]
        kinds = [plate.cross.kind] if plate.cross.kind else kinds
        crossings = self._crossings(street, kinds, plate.cross)
        spots = []
        for order, kind in enumerate(kinds):
            cost = _OTHER_KIND_COST if order and street.numbered else 0
            for cross in self._streets.numbered(plate.cross._replace(kind=kind)):
                for meeting in meetings(street, cross.street):
                    spot = _past(street, meeting, plate.metres, crossings)
                    spots.append(spot._replace(support=spot.support - cost - (1 - cross.score)))
        # A crossing that is mapped here does not rule out one that is missing in another town.
        spots += [
            spot
            for spot in _among(street, plate.metres, crossings)
            if all(lengths(spot.xy - met.xy) > _NEIGHBOURS_M for met in spots)
        ]
        return self._with_doors(street, plate, spots)

    def _crossings(self, street: Street, kinds: list[str], wanted: Numbered) -> _Crossings:
        met = [
            (xy, name.rank - wanted.rank)
            for xy, name in self._streets.numbered_crossings(street)
            if name.kind in kinds and name.side == wanted.side
        ]
        near = [(xy, step) for xy, step in met if 0 < abs(step) <= _MOST_BLOCKS]
        return _Crossings(
            np.array([xy for xy, _step in near]).reshape(-1, 2), np.array([s for _xy, s in near])
        )

    def _with_doors(self, street: Street, plate: Plate, spots: list[_Spot]) -> list[_Spot]:
        """A mapped door takes the place of the estimate that it bears out."""
        doors = self._doors[self._doors_on.of(street.house_streets)]
        doors = doors[doors["plate"] == plate_key(plate)]
        for xy in self._plane.flat_rows(doors)[:5]:
            agree = [s for s in spots if lengths(s.xy - xy) < max(_AGREEMENT_M, s.radius_m)]
            best = max((spot.support for spot in spots), default=_CROSSING_BONUS)
            support = max(s.support for s in agree) + _DOOR_BONUS if agree else best
            spots = [spot for spot in spots if all(spot is not other for other in agree)]
            spots.append(_Spot(xy, _DOOR_RADIUS_M, max(support, 0.1), True))
        return spots


def plate_key(plate: Plate) -> bytes:
    """A plate as the map file holds it."""
    cross = plate.cross._replace(side=plate.cross.side or plate.side)
    return f"{cross.short}-{plate.metres}".encode()


def mapped_plate(number: str) -> bytes | None:
    plate = plate_of(split_words(number)) if "-" in number or " " in number else None
    return plate_key(plate) if plate else None


def _nearest(street: Street, xy: Floats) -> Floats:
    found: Floats = street.xy[street.tree.query(xy)[1]]
    return found


def _past(street: Street, meeting: Meeting, metres: int, crossings: _Crossings) -> _Spot:
    """Goes from a corner towards the higher crossings, where the map shows which way that is."""
    offsets = crossings.xy - meeting.xy
    apart = lengths(offsets)
    near = (apart > 15) & (apart < _NEIGHBOURS_M)
    votes = offsets[near] / apart[near, None] * np.sign(crossings.steps[near, None])
    rising = votes.sum(axis=0)
    support = _CROSSING_BONUS - meeting.doubt
    radius = meeting.radius_m + (0 if meeting.is_sure else meeting.gap_m)
    if lengths(rising) < 0.7:
        return _Spot(meeting.xy, radius + metres, support - 0.02, meeting.is_sure)
    aim = meeting.xy + rising / lengths(rising) * metres
    ends = street.xy[np.atleast_1d(street.tree.query(aim, k=min(2, len(street.xy)))[1])]
    span = ends[-1] - ends[0]
    share = np.clip((aim - ends[0]) @ span / max(span @ span, 1e-9), 0, 1)
    xy = ends[0] + span * share
    return _Spot(xy, radius + 0.4 * metres + float(lengths(xy - aim)), support, meeting.is_sure)


def _among(street: Street, metres: int, crossings: _Crossings) -> Iterator[_Spot]:
    """Where a crossing that the map lacks would be, going by those on either side or on one."""
    left = np.ones(len(crossings.steps), bool)
    for _town in range(3):
        if not left.any():
            return
        first = np.flatnonzero(left)[np.abs(crossings.steps[left]).argmin()]
        start, step = crossings.xy[first], crossings.steps[first]
        apart, steps = lengths(crossings.xy - start), crossings.steps - step
        together = left & (apart < 2.5 * _BLOCK_M * (np.abs(steps) + 1))
        left &= apart > 2 * _MOST_BLOCKS * _BLOCK_M
        others = together & (apart > 20) & (steps != 0)
        opposite = others & (crossings.steps * step < 0)
        if not others.any():
            if abs(step) <= 2:
                yield _Spot(start, (abs(step) + 0.5) * _BLOCK_M + metres, -0.08, False)
            continue
        rows = np.flatnonzero(opposite if opposite.any() else others)
        second = rows[np.abs(crossings.steps[rows]).argmin()]
        pace = (crossings.xy[second] - start) / steps[second]
        if not opposite.any():
            pace *= np.clip(lengths(pace), 60, 130) / lengths(pace)
        aim = start - pace * step + pace / lengths(pace) * metres
        xy = _nearest(street, aim)
        slack = 0.3 * apart[second] if opposite.any() else 0.6 * lengths(aim - start)
        miss = float(lengths(xy - aim))
        # Where the street ends well short of it, it goes on unmapped, or is not the one meant.
        support = 0.03 if opposite.any() else -0.04 if miss < _BLOCK_M else -0.15
        yield _Spot(xy, float(slack) + miss + 60, support - 0.005 * abs(step), False)
