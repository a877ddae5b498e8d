"""A plan's life: drafted, sent out, running, and finished or cancelled."""

from collections.abc import Collection, Sequence
from datetime import date

from sqlalchemy import select

from acude.errors import ConflictError, InvalidError
from acude.i18n import N_, _
from acude.people.actors import Actor, record, system_actor
from acude.people.qualifications import qualification_name
from acude.people.roles import Permission
from acude.people.tables import Member
from acude.scheduling import notices
from acude.scheduling.availability import check_hours, release_changes
from acude.scheduling.pauses import drop_pauses_without_shift
from acude.scheduling.shifts import check_fits, open_plan, propose, shifts_of, withdraw
from acude.scheduling.spans import whole_days
from acude.scheduling.stints import cut_short, overlapping
from acude.scheduling.tables import PLAN_SENT, SHIFT_STANDS, Plan, PlanState, ShiftState, Stint
from acude.scheduling.weeks import Week, always, as_bits, from_bits
from acude.storage.timers import Timer, set_timer
from acude.storage.transaction import Transaction

BEGIN_TIMER = "plan_begins"
FINISH_TIMER = "plan_finishes"
MOST_DAYS = 366
MOST_CREW = 50
MOST_REQUIRED = 10

STATE_NAMES = {
    PlanState.DRAFT: N_("a draft"),
    PlanState.PROPOSED: N_("sent out"),
    PlanState.RUNNING: N_("in force"),
    PlanState.FINISHED: N_("run its course"),
    PlanState.CANCELLED: N_("called off"),
}


async def plans_of(
    tx: Transaction, department_id: int, states: Collection[PlanState] = tuple(PlanState)
) -> list[Plan]:
    return await tx.all(
        select(Plan)
        .where(Plan.department_id == department_id, Plan.state.in_(states))
        .order_by(Plan.starts_on, Plan.id)
    )


async def create_plan(tx: Transaction, actor: Actor, *, starts_on: date, ends_on: date) -> Plan:
    """It starts with the needs of the plan before it."""
    actor.require(Permission.ADMINISTER)
    earlier = await plans_of(tx, actor.department.id, (*PLAN_SENT, PlanState.FINISHED))
    plan = Plan(
        department_id=actor.department.id,
        cover=earlier[-1].cover if earlier else always(),
        crew=earlier[-1].crew if earlier else actor.department.options.station_crew,
        required=earlier[-1].required if earlier else [],
    )
    await _set_dates(tx, actor, plan, starts_on, ends_on)
    await tx.create(plan)
    record(tx, actor, "plan_created", plan=plan.id)
    return plan


async def move_plan(
    tx: Transaction, actor: Actor, *, plan_id: int, starts_on: date, ends_on: date
) -> Plan:
    plan = await open_draft(tx, actor, plan_id)
    await _set_dates(tx, actor, plan, starts_on, ends_on)
    record(tx, actor, "plan_changed", plan=plan.id)
    return plan


async def _set_dates(tx: Transaction, actor: Actor, plan: Plan, first: date, last: date) -> None:
    today = actor.department.local(tx.now).date()
    if not 0 <= (first - today).days <= MOST_DAYS:
        raise InvalidError(_("A plan starts today or later, within a year. Change its dates."))
    if not 0 <= (last - first).days < MOST_DAYS:
        raise InvalidError(_("A plan ends after it starts, and lasts a year at most."))
    span = whole_days(first, last, actor.department.timezone)
    sent = overlapping(Plan, plan.department_id, span).where(Plan.state.in_(PLAN_SENT))
    if other := await tx.first(sent):
        raise ConflictError(
            _(
                "Only one plan is in force at a time, and there is one from {first} to {last}.",
                first=other.starts_on,
                last=other.ends_on,
            )
        )
    plan.starts_on, plan.ends_on = first, last
    plan.starts_at, plan.ends_at = span


async def open_draft(tx: Transaction, actor: Actor, plan_id: int) -> Plan:
    plan = await open_plan(tx, actor, plan_id)
    if plan.state is not PlanState.DRAFT:
        raise ConflictError(_("That plan has already gone out."))
    return plan


