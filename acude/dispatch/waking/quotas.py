"""How much of each alarm service's allowance is used, and warning before it is all gone."""

from dataclasses import dataclass
from datetime import datetime, timedelta

from sqlalchemy import select

from acude.people.members import members_with_role
from acude.people.reach import notify
from acude.people.roles import Role
from acude.people.tables import Department
from acude.storage.outbox import Channel, Notice, NoticeState
from acude.storage.timers import Timer, set_timer
from acude.storage.transaction import Transaction

CHECK_TIMER = "alarm_quota_check"
WARNING = "alarm_quota"
_WARN_AT = 0.8
_PUSHOVER_A_MONTH = 10_000


@dataclass(frozen=True)
class Quota:
    channel: Channel
    limit: int
    # When the present day or month began.
    since: datetime
    used: int

    @property
    def is_low(self) -> bool:
        return self.used >= self.limit * _WARN_AT


async def quotas(tx: Transaction) -> list[Quota]:
    """All departments draw on the same ones."""
    settings, today = tx.settings, tx.now.replace(hour=0, minute=0, second=0, microsecond=0)
    limits = []
    if settings.ntfy_url and settings.ntfy_daily_messages:
        limits.append((Channel.NTFY, settings.ntfy_daily_messages, today))
    if settings.pushover_token:
        limits.append((Channel.PUSHOVER, _PUSHOVER_A_MONTH, today.replace(day=1)))
    return [Quota(c, limit, since, await _used(tx, c, since)) for c, limit, since in limits]


async def _used(tx: Transaction, channel: Channel, since: datetime) -> int:
    return await tx.count(
        Notice,
        # Naming the departments lets the index be used.
        Notice.department_id.in_(select(Department.id)),
        Notice.channel == channel,
        Notice.created_at >= since,
        Notice.state != NoticeState.DROPPED,
        # Stopping an alarm is free.
        Notice.kind != "hush",
    )


async def check_quotas_soon(tx: Transaction, department_id: int) -> None:
    """Once the pages have left."""
    due_at = tx.now + timedelta(seconds=10)
    await set_timer(tx, CHECK_TIMER, department_id=department_id, due_at=due_at)


async def check_quotas(tx: Transaction, timer: Timer) -> None:
    for quota in await quotas(tx):
        if quota.is_low:
            is_spent = quota.used >= quota.limit
            await set_timer(
                tx,
                WARNING,
                department_id=timer.department_id,
                due_at=tx.now,
                payload={"channel": quota.channel, "used": quota.used, "limit": quota.limit},
                key=f"{WARNING}:{quota.channel}:{quota.since.date()}:{is_spent}",
            )


async def warn_of_quota(tx: Transaction, timer: Timer) -> None:
    chiefs = await members_with_role(tx, timer.department_id, Role.CHIEF)
    await notify(tx, chiefs, WARNING, timer.payload)
