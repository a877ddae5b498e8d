"""A department's earlier log, kept apart from what can be dispatched."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from datetime import datetime
from functools import cache, partial
from typing import Any

from sqlalchemy import select
from sqlalchemy.orm import InstrumentedAttribute

from acude.dispatch.core.call_types import all_call_types, code_key
from acude.fleet.units import all_units, unit_key
from acude.i18n import _
from acude.imports.history_rows import (
    COLUMNS,
    SAME_CALL,
    UNIT_TIMES,
    DateOrder,
    number_key,
    read_history,
)
from acude.imports.kind import Kind
from acude.imports.report import Record, Report
from acude.people.actors import Actor
from acude.people.changes import differences
from acude.people.stations import all_stations, station_key
from acude.people.tables import Department
from acude.reports.tables import PastIncident
from acude.sheets.reading import Layout
from acude.storage.schema import Json
from acude.storage.transaction import Transaction
from acude.text import fold, natural_order

_EXPORTED = [column.name for column in COLUMNS if column.name != "date"]
_BLANK: Json = {
    **dict.fromkeys(("code", "type", "address", "district", "details"), ""),
    **dict.fromkeys(("lat", "lon")),
}
_MOST_NAMED = 15


class _Names:
    """The department's own spelling of a name, or else the first that the log gave it."""

    def __init__(self, known: Iterable[str], key: Callable[[str], str]) -> None:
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


async def _apply(tx: Transaction, actor: Actor, records: list[Record], report: Report) -> None:
    if not records or report.errors:
        return
    department_id = actor.department.id
    times = [record.values["received_at"] for record in (records[0], records[-1])]
    stored = defaultdict[str, list[PastIncident]](list)
    for past in await tx.all(
        select(PastIncident).where(
            PastIncident.department_id == department_id,
            PastIncident.received_at.between(times[0] - SAME_CALL, times[1] + SAME_CALL),
        )
    ):
        stored[number_key(past.number)].append(past)
    await _respell(tx, department_id, records, report, stored)
    new = []
    for record in records:
        values = record.values
        near = (
            past
            for past in stored.get(number_key(values["number"]), ())
            if abs(past.received_at - values["received_at"]) <= SAME_CALL
        )
        if existing := next(near, None):
            responses = _merged(existing.responses, values["responses"])
            changed = differences(existing, values | _summed_up(responses))
            for name, value in changed.items():
                setattr(existing, name, value)
            report.count(changed=bool(changed))
        else:
            summed_up = _summed_up(values["responses"])
            new.append({"department_id": department_id, **_BLANK, **values, **summed_up})
    if new:
        await tx.execute(tx.upsert(PastIncident), new)
    report.created += len(new)


async def _respell(
    tx: Transaction,
    department_id: int,
    records: list[Record],
    report: Report,
    stored: dict[str, list[PastIncident]],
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
    responses = (each for calls in stored.values() for past in calls for each in past.responses)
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

    query = select(PastIncident).where(PastIncident.department_id == department.id)
    per_unit = ("unit", "station", *UNIT_TIMES)
    return [
        [cell(response.get(n) if n in per_unit else getattr(past, n)) for n in _EXPORTED]
        for past in await tx.all(query.order_by(PastIncident.received_at, PastIncident.number))
        for response in map(_with_times, past.responses or [{}])
    ]


def history_list(order: DateOrder | None = None) -> Kind:
    """With no order, the file's own dates must show it."""
    return Kind(
        layout=Layout(COLUMNS, required=[["number"], ["received_at", "date"]]),
        parse=partial(read_history, order),
        apply=_apply,
        exported=_EXPORTED,
        export=_export,
    )
