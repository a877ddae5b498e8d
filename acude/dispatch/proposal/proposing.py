"""Which units and people a call should get."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from functools import cached_property

from acude.dispatch.core.choices import choices_of
from acude.dispatch.core.run_cards import response_for
from acude.dispatch.core.tables import Incident, Severity
from acude.dispatch.proposal.arrivals import Arrival
from acude.dispatch.proposal.corps import Corps, corps_for
from acude.dispatch.proposal.seating import Seating, seat_people
from acude.dispatch.proposal.selection import (
    sector_of,
    select_response,
    select_units,
)
from acude.fleet.tables import Unit
from acude.fleet.units import all_units
from acude.people.members import active_members
from acude.people.roles import Role
from acude.people.stations import all_stations
from acude.people.tables import Member, Station
from acude.scheduling.standing import Nearness
from acude.storage.transaction import Transaction

_UNDERSTUDIES = 2


@dataclass(frozen=True, kw_only=True)
class Proposal:
    units: list[Unit]
    # Picked by the operator, and since taken by another call.
    taken: list[Unit]
    # Unit types that the run card asks for and these units do not cover.
    unfilled: dict[str, int]
    # By unit id, where the incident and the unit have positions.
    arrivals: dict[int, Arrival]
    whole_stations: set[int]
    crew: list[Member]
    # Some who are known to be near, or of the same stations, are left for a later wave.
    has_reserve: bool
    # By member id, for those who are to report to a station that is not their own.
    report_to: dict[int, int]
    corps: Corps
    # How the crew would fill the seats if all came.
    seating: Seating
    minimum_crew: int

    @cached_property
    def reachable(self) -> int:
        """How many of the crew some channel reaches."""
        return len(self.corps.reachable(self.crew))

    @property
    def station_ids(self) -> set[int]:
        return self.whole_stations | {unit.station_id for unit in self.units if unit.station_id}


def crew_of(members: Sequence[Member], station_ids: Collection[int | None]) -> list[Member]:
    return [member for member in members if member.is_crew and member.station_id in station_ids]


def first_station(
    stations: Sequence[Station], members: Sequence[Member], home_station_id: int | None
) -> set[int]:
    """With no unit to go by: the preferred station, or else the first that has a crew."""
    staffed = [station.id for station in stations if crew_of(members, {station.id})]
    return {home_station_id} if home_station_id and home_station_id in staffed else set(staffed[:1])


async def pageable_members(tx: Transaction, incident: Incident) -> list[Member]:
    """The active corps, less the paused, the cadets, and whoever at the desk takes this call."""
    members = await active_members(tx, incident.department_id)
    return [
        member
        for member in members
        if member.may_be_paged(tx.now)
        and (member.is_crew or member.id != incident.operator_id)
        and not member.is_only_cadet
    ]


async def propose(tx: Transaction, incident: Incident) -> Proposal:
    """What dispatching now would send: the run card, as changed by the operator's picks."""
    choices = choices_of(incident)
    response = await response_for(tx, incident)
    members = await pageable_members(tx, incident)
    fleet = await all_units(tx, incident.department_id)
    operator = await tx.load(Member, incident.operator_id) if incident.operator_id else None
    home = operator.station_id if operator else None

    corps = await corps_for(tx, incident, members)
    available = [unit for unit in fleet if unit.is_available]
    picked = [unit for unit in fleet if unit.id in (choices.units or ())]
    taken = [unit for unit in picked if not unit.is_available]
    if choices.units is None:
        selection = await select_response(
            tx, corps, response, available, members, home_station_id=home
        )
    else:
        certain = [unit for unit in picked if unit.is_available]
        selection = await select_units(tx, corps, response.units, [], members, certain=certain)
    units = selection.units

    unit_stations = {unit.station_id for unit in units if unit.station_id}
    stations = choices.stations
    if stations is None:
        stations = set()
        if not unit_stations:
            sector = await sector_of(tx, incident)
            first_due = sector.first_station_id if sector else None
            free = [member for member in members if not corps.is_elsewhere(member)]
            every = await all_stations(tx, incident.department_id)
            stations = first_station(every, free, first_due or home) or first_station(
                every, members, home
            )

    needs, is_high = corps.needs(response, units), incident.severity is Severity.HIGH

    standing_by = set(stations)

    def destination(member: Member) -> int | None:
        stays = corps.station_of(member) in standing_by
        return None if stays else corps.sent_to(member, units, to_ride=not is_high)

    def seat(group: Sequence[Member]) -> Seating:
        """Of those who can be reached. The units' own stations are tried first, to save time."""
        own = [member for member in group if member.station_id in unit_stations]
        for some in (own, group):
            able = corps.reachable(m for m in some if m.is_crew and not corps.is_elsewhere(m))
            people = (corps.person(m, units, station_id=destination(m)) for m in able)
            if (seating := seat_people(needs, people)).is_full:
                break
        return seating

    crew, has_reserve = members, False
    if not is_high:
        homes: set[int | None] = {*stations, *unit_stations}
        if not any(member.station_id for member in members):
            homes.add(None)
        groups = calling_order(corps, members, homes, units)
        first = _first_that_is_enough(corps, groups, homes, seat)
        first += _understudies(corps, first, groups, units)
        # A station that was asked for by name is paged whole.
        first += crew_of(members, choices.stations or ())
        called = ({member.id for member in first} | choices.picked) - choices.left_out
        crew = sorted((member for member in members if member.id in called), key=corps.nearness)
        has_reserve = bool(corps.known) and len(crew) < len(members)
    if standing_by and not seat(crew).is_full:
        # The stations that were asked for by name are needed to crew the units.
        standing_by.clear()
    return Proposal(
        units=units,
        taken=taken,
        unfilled=selection.unfilled if fleet else {},
        arrivals=selection.arrivals,
        whole_stations=stations,
        crew=crew,
        has_reserve=has_reserve,
        report_to={m.id: station for m in crew if (station := destination(m))},
        corps=corps,
        seating=seat(crew),
        minimum_crew=max(response.minimum_crew, sum(one.crew for one in needs.vehicles)),
    )


