"""The list of sectors: polygons or grid squares, each with its stations in order."""

import re
from datetime import date

from acude.dispatch.core.run_card_tables import Sector
from acude.dispatch.core.sectors import all_sectors, shape_values
from acude.errors import InvalidError
from acude.i18n import _
from acude.imports import positions
from acude.imports.coordinates import parse_coordinate
from acude.imports.kind import Kind, save
from acude.imports.layers.reading import read_layer
from acude.imports.report import Parser, Record, Report, read_records, without_repeats
from acude.imports.stations import STATION_HEADERS, resolve_stations, station_names
from acude.people.actors import Actor
from acude.people.tables import Department
from acude.places.outlines import rectangle
from acude.sheets.columns import Column
from acude.sheets.reading import Layout, Table
from acude.sheets.values import digits_restored, parse_yes_no
from acude.storage.schema import Json
from acude.storage.transaction import Transaction
from acude.text import fold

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


def _parse(table: Table, report: Report, department: Department, _today: date) -> list[Record]:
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
    if report.errors:
        return []
    placed, unplaced = positions.place_records(table, records, report, department)
    for record in placed:
        del record.values["lat"], record.values["lon"]
    records = sorted(placed + unplaced, key=lambda record: record.number)
    return without_repeats(records, report, lambda record: fold(record.values["name"]))


async def _apply(tx: Transaction, actor: Actor, records: list[Record], report: Report) -> None:
    named = [
        [Record(record.number, {"station": name}) for name in record.values.pop("stations")]
        for record in records
    ]
    await resolve_stations(tx, actor, [station for row in named for station in row], report)
    known = {fold(sector.name): sector for sector in await all_sectors(tx, actor.department.id)}
    rows: list[tuple[Sector | None, dict[str, object]]] = []
    for record, stations in zip(records, named, strict=True):
        values, existing = record.values, known.get(fold(record.values["name"]))
        if ids := [station.values["station_id"] for station in stations]:
            values |= dict(zip(_RANKS, [*ids, None, None], strict=False))
        if "outline" in values:
            values |= shape_values(values["outline"])
        elif existing is None:
            problem = _("a new sector needs an outline, or south, west, north and east")
            report.errors.append((record.number, problem))
            continue
        rows.append((existing, values))
    await save(tx, actor, report, Sector, rows)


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
    layout=Layout(_COLUMNS, required=[["name"]]),
    read=read_layer,
    parse=_parse,
    apply=_apply,
    exported=("name", "station_1", "station_2", "station_3", "active", "outline"),
    export=_export,
)
