"""Sending a unit on to its next call with the crew that it has, and diverting one."""

from datetime import timedelta
from typing import NamedTuple

from sqlalchemy import select

from acude.dispatch.callouts.answers import answer_for
from acude.dispatch.callouts.pre_alert import end_pre_alert
from acude.dispatch.calls import queue
from acude.dispatch.calls.sending import (
    assign_units,
    dispatch_incident,
    dispatch_units,
    mark_dispatched,
    stop_waves,
)
from acude.dispatch.core import events
from acude.dispatch.core.cards import show_change, show_to_operators
from acude.dispatch.core.choices import choose
from acude.dispatch.core.incidents import get_open_incident, units_on
from acude.dispatch.core.tables import Assignment, Incident, Seat, Severity
from acude.dispatch.proposal.engagements import engagements
from acude.dispatch.proposal.proposing import propose
from acude.dispatch.scene.seats import assignment_of, crew_on, last_assignment_of
from acude.dispatch.scene.signing import finish_if_all_back
from acude.dispatch.scene.telling import announce, command_of, tell_members
from acude.dispatch.scene.tours import end_tour
from acude.errors import ConflictError
from acude.fleet.states import move_unit
from acude.fleet.tables import Unit, UnitState
from acude.fleet.units import all_units
from acude.i18n import _
from acude.people.actors import Actor
from acude.people.tables import Member
from acude.storage.transaction import Transaction

SENT_ON = "sent_on"
# A crew is taken to be still at the station for this long after its unit is ready again.
_STAYS_AT_STATION = timedelta(minutes=15)
_AT_WORK = (UnitState.DISPATCHED, UnitState.EN_ROUTE, UnitState.ON_SCENE)
_DIVERTIBLE = (*_AT_WORK, UnitState.RETURNING)


class Diversion(NamedTuple):
    unit: Unit
    source: Incident
    # Its call is over, under control, or has no more use for it.
    is_done: bool
    # The other units at work there.
    remaining: list[Unit]


def _is_done(unit: Unit, source: Incident) -> bool:
    return not source.is_active or unit.state not in _AT_WORK or source.controlled_at is not None


async def diversions_for(tx: Transaction, incident: Incident) -> list[Diversion]:
    """The units of use that are done or on a lesser call, those that cost least first."""
    fleet = await all_units(tx, incident.department_id)
    of_use = await queue.units_of_use(tx, incident, fleet)
    rows = await tx.execute(
        select(Unit, Incident)
        .join(Assignment, Assignment.unit_id == Unit.id)
        .join(Incident, Incident.id == Assignment.incident_id)
        .where(Assignment.department_id == incident.department_id, Incident.id != incident.id)
        .where(Assignment.released_at.is_(None), Unit.state.in_(_DIVERTIBLE))
        .order_by(Assignment.id)
    )
    busy = dict(rows.all())
    found = [
        Diversion(
            unit,
            source,
            _is_done(unit, source),
            [u for u in busy if busy[u] is source and u is not unit and u.state in _AT_WORK],
        )
        for unit, source in busy.items()
        if unit in of_use and (_is_done(unit, source) or _is_lesser(source, than=incident))
    ]
    places = await queue.places_of(tx, incident.department_id, busy) if found else {}

    def cost(one: Diversion) -> tuple[bool, int, bool, float]:
        metres = queue.metres_between(places.get(one.unit.id), incident.position)
        return not one.is_done, -queue.gravity(one.source)[1], not one.remaining, metres

    return sorted(found, key=cost)


def _is_lesser(source: Incident, *, than: Incident) -> bool:
    """A unit is never offered away from a call of higher severity, or from people in danger."""
    (is_safe, rank), (_other_is_safe, other_rank) = queue.gravity(source), queue.gravity(than)
    return is_safe and rank >= other_rank and queue.gravity(source) > queue.gravity(than)


async def send_on(
    tx: Transaction, actor: Actor, *, incident_id: int, unit_id: int, from_id: int | None = None
) -> Unit:
    """Send a unit with the crew that is with it; one that stands empty is dispatched as usual.

    `from_id` names the call that it is diverted from, so that an old offer diverts nothing.
    """
    incident = await get_open_incident(tx, actor, incident_id)
    unit = await tx.find(Unit, unit_id, department_id=incident.department_id)
    held = await assignment_of(tx, unit)
    if held and (held.incident_id != from_id or from_id == incident.id):
        raise ConflictError(_("{unit} is already on a call. Release it first.", unit=unit.name))
    if held and unit.state not in _DIVERTIBLE:
        raise ConflictError(_("{unit} cannot be diverted just now.", unit=unit.name))
    last = held or await last_assignment_of(tx, unit)
    crew = await _crew_with(tx, last) if last else None
    async with tx.gathering():
        if last and crew is not None:
            await _move_crew(tx, actor, incident, unit, last, crew)
        else:
            if held:
                await _take_off_call(tx, actor, unit, held, incident)
            await _send_empty(tx, actor, incident, unit)
    return unit


