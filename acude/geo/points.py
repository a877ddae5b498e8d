"""Positions on the earth. Light to import: the rest of `geo` needs numpy."""

import math
from collections.abc import Sequence
from typing import NamedTuple

EARTH_RADIUS_M = 6_371_008.8
METRES_PER_DEGREE = math.radians(EARTH_RADIUS_M)


class Point(NamedTuple):
    lat: float
    lon: float

    @property
    def is_on_earth(self) -> bool:
        """0, 0 is what devices and spreadsheets write for no position."""
        return abs(self.lat) <= 90 and abs(self.lon) <= 180 and (self.lat, self.lon) != (0, 0)


class Box(NamedTuple):
    south: float
    west: float
    north: float
    east: float

    @classmethod
    def around(cls, centre: Point, radius_m: float) -> "Box":
        up = radius_m / METRES_PER_DEGREE
        across = up / max(math.cos(math.radians(centre.lat)), 0.01)
        return cls(centre.lat - up, centre.lon - across, centre.lat + up, centre.lon + across)

    @classmethod
    def holding(cls, centres: Sequence[Point], radius_m: float) -> "Box":
        south, west, north, east = zip(*(cls.around(c, radius_m) for c in centres), strict=True)
        return cls(min(south), min(west), max(north), max(east))

    @property
    def centre(self) -> Point:
        return Point((self.south + self.north) / 2, (self.west + self.east) / 2)

    def holds(self, point: Point) -> bool:
        return self.south <= point.lat <= self.north and self.west <= point.lon <= self.east


def point_or_none(lat: float | None, lon: float | None) -> Point | None:
    return None if lat is None or lon is None else Point(lat, lon)


def distance_m(a: Point, b: Point) -> float:
    lat_a, lat_b = math.radians(a.lat), math.radians(b.lat)
    across = math.sin(math.radians(b.lon - a.lon) / 2) ** 2 * math.cos(lat_a) * math.cos(lat_b)
    return (
        2
        * EARTH_RADIUS_M
        * math.asin(min(math.sqrt(math.sin((lat_b - lat_a) / 2) ** 2 + across), 1))
    )