async def set_needs(
    tx: Transaction,
    actor: Actor,
    *,
    plan_id: int,
    cover: Week | None = None,
    crew: int | None = None,
    required: Sequence[str] | None = None,
) -> Plan:
    """What the plan means to have at each station. Whatever is left out stays as it is."""
    plan = await open_plan(tx, actor, plan_id)
    if cover is not None:
        if not cover:
            raise InvalidError(_("A plan needs hours to cover."))
        plan.cover = from_bits(as_bits(check_hours(cover)))
    if crew is not None:
        if not 1 <= crew <= MOST_CREW:
            raise InvalidError(_("A crew is from 1 to {limit} people.", limit=MOST_CREW))
        plan.crew = crew
    if required is not None:
        if len(required) > MOST_REQUIRED:
            raise InvalidError(
                _(
                    "A plan may require up to {limit} qualifications.",
                    limit=MOST_REQUIRED,
                )
            )
        plan.required = list(dict.fromkeys(map(qualification_name, required)))
    record(tx, actor, "plan_changed", plan=plan.id)
    return plan


async def send_plan(tx: Transaction, actor: Actor, *, plan_id: int) -> Plan:
    """Propose to each member their shift."""
    plan = await open_draft(tx, actor, plan_id)
    await _set_dates(tx, actor, plan, plan.starts_on, plan.ends_on)
    shifts = await shifts_of(tx, plan)
    minimum = actor.department.options.plan_minimum_members
    if len(shifts) < minimum:
        raise ConflictError(
            _(
                "A plan needs at least {minimum} members, and this one has {count}.",
                minimum=minimum,
                count=len(shifts),
            )
        )
    for shift, member in shifts:
        # Availability may have changed since the shift was drafted.
        await check_fits(tx, plan, member, shift.week)
    plan.state, plan.draft_asked_at = PlanState.PROPOSED, None
    await propose(tx, actor, plan, [shift for shift, _member in shifts])
    record(tx, actor, "plan_sent", plan=plan.id)
    for kind, due_at in ((BEGIN_TIMER, plan.starts_at), (FINISH_TIMER, plan.ends_at)):
        payload = {"plan": plan.id}
        await set_timer(tx, kind, department_id=plan.department_id, due_at=due_at, payload=payload)
    return plan


async def begin_plan(tx: Transaction, timer: Timer) -> None:
    plan = await tx.load(Plan, timer.payload["plan"])
    if plan.state is PlanState.PROPOSED:
        await _move(tx, plan, PlanState.RUNNING, ShiftState.RUNNING, "plan_began")
        await notices.cover_changed(tx, plan.department_id)


async def finish_plan(tx: Transaction, timer: Timer) -> None:
    plan = await tx.load(Plan, timer.payload["plan"])
    if plan.state in PLAN_SENT:
        await _move(tx, plan, PlanState.FINISHED, ShiftState.FINISHED, "plan_finished")


async def _move(
    tx: Transaction, plan: Plan, state: PlanState, shift_state: ShiftState, kind: str
) -> None:
    plan.state = state
    shifts = [s for s, _member in await shifts_of(tx, plan) if s.state in SHIFT_STANDS]
    for shift in shifts:
        shift.state = shift_state
    await release_changes(tx, [shift.member_id for shift in shifts])
    record(tx, await system_actor(tx, plan.department_id), kind, plan=plan.id)


async def cancel_plan(tx: Transaction, actor: Actor, *, plan_id: int) -> Plan:
    plan = await open_plan(tx, actor, plan_id)
    shifts = [shift for shift, _member in await shifts_of(tx, plan)]
    serving = select(Stint.member_id).where(Stint.plan_id == plan.id, Stint.ends_at > tx.now)
    told = {s.member_id for s in shifts if s.state in SHIFT_STANDS} | set(await tx.all(serving))
    plan.state, plan.draft_asked_at = PlanState.CANCELLED, None
    await cut_short(tx, Stint.plan_id == plan.id)
    await drop_pauses_without_shift(tx, plan)
    for shift in shifts:
        if shift.state is not ShiftState.REJECTED:
            await withdraw(tx, shift, ShiftState.CANCELLED)
    members = [await tx.load(Member, member_id) for member_id in sorted(told)]
    await notices.tell(tx, members, notices.SHIFT_CANCELLED, plan=plan.id)
    record(tx, actor, "plan_cancelled", plan=plan.id)
    return plan
