"""What the station screen shows: the call while crews gather, and otherwise the day."""

from collections import Counter
from datetime import datetime, time, timedelta
from typing import Any
from zoneinfo import ZoneInfo

from babel.dates import format_date
from sqlalchemy import func, select

from acude import __version__
from acude.dispatch.calls.general_alert import general_alert_of
from acude.dispatch.calls.queue import waiting_calls
from acude.dispatch.core.call_types import all_call_types, code_key
from acude.dispatch.core.incidents import units_on
from acude.dispatch.core.states import ACTIVE, CALLED_OFF, STATE_NAMES, IncidentState
from acude.dispatch.core.tables import Assignment, Callout, CallType, Incident
from acude.dispatch.readiness.crew import forecast_for, station_readiness
from acude.fleet.servicing import is_due, km_since_service
from acude.fleet.states import UNIT_STATE_NAMES
from acude.fleet.tables import Unit, UnitState
from acude.fleet.units import all_units
from acude.handlers.core import phrases
from acude.i18n import _
from acude.people.board import postings
from acude.people.stations import all_stations
from acude.people.tables import Department, Member, Station
from acude.reports.tables import PastIncident
from acude.scheduling.duty import turns_in
from acude.scheduling.skills import name_skills
from acude.scheduling.spans import Span, whole_days
from acude.scheduling.stints import stints_in
from acude.storage.transaction import Transaction
from acude.web.panel.roll import roll_for
from acude.web.panel.scene import scene_of

# How long after a unit was last sent the call keeps the whole screen.
TURNOUT = timedelta(minutes=15)
_MOST_TYPES = 6


async def wall_for(
    tx: Transaction, department: Department, station: Station | None
) -> dict[str, Any]:
    calls = await tx.all(
        select(Incident)
        .where(Incident.department_id == department.id, Incident.state.in_(ACTIVE))
        .order_by(Incident.id.desc())
    )
    fleet, stations = await all_units(tx, department.id), await all_stations(tx, department.id)
    units = [unit for unit in fleet if station is None or unit.station_id == station.id]
    types = {call_type.id: call_type for call_type in await all_call_types(tx, department.id)}
    alarm = await _alarm(tx, calls, station)
    sent = await units_on(tx, alarm) if alarm else []
    now = department.local(tx.now)
    shown = {
        "version": __version__,
        "department": department,
        "station": station,
        "now": now,
        "format_date": format_date,
        "calls": [call for call in calls if call.queued_at is None],
        "waiting": await waiting_calls(tx, department.id),
        "general_alert": await general_alert_of(tx, department.id),
        "types": types,
        "units": units,
        "alerted": [unit for unit in units if unit.state is UnitState.PRE_ALERTED],
        "alarm": alarm,
        "scene": scene_of(tx, stations=stations, calls=calls, chosen=alarm, routed=sent),
        "phrases": phrases,
        "state_names": STATE_NAMES,
        "unit_state_names": UNIT_STATE_NAMES,
    }
    if alarm:
        return shown | {"sent": sent, "roll": await roll_for(tx, alarm)}
    forecast = await forecast_for(tx, department)
    places: list[Station | None] = [station] if station or not stations else [*stations]
    readiness = [station_readiness(forecast, place) for place in places]
    return shown | {
        "readiness": [(found, name_skills(found.own.lacks_now)) for found in readiness],
        # With no shifts, availability or attendance, nothing is known, and nothing is lacking.
        "knows_crews": bool(forecast.outlook.presences or forecast.outlook.planned),
        "shifts": await _shifts_today(tx, department, station),
        "officers": [
            await tx.load(Member, turn.member_id)
            for turn in await turns_in(
                tx, department.id, Span(tx.now, tx.now + timedelta(seconds=1))
            )
        ],
        "month": await _month_by_type(tx, department, types),
        "due": [(unit, km_since_service(unit)) for unit in units if is_due(unit, department)],
        # Those that a job keeps up about services would repeat the list of units due.
        "notices": [
            posting
            for posting in await postings(tx, department.id)
            if not (posting.key or "").startswith("service:")
        ],
    }


async def _alarm(
    tx: Transaction, calls: list[Incident], station: Station | None
) -> Incident | None:
    """The call that most lately paged this station's people or sent one of its units."""
    since = tx.now - TURNOUT
    ids = [call.id for call in calls]
    sent = (
        select(Assignment.dispatched_at, Assignment.incident_id)
        .join(Unit, Unit.id == Assignment.unit_id)
        .where(Assignment.incident_id.in_(ids), Assignment.dispatched_at > since)
    )
    paged = (
        select(Callout.paged_at, Callout.incident_id)
        .join(Member, Member.id == Callout.member_id)
        .where(Callout.incident_id.in_(ids), Callout.paged_at > since, Callout.wave > 0)
    )
    moments = [
        (c.dispatched_at, c.id) for c in calls if c.dispatched_at and c.dispatched_at > since
    ]
    if station:
        moments = []
        sent = sent.where(Unit.station_id == station.id)
        paged = paged.where(Member.station_id == station.id)
    for query in (sent, paged) if calls else ():
        moments += [(at, incident_id) for at, incident_id in await tx.execute(query)]
    return calls[ids.index(max(moments)[1])] if moments else None


async def _shifts_today(
    tx: Transaction, department: Department, station: Station | None
) -> list[tuple[str, bool, list[str]]]:
    """For each stretch still to run: its hours, whether it is running, and who has it."""
    today = department.local(tx.now).date()
    rest = Span(tx.now, whole_days(today, today, department.timezone).end)
    names: dict[Span, list[str]] = {}
    for stint in await stints_in(tx, department.id, rest):
        member = await tx.load(Member, stint.member_id)
        if member.active and (station is None or stint.station_id == station.id):
            names.setdefault(stint.span, []).append(member.name)
    return [
        (
            "–".join(phrases.clock_time(department, end) for end in span),
            span.holds(tx.now),
            sorted(who),
        )
        for span, who in sorted(names.items())
    ]


async def _month_by_type(
    tx: Transaction, department: Department, types: dict[int, CallType]
) -> list[tuple[str, int]]:
    first = department.local(tx.now).date().replace(day=1)
    since = datetime.combine(first, time.min, ZoneInfo(department.timezone))
    rows = await tx.execute(
        select(Incident.call_type_id, func.count())
        .where(
            Incident.department_id == department.id,
            Incident.received_at >= since,
            Incident.number.is_not(None),
            Incident.state.not_in([*CALLED_OFF, IncidentState.MERGED]),
        )
        .group_by(Incident.call_type_id)
    )
    counts = Counter[str]()
    for type_id, count in rows:
        counts[phrases.type_name(types.get(type_id or 0), 60)] += count
    by_code = {code_key(call_type.code): call_type for call_type in types.values()}
    imported = await tx.execute(
        select(PastIncident.code, func.count())
        .where(PastIncident.department_id == department.id, PastIncident.received_at >= since)
        .group_by(PastIncident.code)
    )
    for code, count in imported:
        counts[phrases.type_name(by_code.get(code_key(code)), 60)] += count
    ranked = counts.most_common()
    others = sum(count for _name, count in ranked[_MOST_TYPES:])
    return ranked[:_MOST_TYPES] + ([(_("Other types"), others)] if others else [])
