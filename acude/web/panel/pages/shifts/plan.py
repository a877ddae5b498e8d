"""One plan as a week: who serves when, what stays short, and what can be done next."""

from starlette.responses import Response

from acude.errors import NotFoundError
from acude.i18n import N_, _
from acude.people.members import active_members
from acude.people.roles import Permission
from acude.people.stations import all_stations
from acude.people.tables import Member
from acude.scheduling import drafting, duty, plans, shifts
from acude.scheduling.availability import availabilities
from acude.scheduling.skills import name_skills
from acude.scheduling.tables import PLAN_SENT, Plan, PlanState, Shift, ShiftState
from acude.scheduling.weeks import Week
from acude.web.panel.lists.fields import Badge, Choice, names_of
from acude.web.panel.lists.form import Form, form_of
from acude.web.panel.pages.shifts.fields import HOURS_HELP, WeeklyHours, in_words, render_weeks
from acude.web.panel.pages.shifts.plans import name_of, path_of, state_of
from acude.web.panel.routes import action, page
from acude.web.panel.visit import Visit

_PLAN = "/plans/{plan_id:int}/shifts"
_SHIFT = _PLAN + "/{member_id:int}"


def _answer(shift: Shift) -> Badge | str:
    if shift.state is ShiftState.REJECTED:
        return Badge(_("Turned down"), "bad")
    if shift.awaits_answer:
        return Badge(_("Yet to answer"), "warn")
    return Badge(_("Has confirmed"), "good") if shift.answered_at else ""


async def _available(visit: Visit, plan: Plan) -> dict[int, Week]:
    stated = await availabilities(visit.tx, plan.department_id)
    return {n: row.week_at(max(plan.starts_at, visit.tx.now)) for n, row in stated.items()}


@page(_PLAN, needs=Permission.ADMINISTER)
async def week(visit: Visit, plan_id: int, **_step: str) -> Response:
    tx, plan = visit.tx, await visit.find(Plan, plan_id)
    served = await shifts.shifts_of(tx, plan)
    placed = {member.id for _shift, member in served}
    is_open = plan.state in (PlanState.DRAFT, *PLAN_SENT)
    members = await active_members(tx, plan.department_id) if is_open else []
    stations: dict[int | None, str] = {
        s.id: s.name for s in await all_stations(tx, plan.department_id)
    }
    return render_weeks(
        visit,
        "shifts/plan.html",
        plan=plan,
        path=path_of(plan.id),
        name=name_of(plan),
        state=state_of(plan),
        is_open=is_open,
        stations=stations | {None: _("No station")},
        served=served,
        others=[member for member in members if member.id not in placed and member.is_crew],
        available=await _available(visit, plan),
        short=await drafting.uncovered_hours(tx, plan),
        without_officer=await duty.days_without_officer(tx, visit.department, plan),
        answer=_answer,
        name_skills=name_skills,
    )


@action(_PLAN + "/do/{step}", needs=Permission.ADMINISTER, again=week)
async def take_step(visit: Visit, plan_id: int, step: str) -> Response:
    steps = {
        "draft": drafting.ask_for_draft,
        "send": plans.send_plan,
        "remind": shifts.remind_unanswered,
        "share": duty.share_turns,
        "cancel": plans.cancel_plan,
    }
    if step not in steps:
        raise NotFoundError(_("That does not exist, or no longer does."))
    await steps[step](visit.tx, visit.actor, plan_id=plan_id)
    return visit.redirect(path_of(plan_id), "" if step == "draft" else _("Done."))


async def _shift(visit: Visit, plan: Plan, member: Member) -> Shift | None:
    return next(
        (s for s, _member in await shifts.shifts_of(visit.tx, plan) if s.member_id == member.id),
        None,
    )


async def _form(visit: Visit, member: Member, shift: Shift | None, offered: Week) -> Form:
    fields = [
        WeeklyHours("week", N_("Days and hours"), help=HOURS_HELP),
        Choice("station_id", N_("Station"), options=names_of(all_stations)),
    ]
    current = {"week": shift.week if shift else offered, "station_id": (shift or member).station_id}
    return await form_of(visit, fields, current)


@page(_SHIFT, needs=Permission.ADMINISTER)
async def one_shift(visit: Visit, plan_id: int, member_id: int) -> Response:
    plan, member = await visit.find(Plan, plan_id), await visit.find(Member, member_id)
    available = (await _available(visit, plan)).get(member.id, [])
    advice = _(
        "Available: {hours}. With no hours, they leave the plan.",
        hours=in_words(available) or _("none stated"),
    )
    form = await _form(visit, member, await _shift(visit, plan, member), available)
    return visit.render(
        "shifts/ask.html", title=member.name, advice=advice, form=form, back=path_of(plan.id)
    )


@action(_SHIFT, needs=Permission.ADMINISTER, again=one_shift)
async def save_shift(visit: Visit, plan_id: int, member_id: int) -> Response:
    plan, member = await visit.find(Plan, plan_id), await visit.find(Member, member_id)
    shift = await _shift(visit, plan, member)
    values = (await _form(visit, member, shift, [])).checked()
    stands = shift and shift.state is not ShiftState.REJECTED
    if not values["week"]:
        await shifts.remove_shift(visit.tx, visit.actor, plan_id=plan.id, member_id=member.id)
    # Saved as it was, it must not undo their confirmation.
    elif not stands or any(getattr(shift, name) != value for name, value in values.items()):
        await shifts.set_shift(
            visit.tx, visit.actor, plan_id=plan.id, member_id=member.id, **values
        )
    return visit.redirect(path_of(plan.id), _("Saved."))
