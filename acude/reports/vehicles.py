"""Where the vehicles went: to incidents, and on other trips."""

from collections import defaultdict
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cache

from sqlalchemy import select

from acude.dispatch.tables import Assignment, Incident
from acude.fleet.tables import Trip
from acude.fleet.trips import PURPOSE_NAMES
from acude.fleet.units import all_units, unit_key
from acude.i18n import _
from acude.people.members import all_members
from acude.reports.calls import archived, between, counted
from acude.reports.document import Column, Document, Figure, Kind, Table
from acude.reports.request import Scope
from acude.reports.tables import PastIncident
from acude.text import natural_order


@dataclass(frozen=True, slots=True)
class _Movement:
    unit: str
    # An incident's number, or else the trip's purpose.
    incident: str | None
    purpose: str | None
    out_at: datetime
    back_at: datetime | None
    driver: str | None = None
    out_km: int | None = None
    back_km: int | None = None

    @property
    def km(self) -> int | None:
        return None if self.out_km is None or self.back_km is None else self.back_km - self.out_km

    @property
    def seconds(self) -> int | None:
        return between(self.out_at, self.back_at)


async def vehicles(scope: Scope) -> Document:
    tx, department_id = scope.tx, scope.department.id
    units = {unit.id: unit.name for unit in await all_units(tx, department_id)}
    movements = [*await _own_movements(scope, units), *await _past_movements(scope)]
    movements.sort(key=lambda movement: (movement.out_at, movement.unit))
    by_unit = defaultdict[str, list[_Movement]](list, {name: [] for name in units.values()})
    key_of = cache(unit_key)
    # An earlier log may spell a unit in its own way.
    spellings = {unit_key(name): name for name in units.values()}
    for movement in movements:
        by_unit[spellings.setdefault(key_of(movement.unit), movement.unit)].append(movement)
    totals = [
        Column("to_incidents", _("To incidents"), Kind.COUNT),
        Column("other_trips", _("Other trips"), Kind.COUNT),
        Column("out_s", _("Time out"), Kind.SECONDS),
        Column("km", _("Kilometres"), Kind.COUNT),
    ]
    return replace(
        scope.blank,
        figures=[
            Figure(column.key, column.label, total, column.kind)
            for column, total in zip(totals, _totals(movements), strict=True)
        ],
        tables=[
            Table(
                "units",
                _("By unit"),
                [Column("unit", _("Unit")), *totals],
                [(name, *_totals(by_unit[name])) for name in sorted(by_unit, key=natural_order)],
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
                [
                    (
                        m.unit,
                        m.incident or m.purpose,
                        scope.local(m.out_at),
                        scope.local(m.back_at),
                        m.driver,
                        m.out_km,
                        m.back_km,
                        m.km,
                    )
                    for m in movements
                ],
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
        sum(movement.seconds or 0 for movement in movements),
        sum(movement.km or 0 for movement in movements),
    )


async def _own_movements(scope: Scope, units: dict[int, str]) -> list[_Movement]:
    tx, department, (start, end) = scope.tx, scope.department, scope.bounds
    names: dict[int | None, str] = {m.id: m.name for m in await all_members(tx, department.id)}
    sent = await tx.execute(
        select(Assignment.__table__, Incident.year, Incident.number)
        .join(Incident, Incident.id == Assignment.incident_id)
        .where(*counted(department, scope.period))
    )
    trips = await tx.all(
        select(Trip).where(
            Trip.department_id == department.id, Trip.out_at >= start, Trip.out_at < end
        )
    )
    return [
        _Movement(
            units[held.unit_id],
            f"{held.year}-{held.number}",
            None,
            held.en_route_at or held.dispatched_at,
            held.in_quarters_at or held.available_at,
            names.get(held.driver_id),
            held.odometer_out,
            held.odometer_back,
        )
        for held in sent
        if held.en_route_at or held.on_scene_at
    ] + [
        _Movement(
            units[trip.unit_id],
            None,
            _(PURPOSE_NAMES[trip.purpose]),
            trip.out_at,
            trip.back_at,
            names.get(trip.member_id),
            trip.out_km,
            trip.back_km,
        )
        for trip in trips
    ]


async def _past_movements(scope: Scope) -> list[_Movement]:
    rows = await scope.tx.execute(
        select(PastIncident.number, PastIncident.responses).where(
            *archived(scope.department, scope.period)
        )
    )
    movements = []
    for number, responses in rows:
        for response in responses:
            sent, left, arrived, back = (
                datetime.fromisoformat(response[name]) if name in response else None
                for name in ("dispatched_at", "en_route_at", "on_scene_at", "available_at")
            )
            if "unit" in response and (out_at := left or (arrived and (sent or arrived))):
                movements.append(_Movement(response["unit"], number, None, out_at, back))
    return movements
