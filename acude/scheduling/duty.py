"""Duty officers. Each holds a day's turn, and with it the operator's permissions.

The current or next turn is copied onto the member, where `actor_for` reads it against the clock.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from datetime import date, timedelta

from sqlalchemy import select

from acude.errors import ConflictError, InvalidError
from acude.i18n import _
from acude.people.actors import Actor, record
from acude.people.roles import Permission, Role
from acude.people.tables import Department, Member
from acude.scheduling import notices
from acude.scheduling.pauses import pauses_in
from acude.scheduling.shifts import open_plan, shifts_of
from acude.scheduling.spans import Span, days_from, merged, moment_at
from acude.scheduling.stints import overlapping
from acude.scheduling.tables import DutyTurn, Plan, ShiftState
from acude.scheduling.weeks import DAY, occurrences
from acude.storage.timers import Timer, set_timer
from acude.storage.transaction import Transaction

HANDOVER_TIMER = "duty_handover"
MOST_DAYS = 366
_A_DAY = timedelta(days=1)


def turn_on(day: date, hour: int, timezone: str) -> Span:
    """By the wall clock, so 23 or 25 hours long across a clock change."""
    return Span(moment_at(day, hour * 60, timezone), moment_at(day, hour * 60 + DAY, timezone))


def _turn(department: Department, day: date) -> Span:
    return turn_on(day, department.options.duty_turn_hour, department.timezone)


def current_turn_day(tx: Transaction, department: Department) -> date:
    today = department.local(tx.now).date()
    return today if _turn(department, today).start <= tx.now else today - _A_DAY


async def turns_in(tx: Transaction, department_id: int, span: Span) -> list[DutyTurn]:
    return await tx.all(overlapping(DutyTurn, department_id, span))


async def turns_by_day(
    tx: Transaction, department_id: int, first: date, last: date
) -> dict[date, DutyTurn]:
    query = select(DutyTurn).where(DutyTurn.department_id == department_id)
    return {turn.day: turn for turn in await tx.all(query.where(DutyTurn.day.between(first, last)))}


async def give_turns(
    tx: Transaction, actor: Actor, *, member_ids: Sequence[int], first: date, last: date
) -> None:
    """The members take the days in rotation. With none, the days are left with nobody."""
    actor.require(Permission.ADMINISTER)
    since = current_turn_day(tx, actor.department)
    if not since <= first <= last <= since + timedelta(days=2 * MOST_DAYS) or (
        (last - first).days >= MOST_DAYS
    ):
        raise InvalidError(_("Turns are given from today on, for a year at most."))
    members = [await tx.find(Member, n, department_id=actor.department.id) for n in member_ids]
    holders = {
        day: members[position % len(members)] if members else None
        for position, day in enumerate(days_from(first, last))
    }
    await _assign(tx, actor, holders)


async def days_without_officer(tx: Transaction, department: Department, plan: Plan) -> list[date]:
    first = max(plan.starts_on, current_turn_day(tx, department))
    held = await turns_by_day(tx, department.id, first, plan.ends_on)
    return [day for day in days_from(first, plan.ends_on) if day not in held]


async def share_turns(tx: Transaction, actor: Actor, *, plan_id: int) -> int:
    """Share the plan's empty turns evenly among its officers. Returns how many were given."""
    plan, department = await open_plan(tx, actor, plan_id), actor.department
    officers = [
        (shift, member)
        for shift, member in await shifts_of(tx, plan)
        if member.active and member.has_role(Role.OFFICER, Role.CHIEF)
        if shift.state is not ShiftState.REJECTED
    ]
    if not officers:
        raise ConflictError(
            _("No officer has a shift in this plan. Name the duty officers with /duty.")
        )
    held = Counter(turn.member_id for turn in await turns_in(tx, department.id, plan.span))
    pauses = await pauses_in(tx, department.id, plan.span)
    holders: dict[date, Member | None] = {}
    for day in await days_without_officer(tx, department, plan):
        turn = _turn(department, day)
        paused = {pause.member_id for pause in pauses if pause.span.overlaps(turn)}
        choices = [
            (held[member.id], not occurrences(shift.week, turn, department.timezone), member.id)
            for shift, member in officers
            if member.id not in paused
        ]
        if choices:
            member_id = min(choices)[-1]
            holders[day] = await tx.load(Member, member_id)
            held[member_id] += 1
    if holders:
        await _assign(tx, actor, holders)
    return len(holders)


