"""Forgetting what is no longer needed. The append-only logs are never touched."""

import asyncio
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import datetime, timedelta

from sqlalchemy import ColumnElement, Text, cast, delete, func, select, update

from acude.buildings.tables import Emergency, HealthProfile, Occupant, Presence
from acude.dispatch.core.tables import Incident
from acude.dispatch.files.tables import Attachment
from acude.dispatch.public.tables import CallerFix, CitizenReport
from acude.dispatch.scene.tables import Fix
from acude.settings import Settings
from acude.storage.database import Database
from acude.storage.inbox import Update
from acude.storage.outbox import Notice
from acude.storage.schema import Base
from acude.storage.timers import Timer
from acude.storage.transaction import Transaction

# Rows in one transaction, which a dispatch may have to wait for.
_BATCH = 500
_ERASED = "erased:"
# Rows that others refer to stay, with these values in place of the person's.
BLANKS: dict[type[Base], Mapping[str, object]] = {
    Incident: {"caller_name": "", "caller_id": "", "caller_phone": ""},
    CitizenReport: {"address": "", "name": "", "phone": "", "text": "", "lat": None, "lon": None},
    Attachment: {"address": "", "transcript": ""},
    Occupant: {
        "address": _ERASED + cast(Occupant.id, Text),
        "name": "",
        "member_id": None,
        "no_stairs": False,
        "typing": None,
    },
}
IN_AN_EMERGENCY = select(Presence.occupant_id).where(
    Presence.building_id.in_(select(Emergency.building_id).where(Emergency.ended_at.is_(None)))
)


@dataclass(frozen=True)
class Rows:
    table: type[Base]
    which: ColumnElement[bool]


async def forget(tx: Transaction, rows: Rows) -> None:
    blank = BLANKS.get(rows.table)
    statement = update(rows.table).values(dict(blank)) if blank else delete(rows.table)
    await tx.execute(statement.where(rows.which).execution_options(synchronize_session=False))


async def apply_retention(database: Database) -> None:
    for rows in _expired(database.settings, database.clock.now()):
        table = rows.table
        async with database.read() as tx:
            ids = await tx.all(select(table.id).where(rows.which))
        for start in range(0, len(ids), _BATCH):
            # Shielded: stopping the service must not cut a transaction short.
            batch = Rows(table, table.id.in_(ids[start : start + _BATCH]) & rows.which)
            await asyncio.shield(_forget_now(database, batch))


async def _forget_now(database: Database, rows: Rows) -> None:
    async with database.write() as tx:
        await forget(tx, rows)


def _expired(settings: Settings, now: datetime) -> Iterator[Rows]:
    over_at = func.coalesce(Incident.finished_at, Incident.ended_at)
    if days := settings.keep_positions_days:
        limit = now - timedelta(days=days)
        yield Rows(Fix, Fix.at < limit)
        yield Rows(CallerFix, CallerFix.at < limit)
    if days := settings.keep_callers_days:
        limit = now - timedelta(days=days)
        is_named = Incident.caller_name + Incident.caller_id + Incident.caller_phone != ""
        yield Rows(Incident, (over_at < limit) & is_named)
        yield Rows(
            CitizenReport, (CitizenReport.written_at < limit) & (CitizenReport.address != "")
        )
        yield Rows(Attachment, (Attachment.sent_at < limit) & (Attachment.address != ""))
    if days := settings.keep_queue_days:
        limit = now - timedelta(days=days)
        yield Rows(Notice, Notice.finished_at < limit)
        yield Rows(Update, Update.handled_at < limit)
        yield Rows(Timer, Timer.fired_at < limit)
    yield Rows(Timer, (Timer.kind == "watchdog") & (Timer.fired_at < now - timedelta(days=1)))
    if days := settings.keep_occupants_days:
        limit = now - timedelta(days=days)
        yield Rows(
            Presence, (Presence.scanned_at < limit) & Presence.occupant_id.not_in(IN_AN_EMERGENCY)
        )
        yield Rows(
            Occupant,
            (Occupant.seen_at < limit)
            & ~Occupant.address.startswith(_ERASED)
            & Occupant.id.not_in(select(Presence.occupant_id))
            # What they asked us to remember for an emergency stays until they withdraw it.
            & ~Occupant.no_stairs
            & Occupant.id.not_in(select(HealthProfile.occupant_id)),
        )
