"""Reading Telegram's updates. They are stored raw, so that no fault here can lose one."""

import asyncio
import contextlib
import re
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from typing import Any

from sqlalchemy import select
from telegram import Bot
from telegram.error import TelegramError

from acude.bot.telegram import groups
from acude.bot.telegram.http import call
from acude.clock import SteadyClock
from acude.geo.points import Point
from acude.handlers.callouts import notices
from acude.handlers.core.incoming import Attached, Edit, Incoming
from acude.handlers.router import Toast
from acude.people.departments import served_by
from acude.people.reach import set_blocked
from acude.people.tables import Member
from acude.storage.bots import key_of
from acude.storage.inbox import Arrival, Update
from acude.storage.outbox import Channel
from acude.storage.schema import Json
from acude.storage.transaction import Transaction
from acude.text import clean, one_line, shorten

SOURCE = "telegram"
_DATED = ("message", "edited_message", "message_reaction")
KINDS = (*_DATED, "callback_query", "my_chat_member")
TOAST_LIMIT = 200
# How many of a person's updates are searched for the message that they edited.
_EDITABLE = 200
# Less than this is more likely a difference between clocks than a wait.
_NOTICEABLE_DELAY = timedelta(seconds=5)
_ANSWER = re.compile(r"(\d{1,9}):(?:answer|minutes):", re.ASCII)


def arrival_of(raw: Json, bot_id: int | None) -> Arrival:
    body = next((value for value in raw.values() if isinstance(value, dict)), {})
    sender = body.get("from") or body.get("user")
    answer = _ANSWER.match(str(body.get("data")))
    # After an idle week ids start again at random, so the id alone could match an old one.
    key = f"{raw.get('update_id')}:{body.get('id') or body.get('date')}"
    return Arrival(
        one_line(f"{bot_id}:{key}" if bot_id else key)[:200],
        one_line(str(sender.get("id")))[:200] if isinstance(sender, dict) else "",
        raw,
        bot_id,
        int(answer[1]) if answer else None,
    )


class TelegramSource:
    def __init__(self, clock: SteadyClock) -> None:
        self._clock = clock
        # All of them, whichever node runs each.
        self.bots: dict[int | None, Bot] = {}
        self.tasks: set[asyncio.Task[None]] = set()

    async def read(self, tx: Transaction, update: Update) -> Incoming | None:
        if update.bot_id and await key_of(tx, update.bot_id) is None:
            # No department has that bot any longer, so nothing could be said back.
            return None
        incoming = await _read(tx, update)
        if incoming is None:
            return None
        return replace(
            incoming, bot_id=update.bot_id, at=self._written_at(update), shown_at=_shown_at(update)
        )

    def _written_at(self, update: Update) -> datetime:
        """By our clock, however far that is from Telegram's. A press carries no time."""
        message: Json = next((update.payload[k] for k in _DATED if k in update.payload), {})
        received_at, date = update.received_at, message.get("edit_date") or message.get("date")
        if not date:
            return received_at
        dated = datetime.fromtimestamp(date, UTC)
        if abs(received_at - dated) > _NOTICEABLE_DELAY:
            dated = self._clock.from_provider(dated)
        is_exact = "edit_date" in message or received_at - dated > _NOTICEABLE_DELAY
        return min(dated, received_at) if is_exact else received_at

    def acknowledge(self, arrival: Arrival, toast: Toast) -> None:
        query, bot = arrival.payload.get("callback_query"), self.bots.get(arrival.bot_id)
        if bot and isinstance(query, dict) and "id" in query:
            task = asyncio.create_task(_stop_spinner(bot, query["id"], toast))
            self.tasks.add(task)
            task.add_done_callback(self.tasks.discard)


def _shown_at(update: Update) -> datetime | None:
    message = (update.payload.get("callback_query") or {}).get("message") or {}
    date = message.get("edit_date") or message.get("date")
    return datetime.fromtimestamp(date, UTC) if date else None


async def _read(tx: Transaction, update: Update) -> Incoming | None:
    raw = update.payload
    if query := raw.get("callback_query"):
        press = _press(query, update.received_at)
        if command := await groups.owned_command(tx, press):
            return replace(press, text=clean(command), button=None, about_message=None)
        return press
    if edited := raw.get("edited_message"):
        return _live_update(edited, update.received_at) or await _edit(tx, update, edited)
    if reaction := raw.get("message_reaction"):
        return _reaction(reaction, update.received_at)
    if change := raw.get("my_chat_member"):
        await _membership_changed(tx, update.bot_id, change)
    elif (message := raw.get("message")) and "migrate_to_chat_id" in message:
        chat_id, new_chat_id = message["chat"]["id"], message["migrate_to_chat_id"]
        await notices.group_moved(tx, update.bot_id, chat_id=chat_id, new_chat_id=new_chat_id)
    elif message and "from" in message:
        incoming = _message(message, update.received_at)
        if incoming is None or not incoming.in_group:
            return incoming
        if await groups.is_for_another_bot(tx, update.bot_id, incoming.text):
            return None
        if "sender_chat" not in message:
            return incoming
        await groups.ask_who_wrote(tx, update, incoming)
    return None


