"""A request arrives at the department that is asked, and rings until someone answers."""

from datetime import timedelta

from sqlalchemy import select

from acude.dispatch.aid import notices
from acude.dispatch.aid.crossing import Plea, nudge_asker
from acude.dispatch.aid.tables import PENDING, AidCall, AidState
from acude.people.actors import Actor, record, system_actor
from acude.people.members import active_members
from acude.people.reach import AS_PAGE, notify, text_routes
from acude.people.roles import Permission, Role, permissions_of
from acude.people.tables import Department, Member
from acude.storage.outbox import Channel, Mode, Notice, Outgoing, Priority, enqueue
from acude.storage.timers import Timer, set_timer
from acude.storage.transaction import Transaction

RING_TIMER = "aid_ring"
RING_EVERY = timedelta(minutes=1)
MOST_RINGS = 6
# A channel that took the message may still not have been looked at, so they take turns.
_TURNS = (Channel.TELEGRAM, Channel.WHATSAPP, Channel.SMS)


async def pending_calls(tx: Transaction, actor: Actor) -> list[AidCall]:
    actor.require(Permission.DISPATCH)
    return await tx.all(
        select(AidCall)
        .where(AidCall.department_id == actor.department.id, AidCall.state.in_(PENDING))
        .order_by(AidCall.id)
    )


async def receive(tx: Transaction, department_id: int, request_id: int, plea: Plea) -> None:
    call = await tx.create(
        AidCall(department_id=department_id, request_id=request_id, asked_at=plea.asked_at)
    )
    system = await system_actor(tx, department_id)
    record(tx, system, "aid_wanted", department=plea.department, need=plea.need)
    await _ring(tx, call)


async def _listeners(tx: Transaction, call: AidCall) -> list[Member]:
    """The operators; after a ring in vain, or with none to reach, everyone who may dispatch."""
    grants = (await tx.load(Department, call.department_id)).grants
    able = [
        member
        for member in await active_members(tx, call.department_id)
        if Permission.DISPATCH in permissions_of(member.roles_at(tx.now), grants)
    ]
    desk = [m for m in able if Role.OPERATOR in m.roles_at(tx.now) and await text_routes(tx, m)]
    return desk if desk and call.rings == 1 else able


def _slot(call: AidCall) -> str:
    return f"aid:{call.id}"


async def _ring(tx: Transaction, call: AidCall) -> None:
    call.rings += 1
    listeners = await _listeners(tx, call)
    await notify(
        tx,
        listeners,
        notices.WANTED,
        {"call": call.id, AS_PAGE: True},
        priority=Priority.PAGE,
        urgent=True,
        slot=_slot(call),
        preferring=_TURNS[(call.rings - 1) % len(_TURNS)],
    )
    if not await tx.count(Notice, Notice.slot == _slot(call)):
        # No phone rang, so the asker need not wait to hear it.
        call.state = AidState.UNANSWERED
        await nudge_asker(tx, call)
    if call.rings < MOST_RINGS:
        await set_timer(
            tx,
            RING_TIMER,
            department_id=call.department_id,
            due_at=tx.now + RING_EVERY,
            payload={"call": call.id},
        )


async def ring_again(tx: Transaction, timer: Timer) -> None:
    call = await tx.load(AidCall, timer.payload["call"])
    if call.is_pending:
        await _ring(tx, call)


async def stop_ringing(tx: Transaction, call: AidCall, *, but: int | None = None) -> None:
    """Each one who was rung sees how it was settled: in place on Telegram, or else in a line."""
    rung = await tx.all(
        select(Notice).where(Notice.slot == _slot(call), Notice.attempts > 0).order_by(Notice.id)
    )
    editable = [n for n in rung if n.channel is Channel.TELEGRAM and n.provider_id]
    edits = [
        Outgoing(
            department_id=call.department_id,
            member_id=notice.member_id,
            kind=notices.SETTLED,
            payload={"call": call.id},
            channel=Channel.TELEGRAM,
            address=notice.address,
            priority=Priority.CARD,
            mode=Mode.EDIT,
            provider_id=notice.provider_id,
        )
        for notice in editable
    ]
    await enqueue(tx, edits)
    others = {n.member_id for n in rung} - {n.member_id for n in editable} - {but}
    members = [await tx.load(Member, member_id) for member_id in others if member_id]
    await notify(tx, members, notices.SETTLED, {"call": call.id})
