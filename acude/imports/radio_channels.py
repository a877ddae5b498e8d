"""The list of radio channels. Incidents take the free ones in the order they were first listed."""

from datetime import date

from acude.dispatch.scene.channels import all_channels
from acude.dispatch.scene.tables import RadioChannel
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
    Column("name", "nombre, canal, channel, nombre del canal", limit=40),
    Column("frequency", "frecuencia, mhz, frecuencia mhz", limit=40),
    Column("assignable", "asignable, táctico, tactical, activo, active"),
)


def _parse(table: Table, report: Report, _department: Department, _today: date) -> list[Record]:
    parsers: dict[str, Parser] = {"name": digits_restored, "assignable": parse_yes_no}
    records = read_records(table, report, parsers, required=["name"])
    return without_repeats(records, report, lambda record: fold(record.values["name"]))


async def _apply(tx: Transaction, actor: Actor, records: list[Record], report: Report) -> None:
    known = {fold(channel.name): channel for channel in await all_channels(tx, actor.department.id)}
    rows = []
    for record in records:
        existing = known.get(fold(record.values["name"]))
        # An incident holds its channel by name, so a respelling must not make it look free.
        rows.append((existing, record.values | ({"name": existing.name} if existing else {})))
    await save(tx, actor, report, RadioChannel, rows)


async def _export(tx: Transaction, department: Department) -> list[list[object]]:
    return [[c.name, c.frequency, c.assignable] for c in await all_channels(tx, department.id)]


RADIO_CHANNELS = Kind(
    layout=Layout(_COLUMNS, required=[["name"]]),
    parse=_parse,
    apply=_apply,
    exported=[column.name for column in _COLUMNS],
    export=_export,
)
