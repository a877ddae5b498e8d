"""Changing the proposal before it is dispatched."""

from collections.abc import Collection

from acude.dispatch.core.choices import choices_of, choose
from acude.dispatch.core.incidents import already, get_open_incident
from acude.dispatch.core.run_cards import check_level
from acude.dispatch.core.tables import Incident, Severity
from acude.dispatch.proposal.proposing import crew_of, pageable_members, propose
from acude.errors import ConflictError
from acude.fleet.tables import Unit
from acude.i18n import _
from acude.people.actors import Actor
from acude.people.tables import Member, Station
from acude.storage.transaction import Transaction


async def _undispatched(tx: Transaction, actor: Actor, incident_id: int) -> Incident:
    incident = await get_open_incident(tx, actor, incident_id)
    if incident.dispatched_at:
        raise already(incident)
    return incident


async def pick_units(
    tx: Transaction, actor: Actor, *, incident_id: int, unit_ids: Collection[int]
) -> None:
    """These units, in place of the run card's."""
    incident = await _undispatched(tx, actor, incident_id)
    for unit_id in unit_ids:
        await tx.find(Unit, unit_id, department_id=incident.department_id)
    choose(incident, units=set(unit_ids))


async def pick_unit(
    tx: Transaction, actor: Actor, *, incident_id: int, unit_id: int, wanted: bool
) -> None:
    proposal = await propose(tx, await _undispatched(tx, actor, incident_id))
    others = {unit.id for unit in proposal.units} - {unit_id}
    chosen = others | {unit_id} if wanted else others
    await pick_units(tx, actor, incident_id=incident_id, unit_ids=chosen)


async def pick_alarm_level(tx: Transaction, actor: Actor, *, incident_id: int, level: int) -> None:
    """The proposal starts again from that level's card."""
    incident = await _undispatched(tx, actor, incident_id)
    incident.alarm_level = check_level(level)
    choose(incident, units=None)


async def pick_only(
    tx: Transaction,
    actor: Actor,
    *,
    incident_id: int,
    member_ids: Collection[int],
    station_ids: Collection[int],
) -> None:
    """These people and stations, besides the crews of any units that were asked for by name."""
    incident = await _undispatched(tx, actor, incident_id)
    choose(incident, stations=set(station_ids), picked=set(member_ids), left_out=set())
    if choices_of(incident).units is None:
        choose(incident, units=set())


async def pick_member(
    tx: Transaction, actor: Actor, *, incident_id: int, member_id: int, wanted: bool
) -> None:
    incident = await _pickable(tx, actor, incident_id)
    member = await tx.find(Member, member_id, department_id=incident.department_id)
    _include(incident, {member.id}, wanted=wanted)


async def pick_station(
    tx: Transaction, actor: Actor, *, incident_id: int, station_id: int, wanted: bool
) -> None:
    incident = await _pickable(tx, actor, incident_id)
    station = await tx.find(Station, station_id, department_id=incident.department_id)
    others = (await propose(tx, incident)).whole_stations - {station.id}
    choose(incident, stations=others | {station.id} if wanted else others)
    crew = crew_of(await pageable_members(tx, incident), {station.id})
    _include(incident, {member.id for member in crew}, wanted=wanted)


async def _pickable(tx: Transaction, actor: Actor, incident_id: int) -> Incident:
    incident = await _undispatched(tx, actor, incident_id)
    if incident.severity is Severity.HIGH:
        raise ConflictError(_("High severity pages everyone. Lower it to pick the crew."))
    return incident


def _include(incident: Incident, member_ids: set[int], *, wanted: bool) -> None:
    choices = choices_of(incident)
    if wanted:
        choose(incident, picked=choices.picked | member_ids, left_out=choices.left_out - member_ids)
    else:
        choose(incident, picked=choices.picked - member_ids, left_out=choices.left_out | member_ids)
