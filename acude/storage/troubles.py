"""What is wrong with each line, written by the node that runs it for the others to read."""

from collections.abc import Collection, Mapping
from typing import NamedTuple

from sqlalchemy import delete, select
from sqlalchemy.orm import Mapped, mapped_column

from acude.storage.schema import Base
from acude.storage.transaction import Transaction


class Trouble(NamedTuple):
    reason: str
    # More than a hiccup.
    is_certain: bool


class TroubleRecord(Base):
    __tablename__ = "troubles"

    line: Mapped[str] = mapped_column(unique=True)
    reason: Mapped[str]
    is_certain: Mapped[bool]


async def all_troubles(tx: Transaction) -> dict[str, Trouble]:
    rows = await tx.all(select(TroubleRecord))
    return {row.line: Trouble(row.reason, row.is_certain) for row in rows}


async def set_troubles(
    tx: Transaction, lines: Collection[str], found: Mapping[str, Trouble]
) -> None:
    await tx.execute(delete(TroubleRecord).where(TroubleRecord.line.in_(lines)))
    if rows := [{"line": line, **found[line]._asdict()} for line in lines if line in found]:
        await tx.execute(tx.upsert(TroubleRecord).on_conflict_do_nothing(), rows)
