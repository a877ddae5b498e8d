"""A call for help that goes ahead of everything, and rings until someone answers it."""

from datetime import datetime, timedelta

from sqlalchemy import or_, select

from acude.dispatch.alerts.insisting import insist, settle, standing_alert
from acude.dispatch.alerts.rules import Circle, Rule
from acude.dispatch.alerts.tables import Alert
from acude.dispatch.core import events
from acude.dispatch.core.cards import show_change
from acude.dispatch.core.incidents import assignments_of, get_incident
from acude.dispatch.core.states import ACTIVE
from acude.dispatch.core.tables import Incident
from acude.dispatch.scene import notices
from acude.dispatch.scene.access import is_commander
from acude.dispatch.scene.seats import assignment_of, crew_on, incidents_of, leader_among, ride_of
from acude.dispatch.scene.tables import Mayday
from acude.dispatch.scene.telling import command_of, dispatch_room
from acude.errors import ConflictError
from acude.fleet.tables import Unit
from acude.i18n import N_, _
from acude.people.actors import Actor, record, system_actor
from acude.people.reach import notify
from acude.people.roles import Permission
from acude.people.tables import Member
from acude.storage.outbox import Priority
from acude.storage.schema import Json
from acude.storage.timers import Timer
from acude.storage.transaction import Transaction
from acude.text import one_line, shorten

# Only databases of earlier releases hold timers of this kind.
RING_TIMER = "mayday"
MAX_TEXT = 500
# For how long its sender's positions still matter, once it has been acknowledged.
_SEARCH_TIME = timedelta(hours=1)
# Some trackers repeat their alarm with each position for a while.
_SAME_SOS = timedelta(minutes=2)
# A message is dated by its provider, whose clock is not ours.
_CLOCK_SLACK = timedelta(minutes=2)


async def _first_to_hear(tx: Transaction, alert: Alert) -> list[Member]:
    return await _command(tx, await tx.load(Mayday, alert.payload["mayday"]))


MAYDAY = Rule(
    kind=notices.MAYDAY,
    title=N_("Mayday"),
    first=_first_to_hear,
    widens={Circle.OPERATORS: 3, Circle.DUTY_OFFICER: 3, Circle.CHIEFS: 3},
    every=timedelta(seconds=30),
    quick_rings=20,
    slowly=timedelta(minutes=3),
    priority=Priority.MAYDAY,
    has_own_answer=True,
)


async def open_maydays(tx: Transaction, department_id: int) -> list[Mayday]:
    return await tx.all(
        select(Mayday)
        .where(Mayday.department_id == department_id, Mayday.acknowledged_at.is_(None))
        .order_by(Mayday.id)
    )


async def mayday_of(tx: Transaction, member_id: int | None) -> Mayday | None:
    """Theirs, while they may still be looked for."""
    is_live = Mayday.acknowledged_at.is_(None) | (
        (Mayday.acknowledged_at > tx.now - _SEARCH_TIME)
        & Mayday.acknowledged_by_id.is_distinct_from(member_id)
    )
    return await tx.first(
        select(Mayday).where(Mayday.member_id == member_id, is_live).order_by(Mayday.id.desc())
    )


async def known_as(tx: Transaction, department_id: int, mayday_id: int) -> Mayday | None:
    """That mayday if it is the department's own, or else the one that stands for it there."""
    return await tx.first(
        select(Mayday)
        .where(Mayday.department_id == department_id)
        .where(or_(Mayday.id == mayday_id, Mayday.origin_id == mayday_id))
        .order_by(Mayday.id.desc())
    )


async def pass_on_position(tx: Transaction, mayday: Mayday) -> None:
    await _tell(tx, mayday, await _listeners(tx, mayday), notices.MAYDAY_POSITION)
    if mayday.incident_id and not mayday.origin_id:
        incident = await tx.load(Incident, mayday.incident_id)
        await events.announce(tx, events.MaydayMoved(incident, mayday.id))


