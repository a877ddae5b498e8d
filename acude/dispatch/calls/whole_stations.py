"""Sending all that a station has."""

from collections.abc import Collection

from acude.dispatch.calls.sending import dispatch_units, page_more
from acude.dispatch.core.incidents import get_open_incident
from acude.dispatch.core.tables import Incident, Severity
from acude.dispatch.proposal.arrivals import arrivals_at
from acude.dispatch.proposal.picking import pick_station, pick_units
from acude.dispatch.proposal.proposing import propose
from acude.dispatch.proposal.selection import lateness, sector_of
from acude.fleet.units import all_units
from acude.people.actors import Actor
from acude.people.stations import all_stations
from acude.people.tables import Station
from acude.storage.transaction import Transaction

FIRST_DUE = 3


async def first_due_stations(tx: Transaction, incident: Incident) -> list[Station]:
    """The sector's, in its order; or else the three whose units would arrive soonest."""
    stations = {station.id: station for station in await all_stations(tx, incident.department_id)}
    sector = await sector_of(tx, incident)
    if sector and sector.station_ids:
        return [stations[station_id] for station_id in sector.station_ids]
    units = [unit for unit in await all_units(tx, incident.department_id) if unit.in_service]
    arrivals = await arrivals_at(tx, incident, units)
    units.sort(key=lambda unit: lateness(unit, arrivals, []))
    soonest = dict.fromkeys(unit.station_id for unit in units if unit.station_id)
    return [stations[station_id] for station_id in soonest][:FIRST_DUE]


async def send_whole_stations(
    tx: Transaction, actor: Actor, *, incident_id: int, station_ids: Collection[int]
) -> None:
    """Their available units and their crews: added to the proposal or, after dispatch, sent now."""
    incident = await get_open_incident(tx, actor, incident_id)
    for station_id in station_ids:
        await tx.find(Station, station_id, department_id=incident.department_id)
    fleet = await all_units(tx, incident.department_id)
    theirs = [unit.id for unit in fleet if unit.is_available and unit.station_id in station_ids]
    if incident.dispatched_at:
        if theirs:
            await dispatch_units(tx, actor, incident_id=incident_id, unit_ids=theirs)
        await page_more(tx, actor, incident_id=incident_id, station_ids=station_ids)
        return
    proposed = [unit.id for unit in (await propose(tx, incident)).units]
    await pick_units(tx, actor, incident_id=incident_id, unit_ids={*proposed, *theirs})
    for station_id in station_ids if incident.severity is not Severity.HIGH else ():
        await pick_station(tx, actor, incident_id=incident_id, station_id=station_id, wanted=True)
