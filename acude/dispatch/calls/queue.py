"""The calls that wait for a unit, and which free unit each is offered."""

from collections.abc import Collection, Sequence
from datetime import datetime, timedelta
from itertools import groupby
from typing import NamedTuple

from sqlalchemy import select

from acude.dispatch.alerts.insisting import insist
from acude.dispatch.alerts.rules import Circle, Rule
from acude.dispatch.alerts.tables import Alert
from acude.dispatch.core import events
from acude.dispatch.core.cards import operators_of, show_change
from acude.dispatch.core.choices import choices_of, choose
from acude.dispatch.core.incidents import assignments_of, get_open_incident, give_number
from acude.dispatch.core.run_cards import response_for
from acude.dispatch.core.states import ACTIVE, OPEN
from acude.dispatch.core.tables import Assignment, CallType, Incident, Severity
from acude.dispatch.proposal.arrivals import FRESH_FOR, origins_of
from acude.errors import ConflictError
from acude.fleet.states import FREED_TIMER
from acude.fleet.tables import Unit, UnitState
from acude.fleet.units import all_units
from acude.geo.points import Point, distance_m
from acude.i18n import N_, _
from acude.people.actors import Actor, record, system_actor
from acude.people.reach import notify
from acude.storage.timers import Timer, set_timer
from acude.storage.transaction import Transaction

OFFER = "unit_offer"
# A crew that was freed on the street is taken to be still out for this long.
STAYS_OUT = timedelta(hours=1)
_SEVERITIES = (Severity.HIGH, Severity.MEDIUM, Severity.LOW)
# Between equally grave calls, a kilometre less to drive counts as ten minutes more of waiting.
_SECONDS_PER_METRE = 0.6
_UNKNOWN_METRES = 3000


class Offer(NamedTuple):
    incident: Incident
    unit: Unit


def gravity(incident: Incident) -> tuple[bool, int]:
    """The graver call sorts first: danger to life, and then severity."""
    return not incident.people_in_danger, _SEVERITIES.index(incident.severity)


def pace_of_call(incident: Incident) -> Severity:
    return Severity.HIGH if incident.people_in_danger else incident.severity


async def waiting_calls(tx: Transaction, department_id: int) -> list[Incident]:
    """The gravest first, and among equals the oldest."""
    calls = await tx.all(
        select(Incident).where(
            Incident.department_id == department_id,
            Incident.state.in_(ACTIVE),
            Incident.queued_at.is_not(None),
        )
    )
    return sorted(calls, key=lambda call: (gravity(call), call.received_at, call.id))


async def _has_calls(tx: Transaction, alert: Alert) -> bool:
    calls = await waiting_calls(tx, alert.department_id)
    return any(pace_of_call(call) == alert.payload["severity"] for call in calls)


# One alert for all the calls of a severity, so that a long queue rings no more than a short one.
WAITING = {
    Severity.HIGH: Rule(
        kind="grave_calls_wait",
        title=N_("Grave calls wait for a unit"),
        is_needed=_has_calls,
        every=timedelta(minutes=2),
        has_own_answer=True,
    ),
    Severity.MEDIUM: Rule(
        kind="calls_wait",
        title=N_("Calls wait for a unit"),
        is_needed=_has_calls,
        every=timedelta(minutes=10),
        quick_rings=6,
        slowly=timedelta(minutes=20),
        has_own_answer=True,
    ),
    Severity.LOW: Rule(
        kind="minor_calls_wait",
        title=N_("Minor calls wait for a unit"),
        is_needed=_has_calls,
        widens={Circle.OPERATORS: 2, Circle.DUTY_OFFICER: 4, Circle.CHIEFS: 6},
        every=timedelta(minutes=30),
        quick_rings=2,
        slowly=timedelta(hours=1),
        past_budget=False,
        has_own_answer=True,
    ),
}


async def units_of_use(tx: Transaction, incident: Incident, fleet: Sequence[Unit]) -> list[Unit]:
    """Those of a type that its run card asks for; any, if none of those is in service."""
    wanted = (await response_for(tx, incident)).units.keys()
    in_service = [unit for unit in fleet if unit.in_service]
    return [unit for unit in in_service if not wanted.isdisjoint(unit.types)] or in_service


async def found_no_unit(tx: Transaction, incident: Incident) -> bool:
    """Whether it needs a unit, and every one that could serve was busy when it came in."""
    fleet = await all_units(tx, incident.department_id)
    if not fleet or not (await response_for(tx, incident)).units:
        return False
    free = {unit.id for unit in await units_of_use(tx, incident, fleet) if unit.is_available}
    were_out = select(Assignment.unit_id).where(
        Assignment.unit_id.in_(free),
        Assignment.dispatched_at <= incident.received_at,
        Assignment.released_at > incident.received_at,
    )
    return free <= set(await tx.all(were_out))


async def has_a_unit(tx: Transaction, incident: Incident) -> bool:
    trips = await assignments_of(tx, incident)
    return any(not (trip.is_back or trip.returning_at) for trip, _unit in trips)


async def queue_call(tx: Transaction, actor: Actor, *, incident_id: int) -> Incident:
    """Give the call its number, and have it wait for a unit. Nobody is paged."""
    incident = await get_open_incident(tx, actor, incident_id)
    if await has_a_unit(tx, incident):
        raise ConflictError(_("That call already has a unit."))
    await join_queue(tx, actor, incident)
    return incident