async def _assign(tx: Transaction, actor: Actor, holders: Mapping[date, Member | None]) -> None:
    department, first, last = actor.department, min(holders), max(holders)
    turns = await turns_by_day(tx, department.id, first - _A_DAY, last + _A_DAY)
    whole = Span(_turn(department, first).start, _turn(department, last).end)
    pauses = await pauses_in(tx, department.id, whole)
    affected: set[int] = set()
    for day, member in holders.items():
        turn = turns.get(day)
        before, after = turn.member_id if turn else None, member.id if member else None
        if before == after:
            continue
        affected |= {member_id for member_id in (before, after) if member_id}
        if member is None:
            await tx.delete(turns.pop(day))
            continue
        if turn is None:
            turn = turns[day] = _new_turn(department, day, turns)
        turn.member_id = member.id
        tx.add(turn)
        away = [p for p in pauses if p.member_id == member.id and p.span.overlaps(turn.span)]
        if away or not member.active:
            raise ConflictError(
                _(
                    "{name} is paused or inactive on {date}.",
                    name=member.name,
                    date=day,
                )
            )
    members = [await tx.load(Member, member_id) for member_id in sorted(affected)]
    for member in members:
        await _copy_to_member(tx, member)
    await _await_handover(tx, department.id)
    record(tx, actor, "duty_given", members=sorted(affected), first=str(first), last=str(last))
    await notices.tell(tx, members, notices.DUTY_GIVEN)
    await notices.cover_changed(tx, department.id)


def _new_turn(department: Department, day: date, turns: Mapping[date, DutyTurn]) -> DutyTurn:
    """It meets its neighbours, even if the hour of the handover was changed since they were set."""
    span, before, after = _turn(department, day), turns.get(day - _A_DAY), turns.get(day + _A_DAY)
    return DutyTurn(
        department_id=department.id,
        day=day,
        starts_at=before.ends_at if before else span.start,
        ends_at=after.starts_at if after else span.end,
    )


async def turns_ahead(tx: Transaction, member: Member) -> list[DutyTurn]:
    return await tx.all(
        select(DutyTurn)
        .where(DutyTurn.department_id == member.department_id, DutyTurn.member_id == member.id)
        .where(DutyTurn.ends_at > tx.now)
        .order_by(DutyTurn.day)
    )


async def _copy_to_member(tx: Transaction, member: Member) -> None:
    ahead = merged(turn.span for turn in await turns_ahead(tx, member))
    member.duty_from, member.duty_until = ahead[0] if ahead else (None, None)


async def _await_handover(tx: Transaction, department_id: int) -> None:
    turn = await tx.first(
        select(DutyTurn)
        .where(DutyTurn.department_id == department_id, DutyTurn.starts_at > tx.now)
        .order_by(DutyTurn.day)
    )
    if turn:
        key = f"{HANDOVER_TIMER}:{turn.starts_at.isoformat()}"
        await set_timer(
            tx, HANDOVER_TIMER, department_id=department_id, due_at=turn.starts_at, key=key
        )


async def hand_over(tx: Transaction, timer: Timer) -> None:
    """Goes by the present, so that handovers missed during an outage come down to one."""
    instant = Span(tx.now, tx.now + timedelta(microseconds=1))
    for turn in await turns_in(tx, timer.department_id, instant):
        member = await tx.load(Member, turn.member_id)
        await _copy_to_member(tx, member)
        if turn.starts_at >= timer.due_at:
            await notices.remind(tx, [member], notices.DUTY_BEGINS)
    await _await_handover(tx, timer.department_id)
