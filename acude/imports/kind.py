"""What each kind of list provides, and the import that is the same for all."""

import asyncio
from collections.abc import Awaitable, Callable, Sequence
from dataclasses import dataclass
from datetime import date

from acude.imports.report import Record, Report
from acude.people.actors import Actor, record
from acude.people.changes import add_rows, change_row
from acude.people.roles import Permission
from acude.people.tables import Department
from acude.sheets.reading import Layout, Table, read_table
from acude.storage.database import Database
from acude.storage.transaction import OwnedRow, Transaction

ActorIn = Callable[[Transaction], Awaitable[Actor]]


@dataclass(frozen=True, kw_only=True)
class Kind:
    layout: Layout
    # Takes the file's bytes, the layout and `sheet`.
    read: Callable[..., Table] = read_table
    # Needs no database, so the slow part holds no lock that a page might wait for.
    parse: Callable[[Table, Report, Department, date], list[Record]]
    apply: Callable[[Transaction, Actor, list[Record], Report], Awaitable[None]]
    exported: Sequence[str]
    export: Callable[[Transaction, Department], Awaitable[Sequence[Sequence[object]]]]


class _UndoError(Exception):
    """Leaves the transaction without committing it."""


async def import_table(
    database: Database,
    actor_in: ActorIn,
    kind: Kind,
    data: bytes,
    *,
    sheet: str | None = None,
    crs: str | None = None,
    dry_run: bool = False,
) -> Report:
    """All or nothing: with any error in the report, nothing was stored."""
    async with database.read() as tx:
        actor = await actor_in(tx)
    actor.require(Permission.ADMINISTER)
    table = await asyncio.to_thread(kind.read, data, kind.layout, sheet=sheet)
    table.crs = crs
    report = Report(errors=table.errors, skipped=table.skipped, notes=[(0, n) for n in table.notes])
    report.table, today = table, actor.department.local(tx.now).date()
    records = await asyncio.to_thread(kind.parse, table, report, actor.department, today)
    try:
        async with database.write(actor.department.id) as tx:
            actor = await actor_in(tx)
            await kind.apply(tx, actor, records, report)
            if report.errors or dry_run:
                raise _UndoError
            if report.created or report.updated:
                record(tx, actor, "imported", created=report.created, updated=report.updated)
    except _UndoError:
        pass
    return report


async def save(
    tx: Transaction,
    actor: Actor,
    report: Report,
    table: type[OwnedRow],
    rows: Sequence[tuple[OwnedRow | None, dict[str, object]]],
) -> list[OwnedRow]:
    """Change each row that exists, and create each that does not. Returns them in order."""
    saved = []
    for existing, values in rows:
        if existing:
            report.count(changed=change_row(tx, actor, existing, values))
        saved.append(existing or table(**values))
    new = [row for row, (existing, _values) in zip(saved, rows, strict=True) if existing is None]
    report.created += len(await add_rows(tx, actor, new))
    return saved
