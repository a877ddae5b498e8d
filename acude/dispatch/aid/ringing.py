"""A request arrives at the department that is asked, and rings until someone answers."""

from datetime import timedelta

from sqlalchemy import select

from acude.dispatch.aid import notices
from acude.dispatch.aid.crossing import Plea, nudge_asker
from acude.dispatch.aid.tables import PENDING, AidCall, AidState
from acude.dispatch.alerts.insisting import insist, settle
from acude.dispatch.alerts.rules import Circle, Rule
from acude.dispatch.alerts.tables import Alert
from acude.i18n import N_
from acude.people.actors import Actor, record, system_actor
from acude.people.reach import AS_PAGE, notify
from acude.people.roles import Permission
from acude.people.tables import Member
from acude.storage.outbox import Channel, Mode, Notice, Outgoing, Priority, enqueue
from acude.storage.timers import Timer
from acude.storage.transaction import Transaction

# Only databases of earlier releases hold timers of this kind.
RING_TIMER = "aid_ring"


async def _is_pending(tx: Transaction, alert: Alert) -> bool:
    return (await tx.load(AidCall, alert.payload["call"])).is_pending


async def _give_up_waiting(tx: Transaction, alert: Alert) -> None:
    """If no phone can ring, the asker need not wait to hear it."""
    call = await tx.load(AidCall, alert.payload["call"])
    if call.state is AidState.WAITING and set(alert.rung) <= set(alert.unreached):
        call.state = AidState.UNANSWERED
        await nudge_asker(tx, call)


AID_WANTED = Rule(
    kind=notices.WANTED,
    title=N_("A neighbour asks for aid"),
    is_needed=_is_pending,
    widens={Circle.OPERATORS: 2, Circle.DUTY_OFFICER: 2, Circle.CHIEFS: 2},
    quick_rings=6,
    slowly=timedelta(minutes=10),
    priority=Priority.PAGE,
    has_own_answer=True,
)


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


def _slot(call: AidCall) -> str:
    return f"aid:{call.id}"


async def _ring(tx: Transaction, call: AidCall) -> None:
    alert = await insist(
        tx,
        AID_WANTED,
        department_id=call.department_id,
        subject=_slot(call),
        payload={"call": call.id, AS_PAGE: True},
        rings=call.rings,
    )
    await _give_up_waiting(tx, alert)


async def resume_ringing(tx: Transaction, timer: Timer) -> None:
    call = await tx.load(AidCall, timer.payload["call"])
    if call.is_pending:
        await _ring(tx, call)


async def stop_ringing(tx: Transaction, call: AidCall, *, but: int | None = None) -> None:
    """Each one who was rung sees how it was settled: in place on Telegram, or else in a line."""
    await settle(tx, AID_WANTED, department_id=call.department_id, subject=_slot(call))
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
