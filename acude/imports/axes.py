"""Catching a latitude and longitude that were given the wrong way round."""

import re
from collections.abc import Sequence
from functools import cache
from importlib.resources import files

from acude.geo.points import Point, distance_m

# Every part of a country is this near a city that names one of its time zones.
_NEAR_M = 2_200_000


@cache
def cities_of(country: str) -> tuple[Point, ...]:
    table = files("tzdata").joinpath("zoneinfo", "zone.tab").read_text(encoding="utf-8")
    found = re.findall(rf"^{re.escape(country)}\t([+-]\d\d)\d+([+-]\d\d\d)", table, re.MULTILINE)
    return tuple(Point(int(lat), int(lon)) for lat, lon in found)


class Home:
    """Roughly where positions are expected to be."""

    def __init__(self, anchors: Sequence[Point]) -> None:
        self._anchors = anchors
        self._distances: dict[Point, float] = {}

    def _distance(self, point: Point) -> float:
        rough = Point(round(point.lat), round(point.lon))
        if rough not in self._distances:
            self._distances[rough] = min((distance_m(rough, a) for a in self._anchors), default=0)
        return self._distances[rough]

    def holds(self, point: Point) -> bool:
        return point.is_on_earth and self._distance(point) <= _NEAR_M

    def prefers(self, swapped: Point, given: Point) -> bool:
        if not given.is_on_earth:
            return swapped.is_on_earth
        return self.holds(swapped) and self._distance(given) > 2 * self._distance(swapped) + 500_000
