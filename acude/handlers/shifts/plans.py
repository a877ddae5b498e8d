"""Making a plan, sending it out and calling it off."""

from datetime import date, timedelta

from acude.errors import InvalidError
from acude.handlers.core.chat import Chat
from acude.handlers.core.dialogue import ask, back, paged, show
from acude.handlers.core.message import Bold, Message, button
from acude.handlers.core.prompts import on_prompt
from acude.handlers.core.registry import command, on_button, wording
from acude.handlers.shifts.phrases import day_text
from acude.handlers.shifts.plan_card import gap_lines, needs_lines, plan_card, plan_title
from acude.handlers.shifts.typed import reading
from acude.i18n import N_, _
from acude.people.roles import Permission
from acude.scheduling import notices, plans
from acude.scheduling.drafting import ask_for_draft
from acude.scheduling.duty import share_turns
from acude.scheduling.shifts import open_plan, remind_unanswered
from acude.scheduling.tables import PLAN_SENT, Plan, PlanState
from acude.scheduling.typed_weeks import parse_week
from acude.sheets.values import is_blank, parse_integer
from acude.storage.outbox import Notice
from acude.storage.transaction import Transaction

_USUAL_LENGTH = timedelta(weeks=4)
_QUESTIONS = {
    "dates": N_("Type the first and the last day, as in: 2027-04-01 to 2027-04-30"),
    "cover": N_("Which hours should it cover? For example: always, or Mon-Fri 20-8, Sat, Sun"),
    "crew": N_("How many people at each station?"),
    "required": N_(
        "Which qualifications must each crew have? Separate them with commas, or type - for none."
    ),
}


@command("plan", "plan", N_("Make and follow shift plans"), shown_to=Permission.ADMINISTER)
@on_button("plans")
async def list_plans(chat: Chat, text: str = "") -> None:
    chat.actor.require(Permission.ADMINISTER)
    if text:
        first, last = _dates(chat, text)
        plan = await plans.create_plan(chat.tx, chat.actor, starts_on=first, ends_on=last)
        await show_plan(chat, plan.id)
        return
    found = await plans.plans_of(chat.tx, chat.department_id, (PlanState.DRAFT, *PLAN_SENT))
    if not found:
        await ask_for_dates(chat)
        return
    rows = [[button(plan_title(chat.actor.department, p), "plan", p.id, 0)] for p in found[:20]]
    new = [button(_("➕ New plan"), "plan_new")]
    await show(chat, Message([Bold(_("Shift plans"))], [*rows, new]))


def _dates(chat: Chat, text: str) -> tuple[date, date]:
    typed = reading(chat, text)
    first = typed.day()
    last = typed.day(after=first)
    typed.finish()
    if first is None or last is None:
        raise InvalidError(_(_QUESTIONS["dates"]))
    return first, last


@on_button("plan_new")
async def ask_for_dates(chat: Chat) -> None:
    chat.actor.require(Permission.ADMINISTER)
    department = chat.actor.department
    sent = await plans.plans_of(chat.tx, department.id, PLAN_SENT)
    today = department.local(chat.tx.now).date()
    first = sent[-1].ends_on + timedelta(days=1) if sent else today + timedelta(7 - today.weekday())
    last = first + _USUAL_LENGTH - timedelta(days=1)
    usual = button(
        f"{day_text(department, first)} – {day_text(department, last)}", "plans", f"{first} {last}"
    )
    lines = [Bold(_("➕ New plan")), _(_QUESTIONS["dates"])]
    leave = button(_("Never mind"), "never_mind")
    await ask(chat, lines, "plan_new", choices=[[usual], [leave]])


@on_prompt("plan_new")
async def take_dates(chat: Chat) -> None:
    await list_plans(chat, chat.incoming.text)


@on_button("plan")
async def show_plan(chat: Chat, plan_id: int, page: int = 0) -> None:
    chat.actor.require(Permission.ADMINISTER)
    plan = await chat.tx.find(Plan, plan_id, department_id=chat.department_id)
    await show(chat, await plan_card(chat.tx, plan, page))


