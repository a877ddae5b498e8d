"""Notices waiting to be sent. A row says what to tell whom; it is worded when it leaves."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from enum import IntEnum, StrEnum
from functools import cache
from typing import Any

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
)
from sqlalchemy.dialects import postgresql, sqlite
from sqlalchemy.orm import Mapped, mapped_column

from acude.storage.schema import Base, Json, WideInteger
from acude.storage.transaction import Transaction

_GATHERED = "gathered notices"
_OPEN = text("finished_at IS NULL")


class Channel(StrEnum):
    """In the order they are tried."""

    TELEGRAM = "telegram"
    WHATSAPP = "whatsapp"
    # An SMS from the station's own modem, which needs no internet.
    MODEM = "modem"
    SMS = "sms"
    VOICE = "voice"
    # Alarms, which wake someone for a page and do not stand in for it. A ring is the modem's.
    NTFY = "ntfy"
    PUSHOVER = "pushover"
    RING = "ring"
    # To another program, and never to a person.
    WEBHOOK = "webhook"


PAID_CHANNELS = (Channel.WHATSAPP, Channel.SMS, Channel.VOICE)
MEMBER_CHANNELS = (Channel.TELEGRAM, Channel.WHATSAPP, Channel.MODEM, Channel.SMS, Channel.VOICE)
SMS_CHANNELS = (Channel.MODEM, Channel.SMS)
# How a notice's error begins when the fault is the account's, and not the member's.
ACCOUNT_REFUSED = "Twilio refuses the account"


def topic_of(channel: Channel) -> str:
    """Each provider's sender is woken only for its own."""
    channel = Channel.MODEM if channel is Channel.RING else channel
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
    await tx.soon(_GATHERED, lambda: enqueue(tx, tx.memo.pop(_GATHERED, [])))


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
