"""Which units and people a call should get."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

from acude.dispatch.core.choices import choices_of
from acude.dispatch.core.run_cards import response_for
from acude.dispatch.core.tables import Incident, Severity
from acude.dispatch.proposal.arrivals import Arrival
from acude.dispatch.proposal.calling_order import Turnout, nearness_of, standings_now
from acude.dispatch.proposal.selection import (
    cleared_drivers,
    sector_of,
    select_response,
    select_units,
)
from acude.fleet.tables import Unit
from acude.fleet.units import all_units
from acude.people.members import active_members
from acude.people.stations import all_stations
from acude.people.tables import Department, Member, Station
from acude.storage.transaction import Transaction


@dataclass(frozen=True, kw_only=True)
class Proposal:
    units: list[Unit]
    # Picked by the operator, and since taken by another call.
    taken: list[Unit]
    # Unit types that the run card asks for and these units do not cover.
    unfilled: dict[str, int]
    without_driver: list[Unit]
    # By unit id, where the incident and the unit have positions.
    arrivals: dict[int, Arrival]
    whole_stations: set[int]
    crew: list[Member]
    # Of the same stations and units, and left for a later wave.
    reserve: list[Member]
    minimum_crew: int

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
    """The active corps, less the paused, and the person at the desk who is taking this call."""
    members = await active_members(tx, incident.department_id)
    return [
        member
        for member in members
        if member.may_be_paged(tx.now) and (member.is_crew or member.id != incident.operator_id)
    ]


async def propose(tx: Transaction, incident: Incident) -> Proposal:
    """What dispatching now would send: the run card, as changed by the operator's picks."""
    choices = choices_of(incident)
    response = await response_for(tx, incident)
    members = await pageable_members(tx, incident)
    fleet = await all_units(tx, incident.department_id)
    operator = await tx.load(Member, incident.operator_id) if incident.operator_id else None
    home = operator.station_id if operator else None

    available = [unit for unit in fleet if unit.is_available]
    picked = [unit for unit in fleet if unit.id in (choices.units or ())]
    taken = [unit for unit in picked if not unit.is_available]
    if choices.units is None:
        selection = await select_response(
            tx, incident, response, available, members, home_station_id=home
        )
    else:
        certain = [unit for unit in picked if unit.is_available]
        selection = await select_units(tx, incident, response.units, [], members, certain=certain)
    units = selection.units

    unit_stations = {unit.station_id for unit in units if unit.station_id}
    stations = choices.stations
    if stations is None:
        stations = set()
        if not unit_stations:
            sector = await sector_of(tx, incident)
            first_due = sector.first_station_id if sector else None
            every = await all_stations(tx, incident.department_id)
            stations = first_station(every, members, first_due or home)

    reserve = []
    if incident.severity is Severity.HIGH:
        crew = members
    else:
        drivers = await cleared_drivers(tx, incident.department_id)
        homes: set[int | None] = {*stations, *unit_stations}
        if not any(member.station_id for member in members):
            homes.add(None)
        ids = {m.id for m in crew_of(members, homes)}.union(*(drivers.get(u.id, ()) for u in units))
        everyone = [member for member in members if member.id in ids]
        known = await standings_now(tx, incident.department_id)
        turnout = Turnout(
            tx=tx,
            department=await tx.load(Department, incident.department_id),
            known=known,
            station_ids=homes,
            units=units,
            drivers=drivers,
        )
        first = turnout.first_call(members, everyone, response.minimum_crew)
        # A station that was asked for by name is paged whole.
        first += crew_of(members, choices.stations or ())
        called = ({member.id for member in first} | choices.picked) - choices.left_out
        crew = [member for member in members if member.id in called]
        crew.sort(key=lambda member: nearness_of(member, known))
        reserve = [m for m in everyone if m.id not in called and m.id not in choices.left_out]
    return Proposal(
        units=units,
        taken=taken,
        unfilled=selection.unfilled if fleet else {},
        without_driver=selection.without_driver,
        arrivals=selection.arrivals,
        whole_stations=stations,
        crew=crew,
        reserve=reserve,
        minimum_crew=response.minimum_crew,
    )
