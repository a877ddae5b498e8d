"""Shift plans: their list, their dates and needs, and the steps of their life."""

from collections.abc import Sequence

from starlette.responses import Response

from acude.i18n import N_, _
from acude.scheduling import plans
from acude.scheduling.tables import PLAN_SENT, Plan, PlanState
from acude.storage.transaction import Transaction
from acude.web.panel.lists.fields import Badge, Day, Lines, Number, Shown
from acude.web.panel.lists.listing import Listing, Values
from acude.web.panel.menu import Menu, Section
from acude.web.panel.pages.shifts.fields import HOURS_HELP, WeeklyHours
from acude.web.panel.visit import Visit


def name_of(plan: Plan) -> str:
    return f"{plan.starts_on} → {plan.ends_on}"


def state_of(plan: Plan) -> Badge:
    name = _(plans.STATE_NAMES[plan.state])
    if plan.state is PlanState.DRAFT:
        return Badge(name, "warn")
    return Badge(name, "good" if plan.state in PLAN_SENT else "plain")


def path_of(plan_id: int) -> str:
    return f"/panel/plans/{plan_id}/shifts"


async def _latest_first(tx: Transaction, department_id: int) -> list[Plan]:
    return (await plans.plans_of(tx, department_id))[::-1]


async def _computed(_visit: Visit, rows: Sequence[Plan]) -> dict[int, Values]:
    return {plan.id: {"name": name_of(plan), "state": state_of(plan)} for plan in rows}


async def _save(visit: Visit, plan: Plan | None, values: Values) -> Response:
    tx, actor = visit.tx, visit.actor
    dates = {name: values.pop(name) for name in ("starts_on", "ends_on")}
    if plan is None:
        plan = await plans.create_plan(tx, actor, **dates)
    else:
        if (plan.starts_on, plan.ends_on) != tuple(dates.values()):
            await plans.move_plan(tx, actor, plan_id=plan.id, **dates)
        await plans.set_needs(tx, actor, plan_id=plan.id, **values)
    return visit.redirect(path_of(plan.id), _("Saved."))


Listing(
    slug="plans",
    menu=Menu(Section.SHIFTS, N_("Shift plans"), 20),
    about=N_(
        "A plan gives each member weekly hours. Draft it, adjust it, and send "
        "it out to be confirmed."
    ),
    when_empty=N_("No plan yet. Fill in Availability, and then add one."),
    table=Plan,
    rows=_latest_first,
    fields=[
        Shown("name", N_("Dates")),
        Day("starts_on", N_("First day"), required=True),
        Day("ends_on", N_("Last day"), required=True),
        WeeklyHours(
            "cover",
            N_("Hours to cover"),
            help=HOURS_HELP,
            required=True,
            only="stored",
            listed=True,
        ),
        Number(
            "crew",
            N_("People at each station"),
            low=1,
            high=plans.MOST_CREW,
            required=True,
            only="stored",
            listed=True,
        ),
        Lines(
            "required",
            N_("Qualifications that each crew needs"),
            help=N_("One to a line."),
            limit=1000,
            only="stored",
        ),
        Shown("state", N_("State")),
    ],
    computed=_computed,
    save=_save,
    opens="/shifts",
).register()
