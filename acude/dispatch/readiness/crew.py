"""Whether a crew can roll: a driver, an officer and enough people, at each station and unit."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from itertools import pairwise
from typing import NamedTuple

from acude.dispatch.proposal.corps import names_drivers, needs_officers
from acude.dispatch.proposal.seating import Needs, Person, Vehicle, seat_people
from acude.fleet.driving import is_cleared
from acude.fleet.tables import Unit
from acude.fleet.units import all_units, drivers_by_unit
from acude.people.licences import has_lapsed
from acude.people.members import active_members
from acude.people.qualifications import qualifications_by_member
from acude.people.stations import all_stations
from acude.people.tables import Department, Member, Qualification, Station
from acude.scheduling.outlook import Outlook, Presence, outlook_for
from acude.scheduling.skills import (
    CREW,
    DRIVER,
    OFFICER,
    qualification_skills,
    skills_of,
)
from acude.scheduling.spans import Span
from acude.scheduling.tables import Plan
from acude.storage.transaction import Transaction

AHEAD = timedelta(days=7)
# Stands for whichever of the units would go.
_ANY = 0


class Gap(NamedTuple):
    span: Span
    # Among `scheduling.skills`: CREW, DRIVER, OFFICER and qualifications.
    lacks: tuple[str, ...]
    # The plan that means to cover that time, if any.
    plan: Plan | None


@dataclass(frozen=True)
class Readiness:
    lacks_now: tuple[str, ...]
    gaps: list[Gap]


@dataclass(frozen=True, kw_only=True)
class StationReadiness:
    # None in a department with no stations.
    station: Station | None
    now: list[Presence]
    crew_needed: int
    own: Readiness
    units: list[tuple[Unit, Readiness]]

    @property
    def station_id(self) -> int | None:
        return self.station.id if self.station else None


@dataclass(frozen=True, kw_only=True)
class Forecast:
    """All that readiness is worked out from."""

    department: Department
    outlook: Outlook
    stations: list[Station]
    units: list[Unit]
    drivers: dict[int, set[int]]
    qualifications: dict[int, list[Qualification]]
    # False where the roster names none, so that the seat cannot ask for one.
    has_drivers: bool
    has_officers: bool

    def plan_at(self, moment: datetime) -> Plan | None:
        return next((plan for span, plan in self.outlook.planned if span.holds(moment)), None)

    def units_at(self, station_id: int | None) -> list[Unit]:
        return [unit for unit in self.units if unit.station_id == station_id]

    def lacks(
        self, crew: Collection[Member], moment: datetime, units: Sequence[Unit]
    ) -> tuple[str, ...]:
        """What they lack to take out any one of the units; with none, a driver is any driver."""
        plan, day = self.plan_at(moment), self.department.local(moment).date()
        required, needed = plan.required if plan else [], self.crew_needed(moment, units)
        on_turn = {member_id for span, member_id in self.outlook.turns if span.holds(moment)}
        people = []
        for member in crew:
            held = self.qualifications[member.id]
            skills = skills_of(member, held, required, day)
            is_listed = any(is_cleared(member, unit, self.drivers[unit.id]) for unit in units)
            drives = (is_listed if units else DRIVER in skills) and not has_lapsed(held, day)
            is_officer = OFFICER in skills or member.id in on_turn
            people.append(Person(member.id, moment, [_ANY] * drives, [_ANY], is_officer, skills))
        vehicle = Vehicle(_ANY, needed, self.has_drivers, self.has_officers)
        needs = Needs([vehicle], skills=qualification_skills(required))
        empty = seat_people(needs, people).crews[_ANY].lacks
        return tuple(dict.fromkeys([CREW] * (len(crew) < needed) + empty))

    def could_add(self, member: Member, gap: Gap, station_id: int | None) -> bool:
        """Whether the station would lack less in that gap with them."""
        moment = gap.span.start
        units = [unit for unit in self.units_at(station_id) if unit.in_service]
        here = [p for p in self.outlook.presences if p.station_id == station_id]
        crew = {presence.member for presence in here if presence.span.holds(moment)}
        return CREW in gap.lacks or len(self.lacks({*crew, member}, moment, units)) < len(gap.lacks)

    def crew_needed(self, moment: datetime, units: Sequence[Unit] = ()) -> int:
        """A unit's own minimum, if it has one; otherwise the plan's, or the department's."""
        plan = self.plan_at(moment)
        usual = plan.crew if plan else self.department.options.station_crew
        return min((unit.minimum_crew or usual for unit in units), default=usual)

    def at(self, station_id: int | None, units: Sequence[Unit] | None = None) -> Readiness:
        """With a driver for any of these units; by default, the station's that are in service."""
        if units is None:
            units = [unit for unit in self.units_at(station_id) if unit.in_service]
        outlook, gaps = self.outlook, list[Gap]()
        here = [presence for presence in outlook.presences if presence.station_id == station_id]
        spans = [outlook.span, *(p.span for p in here), *(span for span, _plan in outlook.planned)]
        spans += [span for span, _member_id in outlook.turns]
        cuts = {min(max(end, outlook.span.start), outlook.span.end) for s in spans for end in s}
        for start, end in pairwise(sorted(cuts)):
            crew = [presence.member for presence in here if presence.span.holds(start)]
            gap = Gap(Span(start, end), self.lacks(crew, start, units), self.plan_at(start))
            if gaps and gaps[-1].span.end == start and gaps[-1][1:] == gap[1:]:
                gaps[-1] = gap._replace(span=Span(gaps[-1].span.start, end))
            elif gap.lacks:
                gaps.append(gap)
        is_short_now = gaps and gaps[0].span.start == outlook.span.start
        return Readiness(gaps[0].lacks if is_short_now else (), gaps)


async def forecast_for(tx: Transaction, department: Department) -> Forecast:
    members, drivers = (
        await active_members(tx, department.id),
        await drivers_by_unit(tx, department.id),
    )
    return Forecast(
        has_drivers=names_drivers(members, drivers),
        has_officers=needs_officers(department, members),
        department=department,
        outlook=await outlook_for(tx, department, Span(tx.now, tx.now + AHEAD)),
        stations=await all_stations(tx, department.id),
        units=await all_units(tx, department.id),
        drivers=drivers,
        qualifications=await qualifications_by_member(tx, department.id),
    )


def station_readiness(forecast: Forecast, station: Station | None) -> StationReadiness:
    station_id, now = station.id if station else None, forecast.outlook.span.start
    return StationReadiness(
        station=station,
        now=[
            presence
            for presence in forecast.outlook.presences
            if presence.station_id == station_id and presence.span.holds(now)
        ],
        crew_needed=forecast.crew_needed(
            now, [u for u in forecast.units_at(station_id) if u.in_service]
        ),
        own=forecast.at(station_id),
        units=[(unit, forecast.at(station_id, [unit])) for unit in forecast.units_at(station_id)],
    )
