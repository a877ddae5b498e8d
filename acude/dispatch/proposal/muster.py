"""How the seats of a dispatched call stand: who is sure, who may still come, what is lacking."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from functools import cached_property

from acude.dispatch.core.incidents import assignments_of, roll_of
from acude.dispatch.core.run_cards import Response, response_for
from acude.dispatch.core.tables import Assignment, Callout, CalloutState, Incident
from acude.dispatch.proposal.corps import Corps, corps_for
from acude.dispatch.proposal.seating import Needs, Person, Seating, seat_people
from acude.fleet.tables import Unit
from acude.people.tables import Member
from acude.storage.transaction import Transaction


@dataclass(frozen=True, kw_only=True)
class Muster:
    corps: Corps
    response: Response
    roll: list[tuple[Callout, Member]]
    # The units that are on the call.
    trips: list[tuple[Assignment, Unit]]
    # The run card asks for a unit, the department has some, and none has been sent.
    lacks_unit: bool
    _hopes: dict[int, Seating] = field(default_factory=dict)

    @cached_property
    def waiting(self) -> list[Unit]:
        return [unit for trip, unit in self.trips if not trip.has_left]

    @cached_property
    def needs(self) -> Needs:
        left = [unit.id for trip, unit in self.trips if trip.has_left]
        return self.corps.needs(self.response, [unit for _trip, unit in self.trips], left=left)

    @property
    def minimum(self) -> int:
        return max(self.response.minimum_crew, sum(one.crew for one in self.needs.vehicles))

    @cached_property
    def going(self) -> list[tuple[Callout, Member]]:
        """Those who accepted, less any who have since been disabled or gone to another call."""
        return [
            (callout, member)
            for callout, member in self.roll
            if callout.is_going
            if member.active and not self.corps.is_elsewhere(member)
        ]

    @cached_property
    def deciding(self) -> list[tuple[Callout, Member]]:
        return [
            (callout, member)
            for callout, member in self.roll
            if callout.state is CalloutState.PENDING and not callout.is_unreachable
            if member.active and member.is_crew and not self.corps.is_elsewhere(member)
        ]

    @cached_property
    def coming(self) -> list[Person]:
        return [self._as_answered(callout, member) for callout, member in self.going]

    @cached_property
    def in_time(self) -> list[Person]:
        """Those who will be there within the department's limit, counted from now."""
        limit = timedelta(minutes=self.corps.department.options.leave_within_minutes)
        return [p for p in self.coming if not limit or p.ready_at <= self.corps.tx.now + limit]

    @cached_property
    def sure(self) -> Seating:
        return seat_people(self.needs, self.in_time)

    @cached_property
    def at_last(self) -> Seating:
        """With those who will be late too."""
        is_same = len(self.coming) == len(self.in_time)
        return self.sure if is_same else seat_people(self.needs, self.coming)

    @property
    def is_crewed(self) -> bool:
        return self.sure.is_full and not self.lacks_unit

    def hoped(self, *, paged_after: datetime | None = None) -> Seating:
        """If all who are still deciding accept; or only those who were paged lately."""
        if self.sure.is_full:
            return self.sure
        maybe = [p for at, p in self._undecided if paged_after is None or at > paged_after]
        # Those paged after a moment are told apart by their number alone.
        if len(maybe) not in self._hopes:
            self._hopes[len(maybe)] = seat_people(self.needs, self.in_time + maybe)
        return self._hopes[len(maybe)]

    @cached_property
    def _undecided(self) -> list[tuple[datetime, Person]]:
        """Each with when they were paged."""
        person = self.corps.person
        return [
            (c.paged_at, self._on_units(m, person(m, self.waiting, station_id=c.station_id)))
            for c, m in self.deciding
        ]

    def can_roll(self, seating: Seating) -> bool:
        """Whether at least one unit has left or has its crew; with none, whether people suffice."""
        crews = [seating.crews[unit.id] for _trip, unit in self.trips]
        return any(not crew.lacks for crew in crews) if crews else seating.is_full

    def lapsed_drivers(self, unit: Unit) -> list[Member]:
        """Those going who could drive it, but for their licence."""
        lapsed = (member for _callout, member in self.going if member.id in self.corps.lapsed)
        return [member for member in lapsed if self.corps.is_cleared(member, unit)]

    def _as_answered(self, callout: Callout, member: Member) -> Person:
        corps, said_at = self.corps, callout.answered_at or callout.paged_at
        units = [unit for _trip, unit in self.trips]
        person = corps.person(member, units, station_id=callout.station_id)
        if callout.minutes is None:
            person = person._replace(ready_at=corps.ready_at(member, said_at))
        else:
            ready_at = (callout.minutes_at or said_at) + timedelta(minutes=callout.minutes)
            standing = corps.known.get(member.id)
            if standing and standing.arrived_at and standing.arrived_at > said_at:
                ready_at = min(ready_at, standing.arrived_at)
            person = person._replace(ready_at=ready_at, is_guess=False)
        if callout.direct:
            person = person._replace(drives=(), rides=[unit.id for unit in units], is_direct=True)
        # A unit that left before they could be there left without them, unless it names them.
        earliest = said_at if person.is_guess else person.ready_at
        missed = [
            unit.id
            for trip, unit in self.trips
            if (left_at := trip.en_route_at or trip.on_scene_at) and left_at < earliest
        ]
        person = person._replace(
            drives=_without(person.drives, missed), rides=_without(person.rides, missed)
        )
        return self._on_units(member, person)

    def _on_units(self, member: Member, person: Person) -> Person:
        """Hold them to the seat that they took, and keep them from a wheel that is taken."""
        lapsed, engagement = self.corps.lapsed, self.corps.engaged.get(member.id)
        wheels = {
            unit.id: trip.driver_id
            for trip, unit in self.trips
            if trip.driver_id and (trip.has_left or trip.driver_id not in lapsed)
        }
        if engagement is None or engagement.unit_id is None:
            return person._replace(drives=_without(person.drives, wheels)) if wheels else person
        own = [engagement.unit_id]
        if wheels.get(engagement.unit_id) == member.id and self.corps.has_drivers:
            return person._replace(drives=own, rides=())
        drives = [unit_id for unit_id in _without(person.drives, wheels) if unit_id in own]
        return person._replace(drives=drives, rides=own)


def _without(unit_ids: Iterable[int], excluded: Iterable[int]) -> list[int]:
    return [unit_id for unit_id in unit_ids if unit_id not in excluded]


async def muster_of(tx: Transaction, incident: Incident) -> Muster:
    roll, response = await roll_of(tx, incident), await response_for(tx, incident)
    trips = [(t, unit) for t, unit in await assignments_of(tx, incident) if t.released_at is None]
    wants_unit = bool(response.units) and not trips and incident.departed_at is None
    return Muster(
        corps=await corps_for(tx, incident, [member for _callout, member in roll]),
        response=response,
        roll=roll,
        trips=trips,
        lacks_unit=wants_unit
        and await tx.count(Unit, Unit.department_id == incident.department_id) > 0,
    )
