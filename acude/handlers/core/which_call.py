"""Which call a command is about."""

import re
from collections.abc import Collection

from acude.dispatch.core.incidents import list_incidents
from acude.dispatch.core.states import IncidentState
from acude.dispatch.core.tables import Incident
from acude.dispatch.scene.archive import incident_numbered
from acude.dispatch.scene.seats import incidents_of
from acude.errors import NotFoundError
from acude.handlers.core import phrases
from acude.handlers.core.chat import Chat
from acude.handlers.core.message import Message, button
from acude.i18n import _

_NAMED = re.compile(r"(?:#|[Nn][°º])\s*((?:\d{4}-)?\d{1,9})\b\s*")
_MOST_OFFERED = 20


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
    return among, text


async def ask_which(chat: Chat, incidents: list[Incident], verb: str, *arguments: object) -> None:
    offered = incidents[:_MOST_OFFERED]
    rows = [[button(phrases.short_title(i), verb, i.id, *arguments)] for i in offered]
    await chat.reply(Message([_("On which call?")], rows))
