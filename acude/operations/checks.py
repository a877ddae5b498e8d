"""What the database shows of whether a page would go out now."""

from sqlalchemy import select

from acude.dispatch.alerts.failures import failing_features
from acude.operations.queues import late_work
from acude.people.reach import paging_channels
from acude.people.tables import Member
from acude.storage.outbox import Channel
from acude.storage.timers import failing_timers
from acude.storage.transaction import Transaction


async def stored_problems(tx: Transaction) -> list[str]:
    """For the health check. None names a person."""
    late = await late_work(tx)
    problems = [f"{queue}: {count} over a minute late" for queue, count in late.items() if count]
    if kinds := sorted({timer.kind for timer in await failing_timers(tx)}):
        problems.append(f"timers are failing: {', '.join(kinds)}")
    problems += [f"{feature}: failed within the hour" for feature in await failing_features(tx)]
    if await _is_everyone_blocked(tx):
        problems.append("nobody can be paged: no member has the bot open")
    return problems


async def _is_everyone_blocked(tx: Transaction) -> bool:
    if set(paging_channels(tx.settings, None)) - {Channel.TELEGRAM}:
        return False
    linked = select(Member.id).where(Member.active, Member.telegram_id.is_not(None))
    return not await tx.first(linked.where(~Member.telegram_blocked)) and bool(
        await tx.first(linked)
    )
