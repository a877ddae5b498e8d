"""Which call a command is about."""

import re

from acude.dispatch.incidents import list_incidents
from acude.dispatch.scene.seats import incidents_of
from acude.dispatch.states import OPEN
from acude.dispatch.tables import Incident
from acude.errors import NotFoundError
from acude.handlers import phrases
from acude.handlers.chat import Chat
from acude.handlers.message import Message, button
from acude.i18n import _


async def calls_meant(chat: Chat, text: str) -> tuple[list[Incident], str]:
    """The one named as #12, or else the speaker's own, or else all; and the rest of the text."""
    incidents = await list_incidents(chat.tx, chat.actor, OPEN)
    if named := re.match(r"(?:#|[Nn][°º])\s*(\d{1,9})\b\s*", text):
        incidents = [incident for incident in incidents if incident.number == int(named[1])]
        text = text[named.end() :]
    else:
        incidents = await incidents_of(chat.tx, chat.member) or incidents
    if not incidents:
        raise NotFoundError(_("There is no such active call. /active lists them."))
    return incidents, text


async def ask_which(chat: Chat, incidents: list[Incident], verb: str, *arguments: object) -> None:
    rows = [[button(phrases.short_title(i), verb, i.id, *arguments)] for i in incidents[:20]]
    await chat.reply(Message([_("On which call?")], rows))
