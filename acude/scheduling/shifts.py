"""One member's shift in a plan: set by the chief, proposed, and confirmed or rejected."""

from collections.abc import Sequence
from datetime import timedelta

from sqlalchemy import select

from acude.errors import ConflictError, InvalidError, NotAllowedError
from acude.i18n import _
from acude.people.actors import Actor, record
from acude.people.roles import Permission
from acude.people.tables import Member, Station
from acude.scheduling import notices
from acude.scheduling.availability import availability_of, check_hours, release_changes
from acude.scheduling.pauses import drop_pauses, given_reason
from acude.scheduling.stints import cut_short, lay_out
from acude.scheduling.swaps import move_swapped
from acude.scheduling.tables import (
    PLAN_SENT,
    SHIFT_STANDS,
    Plan,
    PlanState,
    Shift,
    ShiftState,
    Stint,
)
from acude.scheduling.typed_weeks import describe_week
from acude.scheduling.weeks import Week, as_bits, from_bits
from acude.storage.transaction import Transaction
from acude.text import fold, shorten

REMIND_AFTER = timedelta(hours=12)
MOST_REMINDERS = 3


async def open_plan(tx: Transaction, actor: Actor, plan_id: int) -> Plan:
    """A plan that the actor may change, and that can still be changed."""
    actor.require(Permission.ADMINISTER)
    plan = await tx.find(Plan, plan_id, department_id=actor.department.id)
    if plan.state not in (PlanState.DRAFT, *PLAN_SENT):
        raise ConflictError(_("That plan is over."))
    return plan


async def shifts_of(tx: Transaction, plan: Plan) -> list[tuple[Shift, Member]]:
    """By name, less those that were taken out of the plan."""
    query = select(Shift, Member).join(Member).where(Shift.plan_id == plan.id)
    if plan.state is not PlanState.CANCELLED:
        query = query.where(Shift.state != ShiftState.CANCELLED)
    found = [(shift, member) for shift, member in await tx.execute(query)]
    tx.memo.update({(Member, member.id): member for _shift, member in found})
    return sorted(found, key=lambda pair: (fold(pair[1].name), pair[1].id))


async def standing_shifts(tx: Transaction, member_id: int) -> list[tuple[Shift, Plan]]:
    """The member's planned or running shifts, the earliest first."""
    rows = await tx.execute(
        select(Shift, Plan)
        .join(Plan)
        .where(Shift.member_id == member_id, Shift.state.in_(SHIFT_STANDS))
        .order_by(Plan.starts_on)
    )
    return [(shift, plan) for shift, plan in rows]


async def check_fits(tx: Transaction, plan: Plan, member: Member, week: Week) -> None:
    if not member.active:
        raise ConflictError(_("{name} is no longer active.", name=member.name))
    stated = await availability_of(tx, member.id)
    available = stated.week_at(max(plan.starts_at, tx.now)) if stated else []
    if outside := as_bits(week) & ~as_bits(available):
        raise ConflictError(
            _(
                "{name} is not available {outside}. Their availability: {hours}.",
                name=member.name,
                outside=shorten(", ".join(describe_week(from_bits(outside))), 200),
                hours=", ".join(describe_week(available)) or _("none stated"),
            )
        )


async def set_shift(
    tx: Transaction,
    actor: Actor,
    *,
    plan_id: int,
    member_id: int,
    week: Week,
    station_id: int | None = None,
) -> Shift:
    """In a plan that has gone out, this proposes it to the member, again if need be."""
    plan = await open_plan(tx, actor, plan_id)
    member = await tx.find(Member, member_id, department_id=plan.department_id)
    if station_id is not None:
        await tx.find(Station, station_id, department_id=plan.department_id)
    if not week:
        raise InvalidError(_("A shift needs some hours."))
    week = check_hours(week)
    if as_bits(week).bit_count() < sum(end - start for start, end in week):
        week = from_bits(as_bits(week))
    await check_fits(tx, plan, member, week)
    shift = await _shift_in(tx, plan, member.id) or await tx.create(
        Shift(department_id=plan.department_id, plan_id=plan.id, member_id=member.id, week=week)
    )
    shift.week, shift.state = week, ShiftState.DRAFT
    shift.station_id = station_id or shift.station_id or member.station_id
    record(tx, actor, "shift_set", plan=plan.id, member=member.id)
    if plan.state in PLAN_SENT:
        await cut_short(tx, Stint.shift_id == shift.id)
        await move_swapped(tx, plan, shift, actor.department.timezone)
        await propose(tx, actor, plan, [shift])
        await notices.cover_changed(tx, plan.department_id)
    return shift


async def _shift_in(tx: Transaction, plan: Plan, member_id: int) -> Shift | None:
    return await tx.first(
        select(Shift).where(Shift.plan_id == plan.id, Shift.member_id == member_id)
    )