async def raise_mayday(
    tx: Transaction,
    actor: Actor,
    *,
    text: str = "",
    incident_id: int | None = None,
    at: datetime | None = None,
) -> Mayday:
    """It asks nothing. A second one from the same person adds to the first, and rings at once."""
    if actor.member is None or not actor.member.active:
        actor.require(Permission.RESPOND)
    text, at = one_line(text), min(at or tx.now, tx.now)
    waiting = await open_maydays(tx, actor.department.id)
    mayday = next((m for m in waiting if actor.member_id and m.member_id == actor.member_id), None)
    if mayday is None:
        incident = (
            await get_incident(tx, actor, incident_id)
            if incident_id
            else await _likely(tx, actor, at)
        )
        mayday = await tx.create(
            Mayday(
                department_id=actor.department.id,
                incident_id=incident.id if incident else None,
                member_id=actor.member_id,
                text="",
                raised_at=at,
            )
        )
    mayday.text = shorten(" · ".join(filter(None, (text, mayday.text))), MAX_TEXT)
    record(tx, actor, "mayday", incident_id=mayday.incident_id, text=text)
    await _sound(tx, mayday)
    return mayday


async def raise_sos(tx: Transaction, unit: Unit) -> None:
    """A mayday from the SOS button of the unit's tracker."""
    is_recent = Mayday.acknowledged_at.is_(None) | (Mayday.acknowledged_at > tx.now - _SAME_SOS)
    ours = Mayday.department_id == unit.department_id
    if await tx.count(Mayday, ours, Mayday.unit_id == unit.id, is_recent):
        return
    held = await assignment_of(tx, unit)
    mayday = await tx.create(
        Mayday(
            department_id=unit.department_id,
            incident_id=held.incident_id if held else None,
            unit_id=unit.id,
            text="",
            raised_at=tx.now,
        )
    )
    system = await system_actor(tx, unit.department_id)
    record(tx, system, "mayday", incident_id=mayday.incident_id, text=f"SOS · {unit.name}")
    await _sound(tx, mayday)


async def take_up(
    tx: Transaction, incident: Incident, *, origin_id: int, text: str, at: datetime
) -> None:
    """Ring this department about another's mayday on the same scene."""
    mayday = await known_as(tx, incident.department_id, origin_id)
    if mayday is None or mayday.acknowledged_at:
        mayday = await tx.create(
            Mayday(
                department_id=incident.department_id,
                incident_id=incident.id,
                origin_id=origin_id,
                text=text,
                raised_at=at,
            )
        )
    mayday.text = text
    await _sound(tx, mayday)


async def _active(tx: Transaction, department_id: int) -> list[Incident]:
    return await tx.all(
        select(Incident).where(Incident.department_id == department_id, Incident.state.in_(ACTIVE))
    )


async def _likely(tx: Transaction, actor: Actor, at: datetime) -> Incident | None:
    """One that arrives late is never put on a call made after it was written."""
    own = await incidents_of(tx, actor.member) if actor.member else []
    # A crew may still be on its way back from a call that has ended.
    if not own and (ride := await ride_of(tx, actor.member_id)) and not ride.is_back:
        own = [await tx.load(Incident, ride.incident_id)]
    calls = own or await _active(tx, actor.department.id)
    candidates = [incident for incident in calls if incident.received_at <= at + _CLOCK_SLACK]
    return candidates[0] if len(candidates) == 1 else None


async def _incidents_concerned(tx: Transaction, mayday: Mayday) -> list[Incident]:
    if mayday.incident_id:
        return [await tx.load(Incident, mayday.incident_id)]
    return await _active(tx, mayday.department_id)


async def _command(tx: Transaction, mayday: Mayday) -> list[Member]:
    concerned = await _incidents_concerned(tx, mayday)
    members = [member for incident in concerned for member in await command_of(tx, incident)]
    if mayday.incident_id is None:
        members += await dispatch_room(tx, mayday.department_id)
    elif mayday.origin_id and not concerned[0].commander_id:
        # With no commander of its own there, a department is its crews' leaders.
        for held, _unit in await assignments_of(tx, concerned[0]):
            leader = leader_among(held, await crew_on(tx, held))
            members += [leader] if leader and held.has_left and not held.is_back else []
    return members


