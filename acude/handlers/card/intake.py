"""Starting a call from chat, with its command or in one's own words."""

from acude.dispatch.calls.from_words import came_from, correct, fill_in
from acude.dispatch.calls.intake import open_intake
from acude.dispatch.core.incidents import list_incidents
from acude.dispatch.core.states import OPEN
from acude.dispatch.core.tables import Incident
from acude.dispatch.files.attachments import attach_files
from acude.dispatch.location.locating import pin_incident
from acude.errors import RefusalError
from acude.handlers.card.screens import show
from acude.handlers.core import phrases
from acude.handlers.core.chat import Chat
from acude.handlers.core.held_words import held_words
from acude.handlers.core.prompts import CARD_PROMPT
from acude.handlers.core.registry import command, on_button, split_command
from acude.handlers.core.said import Said
from acude.handlers.files import note_files
from acude.handlers.location.reports import place_shared
from acude.handlers.public.members import report_emergency
from acude.i18n import N_, _
from acude.language.meanings import Call
from acude.people.roles import Permission


@command(
    "llamado",
    "call",
    N_("Take a call: say what and where, or send it alone to be guided"),
    shown_to=Permission.DISPATCH,
)
async def open_call(chat: Chat, text: str) -> None:
    """From someone who may not dispatch, it goes to those who may."""
    if not chat.actor.may(Permission.DISPATCH):
        await report_emergency(chat, text)
        return
    shared = await place_shared(chat)
    incident = await open_intake(chat.tx, chat.actor, received_at=chat.incoming.at)
    await add_to_call(chat, incident, text)
    if shared:
        await pin_incident(chat.tx, chat.actor, incident_id=incident.id, point=shared)


@on_button("call_from")
async def open_call_from(chat: Chat, key: str) -> None:
    await open_call(chat, await held_words(chat, key))


async def add_to_call(chat: Chat, incident: Incident, text: str, *view: str) -> None:
    """Read the words into a call that is being taken, and show its card."""
    if text:
        await _warn_of_unknown(chat, await fill_in(chat.tx, chat.actor, incident, text))
    if chat.incoming.files:
        await _attach(chat, incident)
    await show(chat, incident.id, *view)


async def _warn_of_unknown(chat: Chat, call: Call) -> None:
    if call.typed_code and not call.codes:
        warning = _("“{code}” is not one of this department's call types.", code=call.typed_code)
        await chat.reply(f"⚠️ {warning}")
    if call.unknown_units:
        names = ", ".join(call.unknown_units)
        await chat.reply("⚠️ " + _("This department has no unit named {names}.", names=names))


async def _attach(chat: Chat, incident: Incident) -> None:
    """A file that is refused must not undo the call that it came with."""
    try:
        files = await note_files(
            chat.tx, chat.incoming, department_id=chat.department_id, member_id=chat.member.id
        )
    except RefusalError as refusal:
        await chat.reply(f"⚠️ {refusal}")
    else:
        await attach_files(chat.tx, chat.actor, incident_id=incident.id, files=files)


async def being_taken(chat: Chat, said: Said) -> Incident | None:
    """The call whose card the speaker is typing into, if it is not yet dispatched."""
    if said.question is None or said.question.name != CARD_PROMPT:
        return None
    incident = await chat.tx.load(Incident, int(said.question.arguments[0]))
    return None if incident.dispatched_at else incident


async def take_correction(chat: Chat, said: Said) -> bool:
    """Apply the edit of a message to the call that it opened or added to."""
    tx, actor, edit = chat.tx, chat.actor, chat.incoming.edit
    if edit is None or not edit.before or not actor.may(Permission.DISPATCH):
        return False
    before, text = _less_command(edit.before), _less_command(said.text)
    calls = await list_incidents(tx, actor, OPEN)
    # The call that was taken nearest in time to the message comes first.
    for incident in sorted(
        calls, key=lambda call: abs(call.received_at - chat.incoming.written_at)
    ):
        if before and await came_from(tx, actor, incident, before):
            await correct(tx, actor, incident, before=before, text=text)
            await chat.reply(_("✏️ Corrected: {title}", title=phrases.short_title(incident)))
            await show(chat, incident.id)
            return True
    return False


def _less_command(text: str) -> str:
    """Empty for any command but this one, whose words were never a call."""
    if (typed := split_command(text)) is None:
        return text
    return typed[1] if typed[0] in ("llamado", "call") else ""
