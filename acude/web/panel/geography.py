"""What the panel's maps are drawn from. Callers have checked who is asking."""

import asyncio
import json
import math
from collections.abc import Sequence

from starlette.responses import JSONResponse, Response

from acude.dispatch.arrivals import origins_of
from acude.dispatch.incidents import units_on
from acude.dispatch.proposal import propose
from acude.dispatch.scene.positions import STALE_AFTER
from acude.dispatch.sites import Sureness, site_of
from acude.dispatch.surveying import vehicle_of
from acude.dispatch.tables import Incident
from acude.errors import InvalidError
from acude.fleet.tables import Unit, UnitState
from acude.geo.links import CREDIT, CREDIT_URL
from acude.geo.maps import current_map
from acude.geo.points import Box, Point, distance_m, point_or_none
from acude.geo.travel import travel_times
from acude.i18n import _
from acude.people.stations import all_stations
from acude.people.tables import Station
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
_YET_TO_LEAVE = (UnitState.AVAILABLE, UnitState.PRE_ALERTED, UnitState.DISPATCHED)
_OUT = (UnitState.EN_ROUTE, UnitState.ON_SCENE, UnitState.RETURNING)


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
        "" if source.in_service else _("Out of service"),
        source.address,
        source.kind,
        source.diameter_mm and f"⌀ {source.diameter_mm} mm",
        source.year and _("Year: {year}", year=source.year),
        source.note,
    ]
    look = "water" if source.in_service else "broken"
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


async def routes_to(tx: Transaction, incident: Incident, *, for_command: bool = False) -> Response:
    """Of the units sent, or proposed. Where one is on the road is for command alone to see."""
    destination, department_id = incident.position, incident.department_id
    if destination is None or not incident.is_open:
        return JSONResponse([])
    sent = (
        await units_on(tx, incident)
        if incident.dispatched_at
        else (await propose(tx, incident)).units
    )
    states = (*_YET_TO_LEAVE, UnitState.EN_ROUTE) if for_command else _YET_TO_LEAVE
    units = {unit.id: unit for unit in sent if unit.state in states}
    origins = await origins_of(tx, department_id, units.values())
    closed = await closed_stretches(tx, department_id)
    await tx.close()
    trips = await asyncio.to_thread(
        travel_times,
        await current_map(tx.settings.data_dir, department_id),
        list(origins.values()),
        destination,
        vehicles=[vehicle_of(units[unit_id]) for unit_id in origins],
        closed=closed,
        lines=True,
    )
    return JSONResponse([trip.line for trip in trips if trip.line])


def scene_of(
    tx: Transaction,
    *,
    stations: Sequence[Station],
    tracked: Sequence[Unit] = (),
    calls: Sequence[Incident],
    chosen: Incident | None,
    routed: Sequence[Unit],
    may_pin: bool = False,
    call_path: str = "",
) -> str:
    """The markers, as the JSON that scene.js reads."""
    things: list[Json] = []

    def mark(
        layer: str, row: Station | Unit | Incident, look: str, label: str, **more: object
    ) -> None:
        if at := point_or_none(row.lat, row.lon):
            key = f"{layer}{row.id}"
            things.append(
                {"layer": layer, "key": key, "at": at, "look": look, "label": label, **more}
            )

    for station in stations:
        mark("stations", station, "station", station.name)
    for unit in tracked:
        if unit.state in _OUT and unit.positioned_at:
            is_stale = tx.now - unit.positioned_at > STALE_AFTER
            mark("units", unit, "engine stale" if is_stale else "engine", unit.name)
    for call in calls:
        if call.is_open and call is not chosen:
            path = call_path and f"{call_path}/{call.id}"
            mark(
                "incidents",
                call,
                "pin other",
                str(call.number or ""),
                title=call.address,
                path=path,
            )
    scene: Json = {"things": things}
    if chosen:
        site = site_of(chosen)
        mark(
            "incidents",
            chosen,
            "pin",
            str(chosen.number or ""),
            title=chosen.address,
            movable=may_pin,
        )
        # It changes when the routes would: then they are fetched again.
        moves = {u.id: (round(u.lat or 0, 4), round(u.lon or 0, 4)) for u in tracked}
        routes = [(unit.id, unit.state, moves.get(unit.id)) for unit in routed]
        scene |= {
            "incident": chosen.id,
            "focus": chosen.position,
            "radius": site.radius_m if site.sureness is Sureness.APPROXIMATE else 0,
            "wants_pin": may_pin and chosen.position is None,
            "routes": json.dumps([chosen.position, routes]) if chosen.position else "",
        }
    return json.dumps(scene, separators=(",", ":"))
