"""The order in which a member's message is read. The first reader that takes it ends the search."""

from collections.abc import Awaitable, Callable
from dataclasses import replace
from enum import Flag, auto

from acude.dispatch.scene.access import commands
from acude.handlers import drills, files
from acude.handlers.buildings import occupants
from acude.handlers.callouts.typed_answers import says_more, take_answer
from acude.handlers.card.editing import take_assent, take_reply_to_card
from acude.handlers.card.intake import take_correction
from acude.handlers.core.chat import Chat
from acude.handlers.core.held_words import held_words, offer_reading
from acude.handlers.core.incoming import Incoming
from acude.handlers.core.registry import call_with, on_button, split_command
from acude.handlers.core.said import Said, said_in
from acude.handlers.location import choosing, reports
from acude.handlers.public import reporting
from acude.handlers.public.members import add_to_report
from acude.handlers.reading.button_words import press_by_word, press_for_question, run_by_word
from acude.handlers.reading.cries import hear_cry
from acude.handlers.reading.everyday import take_everyday
from acude.handlers.reading.guesses import offer_guesses
from acude.handlers.reading.long_calls import take_long_call_words
from acude.handlers.reading.new_calls import take_call
from acude.handlers.reading.passing_on import entries_by, pass_on, pass_to_command
from acude.handlers.reading.scene_words import take_scene_words
from acude.handlers.scene import positions, radio
from acude.i18n import _
from acude.text import shorten

# Returns whether it took the message.
Reader = Callable[[Chat, Said], Awaitable[bool]]


class Form(Flag):
    TYPED = auto()
    FORWARDED = auto()
    SPOKEN = auto()
    EDITED = auto()
    # A reaction or a sticker, whose emoji is its text.
    GESTURE = auto()
    # With its caption as the text.
    FILE = auto()
    PLACE = auto()
    OTHER = auto()


async def _take_answer(chat: Chat, said: Said) -> bool:
    if not await take_answer(chat, said):
        return False
    if says_more(said) and not chat.incoming.is_gesture:
        await pass_on(chat, said, quietly=bool(said.pending and said.answer and said.answer.coming))
    return True


async def _take_files(chat: Chat, _said: Said) -> bool:
    return await files.take_files(chat)


async def _take_reply(chat: Chat, said: Said) -> bool:
    if said.question is None or not said.is_a_reply:
        return False
    if chat.incoming.is_transcript and said.question.explicit:
        await offer_reading(chat, said.text, _("✅ Use these words"))
    else:
        said.is_private = said.question.prompt.is_private
        await call_with(said.question.prompt.handler, chat, said.question.arguments)
    return True


async def _refuse_edit(chat: Chat, said: Said) -> bool:
    await pass_on(chat, said)
    await chat.reply(_("✏️ Editing that message changed nothing. Send it again as a new one."))
    return True


async def _refuse_form(chat: Chat, _said: Said) -> bool:
    await chat.reply(_("I cannot read that kind of message. Write it, or send a voice note."))
    return True


# Their words must never reach the log.
_PRIVATE_COMMANDS = ("paciente", "patient")
_WRITTEN = Form.TYPED | Form.FORWARDED
_OWN_WORDS = Form.TYPED | Form.SPOKEN
_ANY_WORDS = _WRITTEN | Form.SPOKEN | Form.EDITED | Form.FILE

# Each reader, and the forms of message that it is shown. A transcript that none takes has already
# gone where its voice note went, and a gesture that none takes needs no reply.
PRECEDENCE: tuple[tuple[Reader, Form], ...] = (
    (hear_cry, _ANY_WORDS),
    (take_correction, Form.EDITED),
    (take_call, _ANY_WORDS),
    (take_long_call_words, _OWN_WORDS),
    (_take_answer, _OWN_WORDS | Form.EDITED | Form.GESTURE),
    (drills.take_answer, Form.TYPED | Form.GESTURE),
    (choosing.take_pin, Form.PLACE),
    (reports.take_asked_location, Form.PLACE),
    (positions.take_location, Form.PLACE),
    (radio.take_radio_code, Form.TYPED),
    (press_for_question, Form.TYPED),
    (take_assent, _OWN_WORDS),
    (take_reply_to_card, _WRITTEN),
    (_take_reply, _WRITTEN | Form.SPOKEN),
    (take_scene_words, _OWN_WORDS),
    (press_by_word, Form.TYPED | Form.GESTURE),
    (take_everyday, _OWN_WORDS),
    (radio.show_named_unit, Form.TYPED),
    (run_by_word, Form.TYPED),
    (add_to_report, _WRITTEN | Form.SPOKEN | Form.EDITED | Form.FILE | Form.PLACE),
    (_take_files, Form.FILE),
    (reports.take_location, Form.PLACE),
    (_refuse_edit, Form.EDITED),
    (pass_to_command, _WRITTEN),
    (offer_guesses, _WRITTEN),
    (_refuse_form, Form.OTHER),
)
# People who need not be members are read apart. A member is an occupant only while typing into a
# building's own question, which gives way to a cry, a call and an answer.
OCCUPANTS = (occupants.hear,)
STRANGERS = (occupants.hear, reporting.hear_citizen)


def _form_of(incoming: Incoming) -> Form:
    tests = (
        (incoming.edit, Form.EDITED),
        (incoming.is_gesture, Form.GESTURE),
        (incoming.location, Form.PLACE),
        (incoming.files, Form.FILE),
        (not incoming.text, Form.OTHER),
        (incoming.is_transcript, Form.SPOKEN),
        (incoming.is_forwarded, Form.FORWARDED),
    )
    return next((form for holds, form in tests if holds), Form.TYPED)


async def read(chat: Chat) -> None:
    """On a call, words that leave no mark in its log are written there, whoever took them."""
    form, said = _form_of(chat.incoming), await said_in(chat)
    logged = await entries_by(chat, said)
    for reader, forms in PRECEDENCE:
        if form in forms and await reader(chat, said):
            break
    if form in _WRITTEN and not said.is_private and await entries_by(chat, said) == logged:
        await pass_on(chat, said, quietly=True)


async def rescue(chat: Chat) -> None:
    """Pass on the words of a message whose act was undone."""
    said = await said_in(chat)
    if said.cry and said.cry.sure:
        await hear_cry(chat, said)
    elif (typed := split_command(said.text)) and typed[0] in _PRIVATE_COMMANDS:
        return
    elif said.text.startswith("/") and all(commands(chat.actor, call) for call in said.calls):
        # Command has just been told why its own command was refused.
        return
    elif said.calls and said.text and not said.is_passed_on:
        await pass_to_command(chat, said)


@on_button("as_typed")
async def confirm_reading(chat: Chat, key: str) -> None:
    """Read held words again, now that their speaker has confirmed what they mean."""
    text = await held_words(chat, key)
    if chat.pressed_message:
        await chat.reply(f"“{shorten(text, 200)}”", in_place=True)
    typed = replace(chat.incoming, text=text, button=None, about_message=None, is_confirmed=True)
    await read(replace(chat, incoming=typed))
