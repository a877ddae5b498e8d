"""The national view: totals of every department, with no person, address or incident in them."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import Any

from sqlalchemy import ColumnElement, Executable, case, false, func, select

from acude.dispatch.aid.tables import AidCall
from acude.dispatch.core.states import ACTIVE, IncidentState
from acude.dispatch.core.tables import Assignment, Callout, CalloutState, Incident
from acude.fleet.tables import Unit, UnitState
from acude.i18n import N_, Language, _
from acude.people.departments import all_departments
from acude.people.tables import Department
from acude.reports.bulk import Epoch
from acude.reports.document import Column, Document, Figure, Kind, Table, Value
from acude.reports.percentiles import Times
from acude.reports.periods import Period, Step
from acude.reports.tables import PastIncident
from acude.storage.transaction import Transaction
from acude.text import fold, words

_COUNTS = {
    "active": N_("Active calls"),
    "today": N_("Calls today"),
    "month": N_("Calls this month"),
    "aid_month": N_("Aid given this month"),
    "units_out": N_("Units out"),
    "units_available": N_("Units available"),
    "paged": N_("People paged"),
    "coming": N_("People coming"),
}
_PERCENTILES = (50, 90)
_OUT = (UnitState.DISPATCHED, UnitState.EN_ROUTE, UnitState.ON_SCENE, UnitState.RETURNING)
_FREE = (UnitState.AVAILABLE, UnitState.PRE_ALERTED)


class _Tally:
    """By department id."""

    def __init__(self) -> None:
        self.counts = defaultdict[int, Counter[str]](Counter)
        self.responses = defaultdict[int, list[int | None]](list)

    async def add(self, tx: Transaction, query: Executable, *keys: str) -> None:
        for row in await tx.execute(query):
            self.counts[row[0]].update(dict(zip(keys, row[1:], strict=True)))


def _how_many(condition: ColumnElement[bool]) -> ColumnElement[int]:
    return func.count(case((condition, 1)))


def _is_aid() -> ColumnElement[bool]:
    """A fire counts once, for the department that asked for the aid."""
    return select(AidCall.id).where(AidCall.incident_id == Incident.id).exists()


async def _count_now(tx: Transaction, tally: _Tally) -> None:
    whose = Incident.department_id
    # Naming the departments keeps it on their index, and off all of the past.
    active = (whose.in_(select(Department.id)), Incident.state.in_(ACTIVE))
    incidents = select(whose, func.count()).where(*active, ~_is_aid())
    await tally.add(tx, incidents.group_by(whose), "active")
    people = (
        select(
            whose, _how_many(Callout.wave > 0), _how_many(Callout.state == CalloutState.ACCEPTED)
        )
        .join(Callout, Callout.incident_id == Incident.id)
        .where(*active)
    )
    await tally.add(tx, people.group_by(whose), "paged", "coming")
    units = select(
        Unit.department_id,
        _how_many(Unit.state.in_(_OUT)),
        _how_many(Unit.in_service & Unit.state.in_(_FREE)),
    )
    await tally.add(tx, units.group_by(Unit.department_id), "units_out", "units_available")


async def _count_month(tx: Transaction, tally: _Tally, zone: Sequence[Department]) -> None:
    """Of departments that share a time zone, and so a today."""
    ids, day = [department.id for department in zone], zone[0].local(tx.now).date()
    today, tomorrow = Period(day, day).bounds(zone[0].timezone)
    start, end = Period.around(day, Step.MONTH).bounds(zone[0].timezone)

    def month_of(table: type[Incident | PastIncident], *more: Any) -> Any:
        at = table.received_at
        return select(table.department_id, (at >= today) & (at < tomorrow), Epoch(at), *more).where(
            table.department_id.in_(ids), at >= start, at < end
        )

    arrived = select(func.min(Assignment.on_scene_at)).where(Assignment.incident_id == Incident.id)
    own = month_of(Incident, Epoch(arrived.scalar_subquery()), _is_aid()).where(
        Incident.number.is_not(None), Incident.state != IncidentState.MERGED
    )
    timed_arrival = case((~PastIncident.is_untimed, PastIncident.on_scene_at))
    past = month_of(PastIncident, Epoch(timed_arrival), false())
    connection = await tx.connection()
    for query in (own, past):
        for department_id, is_today, received, on_scene, is_aid in await connection.execute(query):
            counts = tally.counts[department_id]
            counts["aid_month" if is_aid else "month"] += 1
            if not is_aid:
                counts["today"] += is_today
                tally.responses[department_id].append(on_scene and round(on_scene - received))


def _values(counts: Counter[str], responses: list[int | None]) -> list[Value]:
    times = Times(responses)
    return [*(counts[key] for key in _COUNTS), *map(times.percentile, _PERCENTILES)]


async def national_view(tx: Transaction, language: Language) -> Document:
    """Three queries, and two more for each time zone, however many departments there are."""
    departments, tally = await all_departments(tx), _Tally()
    zones = defaultdict[str, list[Department]](list)
    for department in departments:
        zones[department.timezone].append(department)
    await _count_now(tx, tally)
    for zone in zones.values():
        await _count_month(tx, tally, zone)

    columns = [Column(key, _(label), Kind.COUNT) for key, label in _COUNTS.items()] + [
        Column(f"response_p{p}_s", f"{_('Response')} (P{p})", Kind.SECONDS) for p in _PERCENTILES
    ]
    everyone = _values(
        sum(tally.counts.values(), Counter()), [s for own in tally.responses.values() for s in own]
    )
    departments.sort(key=lambda d: (-tally.counts[d.id]["active"], fold(d.name)))
    rows = [[d.name, *_values(tally.counts[d.id], tally.responses[d.id])] for d in departments]
    usual = max(zones.values(), key=len, default=None)
    made_at = usual[0].local(tx.now) if usual else tx.now
    title = _("National view")
    return Document(
        name="-".join(words(title)),
        title=title,
        subtitle=f"{made_at:%Y-%m-%d %H:%M} ({made_at.tzinfo})",
        department=_("Departments: {count}", count=len(departments)),
        language=language,
        made_at=made_at,
        figures=[Figure(c.key, c.label, v, c.kind) for c, v in zip(columns, everyone, strict=True)],
        tables=[
            Table(
                "departments",
                _("By department"),
                [Column("department", _("Fire department")), *columns],
                rows,
            )
        ],
        method=_(
            "Days and months are each department's own. A call with mutual aid counts once, for "
            "the department that asked. People are those of active calls. Response runs from the "
            "call to the first arrival, this month."
        ),
    )
