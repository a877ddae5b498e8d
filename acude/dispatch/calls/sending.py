"""Dispatching an incident, and sending more units or people afterwards."""

from collections.abc import Collection, Sequence
from dataclasses import replace

from acude.dispatch.callouts.fallback import fall_back
from acude.dispatch.callouts.notes import responders_of, tell
from acude.dispatch.callouts.paging import (
    mark_stations_sent,
    page,
    update_pages,
    watch_for_silence,
)
from acude.dispatch.callouts.pre_alert import end_pre_alert
from acude.dispatch.callouts.shortage import watch_departures
from acude.dispatch.callouts.waves import follow_first_wave
from acude.dispatch.calls import general_alert, queue
from acude.dispatch.core import events, notices
from acude.dispatch.core.cards import show_change, show_to_operators
from acude.dispatch.core.choices import choices_of, choose
from acude.dispatch.core.incidents import (
    already,
    assignments_of,
    get_open_incident,
    give_number,
    move,
    roll_of,
    units_on,
)
from acude.dispatch.core.states import IncidentState
from acude.dispatch.core.tables import Assignment, Incident
from acude.dispatch.proposal.corps import corps_for
from acude.dispatch.proposal.proposing import (
    Proposal,
    calling_order,
    crew_of,
    pageable_members,
    propose,
)
from acude.dispatch.scene.asking import review_later
from acude.dispatch.scene.channels import assign_channel
from acude.dispatch.scene.crews import show_crews
from acude.dispatch.scene.movements import recall_unit, report_unit, watch_until_ready
from acude.dispatch.scene.seats import assignment_of, last_assignment_of
from acude.dispatch.scene.telling import tell_members
from acude.errors import ConflictError
from acude.fleet.states import WITH_A_PATIENT, check_move, move_unit
from acude.fleet.tables import Unit, UnitState
from acude.i18n import _
from acude.people.actors import Actor, record
from acude.people.tables import Member, Station
from acude.storage.outbox import Channel, Priority
from acude.storage.transaction import Transaction


async def dispatch_incident(
    tx: Transaction, actor: Actor, *, incident_id: int, but: Collection[Member] = ()
) -> Proposal:
    """Send what is proposed. Nothing that is missing, unknown or busy holds it back.

    `but` are members who are not to be paged, since they are told another way.
    """
    incident = await get_open_incident(tx, actor, incident_id)
    if incident.dispatched_at:
        raise already(incident)
    incident.operator_id = incident.operator_id or actor.member_id
    proposal = await propose(tx, incident)
    must_wait = bool(proposal.unfilled) and not proposal.units and not await units_on(tx, incident)
    if must_wait and await general_alert.alert_over(tx, incident):
        await queue.join_queue(tx, actor, incident)
        await show_to_operators(tx, incident)
        return replace(proposal, crew=[])
    await mark_dispatched(tx, actor, incident)
    await assign_units(tx, actor, incident, proposal.units)
    if await _call_crew_standing_by(tx, incident, proposal.units):
        proposal = replace(proposal, crew=[])
    else:
        proposal = replace(proposal, crew=[m for m in proposal.crew if m not in but])
        await _page_first_wave(tx, actor, incident, proposal)
    if must_wait and await queue.found_no_unit(tx, incident):
        await queue.join_queue(tx, actor, incident)
    await end_pre_alert(tx, actor, incident)
    if actor.channel != Channel.TELEGRAM or actor.member_id != incident.operator_id:
        await show_to_operators(tx, incident)
    await show_change(tx, incident)
    await events.announce(tx, events.Dispatched(incident, actor))
    return proposal


async def mark_dispatched(tx: Transaction, actor: Actor, incident: Incident) -> None:
    if incident.number is None:
        await give_number(tx, actor, incident)
    incident.operator_id = incident.operator_id or actor.member_id
    move(tx, actor, incident, IncidentState.CALLED_OUT, severity=incident.severity)
    incident.dispatched_at = tx.now
    await assign_channel(tx, actor, incident)


def stop_waves(incident: Incident) -> None:
    choose(incident, sends_no_waves=True)
    incident.nobody_left = False


async def resume_waves(_tx: Transaction, event: events.Declined) -> None:
    """One of a crew that was counted on is not going, so their seat may need a page."""
    if "sends_no_waves" in event.incident.stored_choices and not event.incident.queued_at:
        choose(event.incident, sends_no_waves=False)


