"""Where units and people are while they respond."""

import math
from dataclasses import dataclass
from datetime import datetime, timedelta
from enum import StrEnum

from sqlalchemy import select

from acude.dispatch.core import events
from acude.dispatch.core.cards import card_notice, operators_of
from acude.dispatch.core.incidents import assignments_of
from acude.dispatch.core.tables import Assignment, Card, Incident
from acude.dispatch.proposal.arrivals import Arrival, arrivals_at
from acude.dispatch.scene import notices
from acude.dispatch.scene.access import commands
from acude.dispatch.scene.mayday import mayday_of, pass_on_position
from acude.dispatch.scene.seats import assignment_of, contacts_on, incidents_of, ride_of
from acude.dispatch.scene.tables import Fix
from acude.dispatch.scene.telling import tell_members
from acude.errors import InvalidError
from acude.fleet.tables import Unit, UnitState
from acude.geo.points import Point, distance_m, point_or_none
from acude.i18n import _
from acude.people.actors import Actor, actor_for
from acude.people.tables import Member
from acude.storage.outbox import Channel, enqueue
from acude.storage.timers import Timer, set_timer
from acude.storage.transaction import Transaction

REFRESH_TIMER = "positions"
STALE_AFTER = timedelta(minutes=2)
ARRIVING_M = 200
# Cards show movement this often, however many positions come in.
_REFRESH_SECONDS = 5
# A device whose clock runs further ahead would make every later position look old.
_CLOCK_SLACK = timedelta(minutes=1)
# An older time is a wrong clock, such as a receiver's that is 1,024 weeks behind.
_OLDEST = timedelta(days=180)
_ON_THE_ROAD = (
    UnitState.EN_ROUTE,
    UnitState.TO_HOSPITAL,
    UnitState.RETURNING,
    UnitState.RESTOCKING,
)


class Nearness(StrEnum):
    BLUE = "blue"
    GREEN = "green"
    BLACK = "black"
    GREY = "grey"


class Outcome(StrEnum):
    KEPT = "kept"
    OUT_OF_ORDER = "out_of_order"
    NOT_RESPONDING = "not_responding"


def nearness(metres: float, age: timedelta) -> Nearness:
    if age > STALE_AFTER or metres > 5000:
        return Nearness.GREY
    if metres < ARRIVING_M:
        return Nearness.BLUE
    return Nearness.GREEN if metres < 800 else Nearness.BLACK


@dataclass(frozen=True, kw_only=True)
class Whereabouts:
    position: Point
    at: datetime
    is_stale: bool
    # In a straight line; None while the incident has no position.
    metres: float | None
    nearness: Nearness
    # Only for a unit on its way, with a fresh position.
    arrival: Arrival | None


async def whereabouts(tx: Transaction, incident: Incident) -> dict[int, Whereabouts]:
    """By unit id, for those still out that have given a position since they were sent."""
    placed = {
        unit: (position, unit.positioned_at)
        for held, unit in await assignments_of(tx, incident)
        if not held.is_back
        and (position := point_or_none(unit.lat, unit.lon))
        and unit.positioned_at
        and unit.positioned_at >= held.dispatched_at - STALE_AFTER
    }
    coming = [unit for unit in placed if unit.state in (UnitState.DISPATCHED, UnitState.EN_ROUTE)]
    arrivals = await arrivals_at(tx, incident, coming) if coming else {}
    found = {}
    for unit, (position, at) in placed.items():
        age = tx.now - at
        metres = distance_m(position, incident.position) if incident.position else None
        found[unit.id] = Whereabouts(
            position=position,
            at=at,
            is_stale=age > STALE_AFTER,
            metres=metres,
            nearness=nearness(math.inf if metres is None else metres, age),
            arrival=None if age > STALE_AFTER else arrivals.get(unit.id),
        )
    return found


async def last_fix_of(tx: Transaction, member_id: int | None) -> Fix | None:
    return await tx.first(select(Fix).where(Fix.member_id == member_id).order_by(Fix.id.desc()))


def _checked(tx: Transaction, position: Point, at: datetime) -> datetime:
    if not position.is_on_earth:
        raise InvalidError(_("That is not a position on the earth."))
    return at if tx.now - _OLDEST < at <= tx.now + _CLOCK_SLACK else tx.now


