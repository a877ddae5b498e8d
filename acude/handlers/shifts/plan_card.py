"""A plan as the chief sees it."""

from acude.handlers.core.dialogue import paged
from acude.handlers.core.message import Bold, Button, Message, button
from acude.handlers.core.phrases import listing
from acude.handlers.shifts.phrases import plan_dates, station_name, week_text
from acude.i18n import _
from acude.people.stations import all_stations
from acude.people.tables import Department, Member
from acude.scheduling.drafting import uncovered_hours
from acude.scheduling.duty import days_without_officer
from acude.scheduling.plans import STATE_NAMES
from acude.scheduling.shifts import shifts_of
from acude.scheduling.skills import name_skills
from acude.scheduling.tables import PLAN_SENT, Plan, PlanState, Shift, ShiftState
from acude.scheduling.weeks import hours_in
from acude.storage.transaction import Transaction
from acude.text import shorten

_GAP_LINES = 4


def plan_title(department: Department, plan: Plan) -> str:
    return f"🗓 {plan_dates(department, plan)} · {_(STATE_NAMES[plan.state])}"


def needs_lines(plan: Plan) -> list[str]:
    needs = ", ".join([_("driver"), _("officer"), *plan.required])
    return [
        _("Hours to cover: {hours}", hours=week_text(plan.cover)),
        _("Crew of {count}, with: {needs}", count=plan.crew, needs=needs),
    ]


async def gap_lines(tx: Transaction, plan: Plan) -> list[str]:
    stations = await uncovered_hours(tx, plan)
    lines = [
        _(
            "⚠️ {station} lacks {lacks}: {hours}",
            station=await station_name(tx, station_id),
            lacks=name_skills(lacks),
            hours=week_text(week),
        )
        for station_id in sorted(stations, key=lambda station_id: station_id or 0)
        for lacks, week in stations[station_id].items()
    ]
    if bare := [s.name for s in await all_stations(tx, plan.department_id) if s.id not in stations]:
        lines.append(_("⚠️ No shifts at all at: {stations}", stations=listing(bare, 150)))
    return lines


def _shift_line(shift: Shift, member: Member) -> str:
    if shift.state is ShiftState.REJECTED:
        return f"❌ {member.name} · {shorten(shift.reason, 100)}"
    mark = "⏳" if shift.awaits_answer else "✅" if shift.answered_at else "•"
    hours = f"{round(hours_in(shift.week), 1):g} h"
    return f"{mark} {member.name} · {hours} · {shorten(week_text(shift.week), 170)}"


async def plan_card(tx: Transaction, plan: Plan, page: int = 0) -> Message:
    department = await tx.load(Department, plan.department_id)
    shifts = await shifts_of(tx, plan)
    shown, turns = paged(shifts, page, "plan", plan.id)
    lines = [Bold(plan_title(department, plan)), *needs_lines(plan), ""]
    lines += [_shift_line(shift, member) for shift, member in shown]
    if plan.state not in (PlanState.DRAFT, *PLAN_SENT):
        return Message(lines, [turns])
    gaps = await gap_lines(tx, plan)
    if shifts:
        covered = _("✅ Every hour is covered.")
        lines += ["", *([shorten(line, 200) for line in gaps[:_GAP_LINES]] or [covered])]
    else:
        lines.append(_("It has no shifts yet. Draft them automatically, or add them one by one."))
    if shifts and (days := await days_without_officer(tx, department, plan)):
        lines.append(_("⭐ Days with no duty officer: {count}", count=len(days)))
    all_gaps = [button(_("All the uncovered hours"), "plan_gaps", plan.id, 0)]
    is_cut = len(gaps) > _GAP_LINES or any(len(line) > 200 for line in gaps)
    waiting = any(shift.awaits_answer for shift, _member in shifts)
    rows = _buttons(plan, has_shifts=bool(shifts), waiting=waiting)
    return Message(lines, [turns, all_gaps if is_cut else [], *rows])


def _buttons(plan: Plan, *, has_shifts: bool, waiting: bool) -> list[list[Button]]:
    edit = button(_("✏️ Shifts"), "plan_members", plan.id, 0)
    needs = button(_("⚙️ Needs"), "plan_needs", plan.id)
    duty = [button(_("⭐ Share out duty turns"), "plan_duty", plan.id)] * has_shifts
    cancel = button(_("Call it off"), "plan_cancel", plan.id, False)
    if plan.state is PlanState.DRAFT:
        draft = button(_("✨ Draft it for me"), "plan_draft", plan.id)
        send = button(_("📤 Send out"), "plan_send", plan.id, style="success")
        return [[draft, edit], [needs, *duty], [cancel, *[send] * has_shifts]]
    remind = [button(_("🔔 Remind"), "plan_remind", plan.id)] * waiting
    return [[edit, *remind], [needs, *duty], [cancel]]