async def _call_crew_standing_by(
    tx: Transaction, incident: Incident, units: Sequence[Unit]
) -> bool:
    """In a general alert, tell those at the station. False if the units need a page."""
    alert = await general_alert.alert_over(tx, incident)
    crew = await general_alert.crew_standing_by(tx, alert, incident, units) if alert else []
    if crew:
        stop_waves(incident)
        mark_stations_sent(incident, (unit.station_id for unit in units))
        about = {"units": [unit.id for unit in units]}
        await tell_members(tx, incident, crew, general_alert.CREW_WANTED, about)
    return bool(crew)


async def _page_first_wave(
    tx: Transaction, actor: Actor, incident: Incident, proposal: Proposal
) -> None:
    picked = choices_of(incident).picked
    mark_stations_sent(incident, proposal.station_ids)
    mark_stations_sent(incident, (m.station_id for m in proposal.crew if m.id in picked))
    await page(tx, actor, incident, proposal.crew, reason="dispatch", report_to=proposal.report_to)
    await events.announce(tx, events.StationsCalled(incident, is_new=True))
    await follow_first_wave(tx, incident, proposal)


async def _dispatched(tx: Transaction, actor: Actor, incident_id: int) -> Incident:
    incident = await get_open_incident(tx, actor, incident_id)
    if incident.dispatched_at is None:
        raise ConflictError(_("That call has not been dispatched yet."))
    return incident


async def dispatch_units(
    tx: Transaction, actor: Actor, *, incident_id: int, unit_ids: Collection[int]
) -> list[Member]:
    """Add units, paging their drivers and their stations' crews. Returns the newly paged."""
    incident = await _dispatched(tx, actor, incident_id)
    department_id = incident.department_id
    units = [await tx.find(Unit, n, department_id=department_id) for n in dict.fromkeys(unit_ids)]
    await assign_units(tx, actor, incident, units)
    if await _call_crew_standing_by(tx, incident, units):
        await show_crews(tx, incident)
        return []
    choose(incident, sends_no_waves=False)
    stations = {unit.station_id for unit in units if unit.station_id}
    mark_stations_sent(incident, stations)
    members = await pageable_members(tx, incident)
    corps = await corps_for(tx, incident, members)
    crew = calling_order(corps, members, stations, units)[-1]
    report_to = {m.id: to for m in crew if (to := corps.sent_to(m, units, to_ride=False))}
    # Those who had been asked to another station now have a unit at their own.
    for callout, member in await roll_of(tx, incident):
        if corps.station_of(member) in stations and callout.station_id not in (None, *stations):
            callout.station_id = corps.station_of(member)

    # Those already called get no second page, but must learn that their unit is wanted.
    responders = await responders_of(tx, incident, but=actor.member_id)
    called = [(callout, member) for callout, member in responders if member in crew]
    await tell(tx, incident, called, notices.UNIT_SENT, {"units": [unit.id for unit in units]})
    paged = await page(tx, actor, incident, crew, reason="unit", report_to=report_to)
    await show_crews(tx, incident)
    if units:
        await events.announce(
            tx, events.StationsCalled(incident, station_ids=stations, units=units)
        )
    await show_change(tx, incident)
    return paged


async def replace_unit(
    tx: Transaction, actor: Actor, *, incident_id: int, unit_id: int, other_id: int
) -> list[Member]:
    """Send another unit in place of one that has not left. Returns the newly paged."""
    incident = await _dispatched(tx, actor, incident_id)
    unit = await tx.find(Unit, unit_id, department_id=incident.department_id)
    held = await assignment_of(tx, unit)
    if held is None or held.incident_id != incident.id or held.has_left:
        raise ConflictError(_("{unit} has left, or is off the call.", unit=unit.name))
    async with tx.gathering():
        paged = await dispatch_units(tx, actor, incident_id=incident.id, unit_ids=[other_id])
        await release_unit(tx, actor, incident_id=incident.id, unit_id=unit.id)
    return paged


