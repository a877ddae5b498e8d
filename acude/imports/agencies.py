"""The contact list of other agencies."""

import re
import unicodedata

from acude.dispatch.agencies.requests import all_agencies, kind_in
from acude.dispatch.agencies.tables import Agency, AgencyKind
from acude.i18n import _
from acude.imports.kind import Kind
from acude.imports.plan import Plan
from acude.imports.report import Context, Parser, Record, Report, read_records, without_repeats
from acude.imports.respelling import matched, name_key
from acude.people.tables import Department
from acude.sheets.columns import Column, Layout
from acude.sheets.reading import Table
from acude.sheets.values import parse_yes_no, ungrouped
from acude.storage.transaction import Transaction

_COLUMNS = (
    Column("name", "nombre, organismo, institución, entidad, agency, empresa", limit=100),
    Column("kind", "tipo, type, categoría, category, servicio, service"),
    Column("phone", "teléfono, teléfonos, fono, telephone, celular, contacto, número", limit=100),
    Column("notes", "notas, observaciones, comentarios, comments", limit=300),
    Column("active", "activo, activa, vigente"),
)


def _phone(text: str) -> str:
    """As it was typed, but for a spreadsheet's thousands."""
    plain = unicodedata.normalize("NFKC", text)
    # Groups of three with spaces are also how people write a number.
    return plain if re.fullmatch(r"\d{3}( \d{3})+", plain) else ungrouped(plain)


def _parse(table: Table, report: Report, _context: Context) -> list[Record]:
    parsers: dict[str, Parser] = {"kind": str, "phone": _phone, "active": parse_yes_no}
    records = read_records(table, report, parsers, required=["name"])
    return without_repeats(records, report, lambda r: name_key(r.values["name"]), naming=["name"])


async def _plan(plan: Plan, records: list[Record]) -> None:
    found = matched(plan, records, await all_agencies(plan.tx, plan.department.id))
    for record, existing in zip(records, found, strict=True):
        values = record.values
        if "kind" in values or existing is None:
            kind = kind_in(values.get("kind", "")) or kind_in(values["name"])
            values["kind"] = kind or AgencyKind.OTHER
            if kind is None:
                note = _(
                    "“{name}” is filed as other. The kinds are: {kinds}",
                    name=values["name"],
                    kinds=", ".join(AgencyKind),
                )
                plan.report.notes.append((record.number, note))
    await plan.put_all(Agency, found, records, "name")


async def _export(tx: Transaction, department: Department) -> list[list[object]]:
    agencies = await all_agencies(tx, department.id)
    return [[getattr(agency, column.name) for column in _COLUMNS] for agency in agencies]


AGENCIES = Kind(
    name="agencies",
    table=Agency,
    layout=Layout(_COLUMNS, required=[["name"]]),
    parse=_parse,
    plan=_plan,
    exported=[column.name for column in _COLUMNS],
    export=_export,
)
