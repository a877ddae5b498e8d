"""How long a vehicle takes to get there. Light to import."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from acude.geo.answers import Stretch
from acude.geo.points import Point, distance_m

if TYPE_CHECKING:
    from acude.geo.map import Map

# 40 km/h, on roads a third longer than the straight line.
STRAIGHT_METRES_PER_SECOND = 30 / 3.6


@dataclass(frozen=True)
class Vehicle:
    height_m: float | None = None
    weight_t: float | None = None
    width_m: float | None = None


ANY_VEHICLE = Vehicle()


@dataclass(frozen=True)
class Trip:
    seconds: float
    meters: float
    # False for a straight-line estimate: no map, an end off the map, or no road between them.
    by_road: bool
    # The only way there crosses a closed street, a barrier or a limit that the vehicle is over.
    obstructed: bool = False
    line: tuple[Point, ...] = ()


def straight_trip(origin: Point, destination: Point) -> Trip:
    meters = distance_m(origin, destination)
    return Trip(meters / STRAIGHT_METRES_PER_SECOND, meters, by_road=False)


def travel_times(
    map: "Map | None",
    origins: Sequence[Point],
    destination: Point,
    *,
    vehicles: Sequence[Vehicle] = (),
    closed: Sequence[Stretch] = (),
    lines: bool = False,
) -> list[Trip]:
    """A trip from each origin, in order. `vehicles` holds one for each origin, or none."""
    found: Sequence[Trip | None] = [None] * len(origins)
    if map and origins:
        vehicles = vehicles or [ANY_VEHICLE] * len(origins)
        found = map.router.trips(origins, destination, vehicles, closed, lines=lines)
    return [
        trip or straight_trip(origin, destination)
        for origin, trip in zip(origins, found, strict=True)
    ]


def route(
    map: "Map | None",
    origin: Point,
    destination: Point,
    *,
    vehicle: Vehicle = ANY_VEHICLE,
    closed: Sequence[Stretch] = (),
) -> Trip:
    """With its line, when it goes by road."""
    return travel_times(map, [origin], destination, vehicles=[vehicle], closed=closed, lines=True)[
        0
    ]
