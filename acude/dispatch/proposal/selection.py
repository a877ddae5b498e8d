"""Choosing, among the available units, those that fill a run card soonest."""

from collections import Counter, defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

from acude.dispatch.core.run_card_tables import Sector
from acude.dispatch.core.run_cards import Breadth, Response, response_for
from acude.dispatch.core.tables import Incident
from acude.dispatch.proposal.arrivals import Arrival, arrivals_at
from acude.dispatch.proposal.corps import USUAL_WAY, Corps
from acude.dispatch.proposal.matching import Option, best_match
from acude.dispatch.proposal.seating import Needs, Vehicle, seat_people
from acude.fleet.tables import Unit
from acude.people.roles import Role
from acude.people.tables import Member
from acude.scheduling.skills import CREW
from acude.storage.transaction import Transaction

# Each step down a sector's list of stations counts as arriving this much later.
SECTOR_STEP_SECONDS = 30
_OBSTRUCTED_SECONDS = 600
_UNKNOWN_SECONDS = 100_000
_EMPTY_SEAT_SECONDS, _SPARE_HAND_SECONDS = 45, 10


@dataclass(frozen=True, kw_only=True)
class Selection:
    # Soonest first, where that is known.
    units: list[Unit]
    # Unit types that were asked for and that these units do not cover.
    unfilled: dict[str, int]
    # Chosen for want of a better one: too few are free to drive and crew them.
    short: list[Unit]
    # Of every unit considered, by its id.
    arrivals: dict[int, Arrival]


async def sector_of(tx: Transaction, incident: Incident) -> Sector | None:
    sector_id = (incident.stored_site or {}).get("sector_id")
    return await tx.get(Sector, sector_id) if sector_id else None


class _Staffing(NamedTuple):
    # By unit id: who could drive it now. Empty if the roster names no drivers.
    drivers: dict[int, set[int]]
    # The ids of the units for whose seats too few people are free.
    short: set[int]
    # By unit id: the seconds that its crew is expected to take, going by who is at hand.
    gathering: dict[int, int]


async def _staffing(
    tx: Transaction, corps: Corps, units: Sequence[Unit], members: Sequence[Member]
) -> _Staffing:
    """Each unit taken alone. The want of an officer is no reason to send a further one."""
    by_id = {member.id: member for member in members}
    by_station = defaultdict[int | None, list[Member]](list)
    drivers = defaultdict[int | None, list[Member]](list)
    for member in members:
        by_station[corps.station_of(member)].append(member)
        if Role.DRIVER in member.roles:
            drivers[member.station_id].append(member)
    found = _Staffing({}, set(), {})
    vehicles = corps.needs(await response_for(tx, corps.incident), units).vehicles
    for unit, vehicle in zip(units, vehicles, strict=True):
        near = by_station[unit.station_id] + by_station[None] if unit.station_id else members
        listed = [by_id[n] for n in corps.listed_drivers.get(unit.id, ()) if n in by_id]
        own = drivers[unit.station_id] + drivers[None] if unit.station_id else members
        able = [m for m in listed or own if corps.may_drive(m, unit) and corps.is_free(m)]
        if corps.has_drivers:
            found.drivers[unit.id] = {member.id for member in able}
        riders = islice((m for m in near if m.is_crew and corps.is_free(m)), vehicle.crew)
        people = [corps.person(member, [unit]) for member in {*able[:1], *riders}]
        needs = Needs([vehicle._replace(needs_officer=False)])
        lacks = seat_people(needs, people).crews[unit.id].lacks
        # One rider can be called from another station, and the nearer unit is still the better.
        if lacks not in ([], [CREW]):
            found.short.add(unit.id)
        if corps.known:
            at_hand = [m for m in corps.at_hand(near, {unit.station_id}) if corps.is_free(m)]
            found.gathering[unit.id] = _gathering_seconds(corps, unit, vehicle, at_hand)
    return found


def _gathering_seconds(corps: Corps, unit: Unit, vehicle: Vehicle, at_hand: list[Member]) -> int:
    """Each seat that those at hand leave empty adds a wait, and each spare hand saves a little."""
    now, people = corps.tx.now, [corps.person(member, [unit]) for member in at_hand]
    crew = seat_people(Needs([vehicle]), people).crews[unit.id]
    wait = (crew.leaves_at(now) or now + USUAL_WAY) - now
    spare = min(len(people) - len(crew.people), vehicle.crew) if wait else 0
    return round(wait.total_seconds()) + (
        len(crew.lacks) * _EMPTY_SEAT_SECONDS - spare * _SPARE_HAND_SECONDS
    )


