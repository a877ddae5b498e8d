"""Writing a plan, a few rows at a time, so that a page never waits long for the database."""

import asyncio
import time
from collections import defaultdict
from collections.abc import AsyncIterator, Mapping, Sequence
from contextlib import asynccontextmanager
from functools import cache
from typing import Any

from sqlalchemy import Column, Table, bindparam, delete, insert, select, update

from acude.imports.plan import ARCHIVES, Edit, plain
from acude.imports.tables import ImportedRow
from acude.people.actors import Actor, record
from acude.people.changes import ROSTER_TABLES, roster_changed
from acude.people.overwrites import tell_of_overwrites
from acude.people.tables import Member
from acude.storage.database import Database
from acude.storage.schema import Base
from acude.storage.transaction import Transaction

# The most rows in one transaction. A slow or busy computer takes fewer, to keep to the time.
BATCH = 500
# With fewer than this, the cost of a transaction itself would be most of its time.
_FEWEST = 200
_BATCH_SECONDS = 0.05
# SQLite's waiting writers sleep between tries, so a shorter gap could go unnoticed.
_SHORTEST_PAUSE_SECONDS = 0.03
# Lists so long that the log has one entry for many rows.
_IN_BULK = {"water_sources", "places", *ARCHIVES}


class Turns:
    """A run of writes, each after a pause as long as the last, in which others write."""

    def __init__(self, database: Database, department_id: int) -> None:
        self._database, self._department_id = database, department_id
        self._pause = 0.0
        # How many rows the next write should take.
        self.size = BATCH

    @asynccontextmanager
    async def write(self) -> AsyncIterator[Transaction]:
        await asyncio.sleep(self._pause)
        async with self._database.write(self._department_id) as tx:
            start = time.monotonic()
            yield tx
        took = max(time.monotonic() - start, 0.001)
        self._pause = min(max(took, _SHORTEST_PAUSE_SECONDS), 1)
        self.size = min(max(int(self.size * _BATCH_SECONDS / took), _FEWEST), BATCH)


def in_order(edits: Sequence[Edit]) -> list[Edit]:
    """Each table's rows come before those of the tables that refer to it."""
    order = {table: n for n, table in enumerate(dict.fromkeys(edit.table for edit in edits))}
    return sorted(edits, key=lambda edit: (order[edit.table], edit.before is None))


async def store(
    tx: Transaction, actor: Actor, edits: Sequence[Edit], import_id: int | None
) -> None:
    by_table = defaultdict[str, list[Edit]](list)
    for edit in edits:
        by_table[edit.table.__tablename__].append(edit)
    for name, group in by_table.items():
        table = Base.metadata.tables[name]
        if removed := [edit.row_id for edit in group if edit.after is None]:
            await tx.execute(delete(table).where(table.c.id.in_(removed)))
        updates = [edit for edit in group if edit.before and edit.after]
        if name == Member.__tablename__:
            await _tell_of_overwrites(tx, actor, updates)
        changed = await _change(tx, table, updates)
        new = [edit for edit in group if edit.before is None]
        await _create(tx, table, new, actor.department.id)
        if new:
            record(tx, actor, "added", table=name, ids=[edit.row_id for edit in new])
        for row_id, values in ({} if name in _IN_BULK else changed).items():
            record(tx, actor, "changed", table=name, id=row_id, fields=sorted(values))
    if not ROSTER_TABLES.isdisjoint(by_table):
        roster_changed(tx, actor.department.id)
    if import_id and edits:
        common = {"department_id": actor.department.id, "import_id": import_id}
        await tx.execute(tx.upsert(ImportedRow), [common | _entry(edit) for edit in edits])


async def _tell_of_overwrites(tx: Transaction, actor: Actor, edits: list[Edit]) -> None:
    members = {member.id: member for member in await tx.load_all(Member, (e.row_id for e in edits))}
    for edit in edits:
        if edit.row_id in members:
            values = _columns_of(Base.metadata.tables[Member.__tablename__], edit.after)
            await tell_of_overwrites(tx, actor, members[edit.row_id], values)


def _entry(edit: Edit) -> dict[str, object]:
    """A new row is as the file said, so its values are not kept twice."""
    return {
        "table_name": edit.table.__tablename__,
        "row_id": edit.row_id,
        "said": plain(edit.said),
        "before": plain(edit.before),
        "after": {} if edit.before is None else plain(edit.after),
    }


@cache
def _column_names(table: Table) -> frozenset[str]:
    return frozenset(table.c.keys())


def _columns_of(table: Table, values: Mapping[str, Any] | None) -> dict[str, Any]:
    columns = _column_names(table)
    return {
        name: value.row_id if isinstance(value, Edit) else value
        for name, value in (values or {}).items()
        if name in columns
    }


async def stored_rows(tx: Transaction, table: Table, ids: Sequence[int | None]) -> dict[int, Any]:
    found = await tx.execute(select(table).where(table.c.id.in_(ids))) if ids else None
    return {row["id"]: row for row in found.mappings()} if found else {}


async def _change(tx: Transaction, table: Table, edits: list[Edit]) -> dict[int, dict[str, Any]]:
    """A value that someone changed after the plan was made stays theirs."""
    stored = await stored_rows(tx, table, [edit.row_id for edit in edits])
    changes = {}
    for edit in edits:
        if edit.row_id in stored and edit.before:
            row = stored[edit.row_id]
            values = _columns_of(table, edit.after)
            if values := {n: v for n, v in values.items() if row[n] == edit.before[n]}:
                changes[edit.row_id] = values
    await update_rows(tx, table, changes)
    return changes


async def update_rows(tx: Transaction, table: Table, changes: Mapping[int, dict[str, Any]]) -> None:
    # Accounts may be trading places, and the database checks them row by row.
    if trading := [row_id for row_id, values in changes.items() if "telegram_id" in values]:
        await tx.execute(update(table).where(table.c.id.in_(trading)).values(telegram_id=None))
    alike = defaultdict[tuple[str, ...], list[dict[str, Any]]](list)
    for row_id, values in changes.items():
        alike[tuple(sorted(values))].append(values | {"row_id": row_id})
    for rows in alike.values():
        await tx.execute(update(table).where(table.c.id == bindparam("row_id")), rows)


async def _create(tx: Transaction, table: Table, edits: list[Edit], department_id: int) -> None:
    if not edits:
        return
    rows = [_columns_of(table, edit.after) for edit in edits]
    # One statement takes many rows only if all have the same keys.
    blank = {name: _default(table.c[name]) for name in {name for row in rows for name in row}}
    blank["department_id"] = department_id
    ids = await tx.scalars(insert(table).returning(table.c.id), [blank | row for row in rows])
    for edit, row_id in zip(edits, sorted(ids), strict=True):
        edit.row_id = row_id


def _default(column: Column[Any]) -> object:
    value = getattr(column.default, "arg", None)
    return value(None) if callable(value) else value
