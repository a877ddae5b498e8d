"""The list of unit types."""

from typing import Self

from acude.fleet.tables import UnitType
from acude.fleet.units import all_unit_types
from acude.i18n import _
from acude.imports.choices import NEW
from acude.imports.kind import Kind
from acude.imports.plan import Plan
from acude.imports.report import Context, Record, Report, read_records, without_repeats
from acude.imports.respelling import name_key
from acude.imports.vocabulary import sort_of_vehicle
from acude.people.tables import Department
from acude.sheets.columns import Column, Layout
from acude.sheets.reading import Table
from acude.storage.transaction import Transaction
from acude.text import words

_COLUMNS = (
    Column("code", "código, clave, letra, sigla", limit=60),
    Column("name", "nombre, tipo, type, descripción", limit=100),
)
_STANDS_IN = {"aerial": "ladder", "ladder": "aerial"}


class TypeResolver:
    """Finds the unit types that other lists name, and creates those that are new."""

    def __init__(self, plan: Plan, types: list[UnitType]) -> None:
        self._plan = plan
        self._names = {unit_type.code: unit_type.name for unit_type in types}
        # The codes of the types that it created.
        self.new: list[str] = []

    @classmethod
    async def load(cls, plan: Plan) -> Self:
        return cls(plan, await all_unit_types(plan.tx, plan.department.id))

    def exactly(self, text: str) -> str | None:
        spelt = (c for c, name in self._names.items() if name_key(text) in map(name_key, (c, name)))
        return text if text in self._names else next(spelt, None)

    def find(self, text: str) -> str | None:
        """By code, by name, by the one name that the text holds, or by its sort of vehicle."""
        if code := self.exactly(text):
            return code
        held = [code for code, name in self._names.items() if _stems(name) <= _stems(text)]
        sort = sort_of_vehicle(text)
        for wanted in (sort, _STANDS_IN.get(sort or "")) if sort else ():
            alike = [
                c for c, name in self._names.items() if wanted and sort_of_vehicle(name) == wanted
            ]
            if alike:
                return next((code for code in alike if code in held), alike[0])
        return held[0] if len(held) == 1 else None

    async def resolve(self, text: str, *, row: int) -> str:
        if text in self._names:
            return text
        options = {code: f"{code} · {name}" for code, name in self._names.items()}
        code = self._plan.report.terms.meaning(
            "type",
            text,
            row=row,
            options=options | {NEW: _("A new type")},
            known=self.find(text),
            assumed=NEW,
        )
        if code != NEW:
            return code
        if known := self.exactly(text):
            return known
        self._names[text] = text
        self.new.append(text)
        await self._plan.put(row, text, UnitType, None, {"code": text, "name": text}, counted=False)
        note = _("the unit type “{name}” is new, and is created", name=text)
        self._plan.report.notes.append((row, note))
        return text


def _stems(text: str) -> set[str]:
    return {word.removeprefix("auto").removesuffix("s") for word in words(text)}


def _parse(table: Table, report: Report, _context: Context) -> list[Record]:
    records = read_records(table, report, {}, required=["code", "name"])
    return without_repeats(records, report, lambda r: name_key(r.values["code"]), naming=["code"])


async def _plan(plan: Plan, records: list[Record]) -> None:
    known = {name_key(t.code): t for t in await all_unit_types(plan.tx, plan.department.id)}
    found = [known.get(name_key(record.values["code"])) for record in records]
    for existing, record in zip(found, records, strict=True):
        if existing:
            # Units and run cards refer to it by this spelling.
            del record.values["code"]
    await plan.put_all(UnitType, found, records, "code")


async def _export(tx: Transaction, department: Department) -> list[tuple[str, str]]:
    return sorted((t.code, t.name) for t in await all_unit_types(tx, department.id))


UNIT_TYPES = Kind(
    name="unit-types",
    table=UnitType,
    layout=Layout(_COLUMNS, required=[["code"], ["name"]]),
    parse=_parse,
    plan=_plan,
    exported=("code", "name"),
    export=_export,
)
