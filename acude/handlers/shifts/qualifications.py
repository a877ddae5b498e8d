"""Giving, listing and removing members' qualifications."""

import re
from datetime import date

from acude.handlers.core.chat import Chat
from acude.handlers.core.dialogue import show
from acude.handlers.core.message import Bold, Message, button, in_rows
from acude.handlers.core.phrases import name_of
from acude.handlers.core.registry import command, on_button, wording
from acude.handlers.shifts.phrases import department_of
from acude.handlers.shifts.typed import about_whom, reading
from acude.i18n import N_, _
from acude.people.licences import is_licence
from acude.people.members import active_members
from acude.people.qualifications import disqualify, qualifications_by_member, qualify
from acude.people.roles import Permission
from acude.people.tables import Member, Qualification
from acude.scheduling import notices
from acude.storage.outbox import Notice
from acude.storage.transaction import Transaction

_NOT_A_DRIVER = N_("A driver whose licence has expired is not counted for the wheel.")


def qualification_text(chat: Chat, held: Qualification) -> str:
    return _text_on(chat.actor.department.local(chat.tx.now).date(), held)


def _text_on(today: date, held: Qualification) -> str:
    if held.expires_on is None:
        return held.name
    if held.holds_on(today):
        return _("{name}, until {date}", name=held.name, date=held.expires_on)
    return _("⚠️ {name}, expired on {date}", name=held.name, date=held.expires_on)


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
        (one.expires_on or date.max, f"{member.name} · {qualification_text(chat, one)}")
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
    lines = [Bold(f"🎓 {member.name}"), *(qualification_text(chat, one) for one in held)]
    removals = [button(f"🗑 {one.name}", "disqualify", one.id) for one in held[:24]]
    await show(chat, Message(lines, in_rows(removals, 2)))


@on_button("disqualify")
async def remove_qualification(chat: Chat, qualification_id: int) -> None:
    held = await chat.tx.find(Qualification, qualification_id, department_id=chat.department_id)
    await disqualify(chat.tx, chat.actor, member_id=held.member_id, name=held.name)
    await _show_qualifications(chat, await chat.tx.load(Member, held.member_id))


@wording(notices.EXPIRING)
async def word_expiring(tx: Transaction, notice: Notice) -> Message:
    name, last_day = notice.payload["name"], notice.payload["on"]
    today = (await department_of(tx, notice)).local(tx.now).date()
    if date.fromisoformat(last_day) < today:
        text = _(
            "🎓 Your qualification “{name}” expired on {date}. See your chief about renewing it.",
            name=name,
            date=last_day,
        )
    else:
        text = _(
            "🎓 Your qualification “{name}” expires on {date}. See your chief about renewing it.",
            name=name,
            date=last_day,
        )
    return Message([text, *([_(_NOT_A_DRIVER)] if is_licence(name) else [])])


@wording(notices.EXPIRIES)
async def word_expiries(tx: Transaction, notice: Notice) -> Message | None:
    today = (await department_of(tx, notice)).local(tx.now).date()
    held = await tx.load_all(Qualification, notice.payload["qualifications"])
    held.sort(key=lambda one: one.expires_on or date.max)
    lines = [f"{await name_of(tx, one.member_id)} · {_text_on(today, one)}" for one in held[:25]]
    lines += [_(_NOT_A_DRIVER)] if any(is_licence(one.name) for one in held) else []
    advice = _("To give or renew one: /qualify Ana: Rescue 2028-03-31")
    return Message([Bold(_("🎓 Qualifications to renew")), *lines, advice]) if held else None
