"""What the installation remembers of itself from one run to the next."""

from datetime import datetime

from sqlalchemy import select
from sqlalchemy.orm import Mapped

from acude.storage.schema import Base
from acude.storage.transaction import Transaction


class Installation(Base):
    """The table's one row."""

    __tablename__ = "installation"

    # When a service last ran, by its clock. Time is never earlier than this.
    alive_at: Mapped[datetime | None]
    # The account of the shared bot that the members have opened.
    shared_bot: Mapped[str | None]


class Restore(Base):
    """A backup that was put in place. All that happened between its two times is lost."""

    __tablename__ = "restores"

    made_at: Mapped[datetime]
    restored_at: Mapped[datetime]
    last_notice_id: Mapped[int]


async def stored_installation(tx: Transaction) -> Installation | None:
    return await tx.first(select(Installation))


async def installation(tx: Transaction) -> Installation:
    """The row, to be changed. It is created the first time."""
    if found := await stored_installation(tx):
        return found
    await tx.execute(tx.upsert(Installation).on_conflict_do_nothing(), [{"id": 1}])
    return await tx.load(Installation, 1)


async def last_restore(tx: Transaction) -> Restore | None:
    return await tx.first(select(Restore).order_by(Restore.id.desc()))
