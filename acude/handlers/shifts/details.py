"""A member's own details, weekly hours and qualifications."""

import re
from datetime import date

from acude.errors import InvalidError
from acude.fleet.driving import is_cleared
from acude.fleet.units import all_units, drivers_by_unit
from acude.handlers.chat import Chat
from acude.handlers.message import Bold, Message, button, in_rows
from acude.handlers.registry import command, on_button, on_prompt, wording
from acude.handlers.shifts.parts import (
    about_whom,
    ask,
    back,
    moment_text,
    reading,
    show,
    week_text,
)
from acude.i18n import N_, _
from acude.people.details import DETAILS, edit_detail, member_in_hand
from acude.people.members import active_members
from acude.people.qualifications import disqualify, qualifications_by_member, qualify
from acude.people.roles import Permission, name_roles
from acude.people.tables import Member, Qualification
from acude.scheduling import notices
from acude.scheduling.availability import availability_of, set_availability
from acude.scheduling.typed_weeks import describe_week, parse_week
from acude.storage.outbox import Notice
from acude.storage.transaction import Transaction


def _qualification_text(chat: Chat, held: Qualification) -> str:
    if held.expires_on is None:
        return held.name
    if held.holds_on(chat.actor.department.local(chat.tx.now).date()):
        return _("{name}, until {date}", name=held.name, date=held.expires_on)
    return _("⚠️ {name}, expired on {date}", name=held.name, date=held.expires_on)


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
    lines += [f"🎓 {_qualification_text(chat, qualification)}" for qualification in held]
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


@on_prompt("detail")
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


@command(
    "habilitacion",
    "qualify",
    N_("Members' qualifications"),
    shown_to=Permission.ADMINISTER,
)
async def manage_qualifications(chat: Chat, text: str) -> None:
    chat.actor.require(Permission.ADMINISTER)
    member, text = await about_whom(chat, text)
    if member is None:
        await _list_qualifications(chat)
        return
    if text:
        name, expires_on = _name_and_expiry(chat, text)
        await qualify(chat.tx, chat.actor, member_id=member.id, name=name, expires_on=expires_on)
    await _show_qualifications(chat, member)


def _name_and_expiry(chat: Chat, text: str) -> tuple[str, date | None]:
    found = re.fullmatch(r"(?i)(.+?)[ ,]+(?:hasta (?:el )?|until )?(\d+[-/.]\d+[-/.]\d+)", text)
    if not found:
        return text, None
    typed = reading(chat, found[2])
    expires_on = typed.day()
    typed.finish()
    return found[1], expires_on


async def _list_qualifications(chat: Chat) -> None:
    held = await qualifications_by_member(chat.tx, chat.department_id)
    soonest = [
        (one.expires_on or date.max, f"{member.name} · {_qualification_text(chat, one)}")
        for member in await active_members(chat.tx, chat.department_id)
        for one in held[member.id]
    ]
    lines = [
        Bold(_("🎓 Qualifications, the first to expire on top")),
        *(line for _expiry, line in sorted(soonest)[:25]),
        "",
        _("To give or renew one: /qualify Ana: Rescue 2028-03-31"),
        _("To see or remove someone's: /qualify Ana:"),
    ]
    await show(chat, Message(lines))


async def _show_qualifications(chat: Chat, member: Member) -> None:
    held = (await qualifications_by_member(chat.tx, chat.department_id))[member.id]
    lines = [Bold(f"🎓 {member.name}"), *(_qualification_text(chat, one) for one in held)]
    removals = [button(f"🗑 {one.name}", "disqualify", one.id) for one in held[:24]]
    await show(chat, Message(lines, in_rows(removals, 2)))


@on_button("disqualify")
async def remove_qualification(chat: Chat, qualification_id: int) -> None:
    held = await chat.tx.find(Qualification, qualification_id, department_id=chat.department_id)
    await disqualify(chat.tx, chat.actor, member_id=held.member_id, name=held.name)
    await _show_qualifications(chat, await chat.tx.load(Member, held.member_id))


@wording(notices.EXPIRING)
async def word_expiring(tx: Transaction, notice: Notice) -> Message:
    text = _(
        "🎓 Your qualification “{name}” expires on {date}. See your chief about renewing it.",
        name=notice.payload["name"],
        date=notice.payload["on"],
    )
    return Message([text])
