"""Keeping a message that arrives late from acting on a call that its writer never knew."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from datetime import timedelta

from sqlalchemy import func, select

from acude.dispatch.core.tables import Incident
from acude.handlers.core.incoming import Incoming
from acude.handlers.core.which_call import is_later, too_old_for
from acude.i18n import speaking
from acude.people.tables import Department
from acude.storage.log import LogEntry
from acude.storage.transaction import Transaction

_LATE_AFTER = timedelta(seconds=5)


@asynccontextmanager
async def sparing_later_calls(tx: Transaction, incoming: Incoming) -> AsyncIterator[None]:
    """Refuse a late message if handling it changed a call made after it was written.

    Every action writes the log, so this holds for handlers that never think of it. A mayday is
    never refused.
    """
    if tx.now - incoming.at <= _LATE_AFTER or incoming.is_live_update or incoming.button:
        yield
        return
    before = await tx.scalar(select(func.max(LogEntry.id))) or 0
    yield
    entries = await tx.all(
        select(LogEntry).where(
            LogEntry.id > before, LogEntry.at == tx.now, LogEntry.member_id.is_not(None)
        )
    )
    if any(entry.kind == "mayday" for entry in entries):
        return
    for incident in await tx.load_all(Incident, (entry.incident_id for entry in entries)):
        if incident.received_at < tx.now and is_later(incident, than=incoming.at, now=tx.now):
            department = await tx.load(Department, incident.department_id)
            with speaking(department.options.language):
                raise too_old_for(incident, department, written_at=incoming.at, now=tx.now)
