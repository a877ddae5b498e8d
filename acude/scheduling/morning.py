"""The morning round: the day's shift reminders, and qualifications that expire soon."""

from datetime import timedelta

from sqlalchemy import select

from acude.people.recurring import Recurring
from acude.people.tables import Department, Member, Qualification
from acude.scheduling import notices, shifts
from acude.storage.timers import Timer
from acude.storage.transaction import Transaction

MORNING_HOUR = 8
EXPIRY_NOTICE = timedelta(days=30)


async def _morning_round(tx: Transaction, timer: Timer) -> None:
    await shifts.remind_daily(tx, timer.department_id)
    await _warn_of_expiries(tx, await tx.load(Department, timer.department_id))
    await notices.cover_changed(tx, timer.department_id)


async def _warn_of_expiries(tx: Transaction, department: Department) -> None:
    today = department.local(tx.now).date()
    for qualification in await tx.all(
        select(Qualification).where(
            Qualification.department_id == department.id,
            Qualification.expires_on.between(today, today + EXPIRY_NOTICE),
            ~Qualification.warned,
        )
    ):
        qualification.warned = True
        member = await tx.load(Member, qualification.member_id)
        expires_on = str(qualification.expires_on)
        await notices.remind(tx, [member], notices.EXPIRING, name=qualification.name, on=expires_on)


MORNING_ROUND = Recurring("shifts_morning", f"0 {MORNING_HOUR} * * *", _morning_round)
