"""What a typed line begins with: a date or a time, or whom it is about."""

import re

from acude.handlers.core.chat import Chat
from acude.people.members import member_named
from acude.people.roles import Permission
from acude.people.tables import Member
from acude.scheduling.typed_times import Reading
from acude.scheduling.typed_weeks import weekday_named
from acude.text import words


def reading(chat: Chat, text: str, *, past: bool = False) -> Reading:
    return Reading(text, chat.actor.department, chat.tx.now, past=past)


async def about_whom(chat: Chat, text: str) -> tuple[Member | None, str]:
    """A chief speaks for someone else by starting with their name and a colon."""
    found = re.fullmatch(r"([^:]{2,80}):(?!\d)(.*)", text, re.DOTALL)
    named = words(found[1]) if found else []
    if not found or not named or not chat.actor.may(Permission.ADMINISTER):
        return None, text
    is_date = len(named) > 1 and any(word.isdecimal() for word in named) and " " in found[1]
    if is_date or all(weekday_named(word) is not None or word == "a" for word in named):
        return None, text
    return await member_named(chat.tx, chat.department_id, found[1]), found[2].strip()
