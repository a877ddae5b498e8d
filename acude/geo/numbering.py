"""Where a house number falls on a street."""

from typing import NamedTuple

import numpy as np

from acude.geo.contents import Contents, Table
from acude.geo.counting import Pace, count_off
from acude.geo.grid import borrow, borrowing_works
from acude.geo.plane import Flags, Floats, Plane, lengths
from acude.geo.points import Point
from acude.geo.rising import Rising
from acude.geo.street import Houses, Piece
from acude.geo.streets import Streets

_DOOR_RADIUS_M = 30
_ONE_BUILDING_M = 150
# Metres for each number: about 1 where numbers count metres, and 5 where they count doors.
_USUAL_PACE, _DOOR_PACE = 1.2, 5.0
_METRIC_PACE = 2.0
# A town whose numbers stay under this counts doors.
_MOST_DOORS = 200
_MOST_LENDERS = 5000
_MOST_OVERSHOOT_M = 150
_STRAIGHT_M = 200
_LEAST_FIT = 0.05


class Estimate(NamedTuple):
    xy: Floats
    radius_m: float
    # How far the known numbers speak for, or against, this being the street meant.
    support: float
    pinpoint: bool = False


class Numbering:
    def __init__(self, contents: Contents, plane: Plane, streets: Streets) -> None:
        houses = contents.houses[np.lexsort((contents.houses["number"], contents.houses["street"]))]
        steps = np.diff(houses["number"])
        apart = lengths(np.diff(plane.flat_rows(houses), axis=0))
        usable = (np.diff(houses["street"]) == 0) & (steps > 1) & (steps % 2 == 0) & (apart < 2000)
        self._is_pace_known = usable.sum() >= 10
        if self._is_pace_known:
            self._pace = max(float(np.median(apart[usable] / steps[usable])), 0.5)
        else:
            counts_doors = len(houses) and houses["number"].max() < _MOST_DOORS
            self._pace = _DOOR_PACE if counts_doors else _USUAL_PACE
        self._is_metric = self._pace < _METRIC_PACE
        known = streets.beside_their_streets(houses[:: len(houses) // _MOST_LENDERS + 1])
        self._lenders = known if self._is_metric else None
        self._is_grid = self._is_metric and borrowing_works(known)
        # Shops and offices gather in the centre, from which streets most often count.
        places = plane.flat([Point(s.lat, s.lon) for s in contents.spots if s.kind == "landmark"])
        self._rising = Rising(known, np.median(places, axis=0) if len(places) else np.zeros(2))
        self._counting = self._long_pace(houses, plane)

    def _long_pace(self, houses: Table, plane: Plane) -> Pace:
        """The pace over whole streets, from the lowest door of each to its highest."""
        firsts = np.unique(houses["street"], return_index=True)[1]
        lows, highs = houses[firsts], houses[np.append(firsts, len(houses))[1:] - 1]
        apart = lengths(plane.flat_rows(highs) - plane.flat_rows(lows))
        paces = apart / np.maximum(highs["number"] - lows["number"], 1)
        paces = paces[(apart > 200) & (np.abs(np.log(paces / self._pace + 1e-9)) < 1)]
        metres = float(np.median(paces)) if len(paces) >= 3 else self._pace
        if not self._is_metric:
            return Pace(metres, 0.4, counts_doors=True)
        starts_at_100 = np.sum(houses["number"] < 100) < 0.04 * len(houses)
        return Pace(metres, 0.16 if self._is_pace_known else 0.3, False, 100 * bool(starts_at_100))

    def estimates(self, piece: Piece, number: int) -> list[Estimate]:
        """Several only when the number is on several doors, far apart."""
        if (piece.numbers == number).any():
            return self._doors(piece, number)
        found = self._between(piece, number) or self._next_door(piece, number)
        found = found or self._counted(piece, number)
        if found.pinpoint or not self._lenders:
            return [found]
        return [self._with_borrowed(found, piece, number, self._lenders)]

    def _with_borrowed(self, own: Estimate, piece: Piece, number: int, lenders: Houses) -> Estimate:
        """Outside a grid, parallel streets help only where this one begins off the map."""
        begins_elsewhere = own.support < 0 or abs(number) * self._pace > 1.5 * piece.along.max()
        lent = borrow(piece, number, lenders) if self._is_grid or begins_elsewhere else None
        if lent and lent.overshoot_m > _MOST_OVERSHOOT_M:
            return own._replace(support=own.support - 0.06)
        if not lent and begins_elsewhere and not len(piece.numbers):
            lent = borrow(piece, number, lenders, roughly=True)
        if not lent or lent.overshoot_m > _MOST_OVERSHOOT_M:
            return own
        is_better = lent.radius_m < own.radius_m or own.support < 0
        return Estimate(lent.xy, lent.radius_m + lent.overshoot_m, 0.08) if is_better else own

    def _doors(self, piece: Piece, number: int) -> list[Estimate]:
        doors = piece.houses[piece.numbers == number]
        found: list[Estimate] = []
        while len(doors) and len(found) < 5:
            together = lengths(doors - doors[0]) < _ONE_BUILDING_M
            centre = doors[together].mean(axis=0)
            agree, apart = self._witnesses(piece, number, centre)
            if len(agree) > 2 and not agree.any():
                # A door far from all the numbers next to it may be mistagged.
                found.append(Estimate(centre, float(apart.min()) + _ONE_BUILDING_M, 0.05))
            else:
                radius = float(lengths(doors[together] - centre).max()) + _DOOR_RADIUS_M
                found.append(Estimate(centre, radius, 0.14, pinpoint=True))
            doors = doors[~together]
        return found

    def _witnesses(self, piece: Piece, number: int, xy: Floats) -> tuple[Flags, Floats]:
        """Whether each of the closest other numbers is as near as it should be, and how near."""
        steps = np.abs(piece.numbers - number)
        closest = np.argsort(steps, kind="stable")[(steps == 0).sum() :][:6]
        apart = lengths(piece.houses[closest] - xy)
        return apart < 200 + 3 * self._pace * steps[closest], apart

    def _between(self, piece: Piece, number: int) -> Estimate | None:
        steps = piece.numbers - number
        same_side = steps % 2 == 0
        options = []
        for side in (same_side, np.ones_like(same_side)):
            lows, highs = np.flatnonzero(side & (steps < 0)), np.flatnonzero(side & (steps > 0))
            if not len(lows) or not len(highs):
                continue
            low, high = lows[steps[lows].argmax()], highs[steps[highs].argmin()]
            start, end = piece.houses[low], piece.houses[high]
            span, share = float(lengths(end - start)), -steps[low] / (steps[high] - steps[low])
            line = start + (end - start) * share
            xy = piece.xy[lengths(piece.xy - line).argmin()]
            astray = max(float(lengths(xy - line)) - 25, 0)
            if span > _STRAIGHT_M and astray:
                # The street bends between the two.
                first, last = piece.doors_along[[low, high]]
                (xy,) = piece.at(np.array([first + (last - first) * share]))
            is_even = self._is_metric and 0.5 < span / (steps[high] - steps[low]) / self._pace < 2
            slack = 0.1 + 0.4 * min(share, 1 - share) if is_even else 0.3 + 0.6 * abs(share - 0.5)
            drift = 0 if same_side[low] and same_side[high] else self._drift_m(number)
            is_close = span < (600 if is_even else 250) and not drift
            radius = (span * slack + astray + drift) * (1 if is_close else 0.7) + _DOOR_RADIUS_M
            options.append(Estimate(xy, radius, 0.1 if is_close else 0.06, is_close))
        return min(options, key=lambda option: (not option.pinpoint, option.radius_m), default=None)

    def _drift_m(self, number: int) -> float:
        """Where numbers count doors, the two sides of a street part ways as they rise."""
        return 0 if self._is_metric else 60 + 0.5 * abs(number) * self._pace

    def _next_door(self, piece: Piece, number: int) -> Estimate | None:
        """Just past the last known number, or just before the first."""
        if not len(piece.numbers):
            return None
        steps = np.abs(piece.numbers - number)
        drifts = (steps % 2) * self._drift_m(number)
        nearest = (steps * self._pace + drifts).argmin()
        anchor, reach, drift = piece.houses[nearest], steps[nearest] * self._pace, drifts[nearest]
        if reach >= 60:
            return None
        # One house alone may be mistagged, and nothing would show it.
        is_sound = self._witnesses(piece, piece.numbers[nearest], anchor)[0][:2].any()
        if drift and not is_sound:
            return None
        slack = reach * (0.35 if self._is_metric else 1) + drift + (50 if is_sound else 120)
        is_sure = is_sound and reach < 40 and not drift
        xy = piece.xy[lengths(piece.xy - anchor).argmin()]
        return Estimate(xy, reach + slack, 0.1, bool(is_sure))

    def _counted(self, piece: Piece, number: int) -> Estimate:
        centre, whole = piece.circle
        # With so few doors on the map, a low number may count metres or doors.
        if not self._is_pace_known and number < _MOST_DOORS and not len(piece.numbers):
            return Estimate(centre, whole + _DOOR_RADIUS_M, 0)
        counted = count_off(piece, number, self._counting, self._rising.log_odds(piece))
        has_doors = len(piece.numbers) > 0
        radius = counted.radius_m + _DOOR_RADIUS_M
        if counted.fit > _LEAST_FIT:
            return Estimate(counted.xy, radius, 0.04 * has_doors)
        if has_doors and self._is_metric:
            # The street ends first: it goes on off the map, or is not the one meant.
            reach = np.abs(piece.numbers - number).min() * self._pace
            return Estimate(counted.xy, radius + min(0.5 * reach, 3000), -0.04)
        return Estimate(centre, whole + _DOOR_RADIUS_M, -0.04 * (not self._is_metric))
