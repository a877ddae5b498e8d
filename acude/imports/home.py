"""Where a department's positions are expected: near its stations and map, or in its country."""

import asyncio
import re
from collections.abc import Iterable, Sequence
from functools import cache
from importlib.resources import files
from pathlib import Path

from acude.errors import InvalidError
from acude.geo.maps import loaded_map, map_in_use
from acude.geo.points import Point, distance_m, point_or_none
from acude.people.stations import all_stations
from acude.people.tables import Department
from acude.storage.transaction import Transaction

NEAR_M = 60_000
# Every part of a country is this near a city that names one of its time zones.
_IN_COUNTRY_M = 2_200_000
_MOST_ANCHORS = 300


@cache
def _cities_of(country: str) -> tuple[Point, ...]:
    """Far islands are left out: the ocean around them would pass for the country."""
    table = files("tzdata").joinpath("zoneinfo", "zone.tab").read_text(encoding="utf-8")
    line = rf"^{re.escape(country)}\t([+-]\d\d)\d+([+-]\d\d\d)\d+\t(\w+)"
    found = re.findall(line, table, re.MULTILINE)
    mainland = [city for city in found if city[2] not in ("Pacific", "Antarctica")]
    return tuple(Point(int(lat), int(lon)) for lat, lon, _region in mainland or found)


class _Distances:
    """To the nearest of some points, within a few kilometres."""

    def __init__(self, points: Sequence[Point]) -> None:
        self.points = points
        self._known: dict[tuple[int, int], float] = {}

    def to(self, point: Point) -> float:
        if not point.is_on_earth:
            return float("inf")
        cell = round(point.lat * 10), round(point.lon * 10)
        if cell not in self._known:
            middle = Point(cell[0] / 10, cell[1] / 10)
            self._known[cell] = min((distance_m(middle, p) for p in self.points), default=0)
        return self._known[cell]


class Home:
    def __init__(self, country: str, anchors: Iterable[Point] = ()) -> None:
        self.country = country
        self._cities = _Distances(_cities_of(country))
        self._anchors = _Distances(list(anchors))
        self.is_known = bool(self._anchors.points)
        self.centre = (*self._anchors.points, *self._cities.points, Point(-33, -70))[0]

    def distance(self, point: Point) -> float:
        return self._anchors.to(point)

    def is_near(self, point: Point) -> bool:
        return self.is_known and self.distance(point) <= NEAR_M

    def is_in_country(self, point: Point) -> bool:
        return self._cities.to(point) <= _IN_COUNTRY_M

    def country_prefers(self, other: Point, given: Point) -> bool:
        clearly_nearer = self._cities.to(given) > 2 * self._cities.to(other) + 500_000
        return self.is_in_country(other) and clearly_nearer


async def find_home(tx: Transaction, department: Department, *, with_map: bool) -> Home:
    stations = await all_stations(tx, department.id)
    anchors = [point for s in stations if (point := point_or_none(s.lat, s.lon))]
    if with_map and map_in_use(tx.settings.data_dir, department.id):
        anchors += await asyncio.to_thread(_covered, tx.settings.data_dir, department.id)
    return Home(department.country, anchors)


def _covered(data_dir: Path, department_id: int) -> list[Point]:
    """Points spread over the map's streets."""
    from acude.geo.contents import SCALE, Contents

    town, path = loaded_map(data_dir, department_id), map_in_use(data_dir, department_id)
    assert path
    try:
        nodes = (town.contents if town else Contents.load(path)).nodes
    except InvalidError:
        return []
    sample = nodes[:: max(len(nodes) // _MOST_ANCHORS, 1)]
    points = (Point(int(node["lat"]) / SCALE, int(node["lon"]) / SCALE) for node in sample)
    return list({(round(p.lat, 1), round(p.lon, 1)): p for p in points}.values())
