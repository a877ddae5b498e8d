"""Who is called first: those at the station or on duty, then the available, then everyone."""

from collections.abc import Collection, Mapping, Sequence

from acude.fleet.driving import is_cleared
from acude.fleet.tables import Unit
from acude.people.reach import is_reachable
from acude.people.roles import Role
from acude.people.tables import Department, Member
from acude.scheduling.standing import Nearness, Standing, standings
from acude.storage.transaction import Transaction


async def standings_now(tx: Transaction, department_id: int) -> Mapping[int, Standing]:
    """Read once in a transaction."""
    key = ("standings", department_id)
    if key not in tx.memo:
        tx.memo[key] = await standings(tx, await tx.load(Department, department_id))
    found: Mapping[int, Standing] = tx.memo[key]
    return found


def nearness_of(member: Member, known: Mapping[int, Standing]) -> Nearness:
    return known[member.id].nearness if member.id in known else Nearness.UNKNOWN


def at_hand(
    members: Sequence[Member],
    known: Mapping[int, Standing],
    station_ids: Collection[int | None],
    *,
    as_far_as: Nearness,
) -> list[Member]:
    """Those of the members who are that near to one of the stations, whichever is their own."""
    return [
        member
        for member in members
        if member.is_crew and nearness_of(member, known) <= as_far_as
        if known[member.id].station_id in station_ids
    ]


async def first_call(
    tx: Transaction,
    corps: Sequence[Member],
    everyone: Sequence[Member],
    *,
    station_ids: Collection[int | None],
    units: Sequence[Unit],
    drivers: Mapping[int, Collection[int]],
    minimum: int,
) -> list[Member]:
    """The nearest people who are enough. `everyone` is who would be called if nothing were known.

    Enough is the minimum crew, with someone at each station, and no fewer officers or driven units
    than calling everyone would give. Only those who can be reached count.
    """
    known = await standings_now(tx, corps[0].department_id) if corps else {}
    if not known:
        return list(everyone)

    def strength(crew: Sequence[Member]) -> tuple[int, ...]:
        able = [member for member in crew if is_reachable(member, tx.settings)]
        cleared = [{m.id for m in able if is_cleared(m, u, drivers.get(u.id, ()))} for u in units]
        staffed = {known[m.id].station_id if m.id in known else m.station_id for m in able}
        return (
            min(len(able), minimum),
            any(m.has_role(Role.OFFICER, Role.CHIEF) or m.is_duty_officer(tx.now) for m in able),
            any(m.has_role(Role.DRIVER) for m in able) or any(cleared),
            _units_driven(cleared),
            len(staffed.intersection(station_ids)),
        )

    near = at_hand(corps, known, station_ids, as_far_as=Nearness.AVAILABLE)
    widest = list(dict.fromkeys([*near, *everyone]))
    wanted = (minimum, *strength(widest)[1:])
    for crew in (at_hand(near, known, station_ids, as_far_as=Nearness.ON_DUTY), near):
        if all(has >= needs for has, needs in zip(strength(crew), wanted, strict=True)):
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
