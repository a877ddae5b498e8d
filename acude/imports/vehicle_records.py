"""The columns of the unit list that make up a vehicle's record."""

import re
from datetime import date
from functools import partial
from typing import Any

from acude.errors import InvalidError
from acude.fleet.odometer import MAX_KM, parse_km
from acude.fleet.tables import Unit
from acude.i18n import _
from acude.imports.report import Context, Parser, Report, day_order
from acude.sheets.columns import Column
from acude.sheets.reading import Table
from acude.sheets.values import digits_restored, parse_date, parse_decimal, parse_integer

# Each with the attribute of the unit that it fills.
_FIELDS = {
    Column(
        "plate",
        "patente, placa, placa patente, ppu, matrícula, dominio, license plate, registration",
        limit=20,
    ): "plate",
    Column("make", "marca, brand, fabricante", limit=60): "make",
    Column("model", "modelo", limit=60): "model",
    Column("year", "año, anio, año de fabricación, año modelo, model year"): "year",
    Column(
        "starting_odometer", "odómetro inicial, kilometraje inicial, km inicial, start km"
    ): "start_km",
    Column(
        "odometer", "odómetro, kilometraje, kilometraje actual, km, km actual, kilómetros, mileage"
    ): "odometer_km",
    Column(
        "last_service",
        "último servicio, fecha último servicio, última mantención, fecha última mantención, "
        "último mantenimiento, último service, last service date",
    ): "serviced_on",
    Column(
        "last_service_km",
        "km último servicio, kilometraje último servicio, km última mantención, "
        "km último mantenimiento, last service odometer",
    ): "serviced_km",
}
RECORD_COLUMNS = tuple(_FIELDS)


def _kilometres(text: str) -> int:
    is_scientific = re.fullmatch(r"[\d.,]+[eE]\+?\d+", text)
    return round(parse_decimal(text, low=0, high=MAX_KM)) if is_scientific else parse_km(text)


def record_parsers(table: Table, report: Report, context: Context) -> dict[str, Parser]:
    day_first, today = day_order(table, "last_service", report, context), context.today

    def past_date(text: str) -> date:
        day = parse_date(text, day_first=day_first, today=today)
        # A spreadsheet's dates are numbers too, but only recent ones can be meant.
        if text.isdecimal() and not today.year - 10 <= day.year <= today.year:
            raise InvalidError(
                _("“{text}” is not a date. Kilometres go in last_service_km.", text=text)
            )
        if day > today:
            raise InvalidError(_("A service is recorded once it is done."))
        return day

    return {
        **dict.fromkeys(("plate", "make", "model"), digits_restored),
        **dict.fromkeys(("starting_odometer", "odometer", "last_service_km"), _kilometres),
        "year": partial(parse_integer, low=1880, high=today.year + 2),
        "last_service": past_date,
    }


def settle_record(values: dict[str, Any], existing: Unit | None, report: Report, row: int) -> None:
    """Name the cells as the unit does. An old file takes back no reading and no service."""
    for column, name in _FIELDS.items():
        if column.name in values:
            values[name] = values.pop(column.name)
    readings = [values[n] for n in ("start_km", "serviced_km", "odometer_km") if n in values]
    if readings and values.get("odometer_km", max(readings)) < max(readings):
        raise InvalidError(
            _("The odometer is below its starting reading, or that of the last service.")
        )
    known = existing or Unit()
    if readings:
        if values.get("odometer_km", known.odometer_km or 0) < (known.odometer_km or 0):
            note = _(
                "the odometer stays at {km} km, since it does not run backwards",
                km=known.odometer_km,
            )
            report.notes.append((row, note))
        values["odometer_km"] = max(*readings, known.odometer_km or 0)
        if known.start_km is None:
            values.setdefault("start_km", min(readings))
    is_older = any(
        name in values and getattr(known, name) and values[name] < getattr(known, name)
        for name in ("serviced_on", "serviced_km")
    )
    if is_older:
        values.pop("serviced_on", None)
        values.pop("serviced_km", None)
        report.notes.append((row, _("a later service is on record, and stays")))


def record_cells(unit: Unit) -> list[object]:
    return [getattr(unit, name) for name in _FIELDS.values()]
