"""Putting right a position whose axes are swapped, or that lost a sign or its decimal point."""

from collections.abc import Callable, Iterator
from enum import Enum
from typing import NamedTuple

from acude.geo.points import Point
from acude.i18n import N_
from acude.imports.home import Home
from acude.imports.systems import DEGREES, Pair, System


class Slip(Enum):
    SWAPPED = N_("Latitude and longitude were swapped, and were put right")
    UNSIGNED = N_("A coordinate had the wrong sign, which was put right")
    UNPOINTED = N_("A coordinate had lost its decimal point, which was put back")


class Reading(NamedTuple):
    """A way from a row's two numbers to its position."""

    project: Callable[[float, float], Point]
    slip: Slip | None = None


def _others(system: System) -> Iterator[Reading]:
    yield Reading(lambda x, y: system.project(y, x), Slip.SWAPPED)
    if system is DEGREES:
        yield Reading(lambda x, y: Point(-y, -x), Slip.UNSIGNED)
        yield Reading(lambda x, y: Point(y, -x), Slip.UNSIGNED)
        yield Reading(lambda x, y: Point(-y, x), Slip.UNSIGNED)
        yield Reading(lambda x, y: Point(-x, -y), Slip.SWAPPED)


def reading_near(pair: Pair, system: System, home: Home) -> Reading | None:
    """The reading that puts the pair near home, if any does."""
    given = Reading(system.project)
    if home.is_near(system.project(*pair)):
        return given
    others = _others(system) if home.is_known else ()
    return next((other for other in others if home.is_near(other.project(*pair))), None)


def best_reading(pair: Pair, system: System, home: Home) -> Reading:
    """By the stations and the map, or else by the grid's own area, or else by the country."""
    if near := reading_near(pair, system, home):
        return near
    given = system.project(*pair)
    swapped, *resigned = _others(system)
    turned = swapped.project(*pair)
    if system.area and system.area.holds(turned) != system.area.holds(given):
        return swapped if system.area.holds(turned) else Reading(system.project)
    if home.country_prefers(turned, given):
        return swapped
    if not home.is_in_country(given):
        for other in resigned:
            if home.is_in_country(other.project(*pair)):
                return other
    return swapped if turned.is_on_earth and not given.is_on_earth else Reading(system.project)


def with_decimal_points(pair: Pair, home: Home) -> Pair | None:
    """A spreadsheet set to decimal commas reads -33.443965 as thirty-three million."""

    def scaled(value: float, expected: float) -> float:
        return min((value / 10.0**n for n in range(17)), key=lambda each: abs(each - expected))

    x, y = scaled(pair[0], home.centre.lon), scaled(pair[1], home.centre.lat)
    return (x, y) if home.is_near(Point(y, x)) else None
