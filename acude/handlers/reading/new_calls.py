"""Telling a new emergency from everything else that sounds like one."""

from acude.dispatch.calls.from_words import has_place
from acude.dispatch.core.call_types import is_within
from acude.dispatch.core.choices import choices_of
from acude.dispatch.core.incidents import call_type_of
from acude.dispatch.core.tables import Incident
from acude.dispatch.scene.radio_codes import all_radio_codes, read_radio_line
from acude.fleet.units import all_units
from acude.handlers.card.intake import add_to_call, being_taken, open_call
from acude.handlers.core.chat import Chat
from acude.handlers.core.prompts import Takes
from acude.handlers.core.said import Said
from acude.language.calls import read_call
from acude.people.roles import Permission
from acude.text import words

_JOINING_WORDS = frozenset({"con", "y", "esquina", "esq", "calle", "avenida", "av", "de", "la"})


async def take_call(chat: Chat, said: Said) -> bool:
    """Someone who dispatches gets a card. Anyone else's words go to those who do."""
    intake = await being_taken(chat, said)
    if intake and (said.call.is_emergency or said.has_call_code):
        if not await _is_another(chat, said, intake):
            await add_to_call(chat, intake, said.text)
            return True
    elif not await is_new_call(chat, said):
        return False
    await open_call(chat, said.text)
    return True


async def is_new_call(chat: Chat, said: Said) -> bool:
    call, edit = said.call, chat.incoming.edit
    if not chat.actor.may(Permission.RESPOND) or not (call.is_emergency or said.has_call_code):
        return False
    if edit and (not edit.before or read_call(edit.before, said.vocabulary).is_emergency):
        return False
    if said.has_call_code:
        return bool(call.place) or not said.calls
    if await _is_radio_talk(chat, said):
        return False
    # What is said about a call sounds like one, so only another place makes it a new one.
    about = await _calls_in_hand(chat, said)
    if about or said.is_a_reply:
        return call.place_is_clear and not any(_is_at(each, call.place) for each in about)
    return True


async def _is_radio_talk(chat: Chat, said: Said) -> bool:
    scene = said.scene
    if scene and scene.sure and (scene.units or said.ride):
        return True
    fleet = await all_units(chat.tx, chat.department_id)
    codes = await all_radio_codes(chat.tx, chat.department_id)
    return read_radio_line(said.text, fleet, codes).code is not None


async def _calls_in_hand(chat: Chat, said: Said) -> list[Incident]:
    """Those that they are on, or are being asked about, or reply to."""
    question = said.question
    is_asked = question is not None and question.prompt.takes is Takes.ANYTHING
    asked = (
        [await chat.tx.load(Incident, int(question.arguments[0]))] if is_asked and question else []
    )
    quoted = await chat.quoted_incident()
    return [*said.calls, *asked, *([quoted] if quoted else [])]


async def _is_another(chat: Chat, said: Said, intake: Incident) -> bool:
    """Whether the words tell of something other than the call that is being taken."""
    call = said.call
    if not call.place:
        return False
    if said.has_call_code and intake.address:
        # A whole line with its code is a call in itself, even for the same corner.
        return True
    if intake.address and _is_at(intake, call.place):
        return False
    if call.place_is_clear and await has_place(chat.tx, chat.actor, intake):
        return True
    present = await call_type_of(chat.tx, intake)
    if present is None or not call.codes or choices_of(intake).types_in_doubt:
        return False
    return not any(is_within(c, present.code) or is_within(present.code, c) for c in call.codes)


def _is_at(incident: Incident, place: str) -> bool:
    known = set(words(f"{incident.address} {incident.landmark}"))
    return set(words(place)) - _JOINING_WORDS <= known
