"""Reading an earlier log: its columns, and the times in each row."""

import re
from dataclasses import replace
from datetime import date, datetime, time, timedelta
from functools import lru_cache
from typing import Any
from zoneinfo import ZoneInfo

from babel.dates import format_date

from acude.errors import InvalidError
from acude.i18n import _, current_language
from acude.imports import judges, positions
from acude.imports.history_calls import SAME_CALL, UNIT_TIMES, gather, number_key
from acude.imports.report import Context, Parser, Record, Report, chosen_day_first, read_records
from acude.imports.stations import STATION
from acude.sheets.columns import Column, matching
from acude.sheets.moments import day_part, has_time_of_day, order_of, parse_moment, readings
from acude.sheets.reading import Table
from acude.sheets.values import digits_restored, is_blank, ungrouped

# A date alone is a call at midnight only if a unit left within this of it.
_PROMPTLY = timedelta(hours=1)
_OTHER_TIMES = "despach|salida|llegada|arribo|regreso|retorno|termino|fin|control|cierre|total"


def _timed(*names: str) -> str:
    forms = ("{}", "fecha hora {}", "hora {}", "fecha {}", "{} time", "{} dttm", "{} datetime")
    return ", ".join(form.format(name) for form in forms for name in names)


COLUMNS = (
    Column(
        "number",
        "número, nro, n°, no, folio, correlativo, n° parte, incident number, call number, "
        "incident id, id incidente, n° incidente, n° servicio, n° llamado, n° emergencia, id",
        limit=60,
        pattern=r"^(id|nro|num|numero|folio|cod|codigo)\b"
        r"(?!.*\b(vic|her|bomb|vol|unid|carro|tel|comun))|\b(id|number)$",
        judge=judges.identifiers,
    ),
    Column(
        "received_at",
        _timed("received", "recibido", "recepción", "llamado", "llamada", "aviso", "alarma", "call")
        + ", fecha hora, datetime, date time, hora, time",
        pattern=rf"^(?!.*({_OTHER_TIMES})).*(hora|time|alarm|llamad|aviso|reporte)",
        judge=judges.clock_times,
    ),
    Column(
        "date",
        "fecha, día, call date, incident date",
        judge=judges.days,
        pattern=rf"^(?!.*({_OTHER_TIMES}|actualiz|corte|nacim)).*(fecha|date)",
    ),
    Column(
        "code",
        "clave, código, tipo, tipo llamado, tipo emergencia, call type, type",
        pattern=r"^(tipo|clase|naturaleza|motivo|evento|incidente|emergencia)"
        r"(?! (de )?(unid|veh|via))",
        judge=judges.text,
    ),
    Column(
        "unit",
        "unidad, carro, móvil, vehículo, máquina, material mayor, unit id, apparatus, unidades, "
        "carros, móviles, vehículos, máquinas, units",
        limit=400,
        pattern=r"\b(unidad|carro|movil|vehiculo|maquina|recurso)",
        judge=matching(rf"^({judges.CALL_SIGN})\b"),
    ),
    replace(STATION, synonyms=f"{STATION.synonyms}, station area"),
    Column(
        "dispatched_at",
        _timed("dispatched", "dispatch", "despacho", "despachado", "despachada"),
        pattern="despach|dispatch",
        judge=judges.clock_times,
    ),
    Column(
        "en_route_at",
        _timed("en route", "salida", "en camino", "en ruta", "response"),
        pattern=r"salida(?!.*(lugar|escena))",
        judge=judges.clock_times,
    ),
    Column(
        "on_scene_at",
        _timed("on scene", "arrival", "arrived", "llegada", "en lugar", "en escena", "arribo"),
        pattern=r"(llegada|arribo)(?!.*(cuartel|estacion|base|hospital))",
        judge=judges.clock_times,
    ),
    Column(
        "available_at",
        _timed("available", "disponible", "regreso", "término", "cleared"),
        pattern=r"regreso|retorno|termino|\bfin|cierre|llegada.*(cuartel|estacion|base)",
        judge=judges.clock_times,
    ),
    Column(
        "address",
        "dirección, ubicación, lugar, location",
        limit=300,
        pattern=r"^(direcc|ubicac|domicil|lugar|calle|address)",
        judge=judges.text,
    ),
    Column("district", "comuna, distrito, barrio, municipio, localidad, sector, neighborhood"),
    Column(
        "details",
        "detalles, detalle, descripción, observaciones, description, notes",
        4000,
        pattern=r"^(obs|descrip|detall|coment|resumen|novedad)",
        judge=judges.text,
        joins=True,
    ),
    *positions.POINT_COLUMNS,
)


