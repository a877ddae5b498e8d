"""Where the vehicles went: to incidents, and on other trips."""

from collections import defaultdict
from dataclasses import replace
from datetime import UTC, datetime
from functools import cache
from operator import attrgetter
from typing import Any, NamedTuple

from sqlalchemy import DateTime, Text, cast, func, null, or_, select, type_coerce

from acude.dispatch.core.tables import Assignment, Incident
from acude.fleet.tables import Trip, Unit
from acude.fleet.trips import PURPOSE_NAMES
from acude.fleet.units import all_units, unit_key
from acude.i18n import _
from acude.people.members import all_members
from acude.reports.bulk import Expression
from acude.reports.calls import archived, between, counted
from acude.reports.document import Column, Document, Figure, Kind, Table, Value
from acude.reports.request import Scope
from acude.reports.tables import PastIncident
from acude.text import natural_order


class _Movement(NamedTuple):
    """Its times are UTC with no zone: giving one to a year of them takes seconds."""

    unit: str
    # An incident's number, or else the trip's purpose.
    incident: str | None
    purpose: str | None
    out_at: datetime
    back_at: datetime | None
    driver_id: int | None = None
    out_km: int | None = None
    back_km: int | None = None

    @property
    def km(self) -> int | None:
        return None if self.out_km is None or self.back_km is None else self.back_km - self.out_km


async def vehicles(scope: Scope) -> Document:
    tx, department_id = scope.tx, scope.department.id
    units = [unit.name for unit in await all_units(tx, department_id)]
    drivers: dict[int | None, str] = {m.id: m.name for m in await all_members(tx, department_id)}
    movements = [*await _own_movements(scope), *await _past_movements(scope)]
    movements.sort(key=attrgetter("out_at", "unit"))
    listed = scope.request.window.of(movements) if scope.request.window else movements
    by_unit = defaultdict[str, list[_Movement]](list, {name: [] for name in units})
    key_of = cache(unit_key)
    # An earlier log may spell a unit in its own way.
    spellings = {unit_key(name): name for name in units}
    for movement in movements:
        by_unit[spellings.setdefault(key_of(movement.unit), movement.unit)].append(movement)
    sums: list[tuple[Any, ...]] = [
        (name, *_totals(by_unit[name])) for name in sorted(by_unit, key=natural_order)
    ]
    totals = [
        Column("to_incidents", _("To incidents"), Kind.COUNT),
        Column("other_trips", _("Other trips"), Kind.COUNT),
        Column("out_s", _("Time out"), Kind.SECONDS),
        Column("km", _("Kilometres"), Kind.COUNT),
    ]
    return replace(
        scope.blank,
        figures=[
            Figure(column.key, column.label, sum(row[n] for row in sums), column.kind)
            for n, column in enumerate(totals, 1)
        ],
        tables=[
            Table(
                "units",
                _("By unit"),
                [Column("unit", _("Unit")), *totals],
                sums,
            ),
            Table(
                "list",
                _("Movements"),
                [
                    Column("unit", _("Unit")),
                    Column("for", _("Incident or purpose")),
                    Column("out_at", _("Left"), Kind.MOMENT),
                    Column("back_at", _("Back"), Kind.MOMENT),
                    Column("driver", _("Driven by")),
                    Column("out_km", _("km out"), Kind.COUNT),
                    Column("back_km", _("km back"), Kind.COUNT),
                    Column("km", "km", Kind.COUNT),
                ],
                [_row(scope, m, drivers.get(m.driver_id)) for m in listed],
                out_of=len(movements),
            ),
        ],
        method=_(
            "A unit that was sent and never left is not counted. Kilometres need "
            "both odometer readings."
        ),
    )


def _totals(movements: list[_Movement]) -> tuple[int, int, int, int]:
    to_incidents = sum(movement.incident is not None for movement in movements)
    return (
        to_incidents,
        len(movements) - to_incidents,
        sum(between(movement.out_at, movement.back_at) or 0 for movement in movements),
        sum(movement.km or 0 for movement in movements),
    )


def _row(scope: Scope, m: _Movement, driver: str | None) -> list[Value]:
    times = (scope.local(at and at.replace(tzinfo=UTC)) for at in (m.out_at, m.back_at))
    return [m.unit, m.incident or m.purpose, *times, driver, m.out_km, m.back_km, m.km]


def _zoneless(time: Expression) -> Expression:
    return type_coerce(time, DateTime)


async def _own_movements(scope: Scope) -> list[_Movement]:
    connection, (start, end) = await scope.tx.connection(), scope.bounds
    sent = await connection.execute(
        select(
            Unit.name,
            cast(Incident.year, Text) + "-" + cast(Incident.number, Text),
            null(),
            _zoneless(func.coalesce(Assignment.en_route_at, Assignment.dispatched_at)),
            _zoneless(func.coalesce(Assignment.in_quarters_at, Assignment.available_at)),
            Assignment.driver_id,
            Assignment.odometer_out,
            Assignment.odometer_back,
        )
        .join_from(Assignment, Incident, Incident.id == Assignment.incident_id)
        .join(Unit, Unit.id == Assignment.unit_id)
        .where(*counted(scope.department, scope.period))
        .where(or_(Assignment.en_route_at.is_not(None), Assignment.on_scene_at.is_not(None)))
    )
    trips = await connection.execute(
        select(
            Unit.name,
            Trip.purpose,
            _zoneless(Trip.out_at),
            _zoneless(Trip.back_at),
            Trip.member_id,
            Trip.out_km,
            Trip.back_km,
        )
        .join_from(Trip, Unit, Unit.id == Trip.unit_id)
        .where(Trip.department_id == scope.department.id, Trip.out_at >= start, Trip.out_at < end)
    )
    return [
        *map(_Movement._make, sent.all()),
        *(
            _Movement._make((unit, None, _(PURPOSE_NAMES[why]), *rest))
            for unit, why, *rest in trips
        ),
    ]


async def _past_movements(scope: Scope) -> list[_Movement]:
    connection = await scope.tx.connection()
    rows = await connection.execute(
        select(PastIncident.number, PastIncident.responses).where(
            *archived(scope.department, scope.period)
        )
    )
    movements = []
    for number, responses in rows.all():
        for response in responses:
            arrived, back = response.get("on_scene_at"), response.get("available_at")
            sent = arrived and response.get("dispatched_at", arrived)
            left = response.get("en_route_at", sent)
            if left and "unit" in response:
                movements.append(
                    _Movement(response["unit"], number, None, _read(left), back and _read(back))
                )
    return movements


def _read(iso: str) -> datetime:
    if iso.endswith("+00:00"):
        return datetime.fromisoformat(iso[:-6])
    return datetime.fromisoformat(iso).astimezone(UTC).replace(tzinfo=None)
