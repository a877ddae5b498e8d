"""A department's earlier log, kept apart from what can be dispatched."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable
from datetime import UTC, datetime, timedelta
from functools import cache, partial
from typing import Any
from zoneinfo import ZoneInfo

from sqlalchemy import select
from sqlalchemy.orm import InstrumentedAttribute

from acude.dispatch.core.call_types import all_call_types, code_key
from acude.fleet.units import all_units
from acude.i18n import _
from acude.imports.history_calls import (
    UNIT_TIMES,
    Numbering,
    Values,
    is_same_moment,
    is_same_number,
    number_key,
    with_day_and_month_swapped,
)
from acude.imports.history_rows import COLUMNS, read_history
from acude.imports.kind import Kind
from acude.imports.plan import Plan
from acude.imports.report import Record, Report, about_rows
from acude.imports.respelling import station_key, unit_key
from acude.people.stations import all_stations
from acude.people.tables import Department
from acude.reports.tables import PastIncident
from acude.sheets.columns import Layout
from acude.storage.schema import Json
from acude.storage.transaction import Transaction
from acude.text import fold, natural_order

_EXPORTED = (
    *("number", "received_at", "code", "unit", "station", *UNIT_TIMES),
    *("address", "district", "details", "lat", "lon"),
)
_BLANK: Json = {
    **dict.fromkeys(("code", "type", "address", "district", "details"), ""),
    **dict.fromkeys(("lat", "lon")),
}
_MOST_NAMED = 15


class _Names:
    """The department's own spelling of a name, or else the first that the log gave it."""

    def __init__(self, known: Iterable[str], key: Callable[[str], Hashable]) -> None:
        self._key = cache(key)
        self._spellings = {key(name): name for name in known}
        self.new: list[str] = []

    def remember(self, archived: Iterable[str]) -> None:
        for name in archived:
            self._spellings.setdefault(self._key(name), name)

    def spelling(self, name: str) -> str:
        if self._key(name) not in self._spellings:
            self._spellings[self._key(name)] = name
            self.new.append(name)
        return self._spellings[self._key(name)]


class _Archive:
    """The stored calls that a file's may be. Each is claimed once."""

    def __init__(self, stored: list[PastIncident], zone: ZoneInfo) -> None:
        self._zone = zone
        self._free = {past.id for past in stored}
        self._by_number = defaultdict[str, list[PastIncident]](list)
        self._by_time = defaultdict[datetime, list[PastIncident]](list)
        for past in stored:
            self._by_number[number_key(past.number)].append(past)
            self._by_time[past.received_at].append(past)

    def _claim(
        self, among: Iterable[PastIncident], test: Callable[[Values], bool]
    ) -> PastIncident | None:
        found = next((past for past in among if past.id in self._free and test(vars(past))), None)
        self._free.discard(found.id if found else 0)
        return found

    def same(self, values: Values) -> PastIncident | None:
        if "number" in values:
            among = self._by_number.get(number_key(values["number"]), ())
            return self._claim(among, partial(is_same_number, values))
        return self._claim(
            self._by_time.get(values["received_at"], ()), partial(is_same_moment, values)
        )

    def misdated(self, values: Values) -> PastIncident | None:
        """The same call, stored by an import that took its day for its month."""
        swapped = with_day_and_month_swapped(values["received_at"], self._zone)
        if swapped is None or (values["is_untimed"] and "number" not in values):
            return None
        among = self._by_time.get(swapped.astimezone(UTC), [])
        if "number" in values:
            among = [p for p in among if number_key(p.number) == number_key(values["number"])]
        return self._claim(among, partial(is_same_moment, values))


async def _plan(plan: Plan, records: list[Record]) -> None:
    if not records or plan.report.is_stopped:
        return
    tx, department_id, zone = plan.tx, plan.department.id, ZoneInfo(plan.department.timezone)
    times = [record.values["received_at"] for record in records]
    times += filter(None, [with_day_and_month_swapped(time, zone) for time in times])
    day = timedelta(days=1)
    stored = await tx.all(
        select(PastIncident)
        .where(PastIncident.department_id == department_id)
        .where(PastIncident.received_at.between(min(times) - day, max(times) + day))
        .order_by(PastIncident.id)
    )
    await _respell(tx, department_id, records, plan.report, stored)
    archive, numbering = _Archive(stored, zone), Numbering((past.number for past in stored), zone)
    found = [archive.same(record.values) for record in records]
    misdated = []
    for record, past in zip(records, found, strict=True):
        values, responses = record.values, record.values["responses"]
        if past:
            responses = _merged(past.responses, responses)
            _keep_number_and_time(values, past, zone)
        elif past := archive.misdated(values):
            misdated.append(record.number)
        else:
            values = _BLANK | values
        if "number" not in values:
            values["number"] = numbering.next(values["received_at"])
        label = past.number if past else ""
        await plan.put(record.number, label, PastIncident, past, values | _summed_up(responses))
    if misdated:
        text = _(
            "These calls were stored with the day and the month swapped, and take the new date"
        )
        plan.report.warnings.append(about_rows(text, misdated))


