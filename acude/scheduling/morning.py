"""The morning round: the day's shift reminders, and qualifications that expire soon."""

from datetime import timedelta

from sqlalchemy import select

from acude.people.licences import is_licence
from acude.people.recurring import Recurring
from acude.people.tables import Department, Member, Qualification
from acude.scheduling import notices, shifts, swaps
from acude.storage.timers import Timer
from acude.storage.transaction import Transaction

MORNING_HOUR = 8
EXPIRY_NOTICE = timedelta(days=30)


async def _morning_round(tx: Transaction, timer: Timer) -> None:
    await shifts.remind_daily(tx, timer.department_id)
    await swaps.remind_chiefs(tx, timer.department_id)
    await _warn_of_expiries(tx, await tx.load(Department, timer.department_id))
    await notices.cover_changed(tx, timer.department_id)


async def _warn_of_expiries(tx: Transaction, department: Department) -> None:
    """Its holder and the chiefs hear of each a month ahead, and again when it has expired."""
    today, told = department.local(tx.now).date(), []
    is_near = Qualification.expires_on.between(today, today + EXPIRY_NOTICE) & ~Qualification.warned
    is_past = (Qualification.expires_on < today) & ~Qualification.warned_expired
    for qualification, member in await tx.execute(
        select(Qualification, Member)
        .join(Member, Member.id == Qualification.member_id)
        .where(Qualification.department_id == department.id, Member.active, is_near | is_past)
        .order_by(Qualification.expires_on)
    ):
        qualification.warned, qualification.warned_expired = True, not qualification.holds_on(today)
        # One that lapsed long ago is no news, unless it keeps a driver from being counted.
        if qualification.holds_on(today - EXPIRY_NOTICE) or is_licence(qualification.name):
            name, expires_on = qualification.name, str(qualification.expires_on)
            await notices.remind(tx, [member], notices.EXPIRING, name=name, on=expires_on)
            told.append(qualification.id)
    if told:
        await notices.tell_chiefs(tx, department.id, notices.EXPIRIES, qualifications=told)


MORNING_ROUND = Recurring("shifts_morning", f"0 {MORNING_HOUR} * * *", _morning_round)
