"""Editing a plan, one member's shift at a time."""

from acude.handlers.core.chat import Chat
from acude.handlers.core.dialogue import ask, back, paged, show
from acude.handlers.core.message import Bold, Message, button, in_rows
from acude.handlers.core.prompts import on_prompt
from acude.handlers.core.registry import on_button
from acude.handlers.shifts.phrases import week_text
from acude.handlers.shifts.plans import show_plan
from acude.i18n import _
from acude.people.members import all_members
from acude.people.roles import name_roles
from acude.people.tables import Member
from acude.scheduling.availability import availabilities, availability_of
from acude.scheduling.shifts import open_plan, remove_shift, set_shift, shifts_of
from acude.scheduling.tables import Plan
from acude.scheduling.typed_weeks import parse_week
from acude.scheduling.weeks import Week, as_bits, from_bits


@on_button("plan_members")
async def list_members(chat: Chat, plan_id: int, page: int) -> None:
    plan = await open_plan(chat.tx, chat.actor, plan_id)
    planned = {member.id for _shift, member in await shifts_of(chat.tx, plan)}
    stated = await availabilities(chat.tx, chat.department_id)
    since = max(plan.starts_at, chat.tx.now)
    members = await all_members(chat.tx, chat.department_id)
    crew = [member for member in members if member.active and member.is_crew]
    able = {m.id for m in crew if m.id in stated and stated[m.id].week_at(since)}
    offered = [member for member in members if member.id in planned | able]
    shown, turns = paged(offered, page, "plan_members", plan.id, size=16)
    buttons = [
        button(f"{'✅' if m.id in planned else '➕'} {m.name}", "plan_member", plan.id, m.id)
        for m in shown
    ]
    lines: list[str] = [Bold(_("Whose shift?"))]
    if silent := len(crew) - len(able):
        note = _(
            "Members with no availability stated: {count}. They use /hours, or you "
            "can: /hours Ana: Mon-Fri 20-8",
            count=silent,
        )
        lines.append(note)
    await show(chat, Message(lines, [*in_rows(buttons, 2), turns, [back("plan", plan.id)]]))


async def _available(chat: Chat, plan: Plan, member: Member) -> Week:
    stated = await availability_of(chat.tx, member.id)
    return stated.week_at(max(plan.starts_at, chat.tx.now)) if stated else []


@on_button("plan_member")
async def ask_shift(chat: Chat, plan_id: int, member_id: int) -> None:
    plan = await open_plan(chat.tx, chat.actor, plan_id)
    member = await chat.tx.find(Member, member_id, department_id=chat.department_id)
    own = [shift for shift, m in await shifts_of(chat.tx, plan) if m.id == member.id]
    lines = [
        Bold(f"{member.name} · {name_roles(member.roles)}"),
        _("Available: {hours}", hours=week_text(await _available(chat, plan, member))),
        *(_("Shift: {hours}", hours=week_text(shift.week)) for shift in own),
        "",
        _("Type their weekly shift, as in: Mon, Thu 20-8"),
    ]
    actions = [
        button(_("All their hours"), "plan_whole", plan.id, member.id),
        *(button(_("Take out"), "plan_remove", plan.id, member.id) for _shift in own),
    ]
    choices = [actions, [back("plan_members", plan.id, 0)]]
    await ask(chat, lines, "plan_member", plan.id, member.id, choices=choices)


@on_prompt("plan_member")
async def take_shift(chat: Chat, plan_id: int, member_id: int) -> None:
    week = parse_week(chat.incoming.text)
    await set_shift(chat.tx, chat.actor, plan_id=plan_id, member_id=member_id, week=week)
    await show_plan(chat, plan_id)


@on_button("plan_whole")
async def give_all_hours(chat: Chat, plan_id: int, member_id: int) -> None:
    plan = await open_plan(chat.tx, chat.actor, plan_id)
    member = await chat.tx.find(Member, member_id, department_id=chat.department_id)
    week = from_bits(as_bits(await _available(chat, plan, member)) & as_bits(plan.cover))
    await set_shift(chat.tx, chat.actor, plan_id=plan_id, member_id=member_id, week=week)
    await show_plan(chat, plan_id)


@on_button("plan_remove")
async def take_out(chat: Chat, plan_id: int, member_id: int) -> None:
    await remove_shift(chat.tx, chat.actor, plan_id=plan_id, member_id=member_id)
    await show_plan(chat, plan_id)
