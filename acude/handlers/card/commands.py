"""Commands on calls that are already open."""

from acude.dispatch.calls.ending import cancel_incident, incident_to_end
from acude.dispatch.core.incidents import call_type_of, get_open_incident, list_incidents
from acude.dispatch.core.states import ACTIVE, OPEN
from acude.dispatch.core.tables import Incident
from acude.handlers.card.editing import send_note
from acude.handlers.card.screens import show
from acude.handlers.core import phrases
from acude.handlers.core.chat import Chat
from acude.handlers.core.message import Bold, Message, button
from acude.handlers.core.registry import command
from acude.handlers.scene.acts import act, on_a_call
from acude.handlers.scene.archive import open_by_number
from acude.i18n import N_, _
from acude.people.roles import Permission
from acude.text import shorten

_PER_MESSAGE = 10


@command("activas", "active", N_("The calls in progress"))
async def list_active(chat: Chat, number: str) -> None:
    if any(character.isdigit() for character in number):
        await open_by_number(chat, number)
        return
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
    await _on_any_call(chat, "note", text)


@command("cancelar", "cancel", N_("Cancel a call, with the reason"), shown_to=Permission.DISPATCH)
async def cancel(chat: Chat, text: str) -> None:
    await _on_any_call(chat, "cancel", text)


@command("cerrar", "close", N_("Close a call that is over"), shown_to=Permission.DISPATCH)
async def close(chat: Chat, text: str) -> None:
    await _on_any_call(chat, "close", f"#{text}" if text.isdecimal() else text)


async def _on_any_call(chat: Chat, name: str, text: str) -> None:
    """Someone who dispatches may mean another call than the one they are going to."""
    dispatches = chat.actor.may(Permission.DISPATCH)
    among = await list_incidents(chat.tx, chat.actor, ACTIVE) if dispatches else None
    await on_a_call(chat, name, text, among=among)


@act("note")
async def note_on(chat: Chat, incident: Incident, text: str) -> None:
    await get_open_incident(chat.tx, chat.actor, incident.id, to=Permission.ADD_NOTES)
    await (
        send_note(chat, incident.id, text) if text else show(chat, incident.id, "note", anew=True)
    )


@act("cancel")
async def cancel_it(chat: Chat, incident: Incident, reason: str) -> None:
    await incident_to_end(chat.tx, chat.actor, incident.id)
    if reason:
        await cancel_incident(chat.tx, chat.actor, incident_id=incident.id, reason=reason)
    await show(chat, incident.id, *([] if reason else ["cancel"]), anew=True)


@act("close")
async def close_it(chat: Chat, incident: Incident, _text: str) -> None:
    await incident_to_end(chat.tx, chat.actor, incident.id)
    await show(chat, incident.id, "close", anew=True)
