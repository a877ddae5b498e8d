"""Notices waiting to be sent. A row says what to tell whom; it is worded when it leaves."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from enum import IntEnum, StrEnum
from functools import cache
from typing import Any, NamedTuple

from sqlalchemy import (
    ForeignKey,
    Index,
    Insert,
    bindparam,
    case,
    column,
    func,
    select,
    table,
    text,
    update,
)
from sqlalchemy.dialects import postgresql, sqlite
from sqlalchemy.orm import Mapped, mapped_column

from acude.storage.schema import Base, Json, UtcDateTime, WideInteger
from acude.storage.transaction import Transaction

# Short, so that a restart resumes at once; the sender renews it while a request is out.
LEASE = timedelta(seconds=2.5)
_GATHERED = "gathered notices"
_OPEN = text("finished_at IS NULL")


class Channel(StrEnum):
    """In the order they are tried."""

    TELEGRAM = "telegram"
    WHATSAPP = "whatsapp"
    SMS = "sms"
    VOICE = "voice"
    # To another program, and never to a person.
    WEBHOOK = "webhook"


PAID_CHANNELS = (Channel.WHATSAPP, Channel.SMS, Channel.VOICE)
MEMBER_CHANNELS = (Channel.TELEGRAM, *PAID_CHANNELS)


def topic_of(channel: Channel) -> str:
    """Each provider's sender is woken only for its own."""
    return "outbox:paid" if channel in PAID_CHANNELS else f"outbox:{channel}"


class Priority(IntEnum):
    """Lower goes first."""

    MAYDAY = 5
    PAGE = 10
    RING_AGAIN = 15
    ALERT = 20
    REPLY = 30
    RECEIPT = 31  # A page rewritten to show its answer.
    GUIDANCE = 32
    CARD = 40
    GUIDANCE_PICTURE = 42
    REMINDER = 50
    STRANGER = 60


class Mode(StrEnum):
    """What a notice does to the message already in its slot."""

    SEND = "send"  # Leaves it, and adds one that rings.
    EDIT = "edit"  # Rewrites it, or sends it if there is none yet.
    MOVE = "move"  # Replaces it with one at the bottom of the chat.


class NoticeState(StrEnum):
    QUEUED = "queued"
    SENDING = "sending"
    SENT = "sent"
    DELIVERED = "delivered"
    FAILED = "failed"
    DROPPED = "dropped"  # By its turn there was nothing left to say.


class Notice(Base):
    __tablename__ = "outbox"
    __table_args__ = (
        Index("ix_outbox_open", "priority", "id", sqlite_where=_OPEN, postgresql_where=_OPEN),
        Index(None, "slot", "address"),
        Index(None, "address", "provider_id"),
        Index(None, "department_id", "channel", "created_at"),
    )

    # A reply to a stranger belongs to no department.
    department_id: Mapped[int | None] = mapped_column(ForeignKey("departments.id"))
    member_id: Mapped[int | None] = mapped_column(ForeignKey("members.id"))
    kind: Mapped[str]
    payload: Mapped[Json]
    channel: Mapped[Channel]
    # On Telegram, the department's own bot. A message's id means something to that bot alone.
    bot_id: Mapped[int | None] = mapped_column(ForeignKey("bots.id"))
    address: Mapped[str]
    priority: Mapped[int]
    # Names a message that later notices edit, such as "callout:7".
    slot: Mapped[str | None]
    mode: Mapped[Mode]
    # Set while the row waits, so that the same notice queued again becomes one with it.
    merge_key: Mapped[str | None] = mapped_column(unique=True)

    state: Mapped[NoticeState] = mapped_column(default=NoticeState.QUEUED)
    created_at: Mapped[datetime]
    # The next attempt; while sending, the end of the lease.
    due_at: Mapped[datetime]
    expires_at: Mapped[datetime]
    finished_at: Mapped[datetime | None]
    attempts: Mapped[int] = mapped_column(default=0)
    # Attempts that got no reply, and so may have arrived.
    doubts: Mapped[int] = mapped_column(default=0)
    # Still being tried, but so late that another channel was started.
    stalled: Mapped[bool] = mapped_column(default=False)
    error: Mapped[str | None]

    provider_id: Mapped[str | None]
    # Of what was shown, to skip an edit that would change nothing.
    digest: Mapped[str | None]
    # Button data behind the letters offered on a channel with no buttons.
    choices: Mapped[list[str]] = mapped_column(default=list)

    @property
    def replaces(self) -> bool:
        """Whether it rewrites or moves the message in its slot, which only Telegram can."""
        return bool(self.slot) and self.mode is not Mode.SEND and self.channel is Channel.TELEGRAM

    @property
    def went_out(self) -> bool:
        return self.state in (NoticeState.SENT, NoticeState.DELIVERED)


@dataclass(frozen=True, kw_only=True, slots=True)
class Outgoing:
    department_id: int | None
    kind: str
    channel: Channel
    address: str
    priority: int
    member_id: int | None = None
    # For a notice of no department. Any other leaves by its department's bot.
    bot_id: int | None = None
    payload: Json = field(default_factory=dict)
    slot: str | None = None
    mode: Mode = Mode.SEND
    merge: bool = False
    # The message to edit, when it is not the slot's latest.
    provider_id: str | None = None
    delay: timedelta = timedelta(0)
    lifetime: timedelta = timedelta(minutes=15)


