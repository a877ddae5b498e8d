"""Typing into a card: the call's data, notes, and the reason for cancelling."""

from acude.dispatch.callouts.notes import add_note
from acude.dispatch.calls.ending import cancel_incident
from acude.dispatch.calls.intake import FIELDS, edit_incident
from acude.dispatch.core.incidents import get_open_incident
from acude.dispatch.core.tables import Source
from acude.handlers.card.screens import (
    CARD_PROMPT,
    TYPING_SCREENS,
    TYPISTS,
    View,
    card_of,
    screen,
    show,
)
from acude.handlers.core import phrases
from acude.handlers.core.chat import Chat
from acude.handlers.core.message import Bold, Message, in_rows
from acude.handlers.core.registry import on_button, on_prompt
from acude.handlers.location.choosing import pin_button
from acude.i18n import _
from acude.people.roles import Permission
from acude.text import shorten

ERASE = "-"


@screen("data")
async def data(view: View) -> Message:
    incident = view.incident
    fields = (
        view.go(("✔️ " if getattr(incident, name) else "") + _(field.label), "field", name)
        for name, field in FIELDS.items()
    )
    sources = (
        view.act(_(label), "source", source, style="primary" if source is incident.source else None)
        for source, label in phrases.SOURCE_NAMES.items()
    )
    lines = [
        view.title,
        *phrases.particulars(incident, personal=True),
        "",
        Bold(_("Tap what you want to add or correct. All of it is optional.")),
    ]
    return Message(
        lines, [*in_rows([*fields, pin_button(view)], 2), *in_rows(sources, 2), view.back()]
    )


@on_button("source")
async def set_source(chat: Chat, incident_id: int, source: Source) -> None:
    await edit_incident(chat.tx, chat.actor, incident_id=incident_id, source=source)
    await show(chat, incident_id, "data")


@screen("field", takes_text=True)
async def field_prompt(view: View, name: str = "address") -> Message:
    name = name if name in FIELDS else "address"
    lines = [view.title, "", Bold(_("✍️ Type it now: {field}", field=_(FIELDS[name].label)))]
    if current := getattr(view.incident, name):
        lines += [_("It replaces: {text}", text=shorten(current, 2000)), _("A lone - erases it.")]
    return Message(lines, [view.back("data")])


@screen("note", needs=Permission.ADD_NOTES, takes_text=True)
async def note_prompt(view: View) -> Message:
    prompt = _("✍️ Type the note. It goes to those responding.")
    return Message([view.title, "", Bold(prompt)], [view.back()])


async def send_note(chat: Chat, incident_id: int, text: str) -> None:
    count = await add_note(chat.tx, chat.actor, incident_id=incident_id, text=text)
    await chat.reply(_("📝 Noted. People told: {count}.", count=count))


@on_prompt(CARD_PROMPT)
async def type_into(chat: Chat, incident_id: int) -> None:
    """Text goes where the card is asking; on an intake, to the address and then the details."""
    tx, actor, text = chat.tx, chat.actor, chat.incoming.text
    incident = await get_open_incident(tx, actor, incident_id, to=Permission.ADD_NOTES)
    view = (await card_of(chat, incident)).view
    asking, *arguments = view if view and view[0] in TYPING_SCREENS else [""]
    if asking in TYPISTS:
        await TYPISTS[asking](chat, incident, *arguments)
        return
    stay: list[str] = []
    if asking == "cancel":
        await cancel_incident(tx, actor, incident_id=incident.id, reason=text)
    elif asking == "field":
        name = arguments[0] if arguments and arguments[0] in FIELDS else "address"
        texts = {name: "" if text == ERASE else text}
        await edit_incident(tx, actor, incident_id=incident.id, texts=texts)
    elif asking == "note" or incident.dispatched_at:
        await send_note(chat, incident.id, text)
    else:
        address, _break, details = ("", "", text) if incident.address else text.partition("\n")
        texts = {
            "address": incident.address or address,
            "details": f"{incident.details}\n{details}",
        }
        await edit_incident(tx, actor, incident_id=incident.id, texts=texts)
        stay = view
    await show(chat, incident.id, *stay)
