"""The duty officers' rota."""

import re
from datetime import timedelta

from acude.errors import InvalidError
from acude.handlers.core.chat import Chat
from acude.handlers.core.dialogue import show
from acude.handlers.core.message import Bold, Message
from acude.handlers.core.phrases import name_of
from acude.handlers.core.registry import command, wording
from acude.handlers.shifts.phrases import day_text, department_of, moment_text, span_text
from acude.handlers.shifts.typed import reading
from acude.i18n import N_, _
from acude.people.members import member_named
from acude.people.roles import Permission
from acude.people.tables import Member
from acude.scheduling import duty, notices
from acude.scheduling.spans import days_from
from acude.storage.outbox import Notice
from acude.storage.transaction import Transaction

_SHOWN = timedelta(days=9)
_HOW = N_(
    "To name them: /duty tomorrow Ana, or in rotation: /duty Monday to "
    "Sunday Ana, Luis. With - nobody holds it."
)


@command("guardia", "duty", N_("Who the duty officer is"))
async def show_rota(chat: Chat, text: str) -> None:
    chat.actor.require(Permission.ADMINISTER if text else Permission.RESPOND)
    tx, department = chat.tx, chat.actor.department
    first = duty.current_turn_day(tx, department)
    if text:
        typed = reading(chat, text)
        first = typed.day() or first
        last = typed.day(after=first)
        names = [name for name in re.split(r"[,;]| y | and ", typed.rest) if name.strip()]
        if not names and not text.endswith("-"):
            raise InvalidError(_(_HOW))
        ids = [(await member_named(tx, department.id, name)).id for name in names]
        last = last or first + timedelta(days=max(len(ids), 1) - 1)
        await duty.give_turns(tx, chat.actor, member_ids=ids, first=first, last=last)
    turns = await duty.turns_by_day(tx, department.id, first, first + _SHOWN)
    hour = department.options.duty_turn_hour
    lines: list[str] = [Bold(_("⭐ Duty officers, from {hour:02}:00", hour=hour))]
    lines += [
        f"{day_text(department, day)} · "
        + (await name_of(tx, turns[day].member_id) if day in turns else "—")
        for day in days_from(first, first + _SHOWN)
    ]
    how = ["", _(_HOW)] if chat.actor.may(Permission.ADMINISTER) and not text else []
    await show(chat, Message([*lines, *how]))


@wording(notices.DUTY_GIVEN)
async def word_turns(tx: Transaction, notice: Notice) -> Message:
    department = await department_of(tx, notice)
    turns = await duty.turns_ahead(tx, await tx.load(Member, notice.member_id or 0))
    if not turns:
        return Message([_("⭐ You no longer have any turn as duty officer.")])
    lines = [span_text(department, turn.span) for turn in turns[:10]]
    more = ["…"] if len(turns) > len(lines) else []
    return Message([Bold(_("⭐ Your turns as duty officer")), *lines, *more])


@wording(notices.DUTY_BEGINS)
async def word_begins(tx: Transaction, notice: Notice) -> Message | None:
    member = await tx.load(Member, notice.member_id or 0)
    if member.duty_until is None or not member.is_duty_officer(tx.now):
        return None
    until = moment_text(await department_of(tx, notice), member.duty_until)
    title = _("⭐ You are duty officer until {until}", until=until)
    return Message([Bold(title), _("Until then you can take calls, with /call.")])
