"""Commands on calls that are already open."""

import re

from acude.dispatch.ending import cancel_incident
from acude.dispatch.incidents import call_type_of, list_incidents
from acude.dispatch.states import ACTIVE, OPEN
from acude.errors import NotFoundError
from acude.handlers import phrases
from acude.handlers.card.editing import send_note
from acude.handlers.card.screens import show
from acude.handlers.chat import Chat
from acude.handlers.message import Bold, Message, button
from acude.handlers.registry import command, on_button, on_prompt
from acude.i18n import N_, _
from acude.people.roles import Permission
from acude.text import shorten

_PER_MESSAGE = 10
_HELD_TEXT = "held_text"


@command("activas", "active", N_("The calls in progress"))
async def list_active(chat: Chat, _rest: str) -> None:
    incidents = await list_incidents(chat.tx, chat.actor, OPEN)
    if not incidents:
        await chat.reply(_("There are no active calls."))
    for start in range(0, len(incidents), _PER_MESSAGE):
        lines: list[str] = [Bold(_("Active calls: {count}", count=len(incidents)))]
        rows = []
        for incident in incidents[start : start + _PER_MESSAGE]:
            headline = phrases.headline(incident, await call_type_of(chat.tx, incident))
            when = phrases.clock_time(chat.actor.department, incident.received_at)
            waiting = [] if incident.dispatched_at else [_("not dispatched")]
            lines += [
                "",
                shorten(headline, 340),
                " · ".join([phrases.number_of(incident), when, *waiting]),
            ]
            rows.append([button(phrases.short_title(incident), "open", incident.id)])
        await chat.reply(Message(lines, rows))


@command("nota", "note", N_("Send a note to those responding"), shown_to=Permission.ADD_NOTES)
async def note(chat: Chat, text: str) -> None:
    chat.actor.require(Permission.ADD_NOTES)
    await _on_a_call(chat, "note", text)


@command("cancelar", "cancel", N_("Cancel a call, with the reason"), shown_to=Permission.DISPATCH)
async def cancel(chat: Chat, text: str) -> None:
    chat.actor.require(Permission.DISPATCH)
    await _on_a_call(chat, "cancel", text)


@command("cerrar", "close", N_("Close a call that is over"), shown_to=Permission.DISPATCH)
async def close(chat: Chat, text: str) -> None:
    chat.actor.require(Permission.DISPATCH)
    await _on_a_call(chat, "close", f"#{text}" if text.isdecimal() else text)


async def _on_a_call(chat: Chat, act: str, text: str) -> None:
    """Act on the call named as #12, or the only one; with several, ask which."""
    incidents = await list_incidents(chat.tx, chat.actor, ACTIVE)
    if named := re.match(r"(?:#|[Nn][°º])\s*(\d{1,9})\b\s*", text):
        incidents = [incident for incident in incidents if incident.number == int(named[1])]
        text = text[named.end() :]
    if not incidents:
        raise NotFoundError(_("There is no such active call. /active lists them."))
    if len(incidents) == 1:
        await _act(chat, incidents[0].id, act, text)
        return
    await chat.expect(_HELD_TEXT, act, text, explicit=False)
    rows = [[button(phrases.short_title(i), "on_call", i.id, act)] for i in incidents[:20]]
    await chat.reply(Message([_("On which call?")], rows))


@on_button("on_call")
async def call_chosen(chat: Chat, incident_id: int, act: str) -> None:
    awaited = await chat.awaited()
    text = awaited.prompt[2] if awaited and awaited.prompt[:2] == [_HELD_TEXT, act] else ""
    await chat.expect_nothing()
    await _act(chat, incident_id, act, text)


@on_prompt(_HELD_TEXT)
async def still_choosing(chat: Chat, _act: str, _text: str) -> None:
    await chat.reply(_("First tap the call that you mean, above."))


async def _act(chat: Chat, incident_id: int, act: str, text: str) -> None:
    if act == "note" and text:
        await send_note(chat, incident_id, text)
    elif act == "cancel" and text:
        await cancel_incident(chat.tx, chat.actor, incident_id=incident_id, reason=text)
        await show(chat, incident_id, anew=True)
    else:
        await show(chat, incident_id, act, anew=True)
