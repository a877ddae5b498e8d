"""A call for help that goes ahead of everything, and rings until someone answers it."""

from datetime import timedelta

from sqlalchemy import select

from acude.dispatch.core.cards import show_change
from acude.dispatch.core.incidents import get_incident
from acude.dispatch.core.states import ACTIVE
from acude.dispatch.core.tables import Incident
from acude.dispatch.scene import notices
from acude.dispatch.scene.access import is_commander
from acude.dispatch.scene.seats import incidents_of, ride_of
from acude.dispatch.scene.tables import Mayday
from acude.dispatch.scene.telling import command_of, dispatch_room
from acude.errors import ConflictError
from acude.i18n import _
from acude.people.actors import Actor, record
from acude.people.members import members_with_role
from acude.people.reach import notify, text_routes
from acude.people.roles import Permission, Role
from acude.people.tables import Member
from acude.storage.outbox import Channel, Priority
from acude.storage.timers import Timer, set_timer
from acude.storage.transaction import Transaction
from acude.text import one_line, shorten

RING_TIMER = "mayday"
RING_EVERY = timedelta(seconds=30)
# From this ring on, every operator and chief hears it too.
WIDEN_AT = 3
# Past ten minutes it rings more slowly, since each round may be paid for.
SLOW_AT, RING_SLOWLY = 20, timedelta(minutes=3)
MAX_TEXT = 500
# For how long its sender's positions still matter, once it has been acknowledged.
_SEARCH_TIME = timedelta(hours=1)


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


async def pass_on_position(tx: Transaction, mayday: Mayday) -> None:
    about = {"mayday": mayday.id}
    listeners = await _listeners(tx, mayday)
    await notify(
        tx, listeners, notices.MAYDAY_POSITION, about, priority=Priority.MAYDAY, urgent=True
    )


async def raise_mayday(
    tx: Transaction, actor: Actor, *, text: str = "", incident_id: int | None = None
) -> Mayday:
    """It asks nothing. A second one from the same person adds to the first, and rings at once."""
    if actor.member is None or not actor.member.active:
        actor.require(Permission.RESPOND)
    text = one_line(text)
    waiting = await open_maydays(tx, actor.department.id)
    mayday = next((m for m in waiting if actor.member_id and m.member_id == actor.member_id), None)
    if mayday is None:
        incident = (
            await get_incident(tx, actor, incident_id) if incident_id else await _likely(tx, actor)
        )
        mayday = await tx.create(
            Mayday(
                department_id=actor.department.id,
                incident_id=incident.id if incident else None,
                member_id=actor.member_id,
                text="",
                raised_at=tx.now,
            )
        )
    mayday.text = shorten(" · ".join(filter(None, (text, mayday.text))), MAX_TEXT)
    record(tx, actor, "mayday", incident_id=mayday.incident_id, text=text)
    await _ring(tx, mayday)
    await _refresh(tx, mayday)
    return mayday


async def _active(tx: Transaction, department_id: int) -> list[Incident]:
    return await tx.all(
        select(Incident).where(Incident.department_id == department_id, Incident.state.in_(ACTIVE))
    )


async def _likely(tx: Transaction, actor: Actor) -> Incident | None:
    own = await incidents_of(tx, actor.member) if actor.member else []
    # A crew may still be on its way back from a call that has ended.
    if not own and (ride := await ride_of(tx, actor.member_id)) and not ride.is_back:
        return await tx.load(Incident, ride.incident_id)
    candidates = own or await _active(tx, actor.department.id)
    return candidates[0] if len(candidates) == 1 else None


async def _incidents_concerned(tx: Transaction, mayday: Mayday) -> list[Incident]:
    if mayday.incident_id:
        return [await tx.load(Incident, mayday.incident_id)]
    return await _active(tx, mayday.department_id)


async def _listeners(tx: Transaction, mayday: Mayday) -> list[Member]:
    concerned = await _incidents_concerned(tx, mayday)
    members = [member for incident in concerned for member in await command_of(tx, incident)]
    if mayday.incident_id is None:
        members += await dispatch_room(tx, mayday.department_id)
    can_hear = [
        m for m in members if m.id != mayday.member_id and m.active and await text_routes(tx, m)
    ]
    if mayday.rings >= WIDEN_AT or not can_hear:
        members += await members_with_role(
            tx, mayday.department_id, Role.OPERATOR, Role.CHIEF, Role.EOC
        )
    return [member for member in dict.fromkeys(members) if member.id != mayday.member_id]


async def _ring(tx: Transaction, mayday: Mayday) -> None:
    mayday.rings += 1
    # A channel that took the message may still not have been looked at, so they take turns.
    turns = (Channel.TELEGRAM, Channel.WHATSAPP, Channel.SMS)
    await notify(
        tx,
        await _listeners(tx, mayday),
        notices.MAYDAY,
        {"mayday": mayday.id},
        priority=Priority.MAYDAY,
        urgent=True,
        preferring=turns[(mayday.rings - 1) % len(turns)],
    )
    await set_timer(
        tx,
        RING_TIMER,
        department_id=mayday.department_id,
        due_at=tx.now + (RING_EVERY if mayday.rings < SLOW_AT else RING_SLOWLY),
        payload={"mayday": mayday.id, "rings": mayday.rings},
    )


async def ring_again(tx: Transaction, timer: Timer) -> None:
    mayday = await tx.load(Mayday, timer.payload["mayday"])
    if mayday.acknowledged_at is None and mayday.rings == timer.payload["rings"]:
        await _ring(tx, mayday)


async def acknowledge_mayday(tx: Transaction, actor: Actor, *, mayday_id: int) -> Mayday:
    """By command. Its own sender withdraws it instead."""
    mayday = await tx.find(Mayday, mayday_id, department_id=actor.department.id)
    is_own = actor.member_id is not None and actor.member_id == mayday.member_id
    concerned = await _incidents_concerned(tx, mayday)
    if not is_own and not any(is_commander(actor, incident) for incident in concerned):
        actor.require(Permission.DISPATCH)
    if mayday.acknowledged_at:
        raise ConflictError(_("That mayday has already been answered."))
    mayday.acknowledged_at, mayday.acknowledged_by_id = tx.now, actor.member_id
    record(
        tx, actor, "mayday_withdrawn" if is_own else "mayday_heard", incident_id=mayday.incident_id
    )
    sender = [await tx.load(Member, mayday.member_id)] if mayday.member_id else []
    told = [m for m in (*sender, *await _listeners(tx, mayday)) if m.id != actor.member_id]
    about = {"mayday": mayday.id}
    await notify(tx, told, notices.MAYDAY_HEARD, about, priority=Priority.MAYDAY, urgent=True)
    await _refresh(tx, mayday)
    return mayday


async def _refresh(tx: Transaction, mayday: Mayday) -> None:
    if mayday.incident_id:
        await show_change(tx, await tx.load(Incident, mayday.incident_id))