async def join_queue(tx: Transaction, actor: Actor, incident: Incident) -> None:
    if incident.queued_at:
        return
    if incident.number is None:
        await give_number(tx, actor, incident)
    incident.queued_at = tx.now
    record(tx, actor, "queued", incident_id=incident.id)
    await events.announce(tx, events.QueueMoved(incident))
    await review_soon(tx, incident.department_id)
    await show_change(tx, incident)


async def leave_queue(tx: Transaction, incident: Incident) -> None:
    incident.queued_at = None
    choose(incident, offered="")
    await events.announce(tx, events.QueueMoved(incident))
    await review_soon(tx, incident.department_id)


async def follow_change(tx: Transaction, event: events.Changed) -> None:
    """A waiting call that ends leaves the queue, and one that is corrected may change places."""
    incident = event.incident
    if incident.queued_at and not incident.is_open:
        await leave_queue(tx, incident)
    elif incident.queued_at:
        await review_soon(tx, incident.department_id)


async def review_soon(tx: Transaction, department_id: int) -> None:
    if ("queue review", department_id) not in tx.memo:
        tx.memo["queue review", department_id] = True
        await set_timer(tx, FREED_TIMER, department_id=department_id, due_at=tx.now)


async def review_queue(tx: Transaction, timer: Timer) -> None:
    """Keep the queue's alerts ringing, and put each new offer to its call's operator."""
    department_id = timer.department_id
    tx.memo["queue review", department_id] = True
    await _queue_those_left_aside(tx, department_id)
    calls = await waiting_calls(tx, department_id)
    for severity in {pace_of_call(call) for call in calls}:
        await insist(
            tx,
            WAITING[severity],
            department_id=department_id,
            subject=f"queue:{severity}",
            payload={"severity": severity},
            after=WAITING[severity].every,
        )
    offers = dict(await offers_for(tx, calls))
    for call in calls:
        unit = offers.get(call)
        offered = f"{unit.id} {unit.state_at}" if unit else ""
        if offered == call.stored_choices.get("offered", ""):
            continue
        choose(call, offered=offered)
        if unit:
            await _put_offer(tx, call, unit)


async def _put_offer(tx: Transaction, call: Incident, unit: Unit) -> None:
    await notify(
        tx,
        await operators_of(tx, call),
        OFFER,
        {"incident": call.id, "unit": unit.id},
        urgent=pace_of_call(call) is Severity.HIGH,
        slot=f"incident:{call.id}",
    )
    await show_change(tx, call)


async def _queue_those_left_aside(tx: Transaction, department_id: int) -> None:
    """A call that was just taken with no unit to send must not miss the one that comes free."""
    unsent = select(Incident).where(
        Incident.department_id == department_id,
        Incident.state.in_(OPEN),
        Incident.dispatched_at.is_(None),
        Incident.queued_at.is_(None),
        Incident.address != "",
    )
    for incident in await tx.all(unsent):
        if not choices_of(incident).alerted_units and await found_no_unit(tx, incident):
            await join_queue(tx, await system_actor(tx, department_id), incident)


async def offers_for(tx: Transaction, calls: Sequence[Incident]) -> list[Offer]:
    """Pair the free units with waiting calls, the best pair first. None appears twice."""
    if not calls:
        return []
    fleet = await all_units(tx, calls[0].department_id)
    free = {unit.id: unit for unit in fleet if unit.status is UnitState.AVAILABLE}
    places = await places_of(tx, calls[0].department_id, free.values())
    await tx.load_all(CallType, (call.call_type_id for call in calls))
    # By the types that a run card asks for: the ids of the units that serve it.
    of_use: dict[frozenset[str], list[int]] = {}
    offers: dict[int, Offer] = {}
    for _gravity, equals in groupby(sorted(calls, key=gravity), key=gravity):
        pairs = []
        for call in equals if free else ():
            wanted = frozenset((await response_for(tx, call)).units)
            if wanted not in of_use:
                of_use[wanted] = [unit.id for unit in await units_of_use(tx, call, fleet)]
            position, waited = call.position, (tx.now - call.received_at).total_seconds()
            for unit_id in free.keys() & of_use[wanted]:
                cost = metres_between(places.get(unit_id), position) * _SECONDS_PER_METRE - waited
                pairs.append((cost, call.id, unit_id, call))
        for _cost, call_id, unit_id, call in sorted(pairs):
            if unit_id in free and call_id not in offers:
                offers[call_id] = Offer(call, free.pop(unit_id))
    return list(offers.values())


def metres_between(one: Point | None, other: Point | None) -> float:
    return distance_m(one, other) if one and other else _UNKNOWN_METRES


async def places_of(
    tx: Transaction, department_id: int, units: Collection[Unit]
) -> dict[int, Point]:
    """By unit id: its tracker's position, or the call that it has not come home from, or home."""
    places = await origins_of(tx, department_id, units)
    untracked = [unit.id for unit in units if not _is_fresh(unit.positioned_at, tx.now)]
    trips = await tx.execute(
        select(Assignment, Incident)
        .join(Incident, Incident.id == Assignment.incident_id)
        .where(Assignment.unit_id.in_(untracked))
        .where(Assignment.released_at.is_(None) | (Assignment.released_at > tx.now - STAYS_OUT))
        .order_by(Assignment.id)
    )
    for trip, call in {trip.unit_id: (trip, call) for trip, call in trips}.values():
        if trip.on_scene_at and not trip.in_quarters_at and call.position:
            places[trip.unit_id] = call.position
    return places


def _is_fresh(positioned_at: datetime | None, now: datetime) -> bool:
    return positioned_at is not None and now - positioned_at <= FRESH_FOR
