"""Buttons on channels that have none: each gets a letter, and typing it is a press.

Letters, because the digits 1 and 2 always answer a page.
"""

import re
from datetime import timedelta
from string import ascii_uppercase

from sqlalchemy import select

from acude.handlers.core.incoming import Incoming
from acude.handlers.core.message import Button, Message
from acude.i18n import _
from acude.storage.outbox import Channel, Notice
from acude.storage.transaction import Transaction
from acude.text import utf16_length

_OFFER_LIFETIME = timedelta(hours=12)


def lettered_buttons(message: Message) -> list[Button]:
    return [button for row in message.buttons for button in row][: len(ascii_uppercase)]


def with_letters(message: Message, limit: int) -> str:
    """The message as plain text, its buttons kept whole."""
    offered = zip(ascii_uppercase, lettered_buttons(message), strict=False)
    menu = "\n".join(f"{letter}) {button.label}" for letter, button in offered)
    if not menu:
        return message.fitted(limit).text
    menu = "\n\n" + _("Reply with a letter:") + "\n" + menu
    return message.fitted(max(limit - utf16_length(menu), 100)).text + menu


async def chosen_by_letter(tx: Transaction, incoming: Incoming) -> str | None:
    """The button data behind a typed letter."""
    letter = re.fullmatch(r"([A-Za-z])[).]?", incoming.text)
    is_typed = not (incoming.button or incoming.is_transcript)
    if incoming.channel is Channel.TELEGRAM or not is_typed or not letter:
        return None
    recent = await tx.all(
        select(Notice)
        .where(
            Notice.address == incoming.address,
            Notice.channel == incoming.channel,
            Notice.created_at > tx.now - _OFFER_LIFETIME,
        )
        .order_by(Notice.id.desc())
        .limit(20)
    )
    offers = [notice for notice in recent if notice.choices]
    quoted = [notice for notice in offers if notice.provider_id == incoming.about_message]
    choices = (quoted or offers)[0].choices if offers else []
    position = ascii_uppercase.index(letter[1].upper())
    return choices[position] if position < len(choices) else None
