"""The list of stations."""

from functools import partial

from acude.i18n import _
from acude.imports import judges, positions
from acude.imports.kind import Kind
from acude.imports.layers.reading import read_layer
from acude.imports.plan import Edit, Plan
from acude.imports.report import Context, Parser, Record, Report, read_records, without_repeats
from acude.imports.respelling import Key, Namesakes, is_typo, matched, station_key
from acude.people.stations import all_stations
from acude.people.tables import Department, Station
from acude.sheets.columns import Column, Layout
from acude.sheets.reading import Table
from acude.sheets.values import digits_restored, parse_integer
from acude.storage.transaction import Transaction
from acude.text import fold

STATION_HEADERS = "cuartel, compañía, cía, estación, destacamento, company, firehouse, base"
STATION = Column(
    "station",
    STATION_HEADERS,
    limit=100,
    pattern=r"^(?!.*(cargo|puesto|rol|funcion|grado|ingreso|anos|antig|registro))"
    r".*\b(cuartel|compania|cia|estacion|destacamento)\b",
    judge=judges.stations_of_rows,
)
_COLUMNS = (
    Column(
        "name",
        f"nombre, station name, nombre cuartel, nombre compañía, station, {STATION_HEADERS}",
        limit=100,
        pattern=r"\b(nombre|nom|cuartel|compania|estacion|denominacion|unidad)\b",
        judge=judges.station_names,
    ),
    Column("address", "dirección, domicilio, ubicación", limit=300, pattern=r"^(direcc|domicil)"),
    *positions.POINT_COLUMNS,
    Column("telegram_group", "grupo telegram, grupo, group, chat id, telegram chat id"),
)
_REFERRING = ("station_id", "first_station_id", "second_station_id", "third_station_id")
_EXPORTED = ("name", "address", "lat", "lon", "telegram_group")


def _parse(table: Table, report: Report, context: Context) -> list[Record]:
    parsers: dict[str, Parser] = {
        "name": digits_restored,
        "address": str,
        "telegram_group": partial(parse_integer, low=-(2**53), high=-1),
    }
    records = read_records(table, report, parsers, required=["name"])
    with_cells = {r.number for r in records if r.values.keys() & {"lat", "north", "coordinates"}}
    for record in positions.place_records(records, report, context, needs_both=True):
        if record.number in with_cells:
            report.notes.append((record.number, _("it has no position")))
    for record in records:
        record.values.pop("outline", None)
    return without_repeats(
        records, report, lambda r: station_key(r.values["name"]), naming=["name"]
    )


def _resembles(one: Key, other: Key) -> bool:
    """As "Primera" does "Primera Bomba Germania"."""
    short, long = sorted((one, other), key=len)
    numbers = [[word for word in key if word.isdecimal()] for key in (short, long)]
    is_part = numbers[0] == numbers[1] != [] and set(short) < set(long)
    return is_part or is_typo(one, other)


async def _plan(plan: Plan, records: list[Record]) -> None:
    known = await all_stations(plan.tx, plan.department.id)
    await plan.put_all(
        Station, matched(plan, records, known, station_key, _resembles), records, "name"
    )


async def resolve_stations(plan: Plan, records: list[Record]) -> None:
    """Turn each record's `station` into a `station_id`, creating those named for the first time."""
    stations = await all_stations(plan.tx, plan.department.id)
    names: dict[int | Edit, str] = {station.id: station.name for station in stations}
    plan.names |= dict.fromkeys(_REFERRING, names)
    known = Namesakes(
        plan, "station", {n: ref for ref, n in names.items()}, station_key, _resembles
    )
    found: dict[str, int | Edit] = {}
    for record in records:
        if not (name := record.values.pop("station", None)):
            continue
        if name not in found:
            found[name] = known.find(name, record.number) or await _new(plan, name, record.number)
            if found[name] not in names:
                names[found[name]] = name
                known.add(name, found[name])
            elif fold(names[found[name]]) != fold(name):
                note = _("“{text}” is taken as {name}", text=name, name=names[found[name]])
                plan.report.notes.append((record.number, note))
        record.values["station_id"] = found[name]


async def _new(plan: Plan, name: str, row: int) -> Edit:
    plan.report.notes.append((row, _("the station “{name}” is new, and is created", name=name)))
    return await plan.put(row, name, Station, None, {"name": name}, counted=False)


async def station_names(tx: Transaction, department: Department) -> dict[int | None, str]:
    return {None: "", **{s.id: s.name for s in await all_stations(tx, department.id)}}


async def _export(tx: Transaction, department: Department) -> list[list[object]]:
    stations = await all_stations(tx, department.id)
    return [[getattr(station, name) for name in _EXPORTED] for station in stations]


STATIONS = Kind(
    name="stations",
    table=Station,
    layout=Layout(_COLUMNS, required=[["name"]]),
    read=read_layer,
    parse=_parse,
    plan=_plan,
    exported=_EXPORTED,
    export=_export,
)
