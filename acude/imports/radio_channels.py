"""The list of radio channels. Incidents take the free ones in the order they were first listed."""

import re

from acude.dispatch.scene.channels import all_channels
from acude.dispatch.scene.tables import RadioChannel
from acude.imports.kind import Kind
from acude.imports.plan import Plan
from acude.imports.report import Context, Parser, Record, Report, read_records, without_repeats
from acude.imports.respelling import matched, name_key
from acude.people.tables import Department
from acude.sheets.columns import Column, Layout
from acude.sheets.reading import Table
from acude.sheets.values import digits_restored, parse_yes_no
from acude.storage.transaction import Transaction
from acude.text import fold

_COLUMNS = (
    Column("name", "nombre, canal, channel, nombre del canal", limit=40),
    Column("frequency", "frecuencia, mhz, frecuencia mhz", limit=40),
    Column("assignable", "asignable, táctico, tactical, activo, active"),
)


def _frequency(text: str) -> str:
    """A number gets a decimal point, however the spreadsheet wrote it. Other text stays."""
    number = fold(text).replace(",", ".")
    if re.fullmatch(r"\d\.\d+e\+?0?\d", number):
        return f"{float(number):.10g}"
    return number if re.fullmatch(r"\d+(\.\d+)?", number) else text


def _parse(table: Table, report: Report, _context: Context) -> list[Record]:
    parsers: dict[str, Parser] = {
        "name": digits_restored,
        "frequency": _frequency,
        "assignable": parse_yes_no,
    }
    records = read_records(table, report, parsers, required=["name"])
    return without_repeats(records, report, lambda r: name_key(r.values["name"]), naming=["name"])


async def _plan(plan: Plan, records: list[Record]) -> None:
    found = matched(plan, records, await all_channels(plan.tx, plan.department.id))
    for record, existing in zip(records, found, strict=True):
        if existing:
            # An incident holds its channel by name, so a respelling must not make it look free.
            record.values["name"] = existing.name
    await plan.put_all(RadioChannel, found, records, "name")


async def _export(tx: Transaction, department: Department) -> list[list[object]]:
    return [[c.name, c.frequency, c.assignable] for c in await all_channels(tx, department.id)]


RADIO_CHANNELS = Kind(
    name="radio-channels",
    table=RadioChannel,
    layout=Layout(_COLUMNS, required=[["name"]]),
    parse=_parse,
    plan=_plan,
    exported=[column.name for column in _COLUMNS],
    export=_export,
)
