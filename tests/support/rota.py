"""Shortcuts to a shift plan. The clock starts on Tuesday 10 March 2026, at noon in Santiago."""

from datetime import UTC, date, datetime
from zoneinfo import ZoneInfo

from acude.people.actors import actor_for
from acude.people.members import member_named
from acude.scheduling.availability import set_availability
from acude.scheduling.plans import create_plan, send_plan, set_needs
from acude.scheduling.shifts import confirm_shift, set_shift
from acude.scheduling.typed_weeks import parse_week

SANTIAGO = ZoneInfo("America/Santiago")
# Both stations have a driver, an officer and three people every night; Eva is to spare.
NIGHT_WATCH = dict.fromkeys(("ana", "luis", "pia", "hugo", "ines", "raul"), "20-8")


def march(day, hour=0, minute=0):
    return datetime(2026, 3, day, hour, minute, tzinfo=SANTIAGO)


async def skip_to(brigade, moment):
    """In one jump, which is quicker than stopping at every timer."""
    brigade.clock.set(moment.astimezone(UTC))
    await brigade.settle()


async def send_out(brigade, shifts=NIGHT_WATCH, *, first=11, last=24, confirmed=True, **needs):
    async with brigade.database.write() as tx:
        chief = await brigade.console(tx)
        plan = await create_plan(
            tx, chief, starts_on=date(2026, 3, first), ends_on=date(2026, 3, last)
        )
        await set_needs(tx, chief, plan_id=plan.id, cover=parse_week("20-8"), **needs)
        made = {}
        for ref, hours in shifts.items():
            member, week = await member_named(tx, chief.department.id, ref), parse_week(hours)
            await set_availability(tx, chief, member_id=member.id, week=week)
            made[member] = await set_shift(
                tx, chief, plan_id=plan.id, member_id=member.id, week=week
            )
        await send_plan(tx, chief, plan_id=plan.id)
        for member, shift in made.items() if confirmed else ():
            await confirm_shift(tx, await actor_for(tx, member, channel="test"), shift_id=shift.id)
    await brigade.settle()
    return plan