def _subject(mayday: Mayday) -> str:
    return f"mayday:{mayday.id}"


async def _listeners(tx: Transaction, mayday: Mayday) -> list[Member]:
    """Its command, and everyone else whom it has rung."""
    alert = await standing_alert(tx, MAYDAY, mayday.department_id, _subject(mayday))
    rung = await tx.load_all(Member, [*alert.rung] if alert else [mayday.acknowledged_by_id])
    members = dict.fromkeys([*await _command(tx, mayday), *rung])
    return [member for member in members if member.id != mayday.member_id]


async def _tell(
    tx: Transaction, mayday: Mayday, members: list[Member], kind: str, more: Json | None = None
) -> None:
    about = {"mayday": mayday.id, **(more or {})}
    await notify(tx, members, kind, about, priority=Priority.MAYDAY, urgent=True)


async def _ring(tx: Transaction, mayday: Mayday, *, again: bool) -> None:
    await insist(
        tx,
        MAYDAY,
        department_id=mayday.department_id,
        subject=_subject(mayday),
        incident_id=mayday.incident_id,
        payload={"mayday": mayday.id, "but": mayday.member_id},
        again=again,
        rings=mayday.rings,
    )


async def _sound(tx: Transaction, mayday: Mayday) -> None:
    await _ring(tx, mayday, again=True)
    if mayday.incident_id:
        incident = await tx.load(Incident, mayday.incident_id)
        await show_change(tx, incident)
        if not mayday.origin_id:
            await events.announce(tx, events.MaydayRaised(incident, mayday.id))


async def resume_ringing(tx: Transaction, timer: Timer) -> None:
    mayday = await tx.load(Mayday, timer.payload["mayday"])
    if mayday.acknowledged_at is None:
        await _ring(tx, mayday, again=False)


async def acknowledge_mayday(tx: Transaction, actor: Actor, *, mayday_id: int) -> Mayday:
    """By command, or anyone else whom it rings. Its own sender withdraws it instead."""
    mayday = await tx.find(Mayday, mayday_id, department_id=actor.department.id)
    is_own = actor.member_id is not None and actor.member_id == mayday.member_id
    concerned = await _incidents_concerned(tx, mayday)
    is_rung = actor.member in await _listeners(tx, mayday)
    if not (is_own or is_rung or any(is_commander(actor, incident) for incident in concerned)):
        actor.require(Permission.DISPATCH)
    if mayday.acknowledged_at:
        raise ConflictError(_("That mayday has already been answered."))
    record(
        tx, actor, "mayday_withdrawn" if is_own else "mayday_heard", incident_id=mayday.incident_id
    )
    await _end(tx, mayday, by_id=actor.member_id)
    if mayday.incident_id:
        await events.announce(tx, events.MaydayAnswered(concerned[0], mayday.id))
    return mayday


async def answered_elsewhere(
    tx: Transaction, mayday: Mayday, *, by: str, withdrawn: bool, ends: bool
) -> None:
    """Another department on the scene has answered it, or its sender there has withdrawn it."""
    answer = {"by": by, "withdrawn": withdrawn}
    if ends and mayday.acknowledged_at is None:
        await _end(tx, mayday, by_id=None, answer=answer)
    else:
        told = await _listeners(tx, mayday) if ends else []
        await _tell(tx, mayday, [*await _sender(tx, mayday), *told], notices.MAYDAY_HEARD, answer)


async def _sender(tx: Transaction, mayday: Mayday) -> list[Member]:
    return await tx.load_all(Member, [mayday.member_id])


async def _end(
    tx: Transaction, mayday: Mayday, *, by_id: int | None, answer: Json | None = None
) -> None:
    mayday.acknowledged_at, mayday.acknowledged_by_id = tx.now, by_id
    told = [m for m in (*await _sender(tx, mayday), *await _listeners(tx, mayday)) if m.id != by_id]
    await settle(tx, MAYDAY, department_id=mayday.department_id, subject=_subject(mayday))
    await _tell(tx, mayday, told, notices.MAYDAY_HEARD, answer)
    if mayday.incident_id:
        await show_change(tx, await tx.load(Incident, mayday.incident_id))
