"""The contact list of other agencies."""

from datetime import date

from acude.dispatch.agencies.requests import all_agencies, kind_in
from acude.dispatch.agencies.tables import Agency, AgencyKind
from acude.i18n import _
from acude.imports.kind import Kind, save
from acude.imports.report import Parser, Record, Report, read_records, without_repeats
from acude.people.actors import Actor
from acude.people.tables import Department
from acude.sheets.columns import Column
from acude.sheets.reading import Layout, Table
from acude.sheets.values import digits_restored, parse_yes_no
from acude.storage.transaction import Transaction
from acude.text import fold

_COLUMNS = (
    Column("name", "nombre, organismo, institución, entidad, agency, empresa", limit=100),
    Column("kind", "tipo, type, categoría, category, servicio, service"),
    Column("phone", "teléfono, teléfonos, fono, telephone, celular, contacto, número", limit=100),
    Column("notes", "notas, observaciones, comentarios, comments", limit=300),
    Column("active", "activo, activa, vigente"),
)


def _parse(table: Table, report: Report, _department: Department, _today: date) -> list[Record]:
    parsers: dict[str, Parser] = {"kind": str, "phone": digits_restored, "active": parse_yes_no}
    records = read_records(table, report, parsers, required=["name"])
    return without_repeats(records, report, lambda record: fold(record.values["name"]))


async def _apply(tx: Transaction, actor: Actor, records: list[Record], report: Report) -> None:
    known = {fold(agency.name): agency for agency in await all_agencies(tx, actor.department.id)}
    for record in records:
        values = record.values
        if "kind" in values or fold(values["name"]) not in known:
            kind = kind_in(values.get("kind", "")) or kind_in(values["name"])
            values["kind"] = kind or AgencyKind.OTHER
            if kind is None:
                note = _(
                    "“{name}” is filed as other. The kinds are: {kinds}",
                    name=values["name"],
                    kinds=", ".join(AgencyKind),
                )
                report.notes.append((record.number, note))
    rows = [(known.get(fold(record.values["name"])), record.values) for record in records]
    await save(tx, actor, report, Agency, rows)


async def _export(tx: Transaction, department: Department) -> list[list[object]]:
    agencies = await all_agencies(tx, department.id)
    return [[getattr(agency, column.name) for column in _COLUMNS] for agency in agencies]


AGENCIES = Kind(
    layout=Layout(_COLUMNS, required=[["name"]]),
    parse=_parse,
    apply=_apply,
    exported=[column.name for column in _COLUMNS],
    export=_export,
)
