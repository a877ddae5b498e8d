"""The list of unit types."""

from datetime import date

from acude.fleet.tables import UnitType
from acude.fleet.units import all_unit_types
from acude.i18n import _
from acude.imports.kind import Kind, save
from acude.imports.report import Record, Report, read_records, without_repeats
from acude.people.actors import Actor
from acude.people.changes import add_rows
from acude.people.tables import Department
from acude.sheets.columns import Column
from acude.sheets.reading import Layout, Table
from acude.storage.transaction import Transaction
from acude.text import fold, words

_COLUMNS = (
    Column("code", "código, clave, letra, sigla", limit=60),
    Column("name", "nombre, tipo, type, descripción", limit=100),
)


class TypeResolver:
    """Finds the unit types that other lists name, and creates those that are new."""

    def __init__(self, types: list[UnitType], report: Report) -> None:
        self._types = types
        self._report = report
        self._new: list[UnitType] = []

    def find(self, text: str) -> str | None:
        """By code, by name, or as the one name that the text holds: "carro bomba"."""
        exact = [t for t in self._types if fold(text) in (fold(t.code), fold(t.name))]
        said = {word.removeprefix("auto").removesuffix("s") for word in words(text)}
        held = [
            t
            for t in self._types
            if {w.removeprefix("auto").removesuffix("s") for w in words(t.name)} <= said
        ]
        return exact[0].code if exact else held[0].code if len(held) == 1 else None

    def resolve(self, text: str, *, row: int) -> str:
        if code := self.find(text):
            return code
        self._new.append(UnitType(code=text, name=text))
        self._types.append(self._new[-1])
        self._report.notes.append(
            (row, _("the unit type “{name}” is new, and is created", name=text))
        )
        return text

    async def save(self, tx: Transaction, actor: Actor) -> None:
        await add_rows(tx, actor, self._new)


def _parse(table: Table, report: Report, _department: Department, _today: date) -> list[Record]:
    records = read_records(table, report, {}, required=["code", "name"])
    return without_repeats(records, report, lambda record: fold(record.values["code"]))


async def _apply(tx: Transaction, actor: Actor, records: list[Record], report: Report) -> None:
    known = {fold(t.code): t for t in await all_unit_types(tx, actor.department.id)}
    rows = [(known.get(fold(record.values["code"])), record.values) for record in records]
    for existing, values in rows:
        if existing:
            # Units and run cards refer to it by this spelling.
            del values["code"]
    await save(tx, actor, report, UnitType, rows)


async def _export(tx: Transaction, department: Department) -> list[tuple[str, str]]:
    return sorted((t.code, t.name) for t in await all_unit_types(tx, department.id))


UNIT_TYPES = Kind(
    layout=Layout(_COLUMNS, required=[["code"], ["name"]]),
    parse=_parse,
    apply=_apply,
    exported=("code", "name"),
    export=_export,
)
