"""Taking an import back. What has been used or changed since then stays."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from itertools import groupby
from typing import Any

from sqlalchemy import Column, Date, Table, delete, select
from sqlalchemy.dialects import postgresql, sqlite
from sqlalchemy.exc import IntegrityError

from acude.dispatch.core.run_card_tables import RunCard
from acude.dispatch.core.tables import CallType
from acude.errors import ConflictError, NotFoundError
from acude.fleet.tables import Unit
from acude.i18n import _
from acude.imports.chiefs import signed_in_chiefs
from acude.imports.kind import ActorIn
from acude.imports.plan import plain
from acude.imports.storing import Turns, stored_rows, update_rows
from acude.imports.tables import Import, ImportedRow
from acude.people.actors import record
from acude.people.changes import roster_changed
from acude.people.roles import Permission
from acude.storage.database import Database
from acude.storage.schema import Base, UtcDateTime
from acude.storage.transaction import Transaction

_NAMING = ("first_name", "last_name", "name", "code", "number", "ref", "text")
_MOST_NAMED = 15


@dataclass
class Undone:
    removed: int = 0
    restored: int = 0
    # The names of the rows that stay as they are.
    kept: list[str] = field(default_factory=list)

    def __str__(self) -> str:
        text = _(
            "The import was undone. Removed: {removed}. Put back: {restored}.",
            removed=self.removed,
            restored=self.restored,
        )
        kept = _(
            "Kept, as they have been used or changed since ({count}): {names}",
            count=len(self.kept),
            names=", ".join(filter(None, self.kept[:_MOST_NAMED])),
        )
        return f"{text} {kept}" if self.kept else text


async def recent_imports(tx: Transaction, department_id: int, kind: str = "") -> list[Import]:
    """The latest first."""
    query = select(Import).where(Import.department_id == department_id)
    query = query.where(Import.kind == kind) if kind else query
    return await tx.all(query.order_by(Import.id.desc()).limit(20))


async def undo_import(database: Database, actor_in: ActorIn, import_id: int | None) -> Undone:
    """With no id, the latest that stands. If this is cut short, asking again finishes it."""
    async with database.read() as tx:
        actor = await actor_in(tx)
        actor.require(Permission.ADMINISTER)
        department_id = actor.department.id
        standing = (i.id for i in await recent_imports(tx, department_id) if not i.undone_at)
        import_id = next(standing, None) if import_id is None else import_id
        if import_id is None:
            raise NotFoundError(_("There is no import to undo."))
        if (await tx.find(Import, import_id, department_id=department_id)).undone_at:
            raise ConflictError(_("That import has already been undone."))
    undone, turns = Undone(), Turns(database, department_id)
    query = select(ImportedRow).where(ImportedRow.import_id == import_id)
    while True:
        async with turns.write() as tx:
            entries = await tx.all(query.order_by(ImportedRow.id.desc()).limit(turns.size))
            await _undo_batch(tx, department_id, entries, undone)
            run = await tx.load(Import, import_id)
            run.is_whole = False
            if len(entries) < turns.size:
                run.undone_at = tx.now
                actor = await actor_in(tx)
                record(tx, actor, "import_undone", id=import_id)
                roster_changed(tx, actor.department.id)
                return undone


async def _undo_batch(
    tx: Transaction, department_id: int, entries: Sequence[ImportedRow], undone: Undone
) -> None:
    had_a_chief = bool(await signed_in_chiefs(tx, department_id))
    try:
        for name, group in groupby(entries, key=lambda entry: entry.table_name):
            await _undo_rows(tx, Base.metadata.tables[name], list(group), undone)
    except IntegrityError:
        raise ConflictError(
            _("An earlier value now belongs to another row. Undo the later imports first.")
        ) from None
    if had_a_chief and not await signed_in_chiefs(tx, department_id):
        raise ConflictError(_("That would leave no chief who can sign in."))
    await tx.execute(delete(ImportedRow).where(ImportedRow.id.in_([e.id for e in entries])))


async def _undo_rows(
    tx: Transaction, table: Table, entries: list[ImportedRow], undone: Undone
) -> None:
    stored = await stored_rows(tx, table, [entry.row_id for entry in entries])
    created = [entry.row_id for entry in entries if entry.before is None]
    in_use = await _in_use(tx, table, [stored[n] for n in created if n in stored], entries[0])
    removed, changes = [], {}
    for entry in entries:
        row = stored.get(entry.row_id)
        if entry.after is None or row is None:
            continue
        written = entry.said if entry.before is None else entry.after
        written = {name: value for name, value in written.items() if name in table.c}
        untouched = [name for name, value in written.items() if plain(row[name]) == value]
        if len(untouched) < len(written) or entry.row_id in in_use:
            undone.kept.append(_name_of(row))
        elif entry.before is None:
            removed.append(entry.row_id)
        if entry.before and untouched:
            changes[entry.row_id] = {n: _restored(table.c[n], entry.before[n]) for n in untouched}
    await update_rows(tx, table, changes)
    await tx.execute(delete(table).where(table.c.id.in_(removed)))
    for entry in (entry for entry in entries if entry.after is None):
        await _put_back(tx, table, entry)
        undone.restored += 1
    undone.removed += len(removed)
    undone.restored += len(changes)


async def _put_back(tx: Transaction, table: Table, entry: ImportedRow) -> None:
    """With its old id if that is free, since earlier imports know it by that."""
    values = {name: _restored(table.c[name], v) for name, v in (entry.before or {}).items()}
    if not await stored_rows(tx, table, [entry.row_id]):
        values["id"] = entry.row_id
    insert = postgresql.insert if tx.is_postgres else sqlite.insert
    await tx.execute(insert(table).on_conflict_do_nothing(), values)


async def _in_use(tx: Transaction, table: Table, rows: list[Any], entry: ImportedRow) -> set[int]:
    """Of the rows that an import created, those that other rows or later imports refer to."""
    if not rows:
        return set()
    ids = [row["id"] for row in rows]
    later = select(ImportedRow.row_id).where(
        ImportedRow.table_name == table.name,
        ImportedRow.row_id.in_(ids),
        ImportedRow.import_id > entry.import_id,
    )
    used = set(await tx.all(later))
    for other in Base.metadata.tables.values():
        for column in (key.parent for key in other.foreign_keys if key.references(table)):
            used.update(await tx.all(select(column).where(column.in_(ids)).distinct()))
    if table.name == "unit_types":
        # These name a type by its code.
        for holder in (Unit.types, CallType.run_card, RunCard.units):
            query = select(holder).where(holder.class_.department_id == entry.department_id)
            codes = {code for named in await tx.all(query) for code in named}
            used |= {row["id"] for row in rows if row["code"] in codes}
    return used


def _name_of(row: Any) -> str:
    names = [row[name] for name in _NAMING if row.get(name)]
    return " ".join(names[: 2 if "first_name" in row else 1])


def _restored(column: Column[Any], value: Any) -> Any:
    """From the record's JSON to what the column takes."""
    if value and isinstance(column.type, UtcDateTime):
        return datetime.fromisoformat(value)
    return date.fromisoformat(value) if value and isinstance(column.type, Date) else value
