"""Moving what is waiting along with the clock, so that each wait keeps its length."""

from collections.abc import Collection
from datetime import datetime, timedelta

from sqlalchemy import ColumnElement, Table, select

from acude.dispatch.core.states import OPEN
from acude.dispatch.core.tables import Incident
from acude.handlers.core.tables import Conversation
from acude.storage.bots import BotRecord
from acude.storage.inbox import Update
from acude.storage.log import LogEntry
from acude.storage.outbox import Notice
from acude.storage.schema import Base, UtcDateTime
from acude.storage.timers import Timer
from acude.storage.transaction import Transaction

# The database refuses to change them.
_APPEND_ONLY = (LogEntry.__tablename__, "building_events")


async def shift_waits(
    tx: Transaction, by: timedelta, *, since: datetime | None, on_the_calendar: Collection[str]
) -> None:
    """Shift the queues, and all the times of the open calls.

    Times before `since` were written by another clock, and stay. So do the kinds of timer that
    stand for a date and not for a wait.
    """
    open_calls = select(Incident.id).where(Incident.state.in_(OPEN))
    waiting: dict[str, ColumnElement[bool]] = {
        Timer.__tablename__: Timer.fired_at.is_(None) & Timer.kind.not_in(on_the_calendar),
        Notice.__tablename__: Notice.finished_at.is_(None),
        Update.__tablename__: Update.handled_at.is_(None),
        Conversation.__tablename__: Conversation.asked_at > tx.now - timedelta(days=1),
        BotRecord.__tablename__: BotRecord.heard_at.is_not(None),
        Incident.__tablename__: Incident.state.in_(OPEN),
    }
    for name, table in Base.metadata.tables.items():
        if name in waiting:
            await _shift(tx, table, waiting[name], by, since)
        elif "incident_id" in table.c and name not in _APPEND_ONLY:
            await _shift(tx, table, table.c.incident_id.in_(open_calls), by, since)


async def _shift(
    tx: Transaction, table: Table, rows: ColumnElement[bool], by: timedelta, since: datetime | None
) -> None:
    times = [column for column in table.c if isinstance(column.type, UtcDateTime)]
    for row_id, *moments in await tx.execute(select(table.c.id, *times).where(rows)):
        shifted = {
            column.name: moment + by
            for column, moment in zip(times, moments, strict=True)
            if moment and (since is None or moment >= since)
        }
        if shifted:
            await tx.execute(table.update().where(table.c.id == row_id).values(shifted))
