"""Buttons where there are none: each gets a letter, and typing it is a press.

Letters, because the digits 1 and 2 always answer a page. A menu takes the letters that have been
out of use the longest, so that one typed for an earlier menu never acts on a later one.
"""

import re
from collections import Counter
from dataclasses import replace
from datetime import timedelta
from string import ascii_uppercase

from sqlalchemy import select

from acude.errors import InvalidError
from acude.handlers.core.incoming import Incoming
from acude.handlers.core.message import Button, Message
from acude.i18n import _
from acude.storage.outbox import Channel, Notice
from acude.storage.transaction import Transaction
from acude.text import utf16_length

_OFFER_LIFETIME = timedelta(hours=12)
_SEARCHED = 40
_MARKS = r"^\W+"
# People type those three for yes and no.
_LETTERS = [letter for letter in ascii_uppercase if letter not in "NSY"]


async def _menus(tx: Transaction, channel: Channel, address: str) -> list[Notice]:
    """The chat's messages that offered letters, newest first."""
    recent = await tx.all(
        select(Notice)
        .where(Notice.address == address, Notice.channel == channel)
        .where(Notice.created_at > tx.now - _OFFER_LIFETIME)
        .order_by(Notice.id.desc())
        .limit(_SEARCHED)
    )
    return [notice for notice in recent if notice.choices]


def _behind(menu: Notice, letter: str) -> str:
    """The button data that a menu gave the letter, if any. `choices` is in alphabetical order."""
    position = ascii_uppercase.index(letter)
    return menu.choices[position] if position < len(menu.choices) else ""


def _free_letters(menus: list[Notice], count: int) -> list[str]:
    used = {
        letter: next((menu.id for menu in menus if _behind(menu, letter)), 0) for letter in _LETTERS
    }
    runs = ((_LETTERS * 2)[start : start + count] for start in range(len(_LETTERS)))
    return min(runs, key=lambda run: max(used[letter] for letter in run))


def in_one_column(message: Message) -> list[Button]:
    """The buttons in order. One that only its row tells apart takes the row's first label too."""
    times = Counter(button.label for row in message.buttons for button in row)
    return [
        replace(button, label=f"{button.label}: {re.sub(_MARKS, '', row[0].label)}")
        if place and times[button.label] > 1
        else button
        for row in message.buttons
        for place, button in enumerate(row)
    ]


async def _offer_letters(tx: Transaction, notice: Notice, message: Message) -> list[str]:
    """Give the message's buttons their letters, and return the menu's lines."""
    buttons = in_one_column(message)[: len(_LETTERS)]
    if not buttons:
        return []
    # A repeated send keeps its letters, since the first may have arrived.
    others = [m for m in await _menus(tx, notice.channel, notice.address) if m.id != notice.id]
    offered = dict(zip(_free_letters(others, len(buttons)), buttons, strict=True))
    notice.choices = [
        offered[letter].data(notice.department_id) if letter in offered else ""
        for letter in ascii_uppercase
    ]
    lines = (f"{letter}) {button.label}" for letter, button in offered.items())
    return [_("Reply with a letter:"), *lines]


async def lettered(tx: Transaction, notice: Notice, message: Message, limit: int) -> str:
    """The message as plain text, its menu kept whole."""
    if not (lines := await _offer_letters(tx, notice, message)):
        return message.fitted(limit).text
    menu = "\n\n" + "\n".join(lines)
    return message.fitted(max(limit - utf16_length(menu), 100)).text + menu


async def chosen_by_letter(tx: Transaction, incoming: Incoming) -> str | None:
    """The button data behind a typed letter. Refuses if two menus could be meant."""
    typed = re.fullmatch(r"([A-Za-z])[).]?", incoming.text)
    is_typed = not (incoming.button or incoming.is_transcript or incoming.is_forwarded)
    if incoming.channel is Channel.TELEGRAM or not is_typed or not typed:
        return None
    letter = typed[1].upper()
    menus = await _menus(tx, incoming.channel, incoming.address)
    if incoming.about_message:
        menus = [menu for menu in menus if menu.provider_id == incoming.about_message] or menus
    holders = [m for m in menus if _behind(m, letter) and m.created_at <= incoming.at]
    # Menus that came together had more choices than there are letters.
    meant = {_behind(m, letter) for m in holders if m.created_at == holders[0].created_at}
    if len(meant) > 1:
        raise InvalidError(
            _("{letter} is in two menus. Write the words of your choice.", letter=letter)
        )
    return meant.pop() if meant else None
