"""What is wrong with each connection, written by the node that runs it for others to read."""

from collections.abc import Collection, Mapping
from typing import NamedTuple

from sqlalchemy import delete, select
from sqlalchemy.orm import Mapped, mapped_column

from acude.storage.schema import Base
from acude.storage.transaction import Transaction

DEAF = "deaf:"


class Trouble(NamedTuple):
    reason: str
    # More than a hiccup.
    is_certain: bool


class TroubleRecord(Base):
    __tablename__ = "troubles"

    connection: Mapped[str] = mapped_column("line", unique=True)
    reason: Mapped[str]
    is_certain: Mapped[bool]


async def all_troubles(tx: Transaction) -> dict[str, Trouble]:
    rows = await tx.all(select(TroubleRecord))
    return {row.connection: Trouble(row.reason, row.is_certain) for row in rows}


async def set_troubles(
    tx: Transaction, names: Collection[str], found: Mapping[str, Trouble]
) -> None:
    await tx.execute(delete(TroubleRecord).where(TroubleRecord.connection.in_(names)))
    if rows := [{"line": name, **found[name]._asdict()} for name in names if name in found]:
        await tx.execute(tx.upsert(TroubleRecord).on_conflict_do_nothing(), rows)


def deafness_name(bot_id: int | None) -> str:
    return f"{DEAF}{bot_id or 0}"


async def deafness_of(tx: Transaction, bot_id: int | None) -> str | None:
    """Why the bot's updates are not being received, if they are not."""
    troubles = await tx.remembered("troubles", lambda: all_troubles(tx))
    trouble = troubles.get(deafness_name(bot_id))
    return trouble.reason if trouble else None
