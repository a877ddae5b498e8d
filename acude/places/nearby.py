"""The water, places and risks around a point."""

import math
from collections.abc import Collection
from dataclasses import dataclass
from typing import Generic, TypeVar

from sqlalchemy import ColumnElement, func, select

from acude.geo.points import METRES_PER_DEGREE, Point, distance_m
from acude.places.mapped import KIND_NAMES, mapped_places, mapped_water
from acude.places.outlines import metres_from
from acude.places.tables import Place, WaterSource
from acude.storage.transaction import Transaction
from acude.text import fold

T = TypeVar("T")

# Water any further is of no use to a crew on scene.
FURTHEST_WATER_M = 5000
# What the map has this close to one of the department's own is taken to be the same thing.
_SAME_WATER_M = 15
_SAME_PLACE_M = 30


@dataclass(frozen=True)
class Near(Generic[T]):
    thing: T
    metres: float


def _around(
    table: type[WaterSource | Place], point: Point, metres: float
) -> list[ColumnElement[bool]]:
    up = metres / METRES_PER_DEGREE
    across = up / max(math.cos(math.radians(point.lat)), 0.01)
    return [
        table.lat.between(point.lat - up, point.lat + up),
        table.lon.between(point.lon - across, point.lon + across),
    ]


def _nearest_first(table: type[WaterSource | Place], point: Point) -> ColumnElement[float]:
    up, across = table.lat - point.lat, (table.lon - point.lon) * math.cos(math.radians(point.lat))
    return up * up + across * across


async def water_near(
    tx: Transaction,
    department_id: int,
    point: Point,
    *,
    radius_m: float = 200,
    at_least: int = 3,
    limit: int = 40,
) -> list[Near[WaterSource]]:
    """Nearest first: all within the radius, and beyond it until `at_least` of them work."""
    reach = max(radius_m, FURTHEST_WATER_M)
    sources = await tx.all(
        select(WaterSource)
        .where(WaterSource.department_id == department_id)
        .where(*_around(WaterSource, point, reach))
        .order_by(_nearest_first(WaterSource, point))
        .limit(limit * 2)
    )
    sources += [
        mapped
        for mapped in mapped_water(tx, department_id, point, reach, limit=limit)
        if not any(
            own.type is mapped.type and distance_m(own.position, mapped.position) <= _SAME_WATER_M
            for own in sources
        )
    ]
    found = [Near(s, distance_m(point, s.position)) for s in sources if not s.retired]
    chosen: list[Near[WaterSource]] = []
    for near in sorted(found, key=lambda near: near.metres):
        working = sum(other.thing.in_service for other in chosen)
        usable = sum(not other.thing.is_broken for other in chosen)
        # One whose state is unknown may work, so it is listed, but it is not counted on.
        is_wanted = usable < at_least if near.thing.is_unchecked else near.thing.in_service
        if near.metres <= radius_m or (working < at_least and is_wanted):
            chosen.append(near)
    return chosen[:limit]


def _supersedes(own: Place, mapped: Place) -> bool:
    says_as_much = own.is_risk or not mapped.is_risk
    is_there = distance_m(own.position, mapped.position) <= _SAME_PLACE_M
    return says_as_much and is_there and not own.outline


async def places_near(
    tx: Transaction,
    department_id: int,
    point: Point,
    *,
    radius_m: float = 200,
    kinds: Collection[str] = (),
    limit: int = 20,
) -> list[Near[Place]]:
    """Nearest first. The distance to an area is to its edge, and 0 from inside."""
    ours = select(Place).where(Place.department_id == department_id, Place.active)
    points = ours.where(Place.reach_m == 0, *_around(Place, point, radius_m))
    if kinds:
        known = await tx.all(
            select(Place.kind).where(Place.department_id == department_id).distinct()
        )
        wanted = [kind for kind in known if any(word in fold(kind) for word in kinds)]
        ours, points = ours.where(Place.kind.in_(wanted)), points.where(Place.kind.in_(wanted))
    reaching = func.abs(Place.lat - point.lat) * METRES_PER_DEGREE <= Place.reach_m + radius_m
    found = [
        Near(place, distance_m(point, place.position))
        for place in await tx.all(points.order_by(_nearest_first(Place, point)).limit(limit))
    ] + [
        Near(area, metres_from(area.outline, point))
        for area in await tx.all(ours.where(Place.reach_m > 0, reaching))
        if distance_m(point, area.position) <= area.reach_m + radius_m
    ]
    mapped = mapped_places(
        tx, department_id, point, radius_m, [k for k in KIND_NAMES if not kinds or k in kinds]
    )
    found += [
        Near(place, distance_m(point, place.position))
        for place in mapped
        if not any(_supersedes(near.thing, place) for near in found)
    ]
    return sorted((n for n in found if n.metres <= radius_m), key=lambda n: n.metres)[:limit]


async def risks_near(
    tx: Transaction, department_id: int, point: Point, *, radius_m: float = 200
) -> list[Near[Place]]:
    around = await places_near(tx, department_id, point, radius_m=radius_m, limit=200)
    return [near for near in around if near.thing.is_risk]
