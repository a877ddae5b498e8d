"""Whether the queues are moving."""

from datetime import timedelta

from sqlalchemy import ColumnElement, and_, or_, select

from acude.storage.inbox import Update
from acude.storage.outbox import MEMBER_CHANNELS, Notice, Priority
from acude.storage.timers import Timer
from acude.storage.transaction import Transaction

WATCHDOG_NOTICE = "watchdog"
LATE_AFTER = timedelta(minutes=1)


def _is_late_and_urgent(tx: Transaction) -> ColumnElement[bool]:
    limit = tx.now - LATE_AFTER
    return and_(
        Notice.finished_at.is_(None),
        Notice.priority <= Priority.ALERT,
        Notice.channel.in_(MEMBER_CHANNELS),
        Notice.kind != WATCHDOG_NOTICE,
        or_(Notice.due_at < limit, and_(Notice.attempts > 0, Notice.created_at < limit)),
    )


async def departments_with_late_pages(tx: Transaction) -> set[int | None]:
    return set(await tx.all(select(Notice.department_id).where(_is_late_and_urgent(tx)).distinct()))


async def late_work(tx: Transaction) -> dict[str, int]:
    """For each queue, how much has waited too long. Of notices, only pages and alerts count."""
    limit = tx.now - LATE_AFTER
    return {
        "outbox": await tx.count(Notice, _is_late_and_urgent(tx)),
        "inbox": await tx.count(Update, Update.handled_at.is_(None), Update.received_at < limit),
        "timers": await tx.count(Timer, Timer.fired_at.is_(None), Timer.due_at < limit),
    }
