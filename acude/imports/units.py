"""The list of units, with their types and drivers."""

import re
from collections import defaultdict
from functools import partial

from sqlalchemy import select

from acude.errors import NotFoundError
from acude.fleet.tables import Clearance, Unit
from acude.fleet.units import all_units, drivers_by_unit
from acude.i18n import _
from acude.imports import judges
from acude.imports.kind import Kind
from acude.imports.plan import Edit, Plan
from acude.imports.report import (
    Context,
    Parser,
    Record,
    Report,
    read_records,
    without_repeats,
    yes_or_no,
)
from acude.imports.respelling import matched, name_key, unit_key
from acude.imports.stations import STATION, resolve_stations, station_names
from acude.imports.unit_types import TypeResolver
from acude.imports.vehicle_records import (
    RECORD_COLUMNS,
    record_cells,
    record_parsers,
    settle_record,
)
from acude.people.members import all_members, search_members
from acude.people.tables import Department, Member
from acude.sheets.columns import Column, Layout
from acude.sheets.reading import Table
from acude.sheets.values import digits_restored, parse_measure
from acude.storage.transaction import Transaction

_COLUMNS = (
    Column(
        "name",
        "unit, unidad, carro, móvil, máquina, vehículo, vehicle, call sign, sigla, código, "
        "code, nomenclatura, indicativo, denominación, nombre, número, number, id",
        limit=40,
        judge=judges.call_signs,
        by_content=True,
    ),
    Column(
        "type",
        "types, tipo, tipos, tipo de unidad, tipo de carro, unit type, kind, clase",
        pattern=r"\b(tipo|especialidad|funcion|descripcion)\b",
        judge=judges.vehicles,
        by_content=True,
    ),
    STATION,
    Column("drivers", "driver, conductores, conductor, choferes, chofer, maquinistas", limit=4000),
    Column(
        "in_service",
        "en servicio, operativo, operativa, estado, activo, active, status",
        pattern=r"^(estado|situacion|condicion|operativ\w*)( del?)?"
        r"( (act|op|unid|veh|carr|mov)\w*)*$",
        judge=judges.states,
    ),
    Column("height_m", "height, alto, altura"),
    Column("weight_t", "weight, peso, toneladas"),
    Column("width_m", "width, ancho"),
    *RECORD_COLUMNS,
)
_METRES = {**dict.fromkeys(("m", "mt", "mts", "metro", "metros"), 1.0), "cm": 0.01, "mm": 0.001}
_TONNES = {
    **dict.fromkeys(("t", "tn", "ton", "tons", "tonelada", "toneladas"), 1.0),
    **dict.fromkeys(("kg", "kgs", "kilos"), 0.001),
}


def _items(text: str) -> list[str]:
    return [item.strip() for item in re.split(r"[;|,/+]", text) if item.strip()]


def _parse(table: Table, report: Report, context: Context) -> list[Record]:
    parsers: dict[str, Parser] = {
        "name": digits_restored,
        "type": _items,
        "station": digits_restored,
        "drivers": lambda text: _items(digits_restored(text)),
        "in_service": str,
        "height_m": partial(parse_measure, units=_METRES, low=1, high=6),
        "weight_t": partial(parse_measure, units=_TONNES, low=0.1, high=100),
        "width_m": partial(parse_measure, units=_METRES, low=0.5, high=4),
        **record_parsers(table, report, context),
    }
    records = read_records(table, report, parsers, required=["name"])
    for record in records:
        if text := record.values.pop("in_service", None):
            question = _("Is a unit whose state is “{text}” in service?", text=text)
            with report.checking(record.number):
                works = yes_or_no("in_service", text, record.number, report, context, question)
                record.values |= {} if works is None else {"in_service": works}
    return without_repeats(records, report, lambda r: unit_key(r.values["name"]), naming=["name"])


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


async def _plan(plan: Plan, records: list[Record]) -> None:
    await resolve_stations(plan, records)
    report, types = plan.report, await TypeResolver.load(plan)
    members = await all_members(plan.tx, plan.department.id)
    plan.names["drivers"] = {member.id: member.name for member in members}
    cleared = defaultdict[int, dict[int, Clearance]](dict)
    for row in await plan.tx.all(
        select(Clearance).where(Clearance.department_id == plan.department.id)
    ):
        cleared[row.unit_id][row.member_id] = row
    for record, existing in zip(records, await _matched(plan, records), strict=True):
        values, number = record.values, record.number
        if named := values.pop("type", None):
            values["types"] = list(
                dict.fromkeys([await types.resolve(t, row=number) for t in named])
            )
        elif existing is None:
            values["types"] = _type_from_name(values["name"], types, number, report)
        with report.checking(number):
            settle_record(values, existing, report, number)
        drivers = set()
        for text in values.pop("drivers", []):
            with report.checking(number):
                drivers.add(_driver(members, text))
        values |= {"drivers": sorted(drivers)} if drivers else {}
        held = cleared[existing.id if existing else 0]
        beside = {"drivers": sorted(held)}
        unit = await plan.put(number, values["name"], Unit, existing, values, beside=beside)
        await _put_drivers(plan, number, unit, held)
    if types.new:
        report.warnings.append(
            _(
                "No call type asks for these new types, so their units are sent only by hand: "
                "{names}. Say which of your types each one is, or add it to a run card.",
                names=", ".join(types.new),
            )
        )
    _warn_of_no_crew(plan, records, members)


async def _matched(plan: Plan, records: list[Record]) -> list[Unit | None]:
    """By name. A new name with a stored unit's plate is asked about."""
    units = await all_units(plan.tx, plan.department.id)
    found = matched(plan, records, units, unit_key)
    by_plate = {name_key(unit.plate): unit for unit in units if unit.plate and unit not in found}
    for position, record in enumerate(records):
        values = record.values
        if unit := found[position]:
            # Logs and crews know it by the stored spelling.
            values["name"] = (
                unit.name if unit_key(unit.name) == unit_key(values["name"]) else values["name"]
            )
        elif unit := by_plate.pop(name_key(values.get("plate", "")), None):
            alike = {unit.name: f"{unit.name} ({unit.plate})"}
            same = plan.report.terms.same_as("name", values["name"], alike, row=record.number)
            found[position] = unit if same else None
    return found


async def _put_drivers(plan: Plan, number: int, unit: Edit, held: dict[int, Clearance]) -> None:
    wanted = unit.gives("drivers", held)
    for member_id in held.keys() - set(wanted):
        plan.remove(held[member_id])
    for member_id in sorted(set(wanted) - held.keys()):
        values = {"unit_id": unit.ref, "member_id": member_id}
        await plan.put(number, "", Clearance, None, values, counted=False)


def _warn_of_no_crew(plan: Plan, records: list[Record], members: list[Member]) -> None:
    """A station that is new to the roster may be one of its own under another name."""
    stations = (record.values.get("station_id") for record in records)
    new = {plan.names["station_id"][each] for each in stations if isinstance(each, Edit)}
    if new and any(member.station_id for member in members):
        plan.report.warnings.append(
            _(
                "These stations have units and no members, so nobody is paged for them: {names}.",
                names=", ".join(sorted(new)),
            )
        )


def _type_from_name(name: str, types: TypeResolver, row: int, report: Report) -> list[str]:
    code = types.find(unit_key(name)[0])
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
    name="units",
    table=Unit,
    layout=Layout(_COLUMNS, required=[["name"]]),
    parse=_parse,
    plan=_plan,
    exported=[column.name for column in _COLUMNS],
    export=_export,
)
