"""Stations, units with their drivers, and unit types."""

from collections.abc import Sequence

from acude.dispatch.core.call_types import all_call_types
from acude.dispatch.core.run_cards import all_run_cards
from acude.dispatch.radio.sequences import assign_sequence
from acude.dispatch.radio.tables import Occasion
from acude.errors import ConflictError
from acude.fleet.tables import Unit, UnitType
from acude.fleet.units import all_unit_types, all_units, drivers_by_unit, set_drivers, unit_key
from acude.i18n import N_, _
from acude.people.changes import remove_row
from acude.people.members import all_members
from acude.people.roles import Role
from acude.people.stations import all_stations, station_key
from acude.people.tables import Station
from acude.storage.transaction import Transaction
from acude.text import fold
from acude.web.panel.lists.fields import (
    Badge,
    Choice,
    Choices,
    Flag,
    Labels,
    Number,
    Position,
    Shown,
    Text,
    names_of,
)
from acude.web.panel.lists.listing import Listing, Values, removal, store
from acude.web.panel.menu import Menu, Section
from acude.web.panel.visit import Visit


async def _groups(_visit: Visit, stations: Sequence[Station]) -> dict[int, Values]:
    linked, missing = Badge(_("Linked"), "good"), Badge(_("Send /link in the group"))
    return {s.id: {"group": linked if s.telegram_group else missing} for s in stations}


async def _remove_station(visit: Visit, station: Station) -> None:
    await assign_sequence(
        visit.tx, visit.actor, occasion=Occasion.STATION, subject_id=station.id, tone_ids=[]
    )
    await remove_row(visit.tx, visit.actor, station)


Listing(
    slug="stations",
    menu=Menu(Section.FLEET, N_("Stations"), 10),
    about=N_("Where people gather and units leave from. A position gives arrival times."),
    table=Station,
    rows=all_stations,
    kind="stations",
    fields=[
        Text("name", N_("Name"), required=True, limit=100, unique=station_key, listed=True),
        Text("address", N_("Address"), limit=300, listed=True),
        Position("position", N_("Position"), listed=True),
        Shown("group", N_("Telegram group")),
    ],
    computed=_groups,
    actions=[removal(_remove_station)],
).register()


async def unit_type_names(tx: Transaction, department_id: int) -> Labels:
    return {
        kind.code: kind.name if fold(kind.code) == fold(kind.name) else f"{kind.code} · {kind.name}"
        for kind in await all_unit_types(tx, department_id)
    }


async def _possible_drivers(tx: Transaction, department_id: int) -> Labels:
    """Everyone active, those with the role first, and anyone still cleared."""
    cleared = set().union(*(await drivers_by_unit(tx, department_id)).values())
    members = [m for m in await all_members(tx, department_id) if m.active or m.id in cleared]
    members.sort(key=lambda member: not member.has_role(Role.DRIVER))
    return {member.id: member.name for member in members}


async def _drivers(visit: Visit, units: Sequence[Unit]) -> dict[int, Values]:
    cleared = await drivers_by_unit(visit.tx, visit.department.id)
    return {unit.id: {"drivers": sorted(cleared[unit.id])} for unit in units}


async def _save_unit(visit: Visit, unit: Unit | None, values: Values) -> None:
    drivers = set(values.pop("drivers"))
    # The first type is the main one, and ticking another must not change that.
    kept = [code for code in (unit.types if unit else []) if code in values["types"]]
    values["types"] = list(dict.fromkeys([*kept, *values["types"]]))
    unit = await store(visit, Unit, unit, values)
    if drivers != (await drivers_by_unit(visit.tx, visit.department.id))[unit.id]:
        await set_drivers(visit.tx, visit.actor, unit, drivers)


async def _remove_unit(visit: Visit, unit: Unit) -> None:
    await set_drivers(visit.tx, visit.actor, unit, set())
    await remove_row(visit.tx, visit.actor, unit)


Listing(
    slug="units",
    menu=Menu(Section.FLEET, N_("Units"), 20),
    about=N_("The vehicles, what each can serve as, and who may drive it."),
    table=Unit,
    rows=all_units,
    kind="units",
    fields=[
        Text("name", N_("Name"), required=True, limit=40, unique=unit_key, listed=True),
        Choice("station_id", N_("Station"), options=names_of(all_stations), listed=True),
        Choices("types", N_("Serves as"), options=unit_type_names, listed=True),
        Choices(
            "drivers",
            N_("Cleared drivers"),
            help=N_("With none ticked, any driver of its station."),
            options=_possible_drivers,
            listed=True,
        ),
        Flag("in_service", N_("In service"), default=True, listed=True),
        Number(
            "minimum_crew",
            N_("Minimum crew"),
            low=1,
            high=50,
            help=N_("With none, it takes a share of the call's."),
        ),
        Text("plate", N_("Number plate"), limit=20, blank=None),
        Text("make", N_("Make of vehicle"), limit=60, blank=None),
        Text("model", N_("Model"), limit=60, blank=None),
        Number("year", N_("Year"), low=1900, high=2200),
        Number("height_m", N_("Height, in metres"), low=1, high=6, decimals=True),
        Number("width_m", N_("Width, in metres"), high=4, decimals=True),
        Number("weight_t", N_("Weight, in tonnes"), high=100, decimals=True),
    ],
    computed=_drivers,
    save=_save_unit,
    actions=[removal(_remove_unit)],
).register()


async def _remove_type(visit: Visit, kind: UnitType) -> None:
    tx, department_id = visit.tx, visit.department.id
    users = [unit.name for unit in await all_units(tx, department_id) if kind.code in unit.types]
    users += [t.code for t in await all_call_types(tx, department_id) if kind.code in t.run_card]
    if any(kind.code in card.units for card in await all_run_cards(tx, department_id)):
        users.append(_("Run cards"))
    if users:
        raise ConflictError(_("It is still used by: {names}.", names=", ".join(users[:20])))
    await remove_row(tx, visit.actor, kind)


Listing(
    slug="unit-types",
    menu=Menu(Section.FLEET, N_("Unit types"), 30),
    about=N_("Run cards ask for units by these types."),
    table=UnitType,
    rows=all_unit_types,
    kind="unit-types",
    fields=[
        Text("code", N_("Code"), required=True, limit=60, unique=fold, fixed=True, listed=True),
        Text("name", N_("Name"), required=True, limit=100, listed=True),
    ],
    actions=[removal(_remove_type)],
).register()