async def share_position(
    tx: Transaction,
    actor: Actor,
    *,
    position: Point,
    at: datetime,
    accuracy_m: float | None = None,
    by_hand: bool = False,
) -> Outcome:
    """A member's own. It is the unit's too if they drive it, or ride it along the road.

    After a mayday, one that is sent `by_hand` is passed on to command at once.
    """
    at = _checked(tx, position, at)
    if actor.member is None:
        return Outcome.NOT_RESPONDING
    ride, mayday = await ride_of(tx, actor.member.id), await mayday_of(tx, actor.member.id)
    if mayday:
        incident_id = mayday.incident_id
    elif ride and not ride.is_back:
        incident_id = ride.incident_id
    elif (own := await incidents_of(tx, actor.member)) and not (
        ride and ride.incident_id == own[0].id
    ):
        incident_id = own[0].id
    else:
        return Outcome.NOT_RESPONDING
    last = await last_fix_of(tx, actor.member.id)
    if last and at < last.at:
        return Outcome.OUT_OF_ORDER
    fix = Fix(
        department_id=actor.department.id,
        incident_id=incident_id,
        member_id=actor.member.id,
        at=at,
        accuracy_m=accuracy_m,
        **position._asdict(),
    )
    tx.add(fix)
    if mayday and by_hand:
        await pass_on_position(tx, mayday)
    if ride and ride.incident_id == incident_id and not ride.is_back:
        unit = await tx.load(Unit, ride.unit_id)
        # Before it leaves, its driver may still be at home.
        is_driving = ride.driver_id == actor.member.id and ride.has_left
        if (is_driving or unit.state in _ON_THE_ROAD) and not _is_old(unit, at):
            await _place(tx, unit, ride, fix)
    return Outcome.KEPT


async def track_unit(
    tx: Transaction, unit: Unit, *, position: Point, at: datetime, accuracy_m: float | None = None
) -> Outcome:
    """From the unit's tracker. Off a call only the latest is held, for the next proposal."""
    at = _checked(tx, position, at)
    if _is_old(unit, at) or at == unit.positioned_at:
        return Outcome.OUT_OF_ORDER
    held = await assignment_of(tx, unit)
    if held is None or held.is_back or at < held.dispatched_at:
        unit.lat, unit.lon, unit.positioned_at = position.lat, position.lon, at
        return Outcome.NOT_RESPONDING
    fix = Fix(
        department_id=unit.department_id,
        incident_id=held.incident_id,
        at=at,
        accuracy_m=accuracy_m,
        **position._asdict(),
    )
    tx.add(fix)
    await _place(tx, unit, held, fix)
    return Outcome.KEPT


def _is_old(unit: Unit, at: datetime) -> bool:
    return unit.positioned_at is not None and at < unit.positioned_at


async def _place(tx: Transaction, unit: Unit, held: Assignment, fix: Fix) -> None:
    incident = await tx.load(Incident, held.incident_id)
    fix.unit_id = unit.id
    unit.lat, unit.lon, unit.positioned_at = fix.lat, fix.lon, fix.at
    await _refresh_at(tx, incident, tx.now)
    await _refresh_at(tx, incident, fix.at + STALE_AFTER)
    is_there = (
        incident.position is not None
        and nearness(distance_m(fix.position, incident.position), tx.now - fix.at) is Nearness.BLUE
        and (fix.accuracy_m or 0) <= ARRIVING_M
    )
    is_coming = unit.state in (UnitState.DISPATCHED, UnitState.EN_ROUTE) and incident.is_active
    if is_there and is_coming and not held.arrival_suggested:
        held.arrival_suggested = True
        asked = await contacts_on(tx, held) or await operators_of(tx, incident)
        await tell_members(tx, incident, asked, notices.ARRIVED, {"assignment": held.id})


async def _refresh_at(tx: Transaction, incident: Incident, moment: datetime) -> None:
    """At the end of the slot that the moment falls in, once for all that share it."""
    slot = int(moment.timestamp()) // _REFRESH_SECONDS + 1
    await set_timer(
        tx,
        REFRESH_TIMER,
        department_id=incident.department_id,
        due_at=datetime.fromtimestamp(slot * _REFRESH_SECONDS, tx.now.tzinfo),
        payload={"incident": incident.id},
        key=f"positions:{incident.id}:{slot}",
    )


async def show_positions(tx: Transaction, timer: Timer) -> None:
    incident = await tx.load(Incident, timer.payload["incident"])
    await redraw_positions(tx, incident)
    await events.announce(tx, events.Changed(incident))


async def redraw_positions(tx: Transaction, incident: Incident) -> None:
    """Only on the cards that show them: rewording every crew's so often would delay pages."""
    cards = await tx.execute(
        select(Card, Member)
        .join(Member, Member.id == Card.member_id)
        .where(Card.incident_id == incident.id, Card.channel == Channel.TELEGRAM)
    )
    showing = [
        card
        for card, owner in cards.all()
        if card.view[:1] == ["info"]
        or commands(await actor_for(tx, owner, channel=card.channel), incident)
    ]
    await enqueue(tx, map(card_notice, showing))
