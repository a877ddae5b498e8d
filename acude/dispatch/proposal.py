"""Which units and people a call should get."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

from acude.dispatch.choices import choices_of
from acude.dispatch.incidents import call_type_of, minimum_crew
from acude.dispatch.tables import Incident, Severity
from acude.fleet.tables import Unit
from acude.fleet.units import all_units, drivers_by_unit
from acude.people.members import active_members
from acude.people.stations import all_stations
from acude.people.tables import Member, Station
from acude.storage.transaction import Transaction


@dataclass(frozen=True, kw_only=True)
class Proposal:
    units: list[Unit]
    # Picked by the operator, and since taken by another call.
    taken: list[Unit]
    # Unit types that the run card asks for and these units do not cover.
    unfilled: dict[str, int]
    whole_stations: set[int]
    crew: list[Member]
    minimum_crew: int

    @property
    def station_ids(self) -> set[int]:
        return self.whole_stations | {unit.station_id for unit in self.units if unit.station_id}


def fill_run_card(
    run_card: Mapping[str, int], available: Sequence[Unit], *, home_station_id: int | None
) -> tuple[list[Unit], dict[str, int]]:
    """The units chosen and what is missing. It wakes as few stations as it can."""
    chosen: list[Unit] = []
    unfilled: dict[str, int] = {}
    stations = {home_station_id} if home_station_id else set()
    scarcest_first = sorted(run_card, key=lambda kind: sum(kind in u.types for u in available))
    for kind in scarcest_first:
        for _needed in range(run_card[kind]):
            fitting = [unit for unit in available if kind in unit.types and unit not in chosen]
            if not fitting:
                unfilled[kind] = unfilled.get(kind, 0) + 1
                continue
            unit = min(fitting, key=lambda u: (u.station_id not in stations, len(u.types)))
            chosen.append(unit)
            if unit.station_id:
                stations.add(unit.station_id)
    return [unit for unit in available if unit in chosen], unfilled


def crew_of(members: Sequence[Member], station_ids: Collection[int | None]) -> list[Member]:
    return [member for member in members if member.is_crew and member.station_id in station_ids]


def first_station(
    stations: Sequence[Station], members: Sequence[Member], home_station_id: int | None
) -> set[int]:
    """With no unit to go by: the operator's station, or else the first that has a crew."""
    staffed = [station.id for station in stations if crew_of(members, {station.id})]
    return {home_station_id} if home_station_id and home_station_id in staffed else set(staffed[:1])


async def pageable_members(tx: Transaction, incident: Incident) -> list[Member]:
    """The active corps, less the person at the desk who is taking this very call."""
    members = await active_members(tx, incident.department_id)
    return [member for member in members if member.is_crew or member.id != incident.operator_id]


async def propose(tx: Transaction, incident: Incident) -> Proposal:
    """What dispatching now would send: the run card, as changed by the operator's picks."""
    choices = choices_of(incident)
    call_type = await call_type_of(tx, incident)
    members = await pageable_members(tx, incident)
    fleet = await all_units(tx, incident.department_id)
    operator = await tx.load(Member, incident.operator_id) if incident.operator_id else None
    home = operator.station_id if operator else None

    wanted = [unit for unit in fleet if choices.units is None or unit.id in choices.units]
    available = [unit for unit in wanted if unit.is_available]
    run_card = call_type.run_card if call_type and fleet else {}
    units, unfilled = fill_run_card(run_card, available, home_station_id=home)
    taken = []
    if choices.units is not None:
        units, taken = available, [unit for unit in wanted if not unit.is_available]

    unit_stations = {unit.station_id for unit in units if unit.station_id}
    stations = choices.stations
    if stations is None:
        known = await all_stations(tx, incident.department_id)
        stations = set() if unit_stations else first_station(known, members, home)

    if incident.severity is Severity.HIGH:
        crew = members
    else:
        drivers = await drivers_by_unit(tx, incident.department_id)
        proposed = crew_of(members, stations | unit_stations)
        if not any(member.station_id for member in members):
            proposed = crew_of(members, {None})
        ids = choices.picked.union({m.id for m in proposed}, *(drivers[u.id] for u in units))
        ids -= choices.left_out
        crew = [member for member in members if member.id in ids]
    return Proposal(
        units=units,
        taken=taken,
        unfilled=unfilled,
        whole_stations=stations,
        crew=crew,
        minimum_crew=await minimum_crew(tx, incident),
    )
