"""Questions about a stored outline, a GeoJSON MultiPolygon.

They are asked while a call is being taken, so they do without importing shapely.
"""

import math
from collections.abc import Iterator
from itertools import pairwise

from acude.geo.points import METRES_PER_DEGREE, Point, distance_m
from acude.storage.schema import Json


def rings_of(outline: Json) -> list[list[Point]]:
    return [
        [Point(lat, lon) for lon, lat in ring]
        for polygon in outline.get("coordinates", [])
        for ring in polygon
    ]


def outer_rings_of(outline: Json) -> list[list[Point]]:
    return [[Point(lat, lon) for lon, lat in rings[0]] for rings in outline.get("coordinates", [])]


def rectangle(south: float, west: float, north: float, east: float) -> Json:
    ring = [[west, south], [east, south], [east, north], [west, north], [west, south]]
    return {"type": "MultiPolygon", "coordinates": [[ring]]}


def reach_m(outline: Json, centre: Point) -> float:
    corners = (corner for ring in rings_of(outline) for corner in ring)
    return round(max((distance_m(centre, corner) for corner in corners), default=0), 1)


def _edges(outline: Json, origin: Point) -> Iterator[tuple[complex, complex]]:
    """In metres east and north of the origin."""
    squeeze = math.cos(math.radians(origin.lat))
    for ring in rings_of(outline):
        yield from pairwise(
            complex((p.lon - origin.lon) * squeeze, p.lat - origin.lat) * METRES_PER_DEGREE
            for p in ring
        )


def contains(outline: Json, point: Point) -> bool:
    crossings = sum(
        a.real - a.imag * (b - a).real / (b - a).imag > 0
        for a, b in _edges(outline, point)
        if (a.imag > 0) != (b.imag > 0)
    )
    return crossings % 2 == 1


def metres_from(outline: Json, point: Point) -> float:
    """0 from inside."""
    if contains(outline, point):
        return 0
    return min(
        abs(a + (b - a) * min(max((-a / (b - a)).real, 0), 1)) if a != b else abs(a)
        for a, b in _edges(outline, point)
    )
