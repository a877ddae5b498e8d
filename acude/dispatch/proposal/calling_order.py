"""Who is called first: those at the station or on duty, then the available, then everyone."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from acude.fleet.driving import is_cleared
from acude.fleet.tables import Unit
from acude.people.reach import is_reachable
from acude.people.roles import Role
from acude.people.tables import Department, Member
from acude.scheduling.standing import Nearness, Standing, standings
from acude.storage.fence import Feature, fence
from acude.storage.transaction import Transaction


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


def at_hand(
    members: Sequence[Member],
    known: Mapping[int, Standing],
    station_ids: Collection[int | None],
    *,
    as_far_as: Nearness = Nearness.AVAILABLE,
) -> list[Member]:
    """Those of the members who are that near to one of the stations, whichever is their own."""
    return [
        member
        for member in members
        if member.is_crew and nearness_of(member, known) <= as_far_as
        if known[member.id].station_id in station_ids
    ]


class Strength(NamedTuple):
    """What a crew has besides numbers."""

    officer: bool
    driver: bool
    units_driven: int
    stations_staffed: int


@dataclass(frozen=True, kw_only=True)
class Turnout:
    """The stations and units that a call needs people for."""

    tx: Transaction
    department: Department
    known: Mapping[int, Standing]
    station_ids: Collection[int | None]
    units: Sequence[Unit]
    drivers: Mapping[int, Collection[int]]

    def reachable(self, crew: Sequence[Member]) -> list[Member]:
        return [
            member for member in crew if is_reachable(member, self.tx.settings, self.department)
        ]

    def strength(self, crew: Sequence[Member]) -> Strength:
        able, known = self.reachable(crew), self.known
        cleared = [
            {m.id for m in able if is_cleared(m, unit, self.drivers.get(unit.id, ()))}
            for unit in self.units
        ]
        staffed = {known[m.id].station_id if m.id in known else m.station_id for m in able}
        return Strength(
            any(
                m.has_role(Role.OFFICER, Role.CHIEF) or m.is_duty_officer(self.tx.now) for m in able
            ),
            any(m.has_role(Role.DRIVER) for m in able) or any(cleared),
            _units_driven(cleared),
            len(staffed.intersection(self.station_ids)),
        )

    def is_weaker(self, crew: Sequence[Member], than: Sequence[Member]) -> bool:
        pairs = zip(self.strength(crew), self.strength(than), strict=True)
        return any(has < could_have for has, could_have in pairs)

    def first_call(
        self, corps: Sequence[Member], everyone: Sequence[Member], minimum: int
    ) -> list[Member]:
        """The nearest who are enough: the minimum crew, and no weaker than calling `everyone`."""
        if not self.known:
            return list(everyone)
        near = at_hand(corps, self.known, self.station_ids)
        nearest = at_hand(near, self.known, self.station_ids, as_far_as=Nearness.ON_DUTY)
        widest = list(dict.fromkeys([*near, *everyone]))
        for crew in (nearest, near):
            if len(self.reachable(crew)) >= max(minimum, 1) and not self.is_weaker(crew, widest):
                return crew
        return widest


def _units_driven(cleared: Sequence[set[int]]) -> int:
    """How many of the units can each have a driver of their own."""
    driving: dict[int, int] = {}

    def seat(unit: int, asked: set[int]) -> bool:
        for driver in cleared[unit]:
            if driver not in asked:
                asked.add(driver)
                if driver not in driving or seat(driving[driver], asked):
                    driving[driver] = unit
                    return True
        return False

    return sum(seat(unit, set()) for unit in range(len(cleared)))
