"""What an import would change, worked out with no lock held. Later work is kept here."""

import json
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from sqlalchemy import select

from acude.imports.choices import Choices
from acude.imports.labels import shown
from acude.imports.report import Change, Record, Report
from acude.imports.tables import ImportedRow
from acude.people.roles import in_order
from acude.people.tables import Department
from acude.storage.log import LogEntry
from acude.storage.schema import Json, Owned
from acude.storage.transaction import Transaction

# Lists in which the file's additions and removals are applied one by one.
_SETS = {"roles", "drivers", "qualifications"}
# Values that only make sense together, so the file gives all of them or none.
_SHAPE = {"lat", "lon", "outline", "reach_m", "south", "west", "north", "east"}
# Values that follow from others, and mean nothing to a reader.
_UNSHOWN = {"reach_m", "south", "west", "north", "east", "responses", "is_untimed", "next_from"}
# Rows that only imports write, so there is no later work to tell apart.
ARCHIVES = {"past_incidents"}
# What the log shows to be someone's work, by kind of entry: the table, and the key of its id.
_STATE_ENTRIES = {
    "water_broken": ("water_sources", "source"),
    "unit_out_of_service": ("units", "unit"),
}


@dataclass(slots=True, eq=False)
class Edit:
    """One row to write. As a value in another edit, it stands for the id that it will get."""

    table: type[Owned]
    row_id: int | None
    # The file's values, where they are news.
    said: dict[str, Any] = field(default_factory=dict)
    # A new row has nothing before, and a removed row nothing after.
    before: dict[str, Any] | None = None
    after: dict[str, Any] | None = None
    is_counted: bool = False

    @property
    def ref(self) -> "int | Edit":
        return self.row_id or self

    def gives(self, name: str, otherwise: Any = None) -> Any:
        return (self.after or {}).get(name, otherwise)


def _as_json(value: object) -> object:
    return value.row_id if isinstance(value, Edit) else str(value)


def plain(value: Any) -> Any:
    """A value as the record of imports holds it."""
    if not value or isinstance(value, str | int | float):
        return value
    return json.loads(json.dumps(value, default=_as_json))


def _news(values: Mapping[str, Any], base: Json) -> dict[str, Any]:
    return {name: v for name, v in values.items() if name not in base or base[name] != plain(v)}


