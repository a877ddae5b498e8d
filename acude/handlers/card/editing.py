"""Typing into a card: the call's data, and notes."""

from datetime import timedelta

from acude.dispatch.callouts.notes import add_note
from acude.dispatch.calls.intake import FIELDS, edit_incident
from acude.dispatch.core.incidents import get_open_incident
from acude.dispatch.core.tables import Card, Source
from acude.handlers.card.intake import add_to_call, being_taken
from acude.handlers.card.screens import View, prompt_of, screen, show
from acude.handlers.core import phrases
from acude.handlers.core.chat import Chat
from acude.handlers.core.message import Bold, Message, in_rows
from acude.handlers.core.prompts import CARD_PROMPT, PROMPTS, Takes, on_prompt
from acude.handlers.core.registry import call_with, on_button
from acude.handlers.core.said import Said
from acude.handlers.location.choosing import pin_button
from acude.i18n import _
from acude.people.roles import Permission
from acude.text import shorten

ERASE = "-"
_FIELD = "card_field"
_NOTE = "card_note"
_TYPING_LASTS = timedelta(minutes=10)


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


@screen("field", asks=_FIELD)
async def field_prompt(view: View, name: str = "address") -> Message:
    name = name if name in FIELDS else "address"
    lines = [view.title, "", Bold(_("✍️ Type it now: {field}", field=_(FIELDS[name].label)))]
    if current := getattr(view.incident, name):
        lines += [_("It replaces: {text}", text=shorten(current, 2000)), _("A lone - erases it.")]
    return Message(lines, [view.back("data")])


@on_prompt(_FIELD, takes=Takes.ANYTHING, lasts=_TYPING_LASTS)
async def field_typed(chat: Chat, incident_id: int, name: str = "address", *_rest: str) -> None:
    text = chat.incoming.text
    texts = {name if name in FIELDS else "address": "" if text == ERASE else text}
    await edit_incident(chat.tx, chat.actor, incident_id=incident_id, texts=texts)
    await show(chat, incident_id)


@screen("note", needs=Permission.ADD_NOTES, asks=_NOTE)
async def note_prompt(view: View) -> Message:
    prompt = _("✍️ Type the note. It goes to those responding.")
    return Message([view.title, "", Bold(prompt)], [view.back()])


async def send_note(chat: Chat, incident_id: int, text: str) -> None:
    count = await add_note(chat.tx, chat.actor, incident_id=incident_id, text=text)
    await chat.reply(_("📝 Noted. People told: {count}.", count=count))


@on_prompt(_NOTE, takes=Takes.ANYTHING, lasts=_TYPING_LASTS)
async def note_typed(chat: Chat, incident_id: int, *_screen: str) -> None:
    await send_note(chat, incident_id, chat.incoming.text)
    await show(chat, incident_id)


@on_prompt(CARD_PROMPT, takes=Takes.ANYTHING)
async def type_into(chat: Chat, incident_id: int) -> None:
    """Words add to a call that is being taken, and are a note on one that is dispatched."""
    incident = await get_open_incident(chat.tx, chat.actor, incident_id, to=Permission.ADD_NOTES)
    if incident.dispatched_at:
        await note_typed(chat, incident.id)
    else:
        await add_to_call(chat, incident, chat.incoming.text)


async def take_assent(chat: Chat, said: Said) -> bool:
    """An "ok" to a call being taken is no detail of it, and only its button dispatches it."""
    intake = await being_taken(chat, said)
    if intake is None or not (said.answer and said.answer.generic) or said.text.isdecimal():
        return False
    await chat.reply(_("Nobody is paged until you tap Dispatch."))
    await show(chat, intake.id)
    return True


async def take_reply_to_card(chat: Chat, said: Said) -> bool:
    """A reply to a card goes to that card, whatever else was asked since."""
    about = await chat.quoted()
    card = await chat.tx.get(Card, about["card"]) if "card" in about else None
    is_scene_word = bool(said.scene and said.scene.sure and not said.scene.rest)
    if card is None or is_scene_word or not chat.actor.may(Permission.ADD_NOTES):
        return False
    name, *arguments = prompt_of(card) or [CARD_PROMPT, str(card.incident_id)]
    await call_with(PROMPTS[name].handler, chat, arguments)
    return True
