"""The sender's side of the outbox: what is due, leasing it, and how it ended."""

from collections.abc import Collection
from datetime import datetime, timedelta
from typing import NamedTuple

from sqlalchemy import (
    bindparam,
    func,
    select,
    update,
)

from acude.storage.outbox import Channel, Notice, NoticeState, Priority
from acude.storage.schema import UtcDateTime
from acude.storage.transaction import Transaction

# Short, so that a restart resumes at once; the sender renews it while a request is out.
LEASE = timedelta(seconds=2.5)


async def due(
    tx: Transaction,
    channels: Collection[Channel],
    *,
    bot_id: int | None = None,
    skip_ids: Collection[int],
    skip_addresses: Collection[str],
    limit: int,
) -> list[Notice]:
    """The most urgent notices that are queued, or whose sender's lease has lapsed."""
    return await tx.all(
        select(Notice)
        .where(
            Notice.finished_at.is_(None),
            Notice.due_at <= tx.now,
            Notice.channel.in_(channels),
            Notice.bot_id == bot_id,
            Notice.id.not_in(skip_ids),
            Notice.address.not_in(skip_addresses),
        )
        .order_by(Notice.priority, Notice.id)
        .limit(limit)
        .with_for_update(skip_locked=True)
    )


_IS_DUE = (Notice.finished_at.is_(None), Notice.due_at <= bindparam("now", type_=UtcDateTime))
_IN_ORDER = (Notice.priority, Notice.id)
_PLACES = (
    select(
        *(Notice.id, Notice.bot_id, Notice.priority),
        func.row_number().over(partition_by=Notice.bot_id, order_by=_IN_ORDER).label("place"),
    )
    .where(
        *_IS_DUE,
        Notice.channel == Channel.TELEGRAM,
        Notice.priority.not_in(bindparam("left_out", expanding=True)),
    )
    .where(func.coalesce(Notice.bot_id, 0).not_in(bindparam("but", expanding=True)))
    .subquery()
)
_FAIRLY = (
    select(_PLACES.c.id, _PLACES.c.bot_id, _PLACES.c.priority)
    .where(_PLACES.c.place <= bindparam("each"))
    .order_by(_PLACES.c.priority, _PLACES.c.place, _PLACES.c.id)
    .limit(bindparam("most"))
)
_STILL_DUE = (
    select(Notice)
    .where(Notice.id.in_(bindparam("ids", expanding=True)), *_IS_DUE)
    .order_by(*_IN_ORDER)
    .with_for_update(skip_locked=True)
)


async def due_fairly(
    tx: Transaction, *, left_out: Collection[int], but: Collection[int | None], each: int, most: int
) -> list[tuple[int, int | None]]:
    """The id and bot of each bot's next few: all their firsts, then all their seconds."""
    given = {"now": tx.now, "left_out": list(map(int, left_out)), "each": each, "most": most}
    rows = await tx.execute(_FAIRLY, given | {"but": [bot_id or 0 for bot_id in but]})
    return [(notice_id, bot_id) for notice_id, bot_id, _priority in rows]


async def still_due(tx: Transaction, notice_ids: Collection[int]) -> list[Notice]:
    return list(await tx.scalars(_STILL_DUE, {"ids": list(notice_ids), "now": tx.now}))


async def by_id(tx: Transaction, notice_ids: Collection[int]) -> dict[int, Notice]:
    found = await tx.load_all(Notice, notice_ids)
    return {notice.id: notice for notice in sorted(found, key=lambda notice: notice.id)}


async def urgent_and_waiting(
    tx: Transaction, channels: Collection[Channel], bot_ids: Collection[int | None]
) -> list[Notice]:
    """The next pages and alerts that are neither sent nor yet marked as stalled."""
    return await tx.all(
        select(Notice)
        .where(
            Notice.finished_at.is_(None),
            Notice.priority <= Priority.ALERT,
            Notice.channel.in_(channels),
            func.coalesce(Notice.bot_id, 0).in_([bot_id or 0 for bot_id in bot_ids]),
            ~Notice.stalled,
        )
        .order_by(Notice.priority, Notice.id)
        .limit(50)
    )


async def next_due(tx: Transaction, channels: Collection[Channel]) -> datetime | None:
    return await tx.scalar(
        select(func.min(Notice.due_at)).where(
            Notice.finished_at.is_(None), Notice.channel.in_(channels), Notice.due_at > tx.now
        )
    )


def claim(notice: Notice, now: datetime) -> None:
    notice.state = NoticeState.SENDING
    notice.due_at = now + LEASE
    notice.attempts += 1
    notice.merge_key = None


async def renew(tx: Transaction, notice_ids: Collection[int]) -> None:
    await tx.execute(
        update(Notice)
        .where(Notice.id.in_(notice_ids), Notice.state == NoticeState.SENDING)
        .values(due_at=tx.now + LEASE)
    )


def retry(notice: Notice, due_at: datetime) -> None:
    if notice.finished_at is None:
        notice.state = NoticeState.QUEUED
        notice.due_at = due_at


async def hurry(tx: Transaction, channel: Channel, bot_id: int | None) -> None:
    """Make due now the notices that are waiting to be repeated."""
    await tx.execute(
        update(Notice)
        .where(Notice.finished_at.is_(None), Notice.state == NoticeState.QUEUED, Notice.doubts > 0)
        .where(Notice.channel == channel, Notice.bot_id == bot_id, Notice.due_at > tx.now)
        .values(due_at=tx.now)
    )


_PROGRESS = (NoticeState.DROPPED, NoticeState.SENT, NoticeState.FAILED, NoticeState.DELIVERED)


def finish(notice: Notice, state: NoticeState, now: datetime, *, error: str | None = None) -> bool:
    """Reports arrive in any order, so a state only moves forward. True if it moved."""
    if notice.state in _PROGRESS and _PROGRESS.index(state) <= _PROGRESS.index(notice.state):
        return False
    notice.state = state
    notice.error = error
    notice.merge_key = None
    notice.finished_at = notice.finished_at or now
    return True


class Shown(NamedTuple):
    provider_id: str | None
    digest: str | None


async def in_slot(tx: Transaction, notice: Notice) -> Shown | None:
    """The message that stands in this notice's slot."""
    if ("shown", notice.id) not in tx.memo:
        await read_slots(tx, [notice])
    shown: Shown | None = tx.memo["shown", notice.id]
    return shown


async def read_slots(tx: Transaction, notices: Collection[Notice]) -> None:
    """For `in_slot` to have at hand."""
    if not notices:
        return
    where = (Notice.slot, Notice.address, Notice.bot_id)
    written = select(*where, Notice.provider_id, Notice.digest).where(
        Notice.slot.in_({notice.slot for notice in notices}),
        Notice.address.in_({notice.address for notice in notices}),
        Notice.digest.is_not(None),
    )
    latest = {}
    for *key, provider_id, digest in await tx.execute(
        written.order_by(Notice.finished_at, Notice.id)
    ):
        latest[tuple(key)] = Shown(provider_id, digest)
    for notice in notices:
        tx.memo["shown", notice.id] = latest.get((notice.slot, notice.address, notice.bot_id))