async def _stop_spinner(bot: Bot, query_id: str, toast: Toast) -> None:
    """Too old or not, the press has counted."""
    with contextlib.suppress(TelegramError):
        text, is_alert = shorten(toast.text, TOAST_LIMIT) or None, toast.is_alert or None
        await call(
            bot, "answerCallbackQuery", callback_query_id=query_id, text=text, show_alert=is_alert
        )


def _speaker(user: Json, chat: Json) -> dict[str, Any]:
    return {
        "channel": Channel.TELEGRAM,
        "address": str(int(chat["id"])),
        "sender": str(int(user["id"])),
        "in_group": chat.get("type", "private") != "private",
        "first_name": user.get("first_name", ""),
        "last_name": user.get("last_name", ""),
    }


def _press(query: Json, received_at: datetime) -> Incoming:
    message = query.get("message") or {}
    return Incoming(
        **_speaker(query["from"], message.get("chat") or {"id": query["from"]["id"]}),
        at=received_at,
        topic=groups.topic_of(message),
        button=clean(query.get("data", "")),
        about_message=str(message["message_id"]) if "message_id" in message else None,
    )


def _message(message: Json, received_at: datetime) -> Incoming | None:
    speaker = _speaker(message["from"], message["chat"])
    text = clean(message.get("text") or message.get("sticker", {}).get("emoji", ""))
    if speaker["in_group"] and not text.startswith("/"):
        return None
    contact = message.get("contact")
    is_own = contact and contact.get("user_id") == message["from"]["id"]
    quoted = message.get("reply_to_message")
    return Incoming(
        **speaker,
        at=received_at,
        text=text,
        topic=groups.topic_of(message),
        is_gesture="sticker" in message,
        is_forwarded="forward_origin" in message,
        about_message=str(quoted["message_id"]) if quoted else None,
        **_place(message),
        files=_files(message),
        caption=clean(message.get("caption", "")),
        shares_contact=bool(contact),
        own_phone=contact["phone_number"] if contact and is_own else None,
    )


async def _edit(tx: Transaction, update: Update, message: Json) -> Incoming | None:
    """A change of a message's words. Telegram also sends edits in which none has changed."""
    text = _words_of(message)
    if not text or "from" not in message or message["chat"]["type"] != "private":
        return None
    earlier = await tx.all(
        select(Update.payload)
        .where(Update.sender == update.sender, Update.bot_id == update.bot_id)
        .where(Update.id < update.id, Update.source == SOURCE)
        .order_by(Update.id.desc())
        .limit(_EDITABLE)
    )
    versions = (raw.get("message") or raw.get("edited_message") or {} for raw in earlier)
    same = (v for v in versions if v.get("message_id") == message["message_id"])
    before = _words_of(next(same, {}))
    edited = _message(message, update.received_at)
    if edited is None or before == text:
        return None
    after = timedelta(seconds=message.get("edit_date", message["date"]) - message["date"])
    return replace(edited, text=text, files=(), caption="", edit=Edit(before, after))


def _words_of(message: Json) -> str:
    return clean(message.get("text") or message.get("caption", ""))


def _reaction(reaction: Json, received_at: datetime) -> Incoming | None:
    """An emoji put on one of the messages of a private chat. Taking it off says nothing."""
    added = [each for each in reaction["new_reaction"] if each not in reaction["old_reaction"]]
    if not added or "user" not in reaction or reaction["chat"]["type"] != "private":
        return None
    sticker = {"emoji": added[0].get("emoji", "")}
    quoted = {"reply_to_message": {"message_id": reaction["message_id"]}}
    return _message(reaction | {"from": reaction["user"], "sticker": sticker} | quoted, received_at)


def _live_update(message: Json, received_at: datetime) -> Incoming | None:
    """A move of a live location. A reaction to an old pin also comes as an edit, and is none."""
    if "live_period" not in message.get("location", {}) or "forward_origin" in message:
        return None
    if "from" not in message or message["chat"]["type"] != "private":
        return None
    return Incoming(
        **_speaker(message["from"], message["chat"]),
        at=received_at,
        **_place(message),
        is_live_update=True,
    )


def _place(message: Json) -> dict[str, Any]:
    if not (place := message.get("location")):
        return {}
    return {
        "location": Point(place["latitude"], place["longitude"]),
        "accuracy_m": place.get("horizontal_accuracy"),
        "is_live": "live_period" in place,
        "is_venue": "venue" in message,
    }


def _files(message: Json) -> tuple[Attached, ...]:
    # A photo comes in several sizes, the largest last.
    found = message.get("photo", [])[-1:] or [
        message[form]
        for form in ("voice", "audio", "video", "video_note", "document")
        if form in message
    ]
    return tuple(
        Attached(
            file["file_id"],
            clean(file.get("file_name", "")),
            file.get("file_size", 0),
            is_voice=bool(message.keys() & {"voice", "audio", "video_note"})
            or file.get("mime_type", "").startswith("audio/"),
        )
        for file in found[:1]
    )


async def _membership_changed(tx: Transaction, bot_id: int | None, change: Json) -> None:
    chat = change["chat"]
    is_out = change["new_chat_member"]["status"] in ("kicked", "left")
    if chat["type"] == "private":
        theirs = select(Member).where(Member.telegram_id == chat["id"], served_by(bot_id, Member))
        for member in await tx.all(theirs.order_by(Member.department_id)):
            await tx.lock(member.department_id)
            await set_blocked(tx, member, blocked=is_out)
    else:
        await groups.rights_changed(tx, bot_id, change)