async def assign_units(
    tx: Transaction, actor: Actor, incident: Incident, units: Sequence[Unit]
) -> None:
    for unit in units:
        if not unit.in_service:
            raise ConflictError(_("{unit} is out of service.", unit=unit.name))
        if unit.state in (
            UnitState.REFUSED,
            UnitState.RESTOCKING,
            UnitState.IN_QUARTERS,
            UnitState.AWAY,
        ):
            check_move(unit, UnitState.DISPATCHED)
        if not unit.is_available:
            raise ConflictError(_("{unit} is already on a call. Release it first.", unit=unit.name))
        move_unit(
            tx, actor, unit, UnitState.DISPATCHED, incident_id=incident.id, logged_as="unit_sent"
        )
        tx.add(
            Assignment(
                department_id=incident.department_id,
                incident_id=incident.id,
                unit_id=unit.id,
                dispatched_at=tx.now,
            )
        )
    await watch_departures(tx, incident, units)
    if units and incident.queued_at:
        await queue.leave_queue(tx, incident)


async def release_unit(tx: Transaction, actor: Actor, *, incident_id: int, unit_id: int) -> bool:
    """True if it is free at once. One that has left is recalled, and reports its own return."""
    incident = await get_open_incident(tx, actor, incident_id)
    for held, unit in await assignments_of(tx, incident):
        if unit.id == unit_id and held.released_at is None:
            if held.has_left:
                record(tx, actor, "unit_recalled", incident_id=incident.id, unit=unit.id)
                await recall_unit(tx, actor, incident, held)
            else:
                await report_unit(tx, actor, unit_id=unit.id, state=UnitState.AVAILABLE)
            return not held.has_left
    raise ConflictError(_("That unit is not on this call."))


async def release_units(tx: Transaction, actor: Actor, incident: Incident) -> None:
    """At the end: those that never left are free, and the others are told to come back."""
    for held, unit in await assignments_of(tx, incident):
        is_refusing = unit.state is UnitState.REFUSED and held is await last_assignment_of(tx, unit)
        if is_refusing or not (held.has_left or held.released_at):
            held.released_at = held.released_at or tx.now
            held.available_at = tx.now
            move_unit(
                tx,
                actor,
                unit,
                UnitState.AVAILABLE,
                incident_id=incident.id,
                logged_as="unit_released",
            )
        elif unit.state in WITH_A_PATIENT:
            await watch_until_ready(tx, unit)
        elif not held.is_back:
            await recall_unit(tx, actor, incident, held)


async def page_more(
    tx: Transaction,
    actor: Actor,
    *,
    incident_id: int,
    member_ids: Collection[int] = (),
    station_ids: Collection[int] = (),
    whole_corps: bool = False,
) -> list[Member]:
    """Returns the newly paged."""
    incident = await _dispatched(tx, actor, incident_id)
    for station_id in station_ids:
        await tx.find(Station, station_id, department_id=incident.department_id)
    choose(incident, sends_no_waves=False)
    corps = await pageable_members(tx, incident)
    chosen = [member for member in corps if whole_corps or member.id in member_ids]
    mark_stations_sent(incident, station_ids)
    if station_ids or whole_corps:
        await events.announce(
            tx, events.StationsCalled(incident, station_ids=station_ids, everyone=whole_corps)
        )
    return await page(tx, actor, incident, chosen + crew_of(corps, station_ids), reason="operator")


async def page_as_high_severity(tx: Transaction, actor: Actor, incident: Incident) -> None:
    """A dispatched call became high severity: treat it as one that began so."""
    choose(incident, sends_no_waves=False)
    silent = [(c, member) for c, member in await roll_of(tx, incident) if c.is_unanswered]
    only_telegram = [(c, member) for c, member in silent if c.channel in (None, Channel.TELEGRAM)]
    await fall_back(tx, incident, only_telegram, evidence="severity")
    await watch_for_silence(tx, incident, [callout.id for callout, _member in silent])
    await page(tx, actor, incident, await pageable_members(tx, incident), reason="severity")
    await events.announce(tx, events.StationsCalled(incident))


async def announce_change(
    tx: Transaction, actor: Actor, incident: Incident, fields: Collection[str]
) -> None:
    responders = await responders_of(tx, incident, but=actor.member_id)
    await tell(tx, incident, responders, notices.INCIDENT_CHANGED, {"fields": sorted(fields)})
    await update_pages(tx, await roll_of(tx, incident), priority=Priority.REMINDER)
    if {"type", "severity", "address"} & set(fields):
        await review_later(tx, incident)