async def propose(tx: Transaction, actor: Actor, plan: Plan, shifts: Sequence[Shift]) -> None:
    for shift in shifts:
        shift.state = ShiftState.RUNNING if plan.state is PlanState.RUNNING else ShiftState.PROPOSED
        shift.round += 1
        shift.proposed_at, shift.answered_at, shift.reminders, shift.reason = tx.now, None, 0, ""
    await lay_out(tx, plan, shifts, actor.department.timezone)
    members = [await tx.load(Member, shift.member_id) for shift in shifts]
    await notices.tell(tx, members, notices.PROPOSAL, plan=plan.id, again=False)


async def remove_shift(tx: Transaction, actor: Actor, *, plan_id: int, member_id: int) -> None:
    plan = await open_plan(tx, actor, plan_id)
    member = await tx.find(Member, member_id, department_id=plan.department_id)
    shift = await _shift_in(tx, plan, member.id)
    theirs = (Stint.plan_id == plan.id) & (Stint.member_id == member.id)
    is_serving = await tx.count(Stint, theirs, Stint.ends_at > tx.now) > 0
    if not is_serving and (shift is None or shift.state is ShiftState.CANCELLED):
        raise ConflictError(_("{name} has no shift in that plan.", name=member.name))
    stands = shift is not None and shift.state in SHIFT_STANDS
    if stands and member.active:
        minimum = actor.department.options.plan_minimum_members
        if (
            await tx.count(Shift, Shift.plan_id == plan.id, Shift.state.in_(SHIFT_STANDS))
            <= minimum
        ):
            raise ConflictError(
                _(
                    "A plan needs at least {minimum} members. Add someone first.",
                    minimum=minimum,
                )
            )
    if stands or is_serving:
        await notices.tell(tx, [member], notices.SHIFT_CANCELLED, plan=plan.id)
    if shift:
        await withdraw(tx, shift, ShiftState.CANCELLED)
    # With it go the dates that they took from others.
    await cut_short(tx, theirs)
    record(tx, actor, "shift_removed", plan=plan.id, member=member.id)
    await notices.cover_changed(tx, plan.department_id)


async def withdraw(tx: Transaction, shift: Shift, state: ShiftState) -> None:
    """End a shift early, with all that hung on it."""
    stood, shift.state = shift.state in SHIFT_STANDS, state
    if stood:
        await cut_short(tx, Stint.shift_id == shift.id)
        await drop_pauses(tx, shift)
        await release_changes(tx, [shift.member_id])


async def proposed_shift(tx: Transaction, actor: Actor, shift_id: int, round: int | None) -> Shift:
    """The actor's own shift, if it still stands as it was proposed in that round."""
    actor.require(Permission.RESPOND)
    shift = await tx.find(Shift, shift_id, department_id=actor.department.id)
    if shift.member_id != actor.member_id:
        raise NotAllowedError(_("That shift is someone else's."))
    if shift.state not in SHIFT_STANDS or round not in (None, shift.round):
        raise ConflictError(_("That proposal no longer stands. See /shifts."))
    return shift


async def confirm_shift(
    tx: Transaction, actor: Actor, *, shift_id: int, round: int | None = None
) -> Shift:
    shift = await proposed_shift(tx, actor, shift_id, round)
    if shift.answered_at is None:
        shift.answered_at = tx.now
        if shift.state is ShiftState.PROPOSED:
            shift.state = ShiftState.CONFIRMED
        record(tx, actor, "shift_confirmed", plan=shift.plan_id, member=shift.member_id)
    return shift


async def reject_shift(
    tx: Transaction, actor: Actor, *, shift_id: int, reason: str, round: int | None = None
) -> Shift:
    shift = await proposed_shift(tx, actor, shift_id, round)
    if shift.state is ShiftState.RUNNING and shift.answered_at:
        raise ConflictError(
            _("You confirmed that shift and it has begun. Ask for a pause or a swap in /shifts.")
        )
    shift.reason, shift.answered_at = given_reason(reason), tx.now
    await withdraw(tx, shift, ShiftState.REJECTED)
    record(tx, actor, "shift_rejected", plan=shift.plan_id, member=shift.member_id)
    await notices.tell_chiefs(tx, shift.department_id, notices.REJECTED, shift=shift.id)
    await notices.cover_changed(tx, shift.department_id)
    return shift


async def remind_unanswered(tx: Transaction, actor: Actor, *, plan_id: int) -> list[Member]:
    plan = await open_plan(tx, actor, plan_id)
    silent = [member for shift, member in await shifts_of(tx, plan) if shift.awaits_answer]
    await notices.tell(tx, silent, notices.PROPOSAL, plan=plan.id, again=True)
    record(tx, actor, "shifts_reminded", plan=plan.id, members=[member.id for member in silent])
    return silent


async def remind_daily(tx: Transaction, department_id: int) -> None:
    for shift in await tx.all(
        select(Shift).where(
            Shift.department_id == department_id,
            Shift.state.in_(SHIFT_STANDS),
            Shift.answered_at.is_(None),
            Shift.proposed_at <= tx.now - REMIND_AFTER,
            Shift.reminders < MOST_REMINDERS,
        )
    ):
        shift.reminders += 1
        await notices.tell_one(
            tx, shift.member_id, notices.PROPOSAL, plan=shift.plan_id, again=True
        )
