"""Coordinate systems in metres: reading one's name, and finding the one that a file is in."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache

from acude.errors import InvalidError
from acude.geo.points import Box, Point
from acude.i18n import _
from acude.imports.home import Home
from acude.text import fold

# Grids on these datums agree with a phone to a few metres. Older ones are hundreds off.
_MODERN = re.compile(r"SIRGAS|POSGAR (2007|9)|ETRS89|REGCAN|REGVEN|ITRF|MARGEN|Peru96|CR05|NAD83 /")
_MOST_GRIDS = 60
# A wrong zone is off by far more than this.
_FITS_M = 120_000
Pair = tuple[float, float]


@dataclass(frozen=True)
class System:
    name: str
    project: Callable[[float, float], Point]
    # Where a national grid is meant to be used. UTM zones are stretched past theirs.
    area: Box | None = None


DEGREES = System("", lambda x, y: Point(y, x))


@cache
def system_named(name: str, *, is_southern: bool) -> System:
    """Systems in degrees are all taken as one."""
    if re.fullmatch(r"(urn:.*:|epsg:)?(crs84|4326)|wgs ?84", fold(name)):
        return DEGREES
    from pyproj import CRS, Transformer
    from pyproj.exceptions import ProjError

    code = name
    if zone := re.fullmatch(r"(?:utm|huso|zona)? ?(\d\d?)(?:[.,]0)? ?([c-x]|sur)?", fold(name)):
        south = is_southern if zone[2] is None else zone[2][0] == "s" or zone[2] < "n"
        code = f"EPSG:{(32700 if south else 32600) + int(zone[1])}"
    try:
        system = CRS.from_user_input(int(code) if code.isdecimal() else code)
        transformer = Transformer.from_crs(system, 4326, always_xy=True)
    except ProjError:
        raise InvalidError(
            _("“{name}” is not a coordinate system. Write it as EPSG:32719.", name=name[:60])
        ) from None
    if system.is_geographic:
        return DEGREES
    is_utm, use = system.utm_zone is not None, system.area_of_use

    def project(x: float, y: float) -> Point:
        # A zone is often stretched over its neighbours, but never this far.
        if is_utm and not (-500_000 < x < 1_500_000 and 0 <= y <= 10_100_000):
            return Point(0, 0)
        lon, lat = transformer.transform(x, y)
        return Point(lat, lon)

    area = use and not is_utm and Box(use.south - 1, use.west - 0.5, use.north + 1, use.east + 0.5)
    label = f"{code} ({system.name})" if len(code) < 12 else system.name
    return System(label, project, area or None)


def share_near(system: System, pairs: Sequence[Pair], home: Home) -> float:
    """How many of the pairs it puts near home, in either order."""
    both = ((system.project(x, y), system.project(y, x)) for x, y in pairs)
    near = (min(map(home.distance, points)) <= _FITS_M for points in both)
    return sum(near) / len(pairs)


def system_that_fits(pairs: Sequence[Pair], home: Home) -> System | None:
    """The UTM zone, or else the national grid, that puts most of the pairs near home."""

    def typical_distance(system: System) -> float:
        both = ((system.project(x, y), system.project(y, x)) for x, y in pairs)
        return sorted(min(map(home.distance, points)) for points in both)[len(pairs) // 2]

    for codes in (_zones_around(home.centre), _grids_at(home.centre)) if home.is_known else ():
        systems = [system_named(code, is_southern=False) for code in codes]
        if fitting := [system for system in systems if share_near(system, pairs, home) >= 0.5]:
            return min(fitting, key=typical_distance)
    return None


def _zones_around(centre: Point) -> Iterator[str]:
    zone = int(centre.lon + 180) // 6
    for first in (32701, 32601):
        yield from (f"EPSG:{first + (zone + step) % 60}" for step in (0, -1, 1))


def _grids_at(centre: Point) -> Iterator[str]:
    from pyproj.aoi import AreaOfInterest
    from pyproj.database import query_crs_info
    from pyproj.enums import PJType

    around = AreaOfInterest(centre.lon - 1, centre.lat - 0.5, centre.lon + 1, centre.lat + 0.5)
    grids = query_crs_info("EPSG", [PJType.PROJECTED_CRS], around)
    modern = [grid for grid in grids if _MODERN.search(grid.name) and "UTM" not in grid.name]
    yield from (f"EPSG:{grid.code}" for grid in modern[:_MOST_GRIDS])
