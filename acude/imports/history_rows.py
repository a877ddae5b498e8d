"""Reading an earlier log: a row for each unit, gathered into incidents."""

import re
from collections import defaultdict
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from enum import StrEnum
from functools import partial
from typing import Any
from zoneinfo import ZoneInfo

from acude.errors import InvalidError
from acude.i18n import _
from acude.imports.report import Parser, Record, Report, read_records
from acude.imports.stations import LATITUDE, LONGITUDE, STATION
from acude.people.tables import Department
from acude.sheets.columns import Column
from acude.sheets.moments import day_part, order_of, parse_moment, readings
from acude.sheets.reading import Table
from acude.sheets.values import digits_restored, is_blank, parse_decimal

UNIT_TIMES = ("dispatched_at", "en_route_at", "on_scene_at", "available_at")
DESCRIPTION = ("code", "address", "district", "details", "lat", "lon")
# Rows with one number that are further apart than this are different calls, as when the
# numbering starts again each year.
SAME_CALL = timedelta(hours=12)


def _timed(*names: str) -> str:
    forms = ("{}", "fecha hora {}", "hora {}", "fecha {}", "{} time", "{} dttm", "{} datetime")
    return ", ".join(form.format(name) for form in forms for name in names)


COLUMNS = (
    Column(
        "number",
        "número, nro, n°, no, folio, correlativo, n° parte, incident number, call number, "
        "incident id, id incidente, n° incidente, n° servicio, n° llamado, n° emergencia, id",
        limit=60,
    ),
    Column(
        "received_at",
        _timed("received", "recibido", "recepción", "llamado", "llamada", "aviso", "alarma", "call")
        + ", fecha hora, datetime, date time, hora, time",
    ),
    Column("date", "fecha, día, call date, incident date"),
    Column("code", "clave, código, tipo, tipo llamado, tipo emergencia, call type, type"),
    Column("unit", "unidad, carro, móvil, vehículo, máquina, material mayor, unit id, apparatus"),
    Column(STATION.name, f"{STATION.synonyms}, station area", STATION.limit),
    Column(
        "dispatched_at", _timed("dispatched", "dispatch", "despacho", "despachado", "despachada")
    ),
    Column("en_route_at", _timed("en route", "salida", "en camino", "en ruta", "response")),
    Column(
        "on_scene_at",
        _timed("on scene", "arrival", "arrived", "llegada", "en lugar", "en escena", "arribo"),
    ),
    Column("available_at", _timed("available", "disponible", "regreso", "término", "cleared")),
    Column("address", "dirección, ubicación, lugar, location", limit=300),
    Column("district", "comuna, distrito, barrio, municipio, localidad, sector, neighborhood"),
    Column("details", "detalles, detalle, descripción, observaciones, description, notes", 4000),
    LATITUDE,
    LONGITUDE,
)


class DateOrder(StrEnum):
    DAY_FIRST = "day-first"
    MONTH_FIRST = "month-first"


def parse_date_order(text: str) -> DateOrder:
    spellings = {"dmy": DateOrder.DAY_FIRST, "mdy": DateOrder.MONTH_FIRST}
    try:
        return spellings.get(text.lower()) or DateOrder(text.lower())
    except ValueError:
        raise InvalidError(_("The order of dates is day-first or month-first.")) from None


class DateOrderError(InvalidError):
    """No date in the file shows which comes first. Ask, and import it again with the answer."""


@dataclass(slots=True)
class _Response:
    row: int
    values: dict[str, Any]

    @property
    def received_at(self) -> datetime:
        received: datetime = self.values["received_at"]
        return received


def read_history(
    order: DateOrder | None, table: Table, report: Report, department: Department, today: date
) -> list[Record]:
    """A record for each incident, with its units' rows as `responses`."""
    day_first = _is_day_first(order, table, report)
    parsers: dict[str, Parser] = {
        **dict.fromkeys(("received_at", "date", *UNIT_TIMES), str),
        **dict.fromkeys(("number", "code", "unit"), digits_restored),
        "station": _station,
        "lat": partial(parse_decimal, low=-90, high=90),
        "lon": partial(parse_decimal, low=-180, high=180),
    }
    start = "received_at" if "received_at" in table.headers else "date"
    zone = ZoneInfo(department.timezone)
    by_number = defaultdict[str, list[_Response]](list)
    first_rows: dict[object, int] = {}
    for record in read_records(table, report, parsers, required=["number", start]):
        with report.checking(record.number):
            values = record.values
            _place_times(values, table, day_first=day_first, today=today, zone=zone)
            if ("lat" in values) != ("lon" in values):
                raise InvalidError(_("A position needs both lat and lon."))
            if values.get("lat") == values.get("lon") == 0:
                del values["lat"], values["lon"]
            first = first_rows.setdefault(tuple(values.items()), record.number)
            if first == record.number:
                by_number[number_key(values["number"])].append(_Response(record.number, values))
            else:
                report.skipped.append((record.number, _("it repeats row {row}", row=first)))
    records = [_incident(call) for rows in by_number.values() for call in _calls(rows)]
    _note_oddities(records, len(by_number), report)
    return sorted(records, key=lambda record: (record.values["received_at"], record.number))


