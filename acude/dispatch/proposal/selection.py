"""Choosing, among the available units, those that fill a run card soonest."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

from sqlalchemy import select

from acude.dispatch.core.run_card_tables import Sector
from acude.dispatch.core.run_cards import Breadth, Response
from acude.dispatch.core.states import ACTIVE
from acude.dispatch.core.tables import Callout, CalloutState, Incident
from acude.dispatch.proposal.arrivals import Arrival, arrivals_at
from acude.dispatch.proposal.calling_order import nearness_of, standings_now
from acude.dispatch.proposal.matching import Option, best_match
from acude.fleet.tables import Unit
from acude.fleet.units import drivers_by_unit
from acude.people.reach import is_reachable
from acude.people.tables import Department, Member
from acude.scheduling.standing import Nearness
from acude.storage.transaction import Transaction

# Each step down a sector's list of stations counts as arriving this much later.
SECTOR_STEP_SECONDS = 30
_OBSTRUCTED_SECONDS = 600
_UNKNOWN_SECONDS = 100_000


@dataclass(frozen=True, kw_only=True)
class Selection:
    # Soonest first, where that is known.
    units: list[Unit]
    # Unit types that were asked for and that these units do not cover.
    unfilled: dict[str, int]
    # Chosen for want of a better one: nobody cleared for them is free.
    without_driver: list[Unit]
    # Of every unit considered, by its id.
    arrivals: dict[int, Arrival]


async def sector_of(tx: Transaction, incident: Incident) -> Sector | None:
    sector_id = (incident.stored_site or {}).get("sector_id")
    return await tx.get(Sector, sector_id) if sector_id else None


async def cleared_drivers(tx: Transaction, department_id: int) -> Mapping[int, set[int]]:
    """Read once for the whole proposal."""

    async def read() -> dict[int, set[int]]:
        return dict(await drivers_by_unit(tx, department_id))

    return await tx.remembered(("cleared drivers", department_id), read)


async def free_drivers(
    tx: Transaction, incident: Incident, members: Sequence[Member]
) -> dict[int, set[int]]:
    """For each unit that has cleared drivers, those among `members` who could come."""
    cleared = await cleared_drivers(tx, incident.department_id)
    if not cleared:
        return {}
    elsewhere = await tx.all(
        select(Callout.member_id)
        .join(Incident, Incident.id == Callout.incident_id)
        .where(Incident.department_id == incident.department_id, Incident.state.in_(ACTIVE))
        .where(Incident.id != incident.id, Callout.state == CalloutState.ACCEPTED)
    )
    drivers = set().union(*cleared.values()) - set(elsewhere)
    known = await standings_now(tx, incident.department_id)
    department = await tx.load(Department, incident.department_id)
    free = {
        member.id
        for member in members
        if member.id in drivers and is_reachable(member, tx.settings, department)
        if member.may_be_paged(tx.now) and nearness_of(member, known) is not Nearness.UNAVAILABLE
    }
    return {unit_id: member_ids & free for unit_id, member_ids in cleared.items()}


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
    incident: Incident,
    wanted: Mapping[str, int],
    available: Sequence[Unit],
    members: Sequence[Member],
    *,
    sent: Sequence[Unit] = (),
    certain: Sequence[Unit] = (),
    home_station_id: int | None = None,
) -> Selection:
    """The `certain` units, and those of `available` that fill what they and `sent` do not."""
    pool = [*certain, *(unit for unit in available if unit not in certain)]
    arrivals = await arrivals_at(tx, incident, pool)
    sector = await sector_of(tx, incident)
    late = {
        unit.id: lateness(unit, arrivals, sector.station_ids if sector else []) for unit in pool
    }
    drivers = await free_drivers(tx, incident, members) if pool else {}
    awake = {home_station_id, *(unit.station_id for unit in (*sent, *certain))} - {None}
    ranks = _station_ranks(wanted, pool, awake)

    def cost(position: int, unit: Unit) -> int:
        # In order of weight. A unit of several types is kept for the call that needs it.
        parts = (late[unit.id], ranks[unit.station_id], len(unit.types), position)
        return sum(part * 10 ** (6 * (3 - place)) for place, part in enumerate(parts))

    options = [Option(id=unit.id, types=unit.types, cost=0) for unit in (*sent, *certain)] + [
        Option(id=unit.id, types=unit.types, cost=cost(n, unit), drivers=drivers.get(unit.id))
        for n, unit in enumerate(pool)
        if unit not in certain
    ]
    chosen = best_match(wanted, options)
    units = [unit for unit in pool if unit.id in chosen.roles or unit in certain]
    seats = [
        Option(id=unit.id, types=["any"], cost=0, drivers=drivers.get(unit.id)) for unit in units
    ]
    driverless = best_match({"any": len(units)}, seats).without_driver if drivers else set()
    if arrivals:
        units.sort(key=lambda unit: lateness(unit, arrivals, []))
    return Selection(
        units=units,
        unfilled=chosen.unfilled,
        without_driver=[unit for unit in units if unit.id in driverless],
        arrivals=arrivals,
    )


async def select_response(
    tx: Transaction,
    incident: Incident,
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
        tx, incident, wanted, available, members, sent=sent, home_station_id=home_station_id
    )
    if response.breadth is Breadth.CARD:
        return selection
    stations = {unit.station_id for unit in (*sent, *selection.units)}
    is_general = response.breadth is Breadth.GENERAL_ALARM
    certain = [unit for unit in available if is_general or unit.station_id in stations]
    return await select_units(tx, incident, wanted, available, members, sent=sent, certain=certain)