async def _crew_with(tx: Transaction, trip: Assignment) -> list[Member] | None:
    """Those still with the unit after that trip: None if it stands empty, [] if unnamed."""
    stays = _STAYS_AT_STATION if trip.in_quarters_at else queue.STAYS_OUT
    if not trip.has_left or (trip.released_at and tx.now - trip.released_at > stays):
        return None
    engaged, named = await engagements(tx, trip.department_id), await crew_on(tx, trip)
    crew = [
        member
        for member in named
        if member.active
        if member.id not in engaged or engaged[member.id].incident_id == trip.incident_id
    ]
    if trip.driver_id and all(member.id != trip.driver_id for member in crew):
        return None
    return crew if crew or not (named or trip.in_quarters_at) else None


async def _send_empty(tx: Transaction, actor: Actor, incident: Incident, unit: Unit) -> None:
    if incident.dispatched_at:
        await dispatch_units(tx, actor, incident_id=incident.id, unit_ids=[unit.id])
        return
    if not unit.is_available:
        raise ConflictError(_("No longer available: {units}", units=unit.name))
    proposed = [other.id for other in (await propose(tx, incident)).units]
    is_alone = incident.queued_at is not None and unit.id not in proposed
    choose(incident, units={unit.id} if is_alone else {unit.id, *proposed})
    await dispatch_incident(tx, actor, incident_id=incident.id)


async def _move_crew(
    tx: Transaction,
    actor: Actor,
    incident: Incident,
    unit: Unit,
    last: Assignment,
    crew: list[Member],
) -> None:
    source = await tx.load(Incident, last.incident_id)
    if source.is_active and source is not incident:
        for member in crew:
            await end_tour(tx, source, member, keeps_seat=True)
    if last.released_at is None:
        await _take_off_call(tx, actor, unit, last, incident)
    is_first, is_alone = incident.dispatched_at is None, not await units_on(tx, incident)
    # High severity pages everyone, and takes whatever else its run card finds free.
    pages_everyone = is_first and incident.severity is Severity.HIGH
    if is_first and not pages_everyone:
        await mark_dispatched(tx, actor, incident)
    await assign_units(tx, actor, incident, [unit])
    trip = await last_assignment_of(tx, unit)
    if trip is None:
        raise LookupError("a unit that was just sent has a trip")
    trip.driver_id, trip.leader_id = last.driver_id, last.leader_id
    owner = {"department_id": trip.department_id, "assignment_id": trip.id}
    tx.add_all(Seat(**owner, member_id=member.id) for member in crew)
    if pages_everyone:
        await dispatch_incident(tx, actor, incident_id=incident.id, but=crew)
    elif is_alone:
        stop_waves(incident)
    for member in crew:
        await answer_for(tx, actor, incident, member, accept=True, minutes=0)
    await tell_members(tx, incident, crew, SENT_ON, {"assignment": trip.id})
    if is_first and not pages_everyone:
        await end_pre_alert(tx, actor, incident)
        await show_to_operators(tx, incident)
        await events.announce(tx, events.Dispatched(incident, actor))
    await show_change(tx, incident)
    await show_change(tx, source)


async def _take_off_call(
    tx: Transaction, actor: Actor, unit: Unit, held: Assignment, target: Incident
) -> None:
    source = await tx.load(Incident, held.incident_id)
    was_needed = not _is_done(unit, source)
    move_unit(
        tx, actor, unit, UnitState.AVAILABLE, incident_id=source.id, logged_as="unit_released"
    )
    held.released_at = held.available_at = held.diverted_at = tx.now
    told = await command_of(tx, source) if was_needed else []
    await announce(tx, actor, source, told, "diverted", unit=unit.id, address=target.address)
    if was_needed and not await queue.has_a_unit(tx, source):
        stop_waves(source)
        await queue.join_queue(tx, actor, source)
    await finish_if_all_back(tx, actor, source)
