"""Keeping a late message, or a button from before a restore, from acting on the wrong call."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from datetime import timedelta

from sqlalchemy import func, select

from acude.dispatch.core.tables import Incident
from acude.errors import ConflictError
from acude.handlers.core.incoming import Incoming
from acude.handlers.core.which_call import is_later, too_old_for
from acude.handlers.members.strangers import language_at
from acude.i18n import _, speaking
from acude.people.tables import Department
from acude.storage.installation import Restore
from acude.storage.log import LogEntry
from acude.storage.outbox import behind_message
from acude.storage.transaction import Transaction

_LATE_AFTER = timedelta(seconds=5)
# Where a press does not say how old its message is, a restore is the likely cause for this long.
_RESTORE_MATTERS_FOR = timedelta(days=30)


async def refuse_if_lost_in(restore: Restore, tx: Transaction, incoming: Incoming) -> None:
    """Refuse a press on a message from after the backup: its ids may now be another call's."""
    if incoming.button is None or incoming.about_message is None:
        return
    notice = await behind_message(tx, incoming.bot_id, incoming.address, incoming.about_message)
    if notice and notice.id > restore.last_notice_id:
        return
    if shown_at := incoming.shown_at:
        is_lost = shown_at <= restore.restored_at and (not notice or shown_at > restore.made_at)
    else:
        is_lost = not notice and tx.now - restore.restored_at < _RESTORE_MATTERS_FOR
    if is_lost:
        with speaking(await language_at(tx, incoming.bot_id)):
            raise ConflictError(
                _(
                    "That button is from before a backup was restored. "
                    "Send /active to see the calls."
                )
            )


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
