"""The department's hazardous-materials sheets, a row each."""

import re

from acude.dispatch.hazmat.sheets import MAX_SECTION, all_sheets, parse_un
from acude.dispatch.hazmat.tables import HazmatSheet
from acude.imports.kind import Kind
from acude.imports.plan import Plan
from acude.imports.report import Context, Parser, Record, Report, read_records, without_repeats
from acude.imports.respelling import Key, is_typo, name_key
from acude.people.tables import Department
from acude.sheets.columns import Column, Layout
from acude.sheets.reading import Table
from acude.sheets.values import digits_restored, parse_yes_no, ungrouped
from acude.storage.transaction import Transaction
from acude.text import fold

_COLUMNS = (
    Column("un", "onu, nu, un number, número onu, id number, número de identificación, id"),
    Column(
        "name", "nombre, sustancia, material, producto, substance, nombre del material", limit=300
    ),
    Column("synonyms", "sinónimos, otros nombres, other names", limit=500),
    Column("hazard_class", "clase, class, clase de riesgo, clase de peligro, división", limit=100),
    Column("guide", "guía, guía gre, gre, erg, erg guide", limit=20),
    Column("isolation", "aislamiento, distancia, evacuación, evacuation", limit=MAX_SECTION),
    Column("hazards", "peligros, riesgos, peligro, riesgo", limit=MAX_SECTION),
    Column("protection", "protección, epp, ppe, ropa protectora", limit=MAX_SECTION),
    Column("fire", "fuego, incendio, extinción", limit=MAX_SECTION),
    Column("spill", "derrame, fuga, derrame o fuga, leak", limit=MAX_SECTION),
    Column("first_aid", "primeros auxilios", limit=MAX_SECTION),
    Column("notes", "notas, observaciones, instrucciones, ficha, texto", limit=MAX_SECTION),
    Column("active", "activo, activa, vigente"),
)


def _key(record: Record) -> tuple[str, Key]:
    return record.values.get("un", ""), name_key(record.values["name"])


def _parse_class(text: str) -> str:
    """A spreadsheet takes class 2.3 for a number, and may write 2,3 or 3.0."""
    number = re.fullmatch(r"(\d)(?:[.,](\d))?(?:0*e\+00)?", fold(text))
    return f"{number[1]}.{number[2] or 0}".removesuffix(".0") if number else text


def _parse(table: Table, report: Report, _context: Context) -> list[Record]:
    parsers: dict[str, Parser] = {
        "un": lambda text: parse_un(ungrouped(text)),
        "hazard_class": _parse_class,
        "guide": digits_restored,
        "active": parse_yes_no,
    }
    return without_repeats(
        read_records(table, report, parsers, required=["name"]), report, _key, naming=["name"]
    )


async def _plan(plan: Plan, records: list[Record]) -> None:
    known = {(s.un, name_key(s.name)): s for s in await all_sheets(plan.tx, plan.department.id)}
    found = [known.pop(_key(record), None) for record in records]
    for position, record in enumerate(records):
        un, name = _key(record)
        if found[position] is None:
            # One letter may tell two substances apart, as in nitrate and nitrite.
            alike = {s.name: s for (n, key), s in known.items() if n == un and is_typo(name, key)}
            options = {each: each for each in alike}
            same = plan.report.terms.same_as(
                "name", record.values["name"], options, row=record.number
            )
            found[position] = alike.get(same or "")
    await plan.put_all(HazmatSheet, found, records, "name")


async def _export(tx: Transaction, department: Department) -> list[list[object]]:
    sheets = await all_sheets(tx, department.id)
    return [[getattr(sheet, column.name) for column in _COLUMNS] for sheet in sheets]


HAZMAT = Kind(
    name="hazmat",
    table=HazmatSheet,
    layout=Layout(_COLUMNS, required=[["name"]]),
    parse=_parse,
    plan=_plan,
    exported=[column.name for column in _COLUMNS],
    export=_export,
)
