"""Fetching what a WhatsApp message had no room for: its own buttons, or the rest of a list."""

from dataclasses import replace

from acude.errors import NotFoundError
from acude.handlers.callouts.notices import word
from acude.handlers.core.chat import Chat
from acude.handlers.core.choices import in_one_column
from acude.handlers.core.message import Message
from acude.handlers.core.registry import on_button
from acude.i18n import _
from acude.storage.outbox import Notice

REOPEN = "reopen"


@on_button(REOPEN)
async def reopen(chat: Chat, notice_id: int, shown: int = 0) -> None:
    """The tap opened the 24 hours, so the message can now go in any form."""
    notice = await chat.tx.get(Notice, notice_id) if 0 < notice_id < 2**63 else None
    message = await word(chat.tx, notice) if notice and notice.member_id == chat.member.id else None
    if message is None:
        raise NotFoundError(_("That no longer needs an answer."))
    if shown:
        rest = in_one_column(message)[shown:]
        message = Message(message.lines[:1], [rest])
    await chat.reply(replace(message, file=None) if message.file and message.file.draw else message)
