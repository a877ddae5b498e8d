"""From someone on a call, words that were not acted on go to the log and to command."""

from acude.dispatch.scene.hearing import pass_words_on
from acude.dispatch.scene.telling import command_of
from acude.handlers.callouts.typed_answers import answer_rows
from acude.handlers.core import phrases
from acude.handlers.core.chat import Chat
from acude.handlers.core.message import Message
from acude.handlers.core.said import Said
from acude.i18n import _
from acude.storage.log import LogEntry
from acude.text import shorten


async def pass_on(chat: Chat, said: Said, *, quietly: bool = False) -> None:
    """Once for a message, on every call that the speaker may mean."""
    if said.is_passed_on or not said.text:
        return
    said.is_passed_on = True
    text = f"✏️ {said.text}" if chat.incoming.edit else said.text
    for incident in said.calls:
        await pass_words_on(chat.tx, chat.actor, incident, text, quietly=quietly)


async def entries_by(chat: Chat, said: Said) -> int:
    """How many entries the speaker has in the logs of their calls."""
    if not said.calls:
        return 0
    is_theirs = LogEntry.member_id == chat.member.id
    calls = [call.id for call in said.calls] + [page.incident_id for page in said.callouts]
    return await chat.tx.count(LogEntry, LogEntry.incident_id.in_(calls), is_theirs)


async def pass_to_command(chat: Chat, said: Said) -> bool:
    if not said.calls:
        return False
    # A bare "ok" or "thanks" is logged and shown, but is not worth a ring.
    is_small_talk = bool(said.answer and said.answer.generic and said.answer.coming)
    await pass_on(chat, said, quietly=is_small_talk)
    told = [member for call in said.calls for member in await command_of(chat.tx, call)]
    text = shorten(said.text, 120)
    lines = [
        _("💬 Sent to command: {text}", text=text)
        if any(member is not chat.member for member in told)
        else _("💬 Written in the log: {text}", text=text),
        *map(phrases.short_title, said.calls),
    ]
    unanswered = [callout for callout in said.callouts if callout.is_unanswered]
    await chat.reply(Message(lines, await answer_rows(chat, said, unanswered)))
    return True
