"""The demo's night watch: a running plan, one proposal still to answer, and a unit due."""

from collections import defaultdict
from datetime import timedelta

from acude.demo.brigade import console_of
from acude.fleet.servicing import post_units_due
from acude.fleet.units import all_units
from acude.people.actors import Actor, actor_for
from acude.people.changes import change_row
from acude.people.members import active_members
from acude.people.roles import Role
from acude.people.tables import Member
from acude.scheduling.availability import set_availability
from acude.scheduling.duty import current_turn_day, give_turns
from acude.scheduling.plans import create_plan, send_plan, set_needs
from acude.scheduling.shifts import confirm_shift, set_shift
from acude.scheduling.typed_weeks import parse_week
from acude.storage.database import Database
from acude.storage.transaction import Transaction

_NIGHTS = "20-8"
# By seat in a station's crew: availability, and shift. The first three always make a crew.
_SEATS = (
    *[("always", _NIGHTS)] * 3,
    ("Mon-Fri 18-8", "Mon, Wed 20-8"),
    ("always", "Tue, Thu, Sat 20-8"),
    ("Fri 20-8, Sat 9-9, Sun 9-9", "Fri-Sun 20-8"),
)
_VEHICLES = (("Renault", "Midlum"), ("Iveco", "Eurocargo"), ("MAN", "TGM"))


async def stage_shifts(database: Database, department_id: int, *, undecided_ref: str) -> None:
    async with database.write(department_id) as tx:
        actor = await console_of(tx, department_id)
        await _run_a_plan(tx, actor, undecided_ref)
        await _age_the_fleet(tx, actor)


async def _run_a_plan(tx: Transaction, actor: Actor, undecided_ref: str) -> None:
    department = actor.department
    today = department.local(tx.now).date()
    plan = await create_plan(tx, actor, starts_on=today, ends_on=today + timedelta(days=27))
    await set_needs(tx, actor, plan_id=plan.id, cover=parse_week(_NIGHTS))
    crews = defaultdict[int | None, list[Member]](list)
    for member in await active_members(tx, department.id):
        if member.is_crew and member.station_id:
            crews[member.station_id].append(member)
    shifts = {}
    for crew in crews.values():
        for member, (available, hours) in zip(crew, _SEATS, strict=False):
            await set_availability(tx, actor, member_id=member.id, week=parse_week(available))
            shifts[member] = await set_shift(
                tx, actor, plan_id=plan.id, member_id=member.id, week=parse_week(hours)
            )
    await send_plan(tx, actor, plan_id=plan.id)
    for member, shift in shifts.items():
        if member.ref != undecided_ref:
            await confirm_shift(
                tx, await actor_for(tx, member, channel="system"), shift_id=shift.id
            )
    # Not an officer whose phone is on show, so that it keeps an officer's ordinary menu.
    officers = [
        m.id for m in shifts if m.has_role(Role.OFFICER, Role.CHIEF) and m.ref != undecided_ref
    ]
    first = current_turn_day(tx, department)
    await give_turns(tx, actor, member_ids=officers, first=first, last=plan.ends_on)


async def _age_the_fleet(tx: Transaction, actor: Actor) -> None:
    """The last unit is past its service."""
    units = await all_units(tx, actor.department.id)
    today = actor.department.local(tx.now).date()
    for position, unit in enumerate(units):
        make, model = _VEHICLES[position % len(_VEHICLES)]
        km = 21_400 + 6_130 * position
        since_service = 10_420 if unit is units[-1] else 1_200 + 850 * position
        record = {
            "plate": f"DEMO-{11 + position}",
            "make": make,
            "model": model,
            "year": 2021 - position,
            "start_km": 0,
            "odometer_km": km,
            "serviced_km": km - since_service,
            "serviced_on": today - timedelta(days=since_service // 30),
        }
        change_row(tx, actor, unit, record)
    await post_units_due(tx, actor.department)
