"""Updates from providers, stored before they are confirmed and handled afterwards."""

from collections.abc import Collection, Sequence
from datetime import datetime, timedelta
from itertools import takewhile
from typing import NamedTuple

from sqlalchemy import ForeignKey, Index, UniqueConstraint, exists, false, func, select, text
from sqlalchemy.orm import Mapped, aliased, mapped_column

from acude.storage.schema import Base, Json
from acude.storage.transaction import Transaction

TOPIC, NOT_ANSWERS_TOPIC = "inbox", "inbox:calls"
_WAITING = text("handled_at IS NULL")
_CALLS = text("handled_at IS NULL AND answers_to IS NULL")
_TOGETHER = 50


class Update(Base):
    __tablename__ = "inbox"
    __table_args__ = (
        UniqueConstraint("source", "key"),
        Index("ix_inbox_waiting", "id", sqlite_where=_WAITING, postgresql_where=_WAITING),
        Index(
            "ix_inbox_bot_waiting",
            *("bot_id", "from_stranger", "id"),
            sqlite_where=_WAITING,
            postgresql_where=_WAITING,
        ),
        Index("ix_inbox_calls_waiting", "id", sqlite_where=_CALLS, postgresql_where=_CALLS),
        Index(None, "sender", "received_at"),
    )

    # Known once the update is handled; a stranger's has none.
    department_id: Mapped[int | None] = mapped_column(ForeignKey("departments.id"))
    source: Mapped[str]
    bot_id: Mapped[int | None] = mapped_column(ForeignKey("bots.id"))
    key: Mapped[str]
    sender: Mapped[str]
    payload: Mapped[Json]
    # On what looks like the answer to a page, the department that it names. Such updates come by
    # the thousand, so they are handled together, and after other bots' calls.
    answers_to: Mapped[int | None]
    # These wait for the members' updates, so that a backlog of them delays no call.
    from_stranger: Mapped[bool] = mapped_column(default=False, server_default=false())
    received_at: Mapped[datetime]
    handled_at: Mapped[datetime | None]
    error: Mapped[str | None]

    @property
    def arrival(self) -> "Arrival":
        return Arrival(self.key, self.sender, self.payload, self.bot_id, self.answers_to)


class Arrival(NamedTuple):
    key: str
    sender: str
    payload: Json
    bot_id: int | None = None
    answers_to: int | None = None


async def store(
    tx: Transaction, source: str, arrivals: Sequence[Arrival], *, strangers: Collection[str] = ()
) -> None:
    """An update whose key was seen before is a repeat, and is left out."""
    if arrivals:
        rows = [
            {
                "source": source,
                "received_at": tx.now,
                "from_stranger": a.sender in strangers,
                **a._asdict(),
            }
            for a in arrivals
        ]
        await tx.execute(tx.upsert(Update).on_conflict_do_nothing(), rows)
        tx.wake(TOPIC)
    if any(arrival.answers_to is None for arrival in arrivals):
        tx.wake(NOT_ANSWERS_TOPIC)


async def bots_with_updates(
    tx: Transaction, *, but: Collection[int | None], answers_too: bool
) -> list[int | None]:
    """The first few: those with more than answers, then those that have waited longest."""
    not_answer = Update.answers_to.is_(None)
    query = (
        select(Update.bot_id)
        .where(Update.handled_at.is_(None))
        .where(func.coalesce(Update.bot_id, 0).not_in([bot_id or 0 for bot_id in but]))
        .order_by(Update.id)
        .limit(5)
    )
    found = await tx.all(query.where(not_answer))
    return found or (await tx.all(query) if answers_too else [])


async def claim_next(
    tx: Transaction, bot_id: int | None, *, singly_until: int
) -> tuple[list[Update], bool]:
    """The bot's oldest update, or its oldest answers, and whether more may wait. Members go first.

    They are held until the transaction ends. Twilio's updates go with the shared bot's.
    """
    query = select(Update).where(Update.handled_at.is_(None), Update.bot_id == bot_id)
    if tx.is_postgres:
        # Another node may hold this person's previous update.
        earlier = aliased(Update)
        is_behind = exists().where(
            earlier.handled_at.is_(None),
            earlier.bot_id == bot_id,
            earlier.sender == Update.sender,
            earlier.id < Update.id,
        )
        query = query.where(~is_behind).with_for_update(skip_locked=True, of=Update)
    oldest = await tx.all(query.order_by(Update.from_stranger, Update.id).limit(2))
    department_id = oldest[0].answers_to if oldest else None
    if department_id is None or len(oldest) == 1 or oldest[0].id <= singly_until:
        return oldest[:1], tx.is_postgres or len(oldest) > 1
    query = query.where(Update.from_stranger == oldest[0].from_stranger)
    later = await tx.all(query.where(Update.id > oldest[0].id).order_by(Update.id).limit(_TOGETHER))
    return [oldest[0], *takewhile(lambda update: update.answers_to == department_id, later)], True


async def has_answers_for(tx: Transaction, department_id: int, *, since: datetime) -> bool:
    waiting = select(Update.id).where(Update.handled_at.is_(None), Update.received_at > since)
    return await tx.first(waiting.where(Update.answers_to == department_id)) is not None


async def count_recent(tx: Transaction, update: Update, *, period: timedelta) -> int:
    """How many updates its sender had sent in the period ending with this one."""
    return await tx.count(
        Update,
        Update.sender == update.sender,
        Update.received_at > update.received_at - period,
        Update.id <= update.id,
    )