@on_button("plan_gaps")
async def show_gaps(chat: Chat, plan_id: int, page: int) -> None:
    plan = await open_plan(chat.tx, chat.actor, plan_id)
    shown, turns = paged(await gap_lines(chat.tx, plan), page, "plan_gaps", plan.id, size=8)
    title = Bold(plan_title(chat.actor.department, plan))
    await show(chat, Message([title, *shown], [turns, [back("plan", plan.id)]]))


@on_button("plan_needs")
async def show_needs(chat: Chat, plan_id: int) -> None:
    plan = await open_plan(chat.tx, chat.actor, plan_id)
    labels = {
        "cover": _("Hours"),
        "crew": _("Crew size"),
        "required": _("Qualifications"),
        **({"dates": _("Dates")} if plan.state is PlanState.DRAFT else {}),
    }
    edits = [button(label, "plan_need", plan.id, need) for need, label in labels.items()]
    lines = [Bold(plan_title(chat.actor.department, plan)), *needs_lines(plan)]
    await show(chat, Message(lines, [edits[:2], edits[2:], [back("plan", plan.id)]]))


@on_button("plan_need")
async def ask_need(chat: Chat, plan_id: int, need: str) -> None:
    plan = await open_plan(chat.tx, chat.actor, plan_id)
    need = need if need in _QUESTIONS else "cover"
    choices = [[back("plan_needs", plan.id)]]
    await ask(chat, _(_QUESTIONS[need]), "plan_need", plan.id, need, choices=choices)


@on_prompt("plan_need")
async def take_need(chat: Chat, plan_id: int, need: str) -> None:
    tx, actor, text = chat.tx, chat.actor, chat.incoming.text
    if need == "dates":
        first, last = _dates(chat, text)
        await plans.move_plan(tx, actor, plan_id=plan_id, starts_on=first, ends_on=last)
    elif need == "crew":
        crew = parse_integer(text, low=1, high=plans.MOST_CREW)
        await plans.set_needs(tx, actor, plan_id=plan_id, crew=crew)
    elif need == "required":
        names = [name for name in text.split(",") if not is_blank(name.strip())]
        await plans.set_needs(tx, actor, plan_id=plan_id, required=names)
    else:
        await plans.set_needs(tx, actor, plan_id=plan_id, cover=parse_week(text))
    await show_plan(chat, plan_id)


@on_button("plan_draft")
async def draft(chat: Chat, plan_id: int) -> None:
    await ask_for_draft(chat.tx, chat.actor, plan_id=plan_id)
    await show(chat, _("✨ Sharing out the hours. It takes a few seconds."))


@wording(notices.DRAFT_READY)
async def word_draft(tx: Transaction, notice: Notice) -> Message:
    card = await plan_card(tx, await tx.load(Plan, notice.payload["plan"]))
    if notice.payload["failed"]:
        failure = _("⚠️ The automatic draft failed. The shifts are as they were.")
        return Message([failure, *card.lines], card.buttons)
    return card


@on_button("plan_duty")
async def share_duty(chat: Chat, plan_id: int) -> None:
    given = await share_turns(chat.tx, chat.actor, plan_id=plan_id)
    chat.toast = _("Turns given: {count}. See them in /duty.", count=given)
    await show_plan(chat, plan_id)


@on_button("plan_send")
async def send(chat: Chat, plan_id: int) -> None:
    await plans.send_plan(chat.tx, chat.actor, plan_id=plan_id)
    chat.toast = _("Each member gets their proposal.")
    await show_plan(chat, plan_id)


@on_button("plan_remind")
async def remind(chat: Chat, plan_id: int) -> None:
    silent = await remind_unanswered(chat.tx, chat.actor, plan_id=plan_id)
    await chat.confirm(_("People reminded: {count}.", count=len(silent)))


@on_button("plan_cancel")
async def cancel(chat: Chat, plan_id: int, is_sure: bool) -> None:
    plan = await open_plan(chat.tx, chat.actor, plan_id)
    if is_sure:
        await plans.cancel_plan(chat.tx, chat.actor, plan_id=plan_id)
        await show(chat, plan_title(chat.actor.department, plan))
        return
    lines = [
        Bold(plan_title(chat.actor.department, plan)),
        _("Call it off? Its shifts end, and those who were sent one are told."),
    ]
    sure = button(_("Yes, call it off"), "plan_cancel", plan.id, True, style="danger")
    await show(chat, Message(lines, [[back("plan", plan.id), sure]]))
