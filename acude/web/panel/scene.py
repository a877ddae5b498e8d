"""What is happening on a map: its markers and routes. Callers have checked who is asking."""

import asyncio
import json
from collections.abc import Mapping, Sequence

from starlette.responses import JSONResponse, Response

from acude.dispatch.aid.crossing import SharedUnit
from acude.dispatch.core.incidents import units_on
from acude.dispatch.core.sites import Sureness, site_of
from acude.dispatch.core.tables import Incident
from acude.dispatch.location.geocoding import vehicle_of
from acude.dispatch.proposal.arrivals import origins_of
from acude.dispatch.proposal.proposing import propose
from acude.dispatch.scene.positions import STALE_AFTER
from acude.fleet.tables import Unit, UnitState
from acude.geo.maps import current_map
from acude.geo.points import point_or_none
from acude.geo.travel import travel_times
from acude.people.tables import Station
from acude.places.closures import closed_stretches
from acude.storage.schema import Json
from acude.storage.transaction import Transaction

_YET_TO_LEAVE = (UnitState.AVAILABLE, UnitState.PRE_ALERTED, UnitState.DISPATCHED)
_OUT = (UnitState.EN_ROUTE, UnitState.ON_SCENE, UnitState.RETURNING)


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
    visiting: Mapping[str, SharedUnit] | None = None,
    calls: Sequence[Incident],
    chosen: Incident | None,
    routed: Sequence[Unit],
    trailed: Sequence[Unit] = (),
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
    for name, guest in (visiting or {}).items():
        if guest.position and guest.positioned_at:
            look = "engine stale" if tx.now - guest.positioned_at > STALE_AFTER else "engine"
            where = {"layer": "units", "key": name, "at": guest.position}
            things.append({**where, "look": look, "label": f"🤝{guest.name}", "title": name})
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
        # These change when the routes or trails would: then they are fetched again.
        moves = {u.id: (round(u.lat or 0, 4), round(u.lon or 0, 4)) for u in tracked}
        routes = [(unit.id, unit.state, moves.get(unit.id)) for unit in routed]
        reported = [unit.positioned_at for unit in trailed if unit.positioned_at]
        scene |= {
            "incident": chosen.id,
            "focus": chosen.position,
            "radius": site.radius_m if site.sureness is Sureness.APPROXIMATE else 0,
            "wants_pin": may_pin and chosen.position is None,
            "routes": json.dumps([chosen.position, routes]) if chosen.position else "",
            "trails": f"{chosen.id} {max(reported)}" if reported else "",
        }
    return json.dumps(scene, separators=(",", ":"))