class Plan:
    def __init__(
        self, tx: Transaction, department: Department, report: Report, choices: Choices
    ) -> None:
        self.tx, self.department, self.report, self.choices = tx, department, report, choices
        self.edits: list[Edit] = []
        # The names behind ids, by the field that holds them.
        self.names: dict[str, Mapping[Any, str]] = {}

    async def put(
        self,
        number: int,
        label: str,
        table: type[Owned],
        existing: Owned | None,
        values: Mapping[str, Any],
        *,
        beside: Mapping[str, object] | None = None,
        part_of: Edit | None = None,
        counted: bool = True,
    ) -> Edit:
        """Create a row, or bring one in line with the file.

        `beside` has the present value of fields that are kept in other tables. A row that is
        `part_of` another counts as a change to that one.
        """
        is_archive = table.__tablename__ in ARCHIVES
        edit = Edit(table, existing.id if existing else None, {} if is_archive else dict(values))
        if existing is None:
            edit.after = dict(values)
        else:
            now = {n: beside[n] if beside and n in beside else getattr(existing, n) for n in values}
            base = {} if is_archive else (await self._last_said(table)).get(existing.id, {})
            edit.said = _news(edit.said, base)
            edit.before, edit.after = {}, {}
            for name, value in values.items():
                if value == now[name]:
                    continue
                final = await self._merged(edit, name, value, now[name], base)
                if final != now[name]:
                    edit.before[name], edit.after[name] = now[name], final
                    self._show(number, label, name, now[name], final, is_kept=False)
                if final != value:
                    self._show(number, label, name, final, value, is_kept=True)
        if edit.after or edit.said:
            self.edits.append(edit)
        if part_of:
            self._count_part(part_of, changed=bool(edit.after))
        elif counted:
            edit.is_counted = bool(edit.after)
            self.report.created += existing is None
            if existing:
                self.report.count(changed=bool(edit.after))
        return edit

    async def put_all(
        self, table: type[Owned], found: Iterable[Owned | None], records: Iterable[Record], by: str
    ) -> None:
        """Each record with the stored row that it means. Changes are labelled `by` a field."""
        for existing, record in zip(found, records, strict=True):
            label = record.values.get(by) or getattr(existing, by, "")
            await self.put(record.number, label, table, existing, record.values)

    async def outcome(self, row: Owned, name: str, values: Mapping[str, Any]) -> Any:
        """What one field of a stored row would be, were it put with these values."""
        if name not in values:
            return getattr(row, name)
        base = (await self._last_said(type(row))).get(row.id, {})
        edit = Edit(type(row), row.id, _news(values, base))
        return await self._merged(edit, name, values[name], getattr(row, name), base)

    def remove(self, row: Owned) -> None:
        before = {c.name: getattr(row, c.name) for c in row.__table__.c if c.name != "id"}
        self.edits.append(Edit(type(row), row.id, before=before))

    def _count_part(self, whole: Edit, *, changed: bool) -> None:
        if changed and not whole.is_counted:
            whole.is_counted = True
            self.report.updated += 1
            self.report.unchanged -= 1

    async def _merged(self, edit: Edit, name: str, value: Any, now: Any, base: Json) -> Any:
        """The file wins where it says something new. Where it repeats itself, later work wins."""
        if self.choices.overwrite or self.choices.exact:
            return value
        if name in base:
            if not edit.said.keys() & (_SHAPE if name in _SHAPE else {name}):
                return now
            if name not in _SETS:
                return value
            items = {*now, *(set(value) - set(base[name]))} - (set(base[name]) - set(value))
        elif name in ("roles", "in_service", "active") and await self._was_by_hand(edit, name):
            if name != "roles":
                return now and value
            items = {*now, *value}
        else:
            return value
        return in_order(items) or value if name == "roles" else sorted(items)

    async def _last_said(self, table: type[Owned]) -> dict[int, Json]:
        async def read() -> dict[int, Json]:
            query = select(ImportedRow.row_id, ImportedRow.said).where(
                ImportedRow.table_name == table.__tablename__,
                ImportedRow.department_id == self.department.id,
            )
            found = defaultdict[int, Json](dict)
            for row_id, said in await self.tx.execute(query.order_by(ImportedRow.id)):
                found[row_id] |= said
            return found

        return await self.tx.remembered(("last said", table), read)

    async def _was_by_hand(self, edit: Edit, name: str) -> bool:
        """For a value that no recorded import gave, the log tells whether a person set it."""

        async def read() -> set[tuple[str, int, str]]:
            query = select(LogEntry.kind, LogEntry.at, LogEntry.data).where(
                LogEntry.department_id == self.department.id,
                LogEntry.kind.in_(["imported", "changed", *_STATE_ENTRIES]),
            )
            entries = (await self.tx.execute(query)).all()
            imported = {at for kind, at, _data in entries if kind == "imported"}
            found = set()
            for kind, at, data in entries:
                if kind in _STATE_ENTRIES:
                    table, key = _STATE_ENTRIES[kind]
                    found.add((table, data[key], "in_service"))
                elif at not in imported:
                    found |= {(data["table"], data["id"], each) for each in data["fields"]}
            return found

        by_hand = await self.tx.remembered("set by hand", read)
        return (edit.table.__tablename__, edit.row_id, name) in by_hand

    def _show(
        self, number: int, label: str, name: str, old: Any, new: Any, *, is_kept: bool
    ) -> None:
        if name not in _UNSHOWN:
            names = self.names.get(name, {})
            before, after = (shown(name, value, names, self.department) for value in (old, new))
            self.report.changes.append(Change(number, label, name, before, after, is_kept))
