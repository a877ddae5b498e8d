"""The invented weekdays of `turnout.py`: who is free at each call, and when a pump could leave.

It imports nothing of Acude, so that every version is judged by the same facts.
"""

import random
from itertools import permutations
from math import inf, log
from typing import NamedTuple

MEMBERS = 30
# Of every fifteen, four drive and three are officers.
ROLES = ("driver", "officer", "firefighter", "driver", "firefighter") * 2 + (
    *("firefighter", "officer", "firefighter", "firefighter", "firefighter"),
)
CREW = 3
# With fewer free, over a tenth of the calls find no crew whoever is paged.
FREE = 0.45
TO_OTHER_STATION = 5 * 60
GIVE_UP = 30 * 60


class Volunteer(NamedTuple):
    """One member, at one call."""

    station: int
    role: str
    # What Acude has been told: "at station", "available", "unavailable" or nothing.
    said: str
    is_free: bool
    # Seconds from their page to their answer, and from the answer to their own station.
    reacts: float
    travels: float

    def way_to(self, station: int) -> float:
        return self.travels + TO_OTHER_STATION * (station != self.station)


def corps_at(call: int, stations: int) -> list[Volunteer]:
    """Most of the free have said so, and some of the busy forgot to take it back."""
    chance, homes, corps = random.Random(call), random.Random(0), []
    for number in range(MEMBERS):
        is_free, luck = chance.random() < FREE, chance.random()
        if is_free:
            said = "at station" if luck < 0.1 else "available" if luck < 0.75 else ""
        else:
            said = "available" if luck < 0.15 else "unavailable" if luck < 0.45 else ""
        answers = is_free or chance.random() < 0.5
        reacts = chance.lognormvariate(log(25 if is_free else 45), 0.7) if answers else inf
        travels = homes.uniform(2, 9) * 60 * chance.uniform(0.7, 1.4)
        travels = 0 if said == "at station" else travels
        station, role = number * stations // MEMBERS, ROLES[number % len(ROLES)]
        corps.append(Volunteer(station, role, said, is_free, reacts, travels))
    return corps


def first_departure(corps: list[Volunteer], pages: dict[int, tuple[float, int]]) -> float:
    """When any station first holds a driver of its own, an officer and a full crew.

    `pages` has, for each member's number, when they were paged and to which station.
    """
    arrivals = sorted(
        (paged_at + corps[n].reacts + corps[n].way_to(station), station, n)
        for n, (paged_at, station) in pages.items()
        if corps[n].is_free
    )
    for count, (moment, station, _number) in enumerate(arrivals, 1):
        there = [corps[n] for _at, place, n in arrivals[:count] if place == station]
        can_roll = any(
            (driver.role, driver.station, leader.role) == ("driver", station, "officer")
            for driver, leader in permutations(there, 2)
        )
        if can_roll and len(there) >= CREW and moment <= GIVE_UP:
            return moment
    return inf
