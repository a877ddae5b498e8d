"""A member's own details and weekly hours."""

from acude.errors import InvalidError
from acude.fleet.driving import is_cleared
from acude.fleet.units import all_units, drivers_by_unit
from acude.handlers.core.chat import Chat
from acude.handlers.core.dialogue import ask, back, show
from acude.handlers.core.message import Bold, Message, button, in_rows
from acude.handlers.core.prompts import on_prompt
from acude.handlers.core.registry import command, on_button
from acude.handlers.shifts.phrases import moment_text, week_text
from acude.handlers.shifts.qualifications import qualification_text
from acude.handlers.shifts.typed import about_whom
from acude.i18n import N_, _
from acude.people.details import DETAILS, edit_detail, member_in_hand
from acude.people.qualifications import qualifications_by_member
from acude.people.roles import name_roles
from acude.scheduling.availability import availability_of, set_availability
from acude.scheduling.typed_weeks import describe_week, parse_week


@command("misdatos", "me", N_("See and edit your details"))
@on_button("details")
async def show_details(chat: Chat, _rest: str = "") -> None:
    tx, member = chat.tx, await member_in_hand(chat.tx, chat.actor)
    lines = [Bold(member.name), name_roles(member.roles)]
    lines += [
        f"{_(label)}: {getattr(member, name) or '—'}"
        for name, (label, _limit) in DETAILS.items()
        if not name.endswith("_name")
    ]
    held = (await qualifications_by_member(tx, chat.department_id))[member.id]
    lines += [f"🎓 {qualification_text(chat, qualification)}" for qualification in held]
    drivers = await drivers_by_unit(tx, chat.department_id)
    units = await all_units(tx, chat.department_id)
    if cleared := [unit.name for unit in units if is_cleared(member, unit, drivers[unit.id])]:
        lines.append(_("🚒 You may drive: {units}", units=", ".join(cleared)))
    edits = [button(_(label), "detail", name) for name, (label, _limit) in DETAILS.items()]
    edits.append(button(_("Weekly hours"), "hours"))
    await show(chat, Message(lines, in_rows(edits, 3)))


@on_button("detail")
async def ask_detail(chat: Chat, name: str) -> None:
    if name not in DETAILS:
        raise InvalidError(_("That is not yours to edit."))
    question = _("{label}: type the new one, or - to erase it.", label=_(DETAILS[name][0]))
    await ask(chat, question, "detail", name, choices=[[back("details")]])


@on_prompt("detail", is_private=True)
async def take_detail(chat: Chat, name: str) -> None:
    await edit_detail(chat.tx, chat.actor, name=name, text=chat.incoming.text)
    await show_details(chat, "")


@command("horario", "hours", N_("Your weekly availability"))
@on_button("hours")
async def weekly_hours(chat: Chat, text: str = "") -> None:
    named, text = await about_whom(chat, text)
    member = await member_in_hand(chat.tx, chat.actor, named.id if named else None)
    if text:
        await set_availability(chat.tx, chat.actor, week=parse_week(text), member_id=member.id)
    stated = await availability_of(chat.tx, member.id)
    if stated is None and named is None:
        await ask_hours(chat)
        return
    lines = [
        Bold(_("🗓 Weekly availability · {name}", name=member.name)),
        *(describe_week(stated.week_at(chat.tx.now) if stated else []) or [week_text([])]),
    ]
    if stated and stated.next_from and stated.next_from > chat.tx.now:
        change = _(
            "From {date}, when the current shifts end: {hours}",
            date=moment_text(chat.actor.department, stated.next_from),
            hours=week_text(stated.next_week or []),
        )
        lines += ["", change]
    await show(chat, Message(lines, [] if named else [[button(_("Change it"), "hours_ask")]]))


@on_button("hours_ask")
async def ask_hours(chat: Chat) -> None:
    question = [
        _("When can you serve? Type your whole week, with one range a day at most:"),
        _("Mon-Fri 20-8, Sat 9:30-18, Sun all day"),
        _("Or: always, never."),
    ]
    await ask(chat, question, "hours")


@on_prompt("hours")
async def take_hours(chat: Chat) -> None:
    await weekly_hours(chat, chat.incoming.text)
