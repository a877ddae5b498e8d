"""A list with its search, its form and its import, from one description."""

import math
from collections.abc import Awaitable, Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, Generic

from starlette.responses import Response

from acude.i18n import N_, _
from acude.people.changes import add_rows, change_row, remove_row
from acude.people.roles import Permission
from acude.storage.schema import Json
from acude.storage.transaction import OwnedRow, Transaction
from acude.text import fold
from acude.web.panel.lists.fields import Field, Upload
from acude.web.panel.lists.form import Form, form_of
from acude.web.panel.menu import Menu
from acude.web.panel.routes import ROOT, action, page
from acude.web.panel.visit import Visit

PAGE_ROWS = 50
MOST_SHAPES = 5000
# Of a list that grows with the years. The reports have the rest.
MOST_RECENT = 2000
Values = dict[str, Any]


@dataclass(frozen=True)
class RowAction:
    """A button on a row's form. `run` answers with a page, or with None to go back to the list."""

    slug: str
    label: str
    run: Callable[[Visit, Any], Awaitable[Response | None]]
    # Asked first, if given.
    question: str = ""
    # Whether a row is offered it. `run` still has to refuse the others.
    suits: Callable[[Any], object] = lambda _row: True
    # In the row's line of the list too.
    listed: bool = False


@dataclass(frozen=True, kw_only=True)
class Listing(Generic[OwnedRow]):
    """Its texts are marked with N_. Call `register()` on it."""

    slug: str
    menu: Menu
    # What the list is for, in a sentence.
    about: str
    table: type[OwnedRow]
    # The department's rows, in the order shown.
    rows: Callable[[Transaction, int], Awaitable[Sequence[OwnedRow]]]
    # The first that is listed names the row.
    fields: Sequence[Field]
    needs: Permission = Permission.ADMINISTER
    # What to do while it is empty, if that is not simply to add a row.
    when_empty: str = ""
    # The slug of a list that must have a row before this one can.
    builds_on: str = ""
    # Its name in `imports.kinds`, which gives it import and export.
    kind: str = ""
    # By row id, the values of fields that are no attribute of the row.
    computed: Callable[[Visit, Sequence[OwnedRow]], Awaitable[Mapping[int, Values]]] | None = None
    # In place of `store`. The row is None when new. It may answer with a page of its own.
    save: Callable[[Visit, OwnedRow | None, Values], Awaitable[Response | None]] | None = None
    can_add: bool = True
    can_edit: bool = True
    actions: Sequence[RowAction] = ()
    # The column that holds the rows' order, which arrows in the list then change.
    order_by: str = ""
    # A template drawn above the list.
    top_template: str = ""
    # A template drawn in each line of the list, with `row`.
    line_template: str = ""
    # Where a row's name leads, under its own path, if not to its form.
    opens: str = ""
    # A row as shapes.js draws it, which puts a map over the list.
    shape: Callable[[OwnedRow], Json] | None = None

    @property
    def path(self) -> str:
        return f"{ROOT}/{self.slug}"

    @property
    def uploads(self) -> bool:
        return any(isinstance(field, Upload) for field in self.fields)

    def register(self) -> None:
        LISTINGS[self.slug] = self
        saving = partial(action, needs=self.needs, again=self._edit, uploads=self.uploads)
        base, one, needs = f"/{self.slug}", f"/{self.slug}/{{row_id:int}}", self.needs
        page(base, needs=needs, menu=self.menu)(self._list)
        if self.can_add:
            page(f"{base}/new", needs=needs)(self._edit)
            saving(f"{base}/new")(self._save)
        page(one, needs=needs)(self._edit)
        if self.can_edit:
            saving(one)(self._save)
        if self.actions:
            action(f"{one}/do/{{slug}}", needs=needs, again=self._list_again)(self._act)
        if self.order_by:
            action(f"{one}/move/{{position:int}}", needs=needs)(self._move)

    async def _values(self, visit: Visit, rows: Sequence[OwnedRow]) -> list[Values]:
        computed = await self.computed(visit, rows) if self.computed else {}
        fields = [field for field in self.fields if field.only != "new"]
        extras = [computed.get(row.id, {}) for row in rows]
        return [
            {f.name: extra[f.name] if f.name in extra else f.read(row) for f in fields}
            for row, extra in zip(rows, extras, strict=True)
        ]

    async def _cells(self, visit: Visit, rows: Sequence[OwnedRow]) -> list[list[Any]]:
        columns = [(f, await f.scope(visit.tx, visit.department)) for f in self.fields if f.listed]
        return [
            [field.cell(values[field.name], scope) for field, scope in columns]
            for values in await self._values(visit, rows)
        ]

    def _shapes(self, rows: Sequence[OwnedRow]) -> list[Json]:
        if self.shape is None:
            return []
        return [{"id": row.id, **self.shape(row)} for row in rows[:MOST_SHAPES]]

    async def _list_again(self, visit: Visit, **_path: object) -> Response:
        return await self._list(visit)

    async def _list(self, visit: Visit) -> Response:
        rows = everything = await self.rows(visit.tx, visit.department.id)
        if wanted := fold(visit.text("q")).split():
            texts = [fold(" ".join(map(str, cells))) for cells in await self._cells(visit, rows)]
            rows = [r for r, t in zip(rows, texts, strict=True) if all(w in t for w in wanted)]
        pages = max(math.ceil(len(rows) / PAGE_ROWS), 1)
        number = min(visit.number("page") or 1, pages)
        start = (number - 1) * PAGE_ROWS
        shown = rows[start : start + PAGE_ROWS]
        basis = LISTINGS[self.builds_on] if self.builds_on and not everything else None
        return visit.render(
            "list.html",
            lacking=basis
            if basis and not await basis.rows(visit.tx, visit.department.id)
            else None,
            listing=self,
            lines=list(zip(shown, await self._cells(visit, shown), strict=True)),
            shapes=self._shapes(rows),
            start=start,
            found=len(rows),
            total=len(everything),
            number=number,
            pages=pages,
        )

    async def _form(self, visit: Visit, row: OwnedRow | None) -> Form:
        current = (await self._values(visit, [row]))[0] if row else None
        form = await form_of(visit, self.fields, current)
        for entry in form.inputs:
            field, value = entry.field, form.values.get(entry.field.name)
            entry.is_locked |= row is not None and not self.can_edit
            if field.unique and value:
                others = [r for r in await self.rows(visit.tx, visit.department.id) if r is not row]
                if field.unique(value) in {field.unique(v) for r in others if (v := field.read(r))}:
                    entry.error = _("“{text}” is already in this list.", text=value)
        return form

    async def _edit(self, visit: Visit, row_id: int | None = None) -> Response:
        row = None if row_id is None else await visit.find(self.table, row_id)
        name = (await self._cells(visit, [row]))[0][0] if row else ""
        form = await self._form(visit, row)
        # An outline is drawn beside its neighbours.
        is_drawn = any(field.widget == "outline" for field in self.fields)
        rows = await self.rows(visit.tx, visit.department.id) if is_drawn else []
        shapes = self._shapes([other for other in rows if other is not row])
        return visit.render("form.html", listing=self, row=row, name=name, form=form, shapes=shapes)

    async def _save(self, visit: Visit, row_id: int | None = None) -> Response:
        row = None if row_id is None else await visit.find(self.table, row_id)
        values = (await self._form(visit, row)).checked()
        if self.order_by and row is None:
            rows = await self.rows(visit.tx, visit.department.id)
            values[self.order_by] = max((getattr(r, self.order_by) for r in rows), default=0) + 1
        if self.save is None:
            await store(visit, self.table, row, values)
        elif answer := await self.save(visit, row, values):
            return answer
        return visit.redirect(self.path, _("Saved."))

    async def _act(self, visit: Visit, row_id: int, slug: str) -> Response:
        row = await visit.find(self.table, row_id)
        for offered in self.actions:
            if offered.slug == slug:
                return await offered.run(visit, row) or visit.redirect(self.path, _("Done."))
        return visit.redirect(self.path)

    async def _move(self, visit: Visit, row_id: int, position: int) -> Response:
        """To a position, and not by a step, so that a double click moves it once."""
        moved = await visit.find(self.table, row_id)
        rows = [row for row in await self.rows(visit.tx, visit.department.id) if row is not moved]
        rows.insert(min(position, len(rows)), moved)
        for number, row in enumerate(rows, 1):
            change_row(visit.tx, visit.actor, row, {self.order_by: number})
        return visit.redirect(f"{self.path}?page={position // PAGE_ROWS + 1}#row-{moved.id}")


LISTINGS: dict[str, Listing[Any]] = {}


async def store(
    visit: Visit, table: type[OwnedRow], row: OwnedRow | None, values: Values
) -> OwnedRow:
    """Change the row, or create it, with the permission check and the log entry."""
    if row is None:
        return (await add_rows(visit.tx, visit.actor, [table(**values)]))[0]
    change_row(visit.tx, visit.actor, row, values)
    return row


async def _remove(visit: Visit, row: Any) -> None:
    await remove_row(visit.tx, visit.actor, row)


def removal(run: Callable[[Visit, Any], Awaitable[None]] = _remove) -> RowAction:
    """By default it is refused while any other row refers to this one."""
    return RowAction("remove", N_("Delete"), run, N_("Delete it for good?"))
