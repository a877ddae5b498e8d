"""The list of units, with their types and drivers."""

import re
from datetime import date
from functools import partial

from acude.errors import NotFoundError
from acude.fleet.tables import Unit
from acude.fleet.units import all_unit_types, all_units, drivers_by_unit, set_drivers, unit_key
from acude.i18n import _
from acude.imports.kind import Kind, save
from acude.imports.report import Parser, Record, Report, read_records, without_repeats
from acude.imports.stations import STATION, resolve_stations, station_names
from acude.imports.unit_types import TypeResolver
from acude.imports.vehicle_records import (
    RECORD_COLUMNS,
    record_cells,
    record_parsers,
    settle_record,
)
from acude.people.actors import Actor
from acude.people.changes import differences
from acude.people.members import all_members, search_members
from acude.people.tables import Department, Member
from acude.sheets.columns import Column
from acude.sheets.reading import Layout, Table
from acude.sheets.values import digits_restored, parse_decimal, parse_yes_no
from acude.storage.transaction import Transaction

_COLUMNS = (
    Column(
        "name",
        "unit, unidad, carro, móvil, máquina, vehículo, vehicle, call sign, sigla, código, "
        "code, nombre, número, number, id",
        limit=40,
    ),
    Column("type", "types, tipo, tipos, tipo de unidad, tipo de carro, unit type, kind, clase"),
    STATION,
    Column("drivers", "driver, conductores, conductor, choferes, chofer, maquinistas", limit=4000),
    Column("in_service", "en servicio, operativo, operativa, estado, activo, active, status"),
    Column("height_m", "height, alto, altura"),
    Column("weight_t", "weight, peso, toneladas"),
    Column("width_m", "width, ancho"),
    *RECORD_COLUMNS,
)


def _items(text: str) -> list[str]:
    return [item.strip() for item in re.split(r"[;|,/+]", text) if item.strip()]


def _parse(table: Table, report: Report, department: Department, today: date) -> list[Record]:
    parsers: dict[str, Parser] = {
        "name": digits_restored,
        "type": _items,
        "station": digits_restored,
        "drivers": lambda text: _items(digits_restored(text)),
        "in_service": parse_yes_no,
        "height_m": partial(parse_decimal, low=1, high=6),
        "weight_t": partial(parse_decimal, low=0.1, high=100),
        "width_m": partial(parse_decimal, low=0.5, high=4),
        **record_parsers(table, report, department, today),
    }
    records = read_records(table, report, parsers, required=["name"])
    return without_repeats(records, report, lambda record: unit_key(record.values["name"]))


def _driver(members: list[Member], text: str) -> int:
    found = search_members(members, text)
    if len(found) != 1:
        raise NotFoundError(
            _(
                "The driver “{text}” is not exactly one member. Import members first, "
                "and use the id.",
                text=text,
            )
        )
    return found[0].id


async def _apply(tx: Transaction, actor: Actor, records: list[Record], report: Report) -> None:
    department_id = actor.department.id
    await resolve_stations(tx, actor, records, report)
    known = {unit_key(unit.name): unit for unit in await all_units(tx, department_id)}
    types = TypeResolver(await all_unit_types(tx, department_id), report)
    members = await all_members(tx, department_id)
    cleared = await drivers_by_unit(tx, department_id)
    rows: list[tuple[Unit | None, dict[str, object]]] = []
    new_drivers: dict[int, set[int]] = {}
    for record in records:
        values = record.values
        existing = known.get(unit_key(values["name"]))
        if named := values.pop("type", None):
            values["types"] = list(
                dict.fromkeys(types.resolve(t, row=record.number) for t in named)
            )
        elif existing is None:
            values["types"] = _type_from_name(values["name"], types, record.number, report)
        with report.checking(record.number):
            settle_record(values, existing, report, record.number)
        with report.checking(record.number):
            drivers = {_driver(members, text) for text in values.pop("drivers", [])}
            if drivers and (existing is None or drivers != cleared[existing.id]):
                new_drivers[len(rows)] = drivers
                if existing and not differences(existing, values):
                    report.updated, report.unchanged = report.updated + 1, report.unchanged - 1
        rows.append((existing, values))
    await types.save(tx, actor)
    units = await save(tx, actor, report, Unit, rows)
    for position, drivers in new_drivers.items():
        await set_drivers(tx, actor, units[position], drivers)


def _type_from_name(name: str, types: TypeResolver, row: int, report: Report) -> list[str]:
    code = types.find(unit_key(name).partition("-")[0])
    if code:
        report.notes.append(
            (
                row,
                _("{unit} has no type; from its name it is taken as {code}", unit=name, code=code),
            )
        )
    else:
        report.notes.append((row, _("{unit} has no type, so it is sent only by hand", unit=name)))
    return [code] if code else []


async def _export(tx: Transaction, department: Department) -> list[list[object]]:
    stations = await station_names(tx, department)
    names = {
        m.id: m.ref if m.ref and _items(m.ref) == [m.ref] else m.name
        for m in await all_members(tx, department.id)
    }
    cleared = await drivers_by_unit(tx, department.id)
    return [
        [
            unit.name,
            ", ".join(unit.types),
            stations[unit.station_id],
            ", ".join(sorted(names[member_id] for member_id in cleared[unit.id])),
            *(unit.in_service, unit.height_m, unit.weight_t, unit.width_m),
            *record_cells(unit),
        ]
        for unit in await all_units(tx, department.id)
    ]


UNITS = Kind(
    layout=Layout(_COLUMNS, required=[["name"]]),
    parse=_parse,
    apply=_apply,
    exported=[column.name for column in _COLUMNS],
    export=_export,
)
