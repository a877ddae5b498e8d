"""Matching people to the seats of a call's units. Pure: it reads no database and no clock.

Whatever says that a unit can leave, or what it lacks, says it from `seat_people`.
"""

from collections import deque
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple

from acude.scheduling.skills import CREW, DRIVER, OFFICER


class Person(NamedTuple):
    id: int
    # When they are at the station.
    ready_at: datetime
    # The ids of the vehicles that they may drive, and of those that they can get on.
    drives: Collection[int] = ()
    rides: Collection[int] = ()
    is_officer: bool = False
    skills: Collection[str] = ()
    # They meet the vehicle at the scene, so it does not wait for them.
    is_direct: bool = False
    # They gave no minutes, and `ready_at` is an estimate.
    is_guess: bool = False


class Vehicle(NamedTuple):
    id: int
    # Its seats in all, the driver's and that of whoever is in charge included.
    crew: int
    needs_driver: bool = True
    needs_officer: bool = True
    has_left: bool = False


class Needs(NamedTuple):
    # The most wanted first.
    vehicles: Sequence[Vehicle]
    # For the whole call. Those beyond the vehicles' seats may come by any means.
    people: int = 0
    # Somebody must hold each; one person may hold several.
    skills: Sequence[str] = ()


class Seat(NamedTuple):
    # None for a place on the call that is on no vehicle.
    vehicle_id: int | None
    # DRIVER, OFFICER or CREW.
    need: str
    number: int = 0

    def suits(self, person: Person) -> bool:
        if self.need == DRIVER:
            return self.vehicle_id in person.drives
        can_board = self.vehicle_id is None or self.vehicle_id in person.rides
        return can_board and (self.need == CREW or person.is_officer)


@dataclass(frozen=True)
class Crew:
    people: list[Person]
    # One for each empty seat, and each skill that nobody holds.
    lacks: list[str]

    @property
    def is_guess(self) -> bool:
        return any(person.is_guess and not person.is_direct for person in self.people)

    def leaves_at(self, now: datetime) -> datetime | None:
        """When the last of them is aboard. None while it lacks anything."""
        times = (person.ready_at for person in self.people if not person.is_direct)
        return None if self.lacks else max([now, *times])


@dataclass(frozen=True)
class Seating:
    # By vehicle id. Under None are the places on no vehicle.
    crews: dict[int | None, Crew]
    seated: dict[Seat, Person]
    # The empty seats, and those whose holder could move to an empty one.
    wanted: list[Seat]
    missing_skills: list[str]

    @property
    def shortfall(self) -> int:
        return sum(len(crew.lacks) for crew in self.crews.values())

    @property
    def is_full(self) -> bool:
        return not self.shortfall

    def seat_for(self, person: Person) -> Seat | None:
        """Where one more person would be of use, if anywhere."""
        seat = next((seat for seat in self.wanted if seat.suits(person)), None)
        if seat is None and any(skill in person.skills for skill in self.missing_skills):
            return Seat(next(iter(person.rides), None), CREW)
        return seat


def seat_people(needs: Needs, people: Iterable[Person]) -> Seating:
    """Give each person one seat at most, so that whole crews come first, and leave soonest.

    A vehicle that has left lacks nothing, and keeps those who may have gone on it.
    """
    plan = _Plan(sorted(people, key=lambda person: (person.ready_at, person.id)))
    seats = {vehicle.id: _seats_of(vehicle) for vehicle in needs.vehicles}
    waiting = [vehicle.id for vehicle in needs.vehicles if not vehicle.has_left]
    for vehicle in needs.vehicles:
        for seat in seats[vehicle.id] if vehicle.has_left else ():
            plan.fill(seat)
    short = [seat for one in waiting if not plan.fill_all(seats[one]) for seat in seats[one]]
    short.sort(key=lambda seat: (DRIVER, OFFICER, CREW).index(seat.need))
    others = needs.people - sum(map(len, seats.values()))
    empty = [s for s in short + [Seat(None, CREW, n) for n in range(others)] if not plan.fill(s)]
    missing = [skill for skill in needs.skills if not plan.bring_holder(skill, waiting)]

    crews = {vehicle_id: Crew([], []) for vehicle_id in (*seats, None)}
    for seat, person in plan.seated.items():
        crews[seat.vehicle_id].people.append(person)
    for seat in empty:
        crews[seat.vehicle_id].lacks.append(seat.need)
    crews[waiting[0] if waiting else None].lacks.extend(missing)
    return Seating(crews, plan.seated, list(plan.reach(empty, plan.seated)), missing)


def _seats_of(vehicle: Vehicle) -> list[Seat]:
    special = [DRIVER] * vehicle.needs_driver + [OFFICER] * vehicle.needs_officer
    needs = (special + [CREW] * vehicle.crew)[: vehicle.crew]
    return [Seat(vehicle.id, need, number) for number, need in enumerate(needs)]


class _Plan:
    """A matching that grows by augmenting paths, so a seat that is filled stays filled."""

    def __init__(self, soonest_first: list[Person]) -> None:
        self.free = soonest_first
        self.seated: dict[Seat, Person] = {}

    def reach(self, empty: Iterable[Seat], movable: Iterable[Seat]) -> dict[Seat, Seat | None]:
        """The seats that could be vacated for the empty ones, each with where its holder goes."""
        moves: dict[Seat, Seat | None] = dict.fromkeys(empty)
        queue, held = deque(moves), list(movable)
        while queue:
            vacant = queue.popleft()
            for seat in held:
                if seat not in moves and vacant.suits(self.seated[seat]):
                    moves[seat] = vacant
                    queue.append(seat)
        return moves

    def fill(self, seat: Seat) -> bool:
        """With the soonest person who can. Other crews are changed only if nothing else works."""
        own = [other for other in self.seated if other.vehicle_id == seat.vehicle_id]
        if self._fill_by(self.reach([seat], own)):
            return True
        return len(own) < len(self.seated) and self._fill_by(self.reach([seat], self.seated))

    def _fill_by(self, moves: dict[Seat, Seat | None]) -> bool:
        for position, person in enumerate(self.free):
            for seat in moves:
                if seat.suits(person):
                    del self.free[position]
                    while (onward := moves[seat]) is not None:
                        self.seated[seat], person, seat = person, self.seated[seat], onward
                    self.seated[seat] = person
                    return True
        return False

    def fill_all(self, seats: Sequence[Seat]) -> bool:
        """All of them or none: half a crew must not keep another vehicle from leaving."""
        before = list(self.free), dict(self.seated)
        if all(self.fill(seat) for seat in seats):
            return True
        self.free, self.seated = before
        return False

    def bring_holder(self, skill: str, waiting: Sequence[int]) -> bool:
        """If nobody seated holds the skill, the soonest who does rides along."""
        if any(skill in person.skills for person in self.seated.values()):
            return True
        holder = next((person for person in self.free if skill in person.skills), None)
        if holder:
            self.free.remove(holder)
            vehicle_id = next((one for one in waiting if one in holder.rides), None)
            self.seated[Seat(vehicle_id, skill)] = holder
        return holder is not None
