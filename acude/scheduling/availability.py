"""When a member can serve: their usual week, and what they say for today."""

from collections import Counter
from collections.abc import Collection
from datetime import datetime, timedelta

from sqlalchemy import func, select

from acude.errors import InvalidError
from acude.i18n import _
from acude.people.actors import Actor, record
from acude.people.details import member_in_hand
from acude.scheduling.notices import cover_changed
from acude.scheduling.stints import count_again
from acude.scheduling.tables import SHIFT_STANDS, Availability, Plan, Shift
from acude.scheduling.typed_weeks import day_name
from acude.scheduling.weeks import Week
from acude.storage.transaction import Transaction

# A tap that is never taken back must not count for ever.
AVAILABLE_FOR = timedelta(hours=12)
MOST_DAYS = 366


async def availabilities(tx: Transaction, department_id: int) -> dict[int, Availability]:
    query = select(Availability).where(Availability.department_id == department_id)
    return {row.member_id: row for row in await tx.all(query)}


async def availability_of(tx: Transaction, member_id: int) -> Availability | None:
    return await tx.first(select(Availability).where(Availability.member_id == member_id))


async def _row_for(tx: Transaction, actor: Actor, member_id: int | None) -> Availability:
    member = await member_in_hand(tx, actor, member_id)
    return await availability_of(tx, member.id) or await tx.create(
        Availability(department_id=member.department_id, member_id=member.id)
    )


def check_hours(week: Week) -> Week:
    if not all(hours.is_sound for hours in week):
        raise InvalidError(_("A range of hours lasts a day at most."))
    return sorted(set(week))


def check_availability(week: Week) -> Week:
    week = check_hours(week)
    for weekday, count in Counter(hours.weekday for hours in week).items():
        if count > 1:
            raise InvalidError(
                _(
                    "{day} has two ranges. Give one for each day; it may cross midnight.",
                    day=day_name(weekday),
                )
            )
    return week


async def _shifts_end(tx: Transaction, member_id: int) -> datetime | None:
    return await tx.scalar(
        select(func.max(Plan.ends_at))
        .join(Shift, Shift.plan_id == Plan.id)
        .where(Shift.member_id == member_id, Shift.state.in_(SHIFT_STANDS), Plan.ends_at > tx.now)
    )


async def set_availability(
    tx: Transaction, actor: Actor, *, week: Week, member_id: int | None = None
) -> Availability:
    """With planned or running shifts it waits, in `next_week`, until those end."""
    week = check_availability(week)
    row = await _row_for(tx, actor, member_id)
    for name, value in (await week_change(tx, row, week)).items():
        setattr(row, name, value)
    record(tx, actor, "availability_set", member=row.member_id, waits=row.next_from is not None)
    return row


async def week_change(tx: Transaction, row: Availability, week: Week) -> dict[str, object]:
    """The values that give a row this week: at once, or when the member's shifts end."""
    current = row.week_at(tx.now)
    if week != current and (waits_until := await _shifts_end(tx, row.member_id)):
        return {"week": current, "next_week": week, "next_from": waits_until}
    return {"week": week, "next_week": None, "next_from": None}


async def release_changes(tx: Transaction, member_ids: Collection[int]) -> None:
    """Shifts of theirs have ended, perhaps early: bring forward what waited for that."""
    waiting = select(Availability).where(Availability.member_id.in_(member_ids))
    for row in await tx.all(waiting.where(Availability.next_from.is_not(None))):
        row.next_from = min(row.next_from or tx.now, await _shifts_end(tx, row.member_id) or tx.now)
        if row.next_from <= tx.now:
            row.week, row.next_week, row.next_from = row.next_week or [], None, None


async def say_available(
    tx: Transaction,
    actor: Actor,
    *,
    available: bool,
    until: datetime | None = None,
    starting: datetime | None = None,
    member_id: int | None = None,
) -> Availability:
    until = until or tx.now + AVAILABLE_FOR
    if not tx.now < until <= tx.now + timedelta(days=MOST_DAYS):
        raise InvalidError(_("Give a time that is still to come, within a year."))
    row = await _row_for(tx, actor, member_id)
    row.said_available, row.said_from, row.said_until = available, starting, until
    if available and starting is None:
        await count_again(tx, row.member_id)
    kind = "said_available" if available else "said_unavailable"
    record(tx, actor, kind, member=row.member_id, until=until.isoformat())
    await cover_changed(tx, row.department_id)
    return row
