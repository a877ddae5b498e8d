"""The list of run cards: a row for each call type, alarm level and sector."""

import re
from collections import Counter
from functools import partial

from acude.dispatch.core.call_types import all_call_types, code_key, unknown_code
from acude.dispatch.core.run_card_tables import RunCard
from acude.dispatch.core.run_cards import MAX_LEVEL, all_run_cards
from acude.dispatch.core.sectors import all_sectors
from acude.dispatch.core.tables import CallType
from acude.errors import InvalidError
from acude.i18n import _
from acude.imports.code_cells import parse_code, parse_run_card, run_card_text
from acude.imports.kind import Kind
from acude.imports.plan import Plan
from acude.imports.report import Context, Parser, Record, Report, read_records, without_repeats
from acude.imports.respelling import name_key
from acude.imports.unit_types import TypeResolver
from acude.people.tables import Department
from acude.sheets.columns import Column, Layout
from acude.sheets.reading import Table
from acude.sheets.values import digits_restored, parse_integer, parse_yes_no
from acude.storage.transaction import Transaction
from acude.text import fold, natural_order

_COLUMNS = (
    Column("code", "clave, código, tipo de llamado, call type", limit=40),
    Column("level", "alarm level, alarm, nivel, alarma, nivel de alarma"),
    Column("sector", "cuadrante, zona", limit=100),
    Column("units", "run card, unidades, carros, móviles, pauta"),
    Column("adds", "add, extra, suma, agrega, adicional"),
    Column("minimum_crew", "dotación mínima, dotación, mínimo, min crew, crew"),
    Column("active", "activo, activa, vigente"),
)
_EVERY_TYPE = ("*", "all", "todas", "todos")


def _level(text: str) -> int:
    """2, or 2ª."""
    number = re.sub(r"(?<=\d)\s*(?:[°ºª]|[a-z]{1,2}\b).*", "", text)
    return parse_integer(number, low=1, high=MAX_LEVEL)


def _parse(table: Table, report: Report, _context: Context) -> list[Record]:
    parsers: dict[str, Parser] = {
        "code": lambda text: "" if fold(text) in _EVERY_TYPE else parse_code(text),
        "level": _level,
        "sector": digits_restored,
        "units": lambda text: (text.startswith("+"), parse_run_card(text)),
        "minimum_crew": partial(parse_integer, low=0, high=1000),
        **dict.fromkeys(("adds", "active"), parse_yes_no),
    }
    records = read_records(table, report, parsers, required=["units"])
    for record in records:
        values = record.values
        # Taken for a first alarm, it would overwrite the call type's own card.
        if "level" in table.headers and not values.keys() & {"level", "sector"}:
            report.errors.append(
                (record.number, _("{name} is empty.", name=table.headers["level"]))
            )
        has_plus, values["units"] = values["units"]
        values["adds"] = has_plus or values.get("adds", False)
        values["code"] = code_key(values.get("code", ""))
        values.setdefault("level", 1)
        values.setdefault("sector", "")
    return without_repeats(
        records,
        report,
        lambda r: (r.values["code"], r.values["level"], name_key(r.values["sector"])),
    )


async def _plan(plan: Plan, records: list[Record]) -> None:
    department_id = plan.department.id
    types = {code_key(t.code): t for t in await all_call_types(plan.tx, department_id)}
    sectors = {
        name_key(sector.name): sector.id for sector in await all_sectors(plan.tx, department_id)
    }
    known = {
        (c.call_type_id, c.sector_id, c.level): c
        for c in await all_run_cards(plan.tx, department_id)
    }
    unit_types = await TypeResolver.load(plan)
    for record in records:
        values = record.values
        code, sector, units = values.pop("code"), values.pop("sector"), Counter[str]()
        for name, count in values.pop("units"):
            units[await unit_types.resolve(name, row=record.number)] += count
        label = f"{code or '*'} {sector}".strip()
        with plan.report.checking(record.number):
            if code and code not in types:
                raise unknown_code(code)
            if sector and name_key(sector) not in sectors:
                raise InvalidError(
                    _(
                        "There is no sector “{name}”. Import sectors first.",
                        name=sector,
                    )
                )
            if values["level"] > 1 or sector:
                key = (
                    types[code].id if code else None,
                    sectors.get(name_key(sector)),
                    values["level"],
                )
                values |= {"call_type_id": key[0], "sector_id": key[1], "units": dict(units)}
                await plan.put(record.number, label, RunCard, known.get(key), values)
            elif code and not values["adds"]:
                crew = values.get("minimum_crew", types[code].minimum_crew)
                first = {"run_card": dict(units), "minimum_crew": crew}
                await plan.put(record.number, label, CallType, types[code], first)
            else:
                raise InvalidError(
                    _("A first alarm with no sector needs its code, and all of its units.")
                )


async def _export(tx: Transaction, department: Department) -> list[list[object]]:
    types = await all_call_types(tx, department.id)
    codes: dict[int | None, str] = {
        None: "*",
        **{call_type.id: call_type.code for call_type in types},
    }
    sectors: dict[int | None, str] = {
        None: "",
        **{s.id: s.name for s in await all_sectors(tx, department.id)},
    }
    rows: list[list[object]] = [
        [t.code, 1, "", run_card_text(t.run_card), False, t.minimum_crew, True]
        for t in types
        if t.active
    ]
    rows += [
        [
            *(codes[card.call_type_id], card.level, sectors[card.sector_id]),
            *(run_card_text(card.units), card.adds, card.minimum_crew, card.active),
        ]
        for card in await all_run_cards(tx, department.id)
    ]
    return sorted(rows, key=lambda row: [natural_order(str(row[n])) for n in (0, 2, 1)])


RUN_CARDS = Kind(
    name="run-cards",
    table=RunCard,
    layout=Layout(_COLUMNS, required=[["units"]]),
    parse=_parse,
    plan=_plan,
    exported=[column.name for column in _COLUMNS],
    export=_export,
)
