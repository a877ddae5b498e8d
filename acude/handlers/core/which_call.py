"""Which call a message is about: never one that was made after it was written."""

import re
from collections.abc import Collection, Iterable
from datetime import datetime, timedelta

from sqlalchemy import select

from acude.dispatch.core.incidents import list_incidents
from acude.dispatch.core.states import IncidentState
from acude.dispatch.core.tables import Incident
from acude.dispatch.scene.archive import incident_numbered
from acude.dispatch.scene.seats import incidents_of
from acude.errors import ConflictError, NotFoundError
from acude.handlers.core import ages, phrases
from acude.handlers.core.chat import Chat
from acude.handlers.core.held_words import ask_about, key_for
from acude.handlers.core.message import Message, button
from acude.i18n import _
from acude.people.tables import Department

_NAMED = re.compile(r"(?:#|[Nn][°º])\s*((?:\d{4}-)?\d{1,9})\b\s*")
_MOST_OFFERED = 20
# Telegram's times are whole seconds, by another clock than ours.
_CLOCKS_DIFFER = timedelta(seconds=2)


def is_later(incident: Incident, *, than: datetime, now: datetime) -> bool:
    """Whether the call was made after that moment. One dated in the future proves nothing."""
    return than + _CLOCKS_DIFFER < incident.received_at <= now


def known_when_written(chat: Chat, incidents: Iterable[Incident]) -> list[Incident]:
    """Those of the calls that existed when the message was written."""
    return [i for i in incidents if not is_later(i, than=chat.incoming.at, now=chat.tx.now)]


def too_old_for(
    incident: Incident, department: Department, *, written_at: datetime, now: datetime
) -> ConflictError:
    return ConflictError(
        _(
            "You wrote that {when}, before this call began: {call}. "
            "I did nothing. If you mean that call, send it again.",
            when=ages.when(department, written_at, now),
            call=phrases.short_title(incident),
        )
    )


def split_number(text: str) -> tuple[str | None, str]:
    """The #12 or #2025-12 that the text starts with, if any, and the rest."""
    named = _NAMED.match(text)
    return (named[1], text[named.end() :]) if named else (None, text)


async def calls_meant(
    chat: Chat,
    text: str,
    states: Collection[IncidentState],
    *,
    among: list[Incident] | None = None,
) -> tuple[list[Incident], str]:
    """The call named, or else `among`, the speaker's own or all in `states`; and the text's rest.

    A call that is named may be in any state: it is for the action to refuse it.
    """
    number, text = split_number(text)
    if number:
        among = [await incident_numbered(chat.tx, chat.actor, number)]
    elif among is None:
        own = await incidents_of(chat.tx, chat.member)
        among = own or await list_incidents(chat.tx, chat.actor, states)
    if not among:
        raise NotFoundError(_("There are no active calls."))
    if not (known := known_when_written(chat, among)):
        department = chat.actor.department
        raise too_old_for(among[0], department, written_at=chat.incoming.at, now=chat.tx.now)
    return known if number else list(dict.fromkeys([*known, *await _ended_since(chat)])), text


async def _ended_since(chat: Chat) -> list[Incident]:
    """The calls that ended while the message was on its way. It may have meant one of them."""
    written_at = chat.incoming.at
    if chat.tx.now - written_at <= _CLOCKS_DIFFER:
        return []
    return await chat.tx.all(
        select(Incident).where(
            Incident.department_id == chat.department_id,
            Incident.number.is_not(None),
            Incident.received_at <= written_at,
            Incident.ended_at > written_at + _CLOCKS_DIFFER,
        )
    )


async def ask_which(
    chat: Chat, incidents: list[Incident], verb: str, *arguments: object, words: str | None = None
) -> None:
    """With `words`, they are held, and their key is each button's last argument."""
    offered, key = incidents[:_MOST_OFFERED], [] if words is None else [key_for(words)]
    rows = [[button(phrases.short_title(i), verb, i.id, *arguments, *key)] for i in offered]
    question = Message([_("On which call?")], rows)
    await (chat.reply(question) if words is None else ask_about(chat, words, question))