def _keep_number_and_time(values: Json, past: PastIncident, zone: ZoneInfo) -> None:
    """A file that gives only the day takes no time of day from a stored call."""
    values["number"] = past.number
    if values["is_untimed"] and past.received_at.astimezone(zone).time() != datetime.min.time():
        values |= {"received_at": past.received_at, "is_untimed": False}


async def _respell(
    tx: Transaction,
    department_id: int,
    records: list[Record],
    report: Report,
    stored: list[PastIncident],
) -> None:
    async def archived(column: InstrumentedAttribute[str]) -> list[str]:
        query = select(column).where(PastIncident.department_id == department_id, column != "")
        return await tx.all(query.distinct())

    call_types = await all_call_types(tx, department_id)
    by_name = {fold(call_type.name): call_type.code for call_type in call_types}
    type_names = {call_type.code: call_type.name for call_type in call_types}
    codes = _Names(type_names, lambda text: code_key(by_name.get(fold(text), text)) or text)
    units = _Names((unit.name for unit in await all_units(tx, department_id)), unit_key)
    stations = _Names((s.name for s in await all_stations(tx, department_id)), station_key)
    codes.remember(await archived(PastIncident.code))
    stations.remember(await archived(PastIncident.station))
    responses = (each for past in stored for each in past.responses)
    units.remember(response["unit"] for response in responses if "unit" in response)
    for record in records:
        if code := record.values.get("code"):
            code = codes.spelling(code)
            record.values |= {"code": code, "type": type_names.get(code, "")}
        for response in record.values["responses"]:
            for field, names in (("unit", units), ("station", stations)):
                if field in response:
                    response[field] = names.spelling(response[field])
    for names, kind in ((stations, _("Stations")), (units, _("Units")), (codes, _("Codes"))):
        if names.new:
            listed = sorted(names.new, key=natural_order)
            note = _(
                "{kind} that only the history names are archived, and never dispatched "
                "({count}): {names}",
                kind=kind,
                count=len(listed),
                names=", ".join(listed[:_MOST_NAMED]) + ("…" if listed[_MOST_NAMED:] else ""),
            )
            report.notes.append((0, note))


def _merged(stored: list[Json], given: list[Json]) -> list[Json]:
    """A later file adds units and fills in times. It erases nothing."""
    left = [_with_times(response) for response in stored]
    merged = []
    for response in given:
        earlier = next((each for each in left if each.get("unit") == response.get("unit")), {})
        left = [each for each in left if each is not earlier]
        merged.append(earlier | response)
    return merged + left


def _with_times(stored: Json) -> Json:
    return stored | {n: datetime.fromisoformat(stored[n]) for n in UNIT_TIMES if n in stored}


def _summed_up(responses: list[Json]) -> Json:
    """The columns that follow from an incident's responses."""
    responses = sorted(responses, key=_dispatch_order)
    values: Json = {
        name: (max if name == "available_at" else min)(
            (response[name] for response in responses if name in response), default=None
        )
        for name in UNIT_TIMES
    }
    values["station"] = next((each["station"] for each in responses if "station" in each), "")
    values["responses"] = [
        each | {name: each[name].isoformat() for name in UNIT_TIMES if name in each}
        for each in responses
    ]
    return values


def _dispatch_order(response: Json) -> tuple[Any, ...]:
    return "dispatched_at" not in response, response.get("dispatched_at"), response.get("unit", "")


async def _export(tx: Transaction, department: Department) -> list[list[object]]:
    def cell(value: object) -> object:
        if isinstance(value, datetime):
            return f"{department.local(value):%Y-%m-%d %H:%M:%S}"
        return value

    def of_call(past: PastIncident, name: str) -> object:
        is_day = name == "received_at" and past.is_untimed
        return department.local(past.received_at).date() if is_day else getattr(past, name)

    query = select(PastIncident).where(PastIncident.department_id == department.id)
    per_unit = ("unit", "station", *UNIT_TIMES)
    return [
        [cell(response.get(n) if n in per_unit else of_call(past, n)) for n in _EXPORTED]
        for past in await tx.all(query.order_by(PastIncident.received_at, PastIncident.number))
        for response in map(_with_times, past.responses or [{}])
    ]


HISTORY = Kind(
    name="history",
    table=PastIncident,
    layout=Layout(COLUMNS, required=[["received_at", "date"]]),
    parse=read_history,
    plan=_plan,
    exported=_EXPORTED,
    export=_export,
)
