"""What is known of the corps just now, put in the terms that `seating` takes."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta

from acude.dispatch.core.incidents import call_type_of
from acude.dispatch.core.run_cards import Response
from acude.dispatch.core.tables import Incident
from acude.dispatch.proposal.engagements import Engagement, engagements
from acude.dispatch.proposal.seating import Needs, Person, Vehicle
from acude.fleet.driving import is_cleared
from acude.fleet.tables import Unit
from acude.fleet.units import drivers_by_unit
from acude.people.licences import lapsed_licences
from acude.people.members import active_members
from acude.people.qualifications import qualifications_by_member
from acude.people.reach import is_reachable
from acude.people.roles import Role
from acude.people.tables import Department, Member
from acude.scheduling.skills import qualification_skills, skills_of
from acude.scheduling.standing import Nearness, Standing, standings
from acude.storage.fence import Feature, fence
from acude.storage.transaction import Transaction

# For someone who is not at the station and has given no minutes.
USUAL_WAY = timedelta(minutes=5)
_SMALLEST_CREW = 2


async def standings_now(tx: Transaction, department_id: int) -> Mapping[int, Standing]:
    """Read once in a transaction. Empty in a department that uses none of this."""
    department = await tx.load(Department, department_id)

    async def read() -> Mapping[int, Standing]:
        async with fence(tx, Feature.SHIFTS, department_id):
            return await standings(tx, department)
        return {}

    return await tx.remembered(("standings", department_id), read)


def nearness_of(member: Member, known: Mapping[int, Standing]) -> Nearness:
    return known[member.id].nearness if member.id in known else Nearness.UNKNOWN


async def cleared_drivers(tx: Transaction, department_id: int) -> Mapping[int, set[int]]:
    """The drivers that each unit lists, read once in a transaction."""

    async def read() -> dict[int, set[int]]:
        return dict(await drivers_by_unit(tx, department_id))

    return await tx.remembered(("cleared drivers", department_id), read)


def names_drivers(members: Iterable[Member], listed: Mapping[int, Collection[int]]) -> bool:
    return any(listed.values()) or any(Role.DRIVER in member.roles for member in members)


def needs_officers(department: Department, members: Iterable[Member]) -> bool:
    """A roster that names no officer cannot be asked for one."""
    is_wanted = department.options.in_charge == "officer"
    return is_wanted and any(Role.OFFICER in member.roles for member in members)


@dataclass(frozen=True, kw_only=True)
class Corps:
    tx: Transaction
    department: Department
    incident: Incident
    known: Mapping[int, Standing]
    engaged: Mapping[int, Engagement]
    listed_drivers: Mapping[int, Collection[int]]
    # Those whose driving licence has expired.
    lapsed: Collection[int]
    # The qualifications that the call asks for, and each member's among them.
    asked: Sequence[str]
    skills: Mapping[int, Collection[str]]
    # False where the roster names none, so that the seat cannot ask for one.
    has_drivers: bool
    has_officers: bool

    def nearness(self, member: Member) -> Nearness:
        return nearness_of(member, self.known)

    def station_of(self, member: Member) -> int | None:
        """Where they are or are on duty, or else their own."""
        standing = self.known.get(member.id)
        return (standing and standing.station_id) or member.station_id

    def is_elsewhere(self, member: Member) -> bool:
        engagement = self.engaged.get(member.id)
        is_other = engagement is not None and engagement.incident_id != self.incident.id
        return is_other and self.incident.is_open

    def is_out(self, member: Member) -> bool:
        return member.id in self.engaged and self.engaged[member.id].is_out

    def is_free(self, member: Member) -> bool:
        """Whether a page for this call could bring them."""
        is_taken = self.is_elsewhere(member) or self.is_out(member)
        is_away = self.nearness(member) is Nearness.UNAVAILABLE
        return not (is_taken or is_away) and self.can_be_reached(member)

    def can_be_reached(self, member: Member) -> bool:
        return is_reachable(member, self.tx.settings, self.department)

    def reachable(self, members: Iterable[Member]) -> list[Member]:
        return [member for member in members if self.can_be_reached(member)]

    def at_hand(
        self,
        members: Iterable[Member],
        station_ids: Collection[int | None],
        *,
        as_far_as: Nearness = Nearness.AVAILABLE,
    ) -> list[Member]:
        """Those who are that near to one of the stations, whichever is their own."""
        near = (m for m in members if self.nearness(m) <= as_far_as and m.is_crew)
        return [member for member in near if self.station_of(member) in station_ids]

    def is_cleared(self, member: Member, unit: Unit) -> bool:
        return is_cleared(member, unit, self.listed_drivers.get(unit.id, ()))

    def may_drive(self, member: Member, unit: Unit) -> bool:
        return self.is_cleared(member, unit) and member.id not in self.lapsed

    def sent_to(self, member: Member, units: Sequence[Unit], *, to_ride: bool) -> int | None:
        """The station to report to, for someone whose own has none of these units."""
        own = self.station_of(member) if to_ride or self.listed_drivers else None
        if own is None or any(unit.station_id in (None, own) for unit in units):
            return None
        driven = [unit for unit in units if self.listed_drivers and self.may_drive(member, unit)]
        return next((unit.station_id for unit in (*driven, *(units if to_ride else ()))), None)

    def ready_at(self, member: Member, since: datetime) -> datetime:
        """For someone who gave no minutes."""
        is_there = self.nearness(member) is Nearness.AT_STATION
        return since if is_there else since + USUAL_WAY

    def person(
        self, member: Member, units: Sequence[Unit], *, station_id: int | None = None
    ) -> Person:
        """As they would be if they set out now for that station, or else for their own."""
        station_id = station_id or self.station_of(member)
        is_free_to_roam = station_id is None or self.department.options.report_to == "scene"
        is_driver = Role.DRIVER in member.roles or self.listed_drivers
        return Person(
            member.id,
            self.ready_at(member, self.tx.now),
            drives=[unit.id for unit in units if self.may_drive(member, unit)] if is_driver else (),
            rides=[u.id for u in units if is_free_to_roam or u.station_id in (None, station_id)],
            is_officer=member.has_role(Role.OFFICER, Role.CHIEF)
            or member.is_duty_officer(self.tx.now),
            skills=self.skills.get(member.id, ()),
            is_guess=self.nearness(member) is not Nearness.AT_STATION,
        )

    def needs(
        self, response: Response, units: Sequence[Unit], *, left: Collection[int] = ()
    ) -> Needs:
        """A unit with no minimum of its own takes an even share of the run card's."""
        minimum = response.minimum_crew
        share = minimum // max(sum(response.units.values()), 1)
        share = max(share, min(minimum, _SMALLEST_CREW), 1)
        vehicles = [
            Vehicle(
                unit.id,
                unit.minimum_crew or share,
                needs_driver=self.has_drivers,
                needs_officer=self.has_officers,
                has_left=unit.id in left,
            )
            for unit in units
        ]
        # Once a crew is out, its commander asks for whatever else is needed.
        if self.incident.departed_at:
            return Needs(vehicles)
        return Needs(vehicles, minimum, qualification_skills(self.asked))


async def corps_for(tx: Transaction, incident: Incident, members: Sequence[Member]) -> Corps:
    """`members` are any that are already read; the rest are read only if these leave a doubt."""
    department = await tx.load(Department, incident.department_id)
    listed, today = await cleared_drivers(tx, department.id), department.local(tx.now).date()
    call_type = await call_type_of(tx, incident)
    asked = call_type.skills if call_type else []
    held = await qualifications_by_member(tx, department.id) if asked else {}
    members = [member for member in members if member.active]
    if not all(any(role in m.roles for m in members) for role in (Role.DRIVER, Role.OFFICER)):
        members = await active_members(tx, department.id)
    return Corps(
        tx=tx,
        department=department,
        incident=incident,
        known=await standings_now(tx, department.id),
        engaged=await engagements(tx, department.id),
        listed_drivers=listed,
        lapsed=await lapsed_licences(tx, department),
        asked=asked,
        skills={
            member.id: skills_of(member, held[member.id], asked, today)
            for member in await tx.load_all(Member, held)
        },
        has_drivers=names_drivers(members, listed),
        has_officers=needs_officers(department, members),
    )