def read_history(table: Table, report: Report, context: Context) -> list[Record]:
    """A record for each call, with its units' rows as `responses`."""
    day_first = _is_day_first(table, report, context)
    parsers: dict[str, Parser] = {
        **dict.fromkeys(("received_at", "date", *UNIT_TIMES), str),
        **dict.fromkeys(("code", "unit"), digits_restored),
        "number": ungrouped,
        "station": _station,
    }
    zone = ZoneInfo(context.department.timezone)
    records = read_records(table, report, parsers)
    positions.place_records(records, report, context, needs_both=True)
    rows = []
    first_rows: dict[object, int] = {}
    for record in records:
        with report.checking(record.number):
            values = record.values
            values.pop("outline", None)
            _place_times(values, table, day_first=day_first, today=context.today, zone=zone)
            first = first_rows.setdefault(tuple(values.items()), record.number)
            if first != record.number and ("number" in values or not values["is_untimed"]):
                report.skipped.append((record.number, _("it repeats row {row}", row=first)))
                continue
            if "unit" in values:
                values["units_text"], values["unit"] = values["unit"], _units(values["unit"])
            rows.append(record)
    calls = gather(rows)
    _note_dates(calls, table, report, zone)
    _note_oddities(calls, report)
    return calls


@lru_cache(maxsize=2000)
def _units(text: str) -> list[str]:
    """A log with a row for each call lists its units in one cell."""
    parts = [part.strip() for part in re.split(r"[;,|+/]| - | y ", text) if part.strip()]
    signs = re.compile(r"[^\W\d]+-?\d+\S*")
    spaced = (p.split() if all(map(signs.fullmatch, p.split())) else [p] for p in parts)
    return list(dict.fromkeys(unit for units in spaced for unit in units))


def _is_day_first(table: Table, report: Report, context: Context) -> bool:
    if (chosen := chosen_day_first(context.choices)) is not None:
        return chosen
    dated = [name for name in ("date", "received_at", *UNIT_TIMES) if name in table.headers]
    day_first, doubtful = order_of(
        text for row in table.rows for name in dated if not is_blank(text := row.cells[name])
    )
    if doubtful and day_first is None:
        report.needs["date_order"] = _(
            "No date shows whether the day or the month comes first, as in “{date}”. Say which.",
            date=doubtful,
        )
    elif doubtful:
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
    if received is None:
        raise InvalidError(
            _("{name} is empty.", name=table.headers.get("date") or table.headers["received_at"])
        )
    is_midnight = received.time() == time.min
    has_time = has_time_of_day(values.get("received_at", ""))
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
    first = min((values[name] for name in later), default=None)
    # Programs write midnight where they have only a day.
    is_prompt = first - values["received_at"] <= _PROMPTLY if first else has_time
    values["is_untimed"] = is_midnight and not is_prompt


def _in_order(received: datetime, later: dict[str, list[datetime]]) -> dict[str, datetime]:
    times, previous = {"received_at": received}, received
    for name, options in later.items():
        times[name] = previous = options[0] if options[0] >= previous else options[-1]
    return times


def _note_dates(calls: list[Record], table: Table, report: Report, zone: ZoneInfo) -> None:
    """In words, so that a day taken for a month is plain to see."""
    if not calls or "date_order" in report.needs:
        return

    def in_words(call: Record) -> str:
        return format_date(
            call.values["received_at"].astimezone(zone), "long", locale=current_language()
        )

    first = min(calls, key=lambda call: call.number)
    cells = next(row.cells for row in table.rows if row.number == first.number)
    note = _(
        "“{text}” was read as {day}. The calls run from {first} to {last}.",
        text=day_part(cells.get("received_at", "")) or cells.get("date", ""),
        day=in_words(first),
        first=in_words(calls[0]),
        last=in_words(calls[-1]),
    )
    report.notes.append((0, note))


def _note_oddities(records: list[Record], report: Report) -> None:
    numbers = [number_key(r.values["number"]) for r in records if "number" in r.values]
    if reused := len(numbers) - len(set(numbers)):
        note = _(
            "Calls that have the number of another, of another day or station, and are kept "
            "apart: {count}.",
            count=reused,
        )
        report.notes.append((0, note))
    if unnumbered := len(records) - len(numbers):
        note = _("Calls with no number, which get one from their date: {count}.", count=unnumbered)
        report.notes.append((0, note))
    if untimed := sum(record.values["is_untimed"] for record in records):
        note = _(
            "Calls with no time of day, which response times leave out: {count}.", count=untimed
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
