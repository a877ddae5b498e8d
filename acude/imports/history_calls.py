"""Gathering a log's rows into calls, and telling which stored call each one is."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from datetime import datetime, timedelta
from functools import lru_cache
from typing import Any
from zoneinfo import ZoneInfo

from acude.imports.report import Record
from acude.imports.respelling import name_key, station_key

UNIT_TIMES = ("dispatched_at", "en_route_at", "on_scene_at", "available_at")
DESCRIPTION = ("code", "address", "district", "details", "lat", "lon")
# Rows with one number that are further apart than this are different calls, as when the
# numbering starts again each year.
SAME_CALL = timedelta(hours=12)
# Two stations that each note one call do so within this of each other.
_SAME_ALARM = timedelta(minutes=30)
Values = Mapping[str, Any]

_name_key, _station_key = lru_cache(maxsize=5000)(name_key), lru_cache(maxsize=500)(station_key)


def number_key(number: str) -> str:
    """A spreadsheet may show 01042 as 1042, or as 1.042, and it is the same call."""
    is_grouped = re.fullmatch(r"\d{1,3}([., ]\d{3})+", number)
    return (re.sub(r"\D", "", number) if is_grouped else number.casefold()).lstrip("0") or number


def _differ(one: Values, other: Values, name: str) -> bool:
    a, b = one.get(name), other.get(name)
    key = _station_key if name == "station" else _name_key
    return bool(a and b and a != b and key(a) != key(b))


def _is_alike(one: Values, other: Values) -> bool:
    return not any(_differ(one, other, name) for name in ("code", "address", "district"))


def is_same_number(one: Values, other: Values) -> bool:
    """Whether two rows with one number are one call. Each station may count its own."""
    apart = abs(one["received_at"] - other["received_at"])
    is_timed = not (one["is_untimed"] or other["is_untimed"])
    if apart > (SAME_CALL if is_timed else timedelta(hours=23, minutes=59)):
        return False
    if not _differ(one, other, "station"):
        return True
    if one.get("address") and other.get("address"):
        return not _differ(one, other, "address")
    return _is_alike(one, other) and (apart <= _SAME_ALARM or not is_timed)


def is_same_moment(one: Values, other: Values) -> bool:
    """Whether two rows of one time, of which one has no number, are one call."""
    if one["is_untimed"] or not (one.get("address") or other.get("address")):
        return _is_alike(one, other) and not _differ(one, other, "details")
    return _is_alike(one, other)


def gather(rows: Iterable[Record]) -> list[Record]:
    """A record for each call, the earliest first, with its units' rows as `responses`."""
    groups = defaultdict[object, list[list[Record]]](list)
    calls: list[list[Record]] = []
    for row in sorted(rows, key=lambda row: row.values["received_at"]):
        values = row.values
        alike = groups[
            number_key(values["number"]) if "number" in values else values["received_at"]
        ]
        call = next((call for call in alike[-30:] if _belongs(values, call)), None)
        if call is None:
            calls.append(call := [])
            alike.append(call)
        call.append(row)
    return [_call(rows) for rows in calls]


def _belongs(values: Values, call: list[Record]) -> bool:
    first = call[0].values
    if "number" in values:
        return is_same_number(values, first)
    # With only a date, two rows that look alike are two calls, unless they are two units' rows.
    is_another_unit = all(_differ(values, row.values, "units_text") for row in call)
    is_placed = "address" in values and is_another_unit
    return is_same_moment(values, first) and (is_placed or not values["is_untimed"])


def _call(rows: list[Record]) -> Record:
    """What is said of the call itself is taken from the first row that says it."""
    described = {name: value for row in reversed(rows) for name, value in row.values.items()}
    of_call = ("number", "received_at", "is_untimed", *DESCRIPTION)
    values = {name: described[name] for name in of_call if name in described}
    values["responses"] = []
    for row in rows:
        shared = {name: row.values[name] for name in ("station", *UNIT_TIMES) if name in row.values}
        with_units = [{"unit": unit} | shared for unit in row.values.get("unit", ())]
        values["responses"] += with_units or ([shared] if shared else [])
    values["station"] = described.get("station", "")
    return Record(rows[0].number, values)


def with_day_and_month_swapped(moment: datetime, zone: ZoneInfo) -> datetime | None:
    local = moment.astimezone(zone)
    if local.day > 12 or local.day == local.month:
        return None
    return local.replace(month=local.day, day=local.month)


class Numbering:
    """Numbers for calls that have none: their date, and their place in that day."""

    def __init__(self, taken: Iterable[str], zone: ZoneInfo) -> None:
        self._taken, self._zone = set(taken), zone
        self._counts = Counter[str]()

    def next(self, received_at: datetime) -> str:
        day = f"{received_at.astimezone(self._zone):%Y%m%d}"
        while True:
            self._counts[day] += 1
            if (number := f"{day}-{self._counts[day]}") not in self._taken:
                return number
