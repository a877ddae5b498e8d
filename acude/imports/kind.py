"""What each kind of list provides, and the import that is the same for all."""

import asyncio
from collections.abc import Awaitable, Callable, Sequence
from dataclasses import dataclass, replace

from sqlalchemy import func, select
from sqlalchemy.exc import DBAPIError, IntegrityError

from acude.errors import ConflictError
from acude.i18n import _
from acude.imports.choices import Certainty, Choices, Terms
from acude.imports.home import find_home
from acude.imports.mapping import check_headers, checked_columns, column_notes, earlier_choices
from acude.imports.plan import Edit, Plan
from acude.imports.report import Context, Record, Report
from acude.imports.storing import BATCH, Turns, in_order, store
from acude.imports.tables import Import
from acude.imports.wrong_list import ask_if_another_list
from acude.people.actors import Actor, record
from acude.people.roles import Permission
from acude.people.tables import Department
from acude.sheets.columns import Layout
from acude.sheets.reading import MissingColumnsError, Table, read_table
from acude.storage.database import Database
from acude.storage.schema import Json, Owned
from acude.storage.transaction import Transaction

ActorIn = Callable[[Transaction], Awaitable[Actor]]


@dataclass(frozen=True, kw_only=True)
class Kind:
    name: str
    table: type[Owned]
    layout: Layout
    # Takes the file's bytes, the layout and `sheet`.
    read: Callable[..., Table] = read_table
    # Runs in a thread, with no database.
    parse: Callable[[Table, Report, Context], list[Record]]
    # Only reads: it says in the plan what is to be written.
    plan: Callable[[Plan, list[Record]], Awaitable[None]]
    exported: Sequence[str]
    export: Callable[[Transaction, Department], Awaitable[Sequence[Sequence[object]]]]

    @property
    def has_positions(self) -> bool:
        return any(column.name in ("lat", "outline") for column in self.layout.columns)


class _OvertakenError(Exception):
    """Someone added to the list between the planning of an import and its writing."""


async def import_table(
    database: Database,
    actor_in: ActorIn,
    kind: Kind,
    data: bytes,
    choices: Choices | None = None,
    *,
    file_name: str = "",
    dry_run: bool = False,
) -> Report:
    """If the report `is_stopped`, nothing was stored."""
    run = _Run(database, actor_in, kind, data, choices or Choices(), file_name)
    try:
        return await run.optimistic(dry_run=dry_run)
    except _OvertakenError:
        return await run.locked()


