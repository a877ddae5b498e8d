"""Acude's own incidents and those of an earlier log, read as one list."""

from datetime import datetime
from typing import Any

from sqlalchemy import (
    BigInteger,
    ColumnElement,
    Select,
    Subquery,
    Text,
    case,
    cast,
    func,
    literal,
    null,
    select,
    union_all,
)

from acude.dispatch.core.run_card_tables import Sector
from acude.dispatch.core.states import IncidentState
from acude.dispatch.core.tables import Assignment, Callout, CalloutState, CallType, Incident
from acude.fleet.tables import Unit
from acude.people.tables import Department, Member, Station
from acude.reports.bulk import Epoch, Expression, read_columns, whole
from acude.reports.periods import Period
from acude.reports.tables import PastIncident
from acude.storage.schema import UtcDateTime
from acude.storage.transaction import Transaction

# The state of everything that came from an earlier log.
ARCHIVED = "archived"
# What can be read as whole seconds, from one time to another.
_SPANS = {
    "processing": ("called", "dispatched"),
    "turnout": ("dispatched", "en_route"),
    "travel": ("en_route", "on_scene"),
    "response": ("called", "on_scene"),
    "to_in_progress": ("called", "in_progress"),
    "to_finished": ("called", "finished"),
    "to_signed": ("called", "signed"),
}
# When a call of an earlier log came in, if the log gives its time of day.
_PAST_CALLED_AT = case((~PastIncident.is_untimed, PastIncident.received_at))


def between(start: datetime | None, end: datetime | None) -> int | None:
    """Whole seconds, unless a time is missing or they are out of order."""
    return round((end - start).total_seconds()) if start and end and start <= end else None


def counted(department: Department, period: Period) -> list[ColumnElement[bool]]:
    """Which of Acude's own incidents a period's figures are about."""
    start, end = period.bounds(department.timezone)
    return [
        Incident.department_id == department.id,
        Incident.received_at >= start,
        Incident.received_at < end,
        Incident.number.is_not(None),
        Incident.state != IncidentState.MERGED,
    ]


def archived(department: Department, period: Period) -> list[ColumnElement[bool]]:
    start, end = period.bounds(department.timezone)
    return [
        PastIncident.department_id == department.id,
        PastIncident.received_at >= start,
        PastIncident.received_at < end,
    ]


def lead_station_id() -> ColumnElement[int | None]:
    """An incident's: that of the first unit that went, or else of the first member to accept."""
    first_unit = (
        select(Unit.station_id)
        .join(Assignment, Assignment.unit_id == Unit.id)
        .where(Assignment.incident_id == Incident.id, Assignment.refused_at.is_(None))
        .order_by(Assignment.id)
    )
    first_member = (
        select(Member.station_id)
        .join(Callout, Callout.member_id == Member.id)
        .where(Callout.incident_id == Incident.id, Callout.state == CalloutState.ACCEPTED)
        .order_by(Callout.answered_at, Callout.id)
    )
    return func.coalesce(*(_of_incident(query.limit(1)) for query in (first_unit, first_member)))


def _of_incident(query: Select[Any]) -> Expression:
    return query.correlate(Incident).scalar_subquery()


def _first(time: Expression) -> Expression:
    return _of_incident(select(func.min(time)).where(Assignment.incident_id == Incident.id))


def _call_type(column: Expression) -> Expression:
    return _of_incident(select(column).where(CallType.id == Incident.call_type_id))


def _fields() -> dict[str, tuple[Expression, Expression]]:
    """Each field of the list, in an incident of ours and in a past one."""
    own, past, no_time = Incident, PastIncident, cast(null(), UtcDateTime)
    times: dict[str, tuple[Expression, Expression]] = {
        "received": (own.received_at, past.received_at),
        "called": (own.received_at, _PAST_CALLED_AT),
        "dispatched": (_first(Assignment.dispatched_at), past.dispatched_at),
        "en_route": (_first(Assignment.en_route_at), past.en_route_at),
        "on_scene": (_first(Assignment.on_scene_at), past.on_scene_at),
        "in_progress": (own.departed_at, past.en_route_at),
        "finished": (own.finished_at, past.available_at),
        "signed": (own.signed_at, no_time),
    }
    sector_id = own.stored_site["sector_id"].as_integer()
    sector = _of_incident(select(Sector.name).where(Sector.id == sector_id))
    return {
        "id": (own.id, cast(null(), BigInteger)),
        "past_id": (cast(null(), BigInteger), past.id),
        "number": (cast(own.year, Text) + "-" + cast(own.number, Text), past.number),
        "state": (cast(own.state, Text), literal(ARCHIVED, Text)),
        "code": (_call_type(CallType.code), past.code),
        "type": (_call_type(CallType.name), past.type),
        "station": (
            _of_incident(select(Station.name).where(Station.id == lead_station_id())),
            past.station,
        ),
        "address": (own.address, past.address),
        "district": (func.coalesce(func.nullif(own.district, ""), sector), past.district),
        "details": (own.details + " " + own.landmark + " " + own.summary, past.details),
        "lat": (own.lat, past.lat),
        "lon": (own.lon, past.lon),
        "received_at": times["received"],
        **{name: (Epoch(ours), Epoch(theirs)) for name, (ours, theirs) in times.items()},
    }


def calls(department: Department, period: Period, *names: str) -> Subquery:
    """With those fields, and the ones that any span among them needs."""
    fields = _fields()
    needed = dict.fromkeys(field for name in names for field in _SPANS.get(name, [name]))
    own: list[Expression] = [fields[name][0].label(name) for name in needed]
    past: list[Expression] = [fields[name][1].label(name) for name in needed]
    return union_all(
        select(*own).select_from(Incident).where(*counted(department, period)),
        select(*past).select_from(PastIncident).where(*archived(department, period)),
    ).subquery("calls")


def select_of(found: Subquery, *names: str) -> Select[Any]:
    """Fields and spans of `calls`."""
    spans = {
        name: whole(found.c[end] - found.c[start])
        for name, (start, end) in _SPANS.items()
        if name in names
    }
    return select(*(spans[name] if name in spans else found.c[name] for name in names))


async def read_calls(
    tx: Transaction, department: Department, period: Period, *names: str
) -> dict[str, list[Any]]:
    """For each field or span, its value in every call."""
    query = select_of(calls(department, period, *names), *names)
    return dict(zip(names, await read_columns(tx, query), strict=True))


async def count_calls(tx: Transaction, department: Department, period: Period) -> int:
    own = await tx.count(Incident, *counted(department, period))
    return own + await tx.count(PastIncident, *archived(department, period))


def type_label(code: str | None, name: str | None) -> str:
    return " ".join(filter(None, (code, name)))