def _is_day_first(order: DateOrder | None, table: Table, report: Report) -> bool:
    if order:
        return order is DateOrder.DAY_FIRST
    dated = [name for name in ("date", "received_at", *UNIT_TIMES) if name in table.headers]
    day_first, doubtful = order_of(
        text for row in table.rows for name in dated if not is_blank(text := row.cells[name])
    )
    if doubtful and day_first is None:
        raise DateOrderError(
            _(
                "No date shows whether the day or the month comes first, as in "
                "“{date}”. Say which, with --date-order day-first or --date-order "
                "month-first.",
                date=doubtful,
            )
        )
    if doubtful:
        note = _("Dates were read day first.") if day_first else _("Dates were read month first.")
        report.notes.append((0, note))
    return day_first is not False


def _station(text: str) -> str:
    """A spreadsheet turns 07 into 7, and they are one station."""
    text = digits_restored(text)
    return str(int(text)) if text.isdecimal() else text


def _place_times(
    values: dict[str, Any], table: Table, *, day_first: bool, today: date, zone: ZoneInfo
) -> None:
    """Turn a row's times into instants."""

    def read(name: str, on: date | None) -> datetime:
        try:
            return parse_moment(values[name], day_first=day_first, today=today, on=on)
        except InvalidError as refusal:
            raise InvalidError(f"{table.headers[name]}: {refusal}") from None

    dated = read("date", None) if "date" in values else None
    received = read("received_at", dated and dated.date()) if "received_at" in values else dated
    assert received
    values.pop("date", None)
    later, previous = {}, received
    for name in UNIT_TIMES:
        if name in values:
            moment = read(name, previous.date())
            went_back = previous.replace(tzinfo=None) - moment.replace(tzinfo=None)
            if went_back > SAME_CALL and not day_part(values[name]):
                moment += timedelta(days=1)
            later[name], previous = readings(moment, zone), moment
    # In the hour that is repeated, the reading that makes the call shortest is the true one.
    choices = [_in_order(start, later) for start in readings(received, zone)]
    values |= min(choices, key=lambda times: max(times.values()) - min(times.values()))


def _in_order(received: datetime, later: dict[str, list[datetime]]) -> dict[str, datetime]:
    times, previous = {"received_at": received}, received
    for name, options in later.items():
        times[name] = previous = options[0] if options[0] >= previous else options[-1]
    return times


def number_key(number: str) -> str:
    """A spreadsheet may show 1042 as 1.042, and it is the same call."""
    return re.sub(r"\D", "", number) if re.fullmatch(r"\d{1,3}([., ]\d{3})+", number) else number


def _calls(rows: list[_Response]) -> list[list[_Response]]:
    calls: list[list[_Response]] = []
    for row in sorted(rows, key=lambda row: row.received_at):
        if calls and row.received_at - calls[-1][0].received_at <= SAME_CALL:
            calls[-1].append(row)
        else:
            calls.append([row])
    return calls


def _incident(rows: list[_Response]) -> Record:
    """What is said of the call itself is taken from the first row that says it."""
    described = {name: value for row in reversed(rows) for name, value in row.values.items()}
    values = {n: described[n] for n in ("number", "received_at", *DESCRIPTION) if n in described}
    responses = (
        {name: row.values[name] for name in ("unit", "station", *UNIT_TIMES) if name in row.values}
        for row in rows
    )
    return Record(rows[0].row, values | {"responses": list(filter(None, responses))})


def _note_oddities(records: list[Record], numbers: int, report: Report) -> None:
    if reused := len(records) - numbers:
        note = _(
            "Calls that have the number of another, on another day, and are kept apart: {count}.",
            count=reused,
        )
        report.notes.append((0, note))
    early = [
        record.number
        for record in records
        if any(
            response[name] < record.values["received_at"]
            for response in record.values["responses"]
            for name in UNIT_TIMES
            if name in response
        )
    ]
    if early:
        note = _(
            "Calls with a time before they were received, which percentiles leave "
            "out: {count}. The first is in row {row}.",
            count=len(early),
            row=min(early),
        )
        report.notes.append((0, note))
