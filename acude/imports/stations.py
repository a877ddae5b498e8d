"""The list of stations."""

from datetime import date
from functools import partial

from acude.errors import InvalidError
from acude.i18n import _
from acude.imports.kind import Kind, save
from acude.imports.report import Parser, Record, Report, read_records, without_repeats
from acude.people.actors import Actor
from acude.people.changes import add_rows
from acude.people.stations import all_stations, station_key
from acude.people.tables import Department, Station
from acude.sheets.columns import Column
from acude.sheets.reading import Layout, Table
from acude.sheets.values import digits_restored, parse_decimal, parse_integer
from acude.storage.transaction import Transaction

STATION_HEADERS = "cuartel, compañía, cía, estación, destacamento, company, firehouse, base"
STATION = Column("station", STATION_HEADERS, limit=100)
LATITUDE = Column("lat", "latitude, latitud")
LONGITUDE = Column("lon", "longitude, longitud, lng, long")
_COLUMNS = (
    Column(
        "name",
        f"nombre, station name, nombre cuartel, nombre compañía, station, {STATION_HEADERS}",
        limit=100,
    ),
    Column("address", "dirección, domicilio, ubicación", limit=300),
    LATITUDE,
    LONGITUDE,
    Column("telegram_group", "grupo telegram, grupo, group, chat id, telegram chat id"),
)


def _parse(table: Table, report: Report, _department: Department, _today: date) -> list[Record]:
    parsers: dict[str, Parser] = {
        "name": digits_restored,
        "address": str,
        "lat": partial(parse_decimal, low=-90, high=90),
        "lon": partial(parse_decimal, low=-180, high=180),
        "telegram_group": partial(parse_integer, low=-(2**53), high=-1),
    }
    records = read_records(table, report, parsers, required=["name"])
    for record in records:
        with report.checking(record.number):
            if ("lat" in record.values) != ("lon" in record.values):
                raise InvalidError(_("A position needs both lat and lon."))
            if record.values.get("lat") == record.values.get("lon") == 0:
                del record.values["lat"], record.values["lon"]
                report.notes.append((record.number, _("0, 0 was taken as no position")))
    return without_repeats(records, report, lambda record: station_key(record.values["name"]))


async def _apply(tx: Transaction, actor: Actor, records: list[Record], report: Report) -> None:
    known = {station_key(s.name): s for s in await all_stations(tx, actor.department.id)}
    rows = [(known.get(station_key(r.values["name"])), r.values) for r in records]
    await save(tx, actor, report, Station, rows)


async def resolve_stations(
    tx: Transaction, actor: Actor, records: list[Record], report: Report
) -> None:
    """Turn each record's `station` into a `station_id`, creating those named for the first time."""
    known = {station_key(s.name): s for s in await all_stations(tx, actor.department.id)}
    new = []
    for record in records:
        name = record.values.get("station")
        if name and station_key(name) not in known:
            new.append(known.setdefault(station_key(name), Station(name=name)))
            report.notes.append(
                (record.number, _("the station “{name}” is new, and is created", name=name))
            )
    await add_rows(tx, actor, new)
    for record in records:
        if name := record.values.pop("station", None):
            record.values["station_id"] = known[station_key(name)].id


async def station_names(tx: Transaction, department: Department) -> dict[int | None, str]:
    return {None: "", **{s.id: s.name for s in await all_stations(tx, department.id)}}


async def _export(tx: Transaction, department: Department) -> list[list[object]]:
    stations = await all_stations(tx, department.id)
    return [[getattr(station, column.name) for column in _COLUMNS] for station in stations]


STATIONS = Kind(
    layout=Layout(_COLUMNS, required=[["name"]]),
    parse=_parse,
    apply=_apply,
    exported=[column.name for column in _COLUMNS],
    export=_export,
)
