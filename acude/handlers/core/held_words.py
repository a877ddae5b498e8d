"""Keeping someone's words until they tap what should be done with them.

The words are too long for a button. They wait in the question's own notice, and its buttons carry
a short key, so that several such questions can be open at once.
"""

import hashlib

from sqlalchemy import select

from acude.errors import InvalidError
from acude.handlers.core.chat import PROMPT_LIFETIME, REPLY, Chat, queue_reply
from acude.handlers.core.message import Bold, Message, button
from acude.i18n import _
from acude.storage.outbox import Notice
from acude.text import shorten


def key_for(words: str) -> str:
    return hashlib.sha256(words.encode()).hexdigest()[:8]


def _slot(chat: Chat, key: str) -> str:
    return f"words:{chat.member.id}:{key}"


async def ask_about(chat: Chat, words: str, question: Message) -> None:
    """Send a question whose buttons carry `key_for(words)`."""
    payload = (await chat.signed(question)).to_json() | {"words": words}
    slot = _slot(chat, key_for(words))
    await queue_reply(chat.tx, chat.incoming, REPLY, payload, member=chat.member, slot=slot)


async def offer_reading(chat: Chat, words: str, label: str) -> None:
    """Ask before acting on words. The tap has them read again, as typed and beyond doubt."""
    lines = [Bold(_("Did you mean this?")), f"“{shorten(words, 600)}”"]
    yes = button(label, "as_typed", key_for(words), style="success")
    await ask_about(chat, words, Message(lines, [[yes]]))


async def find_words(chat: Chat, key: str) -> str | None:
    payload = await chat.tx.first(
        select(Notice.payload)
        .where(Notice.slot == _slot(chat, key), Notice.address == chat.incoming.address)
        .where(Notice.created_at > chat.tx.now - PROMPT_LIFETIME)
    )
    return payload.get("words") if payload else None


async def held_words(chat: Chat, key: str) -> str:
    if (words := await find_words(chat, key)) is None:
        raise InvalidError(_("That question has lapsed. Send it again."))
    return words
