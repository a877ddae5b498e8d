"""Where a house number falls on a street."""

from typing import NamedTuple

import numpy as np

from acude.geo.contents import Contents
from acude.geo.plane import Floats, Plane, lengths
from acude.geo.streets import Piece

_DOOR_RADIUS_M = 30
_ONE_BUILDING_M = 150
_USUAL_METRES_PER_NUMBER = 1.2


class Estimate(NamedTuple):
    xy: Floats
    radius_m: float
    # How far the known numbers speak for, or against, this being the street meant.
    support: float
    pinpoint: bool = False


class Numbering:
    def __init__(self, contents: Contents, plane: Plane) -> None:
        houses = np.sort(contents.houses, order=("street", "number"))
        steps = np.diff(houses["number"])
        apart = lengths(np.diff(plane.flat_rows(houses), axis=0))
        usable = (np.diff(houses["street"]) == 0) & (steps > 1) & (steps % 2 == 0) & (apart < 2000)
        # About 1 where numbers count metres, and about 5 where they count doors.
        self._pace = _USUAL_METRES_PER_NUMBER
        if usable.sum() >= 5:
            self._pace = max(float(np.median(apart[usable] / steps[usable])), 0.5)

    def estimates(self, piece: Piece, number: int) -> list[Estimate]:
        centre, radius = piece.circle
        whole = Estimate(centre, radius + _DOOR_RADIUS_M, 0)
        if not len(piece.numbers):
            return [whole]
        if (piece.numbers == number).any():
            return self._doors(piece, number)
        found = self._between(piece, number) or self._beyond(piece, number)
        return [
            found
            if found.radius_m < whole.radius_m or found.pinpoint
            else whole._replace(support=found.support)
        ]

    def _doors(self, piece: Piece, number: int) -> list[Estimate]:
        doors, found = piece.houses[piece.numbers == number], []
        neighbours = piece.houses[np.argsort(np.abs(piece.numbers - number))[len(doors) :][:6]]
        while len(doors) and len(found) < 5:
            together = lengths(doors - doors[0]) < _ONE_BUILDING_M
            centre = doors[together].mean(axis=0)
            spread = float(lengths(doors[together] - centre).max())
            steps = np.sort(np.abs(piece.numbers - number))[(piece.numbers == number).sum() :][:6]
            # A door far from all the numbers next to it may be mistagged.
            astray = (
                len(steps) > 2
                and (lengths(neighbours - centre) > 250 + 3 * self._pace * steps).all()
            )
            radius = float(lengths(neighbours - centre).min()) if astray else spread
            found.append(
                Estimate(centre, radius + _DOOR_RADIUS_M, 0.05 if astray else 0.14, not astray)
            )
            doors = doors[~together]
        return found

    def _between(self, piece: Piece, number: int) -> Estimate | None:
        steps = piece.numbers - number
        options = []
        # The two sides of a street drift apart where numbers count doors.
        for side, drift in ((steps % 2 == 0, 0.0), (steps == steps, 12 * self._pace)):
            lows, highs = np.flatnonzero(side & (steps < 0)), np.flatnonzero(side & (steps > 0))
            if not len(lows) or not len(highs):
                continue
            low, high = lows[steps[lows].argmax()], highs[steps[highs].argmin()]
            start, end = piece.houses[low], piece.houses[high]
            span, share = float(lengths(end - start)), -steps[low] / (steps[high] - steps[low])
            guess = start + (end - start) * share
            xy = piece.xy[lengths(piece.xy - guess).argmin()]
            expected = (steps[high] - steps[low]) * self._pace
            is_regular = self._pace < 2 and 0.5 < span / expected < 2
            slack = span * (
                0.1 + 0.4 * min(share, 1 - share) if is_regular else 0.3 + 0.6 * abs(share - 0.5)
            )
            radius = slack + max(float(lengths(xy - guess)) - 25, 0) + drift + _DOOR_RADIUS_M
            is_close = span < (600 if is_regular else 250)
            options.append(Estimate(xy, radius, 0.1 if is_close else 0.06, is_close))
        return min(options, key=lambda option: option.radius_m, default=None)

    def _beyond(self, piece: Piece, number: int) -> Estimate:
        """Past the last known number, or before the first."""
        steps = np.abs(piece.numbers - number)
        anchor, reach = piece.houses[steps.argmin()], float(steps.min() * self._pace)
        from_anchor = lengths(piece.xy - anchor)
        if reach < 60:
            return Estimate(piece.xy[from_anchor.argmin()], 1.5 * reach + 50, 0.1, reach < 40)
        behind = piece.houses[(lengths(piece.houses - anchor) > 60) & (steps > steps.min())]
        ahead = np.ones(len(piece.xy), bool)
        if len(behind):
            back = np.median(behind, axis=0)
            ahead = lengths(piece.xy - back) >= np.maximum(from_anchor, lengths(anchor - back) - 30)
            ahead[from_anchor.argmin()] = True
        room = float(from_anchor[ahead].max())
        if room < 0.6 * reach:
            # The street ends first: it goes on off the map, or is not the one meant.
            end = piece.xy[ahead][from_anchor[ahead].argmax()]
            return Estimate(end, min(reach - room, 3000) + 100, -0.04)
        spots = piece.xy[
            ahead
            & (
                np.abs(from_anchor - min(reach, room))
                <= np.abs(from_anchor[ahead] - min(reach, room)).min() + 25
            )
        ]
        xy = piece.xy[lengths(piece.xy - (spots.min(axis=0) + spots.max(axis=0)) / 2).argmin()]
        slack = reach * (0.35 if self._pace < 2 else 0.8)
        return Estimate(xy, float(lengths(spots - xy).max()) + slack + 50, 0.04)
