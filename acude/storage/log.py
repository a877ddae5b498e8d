"""The append-only record of who did what, when, and by which channel."""

from datetime import datetime

from sqlalchemy import ForeignKey, Index, select
from sqlalchemy.orm import Mapped, mapped_column

from acude.storage.schema import Json, Owned
from acude.storage.transaction import Transaction


class LogEntry(Owned):
    """The database itself refuses to change or delete these. `data` names people by id."""

    __tablename__ = "log"
    __table_args__ = (Index(None, "department_id", "at"),)

    at: Mapped[datetime]
    kind: Mapped[str]
    channel: Mapped[str]
    member_id: Mapped[int | None] = mapped_column(ForeignKey("members.id"))
    token_id: Mapped[int | None] = mapped_column(ForeignKey("api_tokens.id"))
    incident_id: Mapped[int | None] = mapped_column(ForeignKey("incidents.id"), index=True)
    data: Mapped[Json]


async def incident_log(tx: Transaction, incident_id: int) -> list[LogEntry]:
    return await tx.all(
        select(LogEntry).where(LogEntry.incident_id == incident_id).order_by(LogEntry.id)
    )


def log_topic(department_id: int) -> str:
    return f"log:{department_id}"
