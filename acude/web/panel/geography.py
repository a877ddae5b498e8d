"""The ground of the panel's maps: streets, water and risks. Callers have checked who is asking."""

import asyncio
import json
import math
from collections.abc import Sequence

from starlette.responses import JSONResponse, Response

from acude.errors import InvalidError
from acude.geo.links import CREDIT, CREDIT_URL
from acude.geo.maps import current_map
from acude.geo.points import Box, Point, distance_m, point_or_none
from acude.i18n import _
from acude.people.stations import all_stations
from acude.places.closures import closed_stretches
from acude.places.nearby import risks_near, water_near
from acude.places.outlines import rings_of
from acude.places.tables import Place, WaterSource
from acude.places.water import TYPE_NAMES
from acude.storage.schema import Json
from acude.storage.transaction import Transaction

# From further out, hydrants would only be noise.
_SURROUNDINGS_WITHIN_M = 3000
_MOST_MARKERS = 400


def parse_box(text: str) -> Box:
    """West, south, east and north, as Leaflet writes them."""
    try:
        west, south, east, north = numbers = [float(part) for part in text.split(",")]
        if all(map(math.isfinite, numbers)) and west < east and south < north:
            south, north = (min(max(lat, -85), 85) for lat in (south, north))
            return Box(south, min(max(west, -180), 180), north, min(max(east, -180), 180))
    except ValueError:
        pass
    raise InvalidError(_("A box is four numbers: west, south, east, north."))


async def about_map(tx: Transaction, department_id: int) -> Response:
    stations = await all_stations(tx, department_id)
    await tx.close()
    town = await current_map(tx.settings.data_dir, department_id)
    points = [point for s in stations if (point := point_or_none(s.lat, s.lon))]
    if town and not points:
        points = [Point(*town.bounds[:2]), Point(*town.bounds[2:])]
    words = {
        "incidents": _("Calls"),
        "stations": _("Stations"),
        "units": _("Units"),
        "routes": _("Routes"),
        "trails": _("Trails"),
        "water": _("Hydrants and water"),
        "risks": _("Risks and closed streets"),
        "closer": _("Zoom in"),
        "further": _("Zoom out"),
        "no_map": _("No streets yet. Bring them in with: acude map import"),
    }
    margin = 0.002
    corners = [(p.lat + d, p.lon + d) for p in points for d in (-margin, margin)]
    return JSONResponse(
        {
            "bounds": corners or None,
            "tiles": tx.settings.map_tiles_url,
            "has_streets": town is not None,
            "credit": f'<a href="{CREDIT_URL}">{CREDIT}</a>',
            "words": words,
        }
    )


async def streets_in(tx: Transaction, department_id: int, box: Box) -> Response:
    await tx.close()
    town = await current_map(tx.settings.data_dir, department_id)
    drawn = await asyncio.to_thread(
        lambda: json.dumps(town.geojson(box) if town else {"features": []}, separators=(",", ":"))
    )
    return Response(drawn, media_type="application/json")


def _water(source: WaterSource) -> Json:
    lines = [
        " ".join(filter(None, (_(TYPE_NAMES[source.type]), source.ref))),
        source.is_broken and _("Out of service"),
        source.is_unchecked and _("State unknown"),
        source.address,
        source.kind,
        source.diameter_mm and f"⌀ {source.diameter_mm} mm",
        source.year and _("Year: {year}", year=source.year),
        source.note,
    ]
    look = "broken" if source.is_broken else "water" if source.in_service else "water unchecked"
    return _shape("water", look, source.position, [], lines)


def _risk(place: Place) -> Json:
    lines = [place.name or place.kind, place.risk, place.address]
    lines += [f"{name}: {value}" for name, value in (place.attributes or {}).items()]
    rings = rings_of(place.outline) if place.outline else []
    return _shape("risks", "risk", place.position, rings, lines[:20])


def _shape(
    layer: str,
    look: str,
    at: Point | None,
    rings: Sequence[Sequence[Point]],
    lines: Sequence[object],
) -> Json:
    said = [str(line) for line in lines if line] or [""]
    return {"layer": layer, "look": look, "at": at, "rings": rings, "lines": said}


async def surroundings_in(tx: Transaction, department_id: int, box: Box) -> Response:
    centre = Point((box.south + box.north) / 2, (box.west + box.east) / 2)
    radius = distance_m(centre, Point(box.north, box.east))
    shapes = [
        _shape("risks", "closed", None, stretch.lines, [_("Closed street"), stretch.label])
        for stretch in await closed_stretches(tx, department_id)
    ]
    if radius <= 2 * _SURROUNDINGS_WITHIN_M:
        radius = min(radius, _SURROUNDINGS_WITHIN_M)
        water = await water_near(
            tx, department_id, centre, radius_m=radius, at_least=0, limit=_MOST_MARKERS
        )
        shapes += [_water(near.thing) for near in water]
        shapes += [
            _risk(n.thing) for n in await risks_near(tx, department_id, centre, radius_m=radius)
        ]
    return JSONResponse(shapes)
