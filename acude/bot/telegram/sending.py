"""Our messages in Telegram's form, and Telegram's errors in ours."""

import contextlib
from dataclasses import dataclass
from datetime import timedelta
from functools import partial
from typing import Any

from telegram import Bot, error

from acude.bot.outbound.contents import Contents, Loader
from acude.bot.outbound.transport import (
    Failed,
    Moved,
    Outcome,
    Request,
    Sent,
    Throttled,
    Unavailable,
)
from acude.bot.telegram.files import CAPTION_LIMIT, FileSender
from acude.bot.telegram.groups import topic_for
from acude.bot.telegram.http import call
from acude.handlers.core.message import Bold, Links, Message
from acude.handlers.ringing import rings
from acude.storage.outbox import Channel, Mode, Notice
from acude.storage.schema import Json
from acude.storage.transaction import Transaction
from acude.text import utf16_length

TEXT_LIMIT = 4096
# For a second try, should Telegram count or parse differently from us.
SAFE_TEXT_LIMIT = 1500
# An edit refused for any other reason, such as MESSAGE_ID_INVALID, is sent as a new message.
_BAD_TEXT = ("can't parse entities", "too long", "entities_too_long")


@dataclass(frozen=True, kw_only=True)
class _Post:
    # A channel may go by its @name.
    chat_id: str
    topic: int | None
    message: Message
    markup: Json | None
    mode: Mode
    # The message that this one rewrites or replaces.
    earlier_id: int | None
    load_file: Loader | None
    is_silent: bool


class TelegramTransport:
    channels = (Channel.TELEGRAM,)

    def __init__(self, bot: Bot) -> None:
        self._bot = bot
        self._contents = Contents()
        self._files = FileSender(bot)

    async def prepare(self, tx: Transaction, notice: Notice, message: Message) -> Request:
        file = message.file
        post = _Post(
            chat_id=notice.address,
            topic=await topic_for(tx, notice),
            message=message,
            markup=_markup(message, notice.department_id),
            mode=notice.mode,
            earlier_id=int(notice.provider_id) if notice.provider_id else None,
            load_file=await self._contents.loader(tx, file) if file else None,
            is_silent=not await rings(tx, notice),
        )
        return partial(self._send, post)

    async def _send(self, post: _Post) -> Outcome:
        try:
            if sent := await self._post_file(post):
                return sent
            try:
                return await self._post(post, _formatted(post.message.fitted(TEXT_LIMIT)))
            except error.BadRequest as refusal:
                if not _says(refusal, *_BAD_TEXT):
                    raise
                return await self._post(post, {"text": post.message.fitted(SAFE_TEXT_LIMIT).text})
        except error.TelegramError as failure:
            return outcome_of(failure)

    async def _post_file(self, post: _Post) -> Sent | None:
        if not (post.message.file and post.load_file):
            return None
        caption = _formatted(post.message.fitted(CAPTION_LIMIT))
        fields = {
            "chat_id": post.chat_id,
            "message_thread_id": post.topic,
            "caption": caption["text"] or None,
            "caption_entities": caption["entities"],
            "reply_markup": post.markup,
            "disable_notification": post.is_silent or None,
        }
        message_id = await self._files.send(post.message.file, post.load_file, fields)
        return Sent(str(message_id)) if message_id else None

    async def _post(self, post: _Post, content: dict[str, Any]) -> Sent:
        content = {
            **content,
            "chat_id": post.chat_id,
            "reply_markup": post.markup,
            "link_preview_options": {"is_disabled": True},
        }
        if post.earlier_id and post.mode is Mode.EDIT:
            try:
                await call(self._bot, "editMessageText", message_id=post.earlier_id, **content)
            except error.BadRequest as refusal:
                if _says(refusal, *_BAD_TEXT):
                    raise
                if not _says(refusal, "message is not modified"):
                    return await self._post_new(post, content, is_silent=True)
            return Sent(str(post.earlier_id))
        sent = await self._post_new(post, content, is_silent=post.is_silent)
        if post.earlier_id and post.mode is Mode.MOVE:
            # If the old copy stays, its buttons still work.
            with contextlib.suppress(error.TelegramError):
                await self._bot.delete_message(post.chat_id, post.earlier_id, read_timeout=2)
        return sent

    async def _post_new(self, post: _Post, content: dict[str, Any], *, is_silent: bool) -> Sent:
        sent = await call(
            self._bot,
            "sendMessage",
            message_thread_id=post.topic,
            disable_notification=is_silent or None,
            **content,
        )
        return Sent(str(sent["message_id"]))


def outcome_of(failure: error.TelegramError) -> Outcome:
    match failure:
        case error.RetryAfter():
            wait = failure.retry_after
            return Throttled(wait.total_seconds() if isinstance(wait, timedelta) else wait)
        case error.ChatMigrated():
            return Moved(str(failure.new_chat_id))
        case error.Forbidden():
            return Failed(failure.message, chat_is_gone=True)
        case error.BadRequest():
            return Failed(failure.message, chat_is_gone=_says(failure, "chat not found"))
        case error.InvalidToken():
            return Unavailable("Telegram does not accept the bot token")
        case error.TimedOut():
            return Unavailable(failure.message, may_have_arrived=True)
    return Unavailable(failure.message[:200])


def _says(refusal: error.TelegramError, *phrases: str) -> bool:
    return any(phrase in refusal.message.lower() for phrase in phrases)


def _formatted(message: Message) -> dict[str, Any]:
    """Bold and links go as entities beside the text: nothing is parsed or needs escaping."""
    text, entities = "", []
    for line in message.lines:
        for place, (words, url) in enumerate(
            line.parts if isinstance(line, Links) else [(line, "")]
        ):
            text += " · " if place else ""
            if words and (url or isinstance(line, Bold)):
                kind = {"type": "text_link", "url": url} if url else {"type": "bold"}
                entities.append(
                    kind | {"offset": utf16_length(text), "length": utf16_length(words)}
                )
            text += words
        text += "\n"
    return {"text": text.removesuffix("\n"), "entities": entities or None}


def _markup(message: Message, department_id: int | None) -> Json | None:
    rows = [
        [
            {"text": b.label, "callback_data": b.data(department_id)}
            | ({"style": b.style} if b.style else {})
            for b in row
        ]
        for row in message.buttons
        if row
    ]
    if rows:
        return {"inline_keyboard": rows}
    keys = []
    if message.location_key:
        keys.append([{"text": message.location_key, "request_location": True}])
    if message.contact_key:
        keys.append([{"text": message.contact_key, "request_contact": True}])
    if keys:
        return {"keyboard": keys, "resize_keyboard": True, "one_time_keyboard": True}
    return None if message.contact_key is None else {"remove_keyboard": True}