_departments = table("departments", column("id"), column("bot_id"))
_ITS_BOT = func.coalesce(
    select(_departments.c.bot_id)
    .where(_departments.c.id == bindparam("bot_of", type_=WideInteger))
    .scalar_subquery(),
    bindparam("given_bot", type_=WideInteger),
)


@cache
def _inserts(dialect: Any) -> tuple[Insert, Insert]:
    """Plain, and merging. Building them costs more than running them."""
    insert = dialect.insert(Notice.__table__).values(bot_id=_ITS_BOT)
    new = insert.excluded
    merged = {
        "priority": case((new.priority < Notice.priority, new.priority), else_=Notice.priority),
        "provider_id": func.coalesce(new.provider_id, Notice.provider_id),
        "expires_at": new.expires_at,
    }
    return insert, insert.on_conflict_do_update(index_elements=["merge_key"], set_=merged)


async def enqueue(tx: Transaction, notices: Iterable[Outgoing]) -> None:
    plain: list[Json] = []
    merging: dict[str, Json] = {}
    for notice in notices:
        row = _row(notice, tx.now)
        tx.wake(topic_of(notice.channel))
        if not notice.merge:
            plain.append(row)
        elif (first := merging.setdefault(row["merge_key"], row)) is not row:
            first["priority"] = min(first["priority"], row["priority"])
            first["provider_id"] = row["provider_id"] or first["provider_id"]
    inserts = _inserts(postgresql if tx.is_postgres else sqlite)
    for insert, rows in zip(inserts, (plain, list(merging.values())), strict=True):
        if rows:
            await tx.execute(insert, rows)


async def enqueue_soon(tx: Transaction, notices: Iterable[Outgoing]) -> None:
    """While the transaction is gathering, with all the others in one statement."""
    tx.memo.setdefault(_GATHERED, []).extend(notices)
    await tx.soon(_GATHERED, lambda: enqueue(tx, tx.memo.pop(_GATHERED)))


def _row(notice: Outgoing, now: datetime) -> Json:
    identity: tuple[object, ...] = (
        notice.kind,
        notice.mode,
        notice.slot,
        notice.channel,
        notice.address,
    )
    # A slot names one department's row; without one, the same person's two bots must not merge.
    identity += (notice.department_id,) if notice.slot is None else ()
    return {
        "department_id": notice.department_id,
        "member_id": notice.member_id,
        "kind": notice.kind,
        "payload": notice.payload,
        "channel": notice.channel,
        "bot_of": notice.department_id if notice.channel is Channel.TELEGRAM else None,
        "given_bot": notice.bot_id,
        "address": notice.address,
        "priority": int(notice.priority),
        "slot": notice.slot,
        "mode": notice.mode,
        "merge_key": "|".join(map(str, identity)) if notice.merge else None,
        "provider_id": notice.provider_id,
        "created_at": now,
        "due_at": now + notice.delay,
        "expires_at": now + notice.delay + notice.lifetime,
    }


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
_IN_LINE = (Notice.priority, Notice.id)
_PLACES = (
    select(
        *(Notice.id, Notice.bot_id, Notice.priority),
        func.row_number().over(partition_by=Notice.bot_id, order_by=_IN_LINE).label("place"),
    )
    .where(
        *_IS_DUE,
        Notice.channel == Channel.TELEGRAM,
        Notice.priority.not_in(bindparam("left_out", expanding=True)),
    )
    .where(func.coalesce(Notice.bot_id, 0).not_in(bindparam("but", expanding=True)))
    .subquery()
)
_BY_TURNS = (
    select(_PLACES.c.id, _PLACES.c.bot_id, _PLACES.c.priority)
    .where(_PLACES.c.place <= bindparam("each"))
    .order_by(_PLACES.c.priority, _PLACES.c.place, _PLACES.c.id)
    .limit(bindparam("most"))
)
_STILL_DUE = (
    select(Notice)
    .where(Notice.id.in_(bindparam("ids", expanding=True)), *_IS_DUE)
    .order_by(*_IN_LINE)
    .with_for_update(skip_locked=True)
)


async def due_by_turns(
    tx: Transaction, *, left_out: Collection[int], but: Collection[int | None], each: int, most: int
) -> list[tuple[int, int | None]]:
    """The id and bot of each bot's next few: all their firsts, then all their seconds."""
    given = {"now": tx.now, "left_out": list(map(int, left_out)), "each": each, "most": most}
    rows = await tx.execute(_BY_TURNS, given | {"but": [bot_id or 0 for bot_id in but]})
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


async def behind_message(
    tx: Transaction, bot_id: int | None, address: str, provider_id: str
) -> Notice | None:
    """The notice that sent a message that someone is replying to."""
    return await tx.first(
        select(Notice)
        .where(Notice.address == address, Notice.provider_id == provider_id)
        .where(Notice.bot_id == bot_id)
        .order_by(Notice.id.desc())
    )