@dataclass
class _Run:
    database: Database
    actor_in: ActorIn
    kind: Kind
    data: bytes
    choices: Choices
    file_name: str

    async def optimistic(self, *, dry_run: bool) -> Report:
        """Plan with no lock, and then write in batches."""
        department, report, records = await self._read()
        async with self.database.read() as tx:
            newest = await self._newest(tx, department)
            edits = await self._plan(tx, department, report, records)
        if report.is_stopped or dry_run or not (edits or self._learnt(report)):
            return report
        done = BATCH
        turns = Turns(self.database, department.id)
        try:
            async with turns.write() as tx:
                if await self._newest(tx, department) != newest:
                    raise _OvertakenError
                actor = await self._begin(tx, report, edits[:done], is_whole=len(edits) <= done)
        except IntegrityError:
            raise _OvertakenError from None
        try:
            while batch := edits[done : done + turns.size]:
                done += len(batch)
                async with turns.write() as tx:
                    await self._continue(tx, actor, report, batch, is_last=done == len(edits))
        except DBAPIError as error:
            raise ConflictError(
                _(
                    "Only part of the file was stored ({cause}). Import it again to finish.",
                    cause=type(error.orig).__name__,
                )
            ) from None
        return report

    async def locked(self) -> Report:
        """Plan and write in one transaction, which only a short list may do."""
        department, report, records = await self._read()
        if len(records) > BATCH:
            raise ConflictError(_("The list is being changed by someone else. Try again."))
        async with self.database.write(department.id) as tx:
            edits = await self._plan(tx, department, report, records)
            if edits and not report.is_stopped:
                await self._begin(tx, report, edits, is_whole=True)
        return report

    async def _read(self) -> tuple[Department, Report, list[Record]]:
        kind, choices = self.kind, self.choices
        async with self.database.read() as tx:
            actor = await self.actor_in(tx)
            actor.require(Permission.ADMINISTER)
            department = actor.department
            earlier = [] if choices.exact else await earlier_choices(tx, department, kind.name)
            home = await find_home(tx, department, with_map=kind.has_positions)
        values = {key: meaning for made in earlier for key, meaning in made["values"].items()}
        report = Report(terms=Terms(choices, values))
        layout = replace(
            kind.layout,
            chosen=checked_columns(kind.layout, choices),
            remembered=[(made["titles"], made["columns"]) for made in earlier],
            guesses=not choices.exact,
        )
        context = Context(department, department.local(tx.now).date(), choices, home)
        return department, report, await asyncio.to_thread(self._parse, layout, report, context)

    def _parse(self, layout: Layout, report: Report, context: Context) -> list[Record]:
        try:
            report.table = table = self.kind.read(self.data, layout, sheet=self.choices.sheet)
        except MissingColumnsError as lack:
            report.table, report.needs["columns"] = lack.table, str(lack)
        if not self.choices.is_from_form:
            check_headers(report.table, self.choices, report)
        if report.needs:
            return []
        report.errors += table.errors
        report.skipped += table.skipped
        report.notes += [(0, note) for note in [*column_notes(table), *table.notes]]
        if not self.choices.exact:
            ask_if_another_list(self.kind.name, table, report)
        return self.kind.parse(table, report, context)

    async def _plan(
        self, tx: Transaction, department: Department, report: Report, records: list[Record]
    ) -> list[Edit]:
        plan = Plan(tx, department, report, self.choices)
        if "columns" not in report.needs:
            await self.kind.plan(plan, records)
        report.warnings += [
            _("{text} Rows: {count}.", text=term.doubt, count=term.rows)
            for term in report.terms.with_certainty(Certainty.ASSUMED)
            if term.doubt
        ]
        return in_order(plan.edits)

    async def _newest(self, tx: Transaction, department: Department) -> int | None:
        table = self.kind.table
        return await tx.scalar(
            select(func.max(table.id)).where(table.department_id == department.id)
        )

    def _learnt(self, report: Report) -> Json:
        if not (self.choices.columns or report.terms.learnt) or not report.table:
            return {}
        return {
            "titles": [source.title for source in report.table.sources],
            "columns": list(self.choices.columns),
            "values": report.terms.learnt,
        }

    async def _begin(
        self, tx: Transaction, report: Report, edits: list[Edit], *, is_whole: bool
    ) -> Actor:
        actor = await self.actor_in(tx)
        actor.require(Permission.ADMINISTER)
        counts = {"created": report.created, "updated": report.updated}
        if not self.choices.exact:
            run = Import(
                department_id=actor.department.id,
                kind=self.kind.name,
                file_name=self.file_name[:200],
                at=tx.now,
                choices=self._learnt(report),
                is_whole=is_whole,
                **counts,
            )
            report.import_id = (await tx.create(run)).id
        await store(tx, actor, edits, report.import_id)
        if any(counts.values()):
            record(tx, actor, "imported", created=report.created, updated=report.updated)
        return actor

    async def _continue(
        self, tx: Transaction, actor: Actor, report: Report, edits: list[Edit], *, is_last: bool
    ) -> None:
        run = await tx.load(Import, report.import_id) if report.import_id else None
        if run and run.undone_at:
            raise ConflictError(_("That import has already been undone."))
        await store(tx, actor, edits, report.import_id)
        if run:
            run.is_whole = is_last
