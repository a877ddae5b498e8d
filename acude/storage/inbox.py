"""Updates from providers, stored before they are confirmed and handled afterwards."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import NamedTuple

from sqlalchemy import ForeignKey, Index, UniqueConstraint, exists, select, text
from sqlalchemy.orm import Mapped, aliased, mapped_column

from acude.storage.schema import Base, Json
from acude.storage.transaction import Transaction

TOPIC = "inbox"
_WAITING = text("handled_at IS NULL")


class Update(Base):
    __tablename__ = "inbox"
    __table_args__ = (
        UniqueConstraint("source", "key"),
        Index("ix_inbox_waiting", "id", sqlite_where=_WAITING, postgresql_where=_WAITING),
        Index(None, "sender", "received_at"),
    )

    # Known once the update is handled; a stranger's has none.
    department_id: Mapped[int | None] = mapped_column(ForeignKey("departments.id"))
    source: Mapped[str]
    key: Mapped[str]
    sender: Mapped[str]
    payload: Mapped[Json]
    received_at: Mapped[datetime]
    handled_at: Mapped[datetime | None]
    error: Mapped[str | None]


class Arrival(NamedTuple):
    key: str
    sender: str
    payload: Json


async def store(tx: Transaction, source: str, arrivals: Sequence[Arrival]) -> None:
    """An update whose key was seen before is a repeat, and is left out."""
    if arrivals:
        rows = [{"source": source, "received_at": tx.now, **a._asdict()} for a in arrivals]
        await tx.execute(tx.upsert(Update).on_conflict_do_nothing(), rows)
        tx.wake(TOPIC)


async def claim_next(tx: Transaction) -> tuple[Update | None, bool]:
    """The oldest waiting update, held until the transaction ends, and whether more may wait."""
    query = select(Update).where(Update.handled_at.is_(None)).order_by(Update.id)
    if not tx.is_postgres:
        oldest = await tx.all(query.limit(2))
        return next(iter(oldest), None), len(oldest) > 1
    # Another node may hold this person's previous update.
    earlier = aliased(Update)
    is_behind = exists().where(
        earlier.handled_at.is_(None), earlier.sender == Update.sender, earlier.id < Update.id
    )
    return await tx.first(
        query.where(~is_behind).with_for_update(skip_locked=True, of=Update)
    ), True


async def count_recent(tx: Transaction, update: Update, *, period: timedelta) -> int:
    """How many updates its sender had sent in the period ending with this one."""
    return await tx.count(
        Update,
        Update.sender == update.sender,
        Update.received_at > update.received_at - period,
        Update.id <= update.id,
    )
