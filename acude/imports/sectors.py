"""The list of sectors: polygons or grid squares, each with its stations in order."""

import re

from acude.dispatch.core.run_card_tables import Sector
from acude.dispatch.core.sectors import all_sectors, shape_values
from acude.errors import InvalidError
from acude.i18n import _
from acude.imports import positions
from acude.imports.coordinates import parse_coordinate
from acude.imports.kind import Kind
from acude.imports.layers.reading import read_layer
from acude.imports.plan import Plan
from acude.imports.report import Context, Parser, Record, Report, read_records, without_repeats
from acude.imports.respelling import matched, name_key
from acude.imports.stations import STATION_HEADERS, resolve_stations, station_names
from acude.people.tables import Department
from acude.places.outlines import rectangle
from acude.sheets.columns import Column, Layout
from acude.sheets.reading import Table
from acude.sheets.values import digits_restored, parse_yes_no
from acude.storage.schema import Json
from acude.storage.transaction import Transaction

_SIDES = ("south", "west", "north", "east")
_RANKS = ("first_station_id", "second_station_id", "third_station_id")
_ORDINALS = ("primera, first", "segunda, second", "tercera, third")
_COLUMNS = (
    Column("name", "nombre, sector, cuadrante, zona, código, id", limit=100),
    Column("stations", f"cuarteles, compañías, estaciones, station, {STATION_HEADERS}", limit=320),
    *(
        Column(f"station_{n}", f"cuartel {n}, compañía {n}, prioridad {n}, {ordinal}", limit=100)
        for n, ordinal in enumerate(_ORDINALS, 1)
    ),
    Column("south", "sur, lat min, min lat"),
    Column("west", "oeste, lon min, min lon"),
    Column("north", "norte, lat max, max lat"),
    Column("east", "este, lon max, max lon"),
    Column("active", "activo, vigente"),
    positions.OUTLINE,
)


def _stations(text: str) -> list[str]:
    return [name.strip() for name in re.split(r"[;,|>]", digits_restored(text)) if name.strip()]


def _square(sides: list[str]) -> Json:
    in_metres = any(abs(parse_coordinate(side)) > 100_000 for side in sides)
    return rectangle(*(parse_coordinate(side, in_metres=in_metres) for side in sides))


def _parse(table: Table, report: Report, context: Context) -> list[Record]:
    parsers: dict[str, Parser] = {
        **dict.fromkeys(("name", "station_1", "station_2", "station_3"), digits_restored),
        **dict.fromkeys(_SIDES, str),
        "stations": _stations,
        "active": parse_yes_no,
    }
    records = read_records(table, report, parsers, required=["name"])
    for record in records:
        values = record.values
        sides = [values.pop(side) for side in _SIDES if side in values]
        ranked = [values.pop(f"station_{n}") for n in (1, 2, 3) if f"station_{n}" in values]
        values["stations"] = list(dict.fromkeys(ranked + values.get("stations", [])))
        with report.checking(record.number):
            if "name" not in values:
                raise InvalidError(_("{name} is empty.", name="name"))
            if len(values["stations"]) > len(_RANKS):
                raise InvalidError(_("A sector lists three stations at most."))
            if len(sides) == len(_SIDES):
                values.setdefault("outline", positions.outline_text(_square(sides)))
            elif sides:
                raise InvalidError(_("A grid square needs south, west, north and east."))
    in_error = {number for number, _text in report.errors}
    records = [record for record in records if record.number not in in_error]
    unplaced = {record.number for record in positions.place_records(records, report, context)}
    records = [r for r in records if r.number in unplaced or positions.is_placed(r)]
    for record in records:
        if record.number not in unplaced:
            del record.values["lat"], record.values["lon"]
    return without_repeats(records, report, lambda r: name_key(r.values["name"]), naming=["name"])


async def _plan(plan: Plan, records: list[Record]) -> None:
    named = [
        [Record(record.number, {"station": name}) for name in record.values.pop("stations")]
        for record in records
    ]
    await resolve_stations(plan, [station for row in named for station in row])
    found = matched(plan, records, await all_sectors(plan.tx, plan.department.id))
    for record, stations, existing in zip(records, named, found, strict=True):
        values = record.values
        if ids := list(dict.fromkeys(station.values["station_id"] for station in stations)):
            values |= dict(zip(_RANKS, [*ids, None, None], strict=False))
        if "outline" in values:
            values |= shape_values(values["outline"])
        elif existing is None:
            problem = _("a new sector needs an outline, or south, west, north and east")
            plan.report.errors.append((record.number, problem))
            continue
        await plan.put(record.number, values["name"], Sector, existing, values)


async def _export(tx: Transaction, department: Department) -> list[list[object]]:
    stations = await station_names(tx, department)
    return [
        [
            sector.name,
            *(stations[getattr(sector, rank)] for rank in _RANKS),
            sector.active,
            positions.outline_text(sector.outline),
        ]
        for sector in await all_sectors(tx, department.id)
    ]


SECTORS = Kind(
    name="sectors",
    table=Sector,
    layout=Layout(_COLUMNS, required=[["name"]]),
    read=read_layer,
    parse=_parse,
    plan=_plan,
    exported=("name", "station_1", "station_2", "station_3", "active", "outline"),
    export=_export,
)
