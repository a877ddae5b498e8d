"""How soon each unit would get to an incident."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import timedelta

from acude.dispatch.core.sites import site_of
from acude.dispatch.core.tables import Incident
from acude.fleet.tables import Unit
from acude.geo.points import Point, distance_m, point_or_none
from acude.geo.travel import straight_trip
from acude.people.stations import all_stations
from acude.storage.fence import Feature, fence
from acude.storage.transaction import Transaction

FRESH_FOR = timedelta(minutes=3)
# A trip worked out from no further than this still holds.
_SAME_ORIGIN_M = 300


@dataclass(frozen=True, kw_only=True)
class Arrival:
    seconds: int
    metres: int
    # False for a straight line.
    by_road: bool
    obstructed: bool = False


async def origins_of(
    tx: Transaction, department_id: int, units: Iterable[Unit]
) -> dict[int, Point]:
    """Where each would leave from: a fresh position, or else its station, if that is known."""
    stations = {s.id: point_or_none(s.lat, s.lon) for s in await all_stations(tx, department_id)}
    origins = {}
    for unit in units:
        is_fresh = unit.positioned_at and tx.now - unit.positioned_at <= FRESH_FOR
        own = point_or_none(unit.lat, unit.lon) if is_fresh else None
        if origin := own or stations.get(unit.station_id or 0):
            origins[unit.id] = origin
    return origins


async def arrivals_at(
    tx: Transaction, incident: Incident, units: Iterable[Unit]
) -> dict[int, Arrival]:
    """By unit id. Road times are those last surveyed, so this never waits for the map."""
    if incident.position:
        async with fence(tx, Feature.MAP, incident.department_id):
            return await _arrivals(tx, incident, incident.position, units)
    return {}


async def _arrivals(
    tx: Transaction, incident: Incident, position: Point, units: Iterable[Unit]
) -> dict[int, Arrival]:
    trips = site_of(incident).trips
    arrivals = {}
    for unit_id, origin in (await origins_of(tx, incident.department_id, units)).items():
        trip = trips.get(unit_id)
        if trip and distance_m(trip.origin, origin) <= _SAME_ORIGIN_M:
            arrivals[unit_id] = Arrival(
                seconds=trip.seconds, metres=trip.metres, by_road=True, obstructed=trip.obstructed
            )
        else:
            line = straight_trip(origin, position)
            arrivals[unit_id] = Arrival(
                seconds=round(line.seconds), metres=round(line.meters), by_road=False
            )
    return arrivals
