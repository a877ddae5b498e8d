"""The daily budget for messages that cost money."""

from datetime import datetime, time
from zoneinfo import ZoneInfo

from acude.people.tables import Department
from acude.storage.outbox import PAID_CHANNELS, Notice, NoticeState, Outgoing
from acude.storage.timers import set_timer
from acude.storage.transaction import Transaction

WARNING_TIMER = "budget_warning"
WARN_AT = 0.8


async def spent_today(tx: Transaction, department: Department) -> int:
    today = department.local(tx.now).date()
    return await tx.count(
        Notice,
        Notice.department_id == department.id,
        Notice.channel.in_(PAID_CHANNELS),
        Notice.created_at >= datetime.combine(today, time.min, ZoneInfo(department.timezone)),
        Notice.state != NoticeState.DROPPED,
    )


async def afford(tx: Transaction, department: Department, wanted: int, *, urgent: bool) -> int:
    """How many of the wanted messages may go: all of them, when they are urgent."""
    if not wanted:
        return 0
    budget = department.options.daily_paid_messages
    spent = await spent_today(tx, department)
    if spent + wanted >= budget * WARN_AT:
        level = "spent" if spent + wanted >= budget else "low"
        await set_timer(
            tx,
            WARNING_TIMER,
            department_id=department.id,
            due_at=tx.now,
            payload={"level": level},
            key=f"budget:{department.local(tx.now).date()}:{level}",
        )
    return wanted if urgent else max(0, min(wanted, budget - spent))


async def affordable(tx: Transaction, notices: list[Outgoing], *, urgent: bool) -> list[Outgoing]:
    """Of one department's notices: the free ones, and the paid ones that its budget allows."""
    free = [notice for notice in notices if notice.channel not in PAID_CHANNELS]
    paid = [notice for notice in notices if notice.channel in PAID_CHANNELS]
    if not paid or paid[0].department_id is None:
        return free
    department = await tx.load(Department, paid[0].department_id)
    return free + paid[: await afford(tx, department, len(paid), urgent=urgent)]
