"""Typing a button's word does what pressing it does."""

from collections.abc import Collection
from dataclasses import replace
from datetime import timedelta

from sqlalchemy import select

from acude.handlers.callouts.notices import word
from acude.handlers.core.chat import Chat
from acude.handlers.core.message import Button
from acude.handlers.core.registry import BUTTONS, COMMANDS, call_with
from acude.handlers.core.said import Said
from acude.language.labels import label_meant
from acude.storage.outbox import Notice, NoticeState
from acude.text import words

_LONGEST_LABEL = 6
# How many of our latest messages may hold the button.
_SEARCHED = 5
_OFFER_LASTS = timedelta(days=2)
# Buttons that answer a question to which a bare "yes", or a thumb, is also an answer.
_YES_BUTTONS = ("roger", "shift_yes", "account_crew", "alert_heard", "as_typed", "cry_mayday")


async def _offers(chat: Chat) -> list[list[Button]]:
    """The buttons of our latest messages, newest first, or of the one that is replied to.

    Each message is worded again, so a button that no longer applies is not among them.
    """
    incoming = chat.incoming
    query = (
        select(Notice)
        .where(Notice.address == incoming.address, Notice.channel == incoming.channel)
        .where(Notice.department_id == chat.department_id)
        .where(Notice.state.in_((NoticeState.SENT, NoticeState.DELIVERED)))
        .where(Notice.created_at.between(incoming.at - _OFFER_LASTS, incoming.at))
    )
    if incoming.about_message:
        query = query.where(Notice.provider_id == incoming.about_message)
    latest: dict[str | None, Notice] = {}
    for notice in await chat.tx.all(query.order_by(Notice.id.desc()).limit(30)):
        latest.setdefault(notice.provider_id, notice)
    offers = []
    for notice in list(latest.values())[:_SEARCHED]:
        message = await word(chat.tx, notice)
        offers.append([each for row in message.buttons for each in row] if message else [])
    return offers


async def _press(chat: Chat, pressed: Button) -> None:
    """The reply comes as a new message, since the writer is looking at the bottom of the chat."""
    data = pressed.data(chat.department_id)
    typed = replace(chat, incoming=replace(chat.incoming, button=data, text="", about_message=None))
    verb, *arguments = pressed.action.split(":")
    await call_with(BUTTONS.get(verb), typed, arguments)


async def press_one_of(chat: Chat, said: Said, verbs: Collection[str]) -> bool:
    """Press the newest button with one of those verbs, if its message has just one."""
    for offer in await _offers(chat):
        if found := [each for each in offer if _is_own(each, said, verbs)]:
            if len(found) == 1:
                await _press(chat, found[0])
            return len(found) == 1
    return False


def _is_own(offered: Button, said: Said, verbs: Collection[str]) -> bool:
    """Command also has such buttons for what other crews say by radio, and those do not count."""
    verb, *arguments = offered.action.split(":")
    if verb == "account_crew" and not (said.ride and str(said.ride.unit_id) == arguments[1]):
        return False
    return verb in verbs and offered.style is not None


async def _press_labelled(chat: Chat, said: Said, *, messages: int) -> bool:
    if len(words(said.text)) > _LONGEST_LABEL:
        return False
    for place, offer in enumerate((await _offers(chat))[:messages]):
        # What cannot be undone is pressed only on the message in sight, and by its whole label.
        allowed = [
            each
            for each in offer
            if each.style != "danger" or (place == 0 and words(each.label) == words(said.text))
        ]
        meant = label_meant(said.text, [each.label for each in allowed], said.vocabulary)
        if meant is not None:
            await _press(chat, allowed[meant])
            return True
    return False


async def press_for_question(chat: Chat, said: Said) -> bool:
    """While a question is open, its own buttons come before its reply."""
    return said.question is not None and await _press_labelled(chat, said, messages=1)


async def press_by_word(chat: Chat, said: Said) -> bool:
    if not chat.incoming.is_gesture and await _press_labelled(chat, said, messages=_SEARCHED):
        return True
    is_yes = said.answer is not None and said.answer.generic and said.answer.coming is True
    return is_yes and not said.text.isdecimal() and await press_one_of(chat, said, _YES_BUTTONS)


async def run_by_word(chat: Chat, said: Said) -> bool:
    """A command's name alone, with no slash."""
    found = COMMANDS.get("".join(words(said.text)))
    # One stray word must not order everyone out, or wait for a reason to cancel.
    if found is None or found.english in ("evacuate", "cancel"):
        return False
    await found.handler(chat, "")
    return True