def calling_order(
    corps: Corps, members: Sequence[Member], homes: Collection[int | None], units: Sequence[Unit]
) -> list[list[Member]]:
    """The people of these stations and units, in three groups of which each holds the last.

    They are those at the station or on duty, the available, and all who are on no other call.
    """
    free = [m for m in members if not corps.is_elsewhere(m) and not corps.is_out(m)]
    drivers = {n for unit in units for n in corps.listed_drivers.get(unit.id, ())}
    near = corps.at_hand(free, homes)
    own = [m for m in free if m.id in drivers or (m.is_crew and m.station_id in homes)]
    nearest = corps.at_hand(near, homes, as_far_as=Nearness.ON_DUTY)
    return [nearest, near, list(dict.fromkeys([*near, *own]))]


def _first_that_is_enough(
    corps: Corps,
    groups: list[list[Member]],
    homes: set[int | None],
    seat: Callable[[Sequence[Member]], Seating],
) -> list[Member]:
    """The nearest group that fills as many seats, and staffs as many stations, as the widest."""
    *nearer, widest = groups

    def strength(group: Sequence[Member]) -> tuple[int, set[int | None]]:
        able = corps.reachable(group)
        return seat(able).shortfall, {corps.station_of(member) for member in able}

    for group in filter(None, nearer):
        (lacks, staffed), (fewest, stations) = strength(group), strength(widest)
        if lacks <= fewest and staffed >= stations & homes:
            return list(group)
    return list(widest)


def _understudies(
    corps: Corps, first: list[Member], groups: list[list[Member]], units: Sequence[Unit]
) -> list[Member]:
    """More drivers or officers, if a crew called from home would hang on one or two of them."""
    if not units or first == groups[0]:
        return []
    unknown = [member for member in groups[-1] if corps.nearness(member) is Nearness.UNKNOWN]

    def drives(member: Member) -> bool:
        return any(corps.may_drive(member, unit) for unit in units)

    def leads(member: Member) -> bool:
        return corps.has_officers and member.has_role(Role.OFFICER, Role.CHIEF)

    scarce = [can for can in (drives, leads) if sum(map(can, first)) < len(units) + _UNDERSTUDIES]
    return [member for member in unknown if any(can(member) for can in scarce)]
