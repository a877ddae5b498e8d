"""Where a house number falls on a street."""

from typing import NamedTuple

import numpy as np

from acude.geo.contents import Contents
from acude.geo.grid import borrow
from acude.geo.plane import Flags, Floats, Plane, lengths
from acude.geo.streets import Piece, Streets

_DOOR_RADIUS_M = 30
_ONE_BUILDING_M = 150
# Metres for each number: about 1 where numbers count metres, and 5 where they count doors.
_USUAL_PACE, _DOOR_PACE = 1.2, 5.0
_METRIC_PACE = 2.0
# A town whose numbers stay under this counts doors.
_MOST_DOORS = 200
_MOST_LENDERS = 5000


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
        if usable.sum() >= 10:
            self._pace = max(float(np.median(apart[usable] / steps[usable])), 0.5)
        else:
            counts_doors = len(houses) and houses["number"].max() < _MOST_DOORS
            self._pace = _DOOR_PACE if counts_doors else _USUAL_PACE
        self._is_metric = self._pace < _METRIC_PACE
        lenders = houses[:: len(houses) // _MOST_LENDERS + 1] if self._is_metric else houses[:0]
        self._lenders = streets.beside_their_streets(lenders)

    def estimates(self, piece: Piece, number: int) -> list[Estimate]:
        """Several only when the number is on several doors, far apart."""
        if (piece.numbers == number).any():
            return self._doors(piece, number)
        centre, radius = piece.circle
        # Where numbers count doors, a short street has no high ones.
        is_too_short = not self._is_metric and number * self._pace > 6 * radius + 300
        found = Estimate(centre, radius + _DOOR_RADIUS_M, -0.04 * is_too_short)
        if len(piece.numbers):
            near = self._between(piece, number) or self._beyond(piece, number)
            is_better = near.radius_m < found.radius_m or near.pinpoint or near.support < 0
            found = near if is_better else found._replace(support=near.support)
        if not found.pinpoint and (borrowed := borrow(piece, number, self._lenders)):
            if borrowed.overshoot_m > 150:
                found = found._replace(support=found.support - 0.06)
            elif borrowed.radius_m < found.radius_m or found.support < 0:
                found = Estimate(borrowed.xy, borrowed.radius_m + borrowed.overshoot_m, 0.08)
        return [found]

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
            is_even = self._is_metric and 0.5 < span / (steps[high] - steps[low]) / self._pace < 2
            slack = 0.1 + 0.4 * min(share, 1 - share) if is_even else 0.3 + 0.6 * abs(share - 0.5)
            drift = 0 if same_side[low] and same_side[high] else self._drift_m(number)
            radius = span * slack + max(float(lengths(xy - line)) - 25, 0) + drift + _DOOR_RADIUS_M
            is_close = span < (600 if is_even else 250) and not drift
            options.append(Estimate(xy, radius, 0.1 if is_close else 0.06, is_close))
        return min(options, key=lambda option: (not option.pinpoint, option.radius_m), default=None)

    def _drift_m(self, number: int) -> float:
        """Where numbers count doors, the two sides of a street part ways as they rise."""
        return 0 if self._is_metric else 60 + 0.5 * abs(number) * self._pace

    def _beyond(self, piece: Piece, number: int) -> Estimate:
        """Past the last known number, or before the first."""
        steps = np.abs(piece.numbers - number)
        drifts = (steps % 2) * self._drift_m(number)
        nearest = (steps * self._pace + drifts).argmin()
        anchor, reach, drift = piece.houses[nearest], steps[nearest] * self._pace, drifts[nearest]
        from_anchor = lengths(piece.xy - anchor)
        # One house alone may be mistagged, and nothing would show it.
        is_sound = self._witnesses(piece, piece.numbers[nearest], anchor)[0][:2].any()
        slack = reach * (0.35 if self._is_metric else 1) + drift + (50 if is_sound else 120)
        if reach < 60:
            is_sure = is_sound and reach < 40 and not drift
            return Estimate(piece.xy[from_anchor.argmin()], reach + slack, 0.1, bool(is_sure))
        behind = piece.houses[(lengths(piece.houses - anchor) > 60) & (steps > steps[nearest])]
        ahead = np.ones(len(piece.xy), bool)
        if len(behind):
            back = np.median(behind, axis=0)
            ahead = lengths(piece.xy - back) >= np.maximum(from_anchor, lengths(anchor - back) - 30)
            ahead[from_anchor.argmin()] = True
        options, apart = piece.xy[ahead], from_anchor[ahead]
        if self._is_metric and apart.max() < 0.6 * reach:
            # The street ends first: it goes on off the map, or is not the one meant.
            return Estimate(options[apart.argmax()], min(reach - apart.max(), 3000) + slack, -0.04)
        miss = np.abs(apart - reach)
        spots = options[miss <= miss.min() + 25]
        xy = piece.xy[lengths(piece.xy - (spots.min(axis=0) + spots.max(axis=0)) / 2).argmin()]
        return Estimate(xy, float(lengths(spots - xy).max() + slack), 0.04)