def lateness(unit: Unit, arrivals: Mapping[int, Arrival], priority: Sequence[int]) -> int:
    """The seconds by which units are compared."""
    step = priority.index(unit.station_id) if unit.station_id in priority else len(priority)
    arrival = arrivals.get(unit.id)
    seconds = (
        arrival.seconds + arrival.obstructed * _OBSTRUCTED_SECONDS if arrival else _UNKNOWN_SECONDS
    )
    return seconds + step * SECTOR_STEP_SECONDS


def _station_ranks(
    wanted: Mapping[str, int], units: Sequence[Unit], awake: Collection[int | None]
) -> dict[int | None, int]:
    """Between equals, wake few stations: those already awake, then those that fill the most."""
    offered = {unit.station_id: Counter[str]() for unit in units}
    for unit in units:
        offered[unit.station_id].update(unit.types)
    order = sorted(offered, key=lambda s: (s not in awake, -(offered[s] & Counter(wanted)).total()))
    return {station_id: rank for rank, station_id in enumerate(order)}


async def select_units(
    tx: Transaction,
    corps: Corps,
    wanted: Mapping[str, int],
    available: Sequence[Unit],
    members: Sequence[Member],
    *,
    sent: Sequence[Unit] = (),
    certain: Sequence[Unit] = (),
    home_station_id: int | None = None,
) -> Selection:
    """The `certain` units, and those of `available` that fill what they and `sent` do not."""
    incident = corps.incident
    pool = [*certain, *(unit for unit in available if unit not in certain)]
    arrivals = await arrivals_at(tx, incident, pool)
    sector = await sector_of(tx, incident)
    late = {
        unit.id: lateness(unit, arrivals, sector.station_ids if sector else []) for unit in pool
    }
    useful = [u for u in pool if u in certain or any(kind in wanted for kind in u.types)]
    drivers, short, gathering = await _staffing(tx, corps, useful, members)
    awake = {home_station_id, *(unit.station_id for unit in (*sent, *certain))} - {None}
    ranks = _station_ranks(wanted, pool, awake)

    def cost(position: int, unit: Unit) -> int:
        # In order of weight. A unit of several types is kept for the call that needs it.
        seconds = late[unit.id] + max(gathering.get(unit.id, 0), 0)
        parts = (unit.id in short, seconds, ranks[unit.station_id], len(unit.types), position)
        return sum(part * 10 ** (6 * (4 - place)) for place, part in enumerate(parts))

    options = [Option(id=unit.id, types=unit.types, cost=0) for unit in (*sent, *certain)] + [
        Option(id=unit.id, types=unit.types, cost=cost(n, unit), drivers=drivers.get(unit.id))
        for n, unit in enumerate(pool)
        if unit not in certain
    ]
    chosen = best_match(wanted, options)
    units = [unit for unit in pool if unit.id in chosen.roles or unit in certain]
    if arrivals:
        units.sort(key=lambda unit: lateness(unit, arrivals, []))
    return Selection(
        units=units,
        unfilled=chosen.unfilled,
        short=[unit for unit in units if unit.id in short],
        arrivals=arrivals,
    )


async def select_response(
    tx: Transaction,
    corps: Corps,
    response: Response,
    available: Sequence[Unit],
    members: Sequence[Member],
    *,
    sent: Sequence[Unit] = (),
    home_station_id: int | None = None,
) -> Selection:
    """The card's units and, at the levels past the last card, whole stations or every unit."""
    wanted = response.units
    selection = await select_units(
        tx, corps, wanted, available, members, sent=sent, home_station_id=home_station_id
    )
    if response.breadth is Breadth.CARD:
        return selection
    stations = {unit.station_id for unit in (*sent, *selection.units)}
    is_general = response.breadth is Breadth.GENERAL_ALARM
    certain = [unit for unit in available if is_general or unit.station_id in stations]
    return await select_units(tx, corps, wanted, available, members, sent=sent, certain=certain)
