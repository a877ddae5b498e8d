"""The people and chats inside the Telegram simulator, and what a person can do."""

import re
from collections import deque
from dataclasses import dataclass, field
from datetime import datetime
from typing import TYPE_CHECKING

from acude.demo.simulators.files import ChatFile, form_for
from acude.demo.simulators.provider import Allowance, Fields

if TYPE_CHECKING:
    from acude.demo.simulators.telegram import TelegramSimulator

_ANONYMOUS_ADMIN = {
    "id": 1087968824,
    "is_bot": True,
    "first_name": "Group",
    "username": "GroupAnonymousBot",
}


@dataclass(eq=False)
class ChatMessage:
    id: int
    chat: "Chat"
    author: Fields
    at: datetime
    text: str
    entities: list[Fields] = field(default_factory=list)
    keyboard: list[list[Fields]] = field(default_factory=list)
    is_silent: bool = False
    edits: int = 0
    edited_at: datetime | None = None
    file: ChatFile | None = None
    location: Fields | None = None
    topic: int | None = None

    @property
    def from_bot(self) -> bool:
        return bool(self.author["is_bot"])

    @property
    def buttons(self) -> list[Fields]:
        return [button for row in self.keyboard for button in row]

    @property
    def links(self) -> list[str]:
        """The addresses behind its words."""
        return [entity["url"] for entity in self.entities if entity["type"] == "text_link"]

    def as_json(self) -> Fields:
        optional = {
            "caption" if self.file else "text": self.text,
            "caption_entities" if self.file else "entities": self.entities,
            **(self.file.as_telegram_json() if self.file else {}),
            "location": self.location,
            "message_thread_id": self.topic,
            "is_topic_message": bool(self.topic),
            "edit_date": self.edited_at and int(self.edited_at.timestamp()),
            "reply_markup": self.keyboard and {"inline_keyboard": self.keyboard},
        }
        return {
            "message_id": self.id,
            "from": self.author,
            "chat": self.chat.as_json(),
            "date": int(self.at.timestamp()),
            **{name: value for name, value in optional.items() if value},
        }


@dataclass(eq=False)
class Chat:
    id: int
    title: str
    type: str = "private"
    messages: list[ChatMessage] = field(default_factory=list)
    # Why the bot may not write here, in Telegram's words.
    forbidden: str | None = None
    migrated_to: int | None = None
    # In a forum, whether each topic is open.
    topics: dict[int, bool] = field(default_factory=dict)
    bot_may_write: bool = True
    # In privacy mode, a command that names no bot goes to the one that wrote last.
    other_bot_wrote_last: bool = False
    reply_keyboard: list[list[Fields]] = field(default_factory=list)
    allowance: Allowance = field(default_factory=lambda: Allowance(burst=3, per_second=1))
    last_twenty: deque[datetime] = field(default_factory=lambda: deque(maxlen=20))

    def as_json(self) -> Fields:
        name = "first_name" if self.type == "private" else "title"
        return {"id": self.id, "type": self.type, name: self.title}

    def find(self, message_id: object) -> ChatMessage | None:
        return next((m for m in reversed(self.messages) if str(m.id) == str(message_id)), None)


class Person:
    def __init__(self, telegram: "TelegramSimulator", user_id: int, name: str, phone: str) -> None:
        self._telegram = telegram
        first, _space, last = name.partition(" ")
        self.user: Fields = {"id": user_id, "is_bot": False, "first_name": first}
        if last:
            self.user["last_name"] = last
        self.phone = phone
        self.chat = Chat(user_id, first)
        self.toasts: list[str] = []
        # How they write in groups: in which topic, and whether under the group's name.
        self.topic: int | None = None
        self.is_anonymous = False
        self._live: ChatMessage | None = None

    def say(
        self, text: str, *, chat: Chat | None = None, reply_to: ChatMessage | None = None
    ) -> ChatMessage:
        if (start := re.fullmatch(r"/start (\S+)", text)) and not re.fullmatch(
            r"[\w-]{1,64}", start[1], re.ASCII
        ):
            # A link with such a payload opens the chat without it.
            text = "/start"
        extra = {"reply_to_message": reply_to.as_json()} if reply_to else {}
        return self.send(text, extra, chat=chat)

    def send(self, text: str, extra: Fields, *, chat: Chat | None = None) -> ChatMessage:
        """Any message; `extra` holds its other fields, such as a location."""
        chat = chat or self.chat
        if chat is self.chat:
            chat.forbidden = None
        message = self._telegram.post(chat, self.user, text)
        if command := re.match(r"/\w+(@\w+)?", text, re.ASCII):
            message.entities = [{"type": "bot_command", "offset": 0, "length": command.end()}]
        message.topic = self.topic if chat is not self.chat else None
        if self.is_anonymous and chat is not self.chat:
            extra = extra | {"from": _ANONYMOUS_ADMIN, "sender_chat": chat.as_json()}
        is_addressed = f"@{self._telegram.bot['username']}" in text or "reply_to_message" in extra
        if is_addressed or not (text and chat.other_bot_wrote_last):
            self._telegram.push("message", message.as_json() | extra)
        return message

    def edit(self, message: ChatMessage, text: str) -> None:
        message.text = text
        edited = {"edit_date": int(self._telegram.clock.now().timestamp())}
        self._telegram.push("edited_message", message.as_json() | edited)
        self._telegram.changed()

    def forward(self, text: str) -> ChatMessage:
        date = int(self._telegram.clock.now().timestamp())
        origin = {"type": "hidden_user", "date": date, "sender_user_name": "Central"}
        return self.send(text, {"forward_origin": origin})

    def send_sticker(self, emoji: str) -> ChatMessage:
        sticker = {"file_id": "sticker", "file_unique_id": "sticker", "type": "regular"}
        shape = {"width": 512, "height": 512, "is_animated": False, "is_video": False}
        return self.send("", {"sticker": sticker | shape | {"emoji": emoji}})

    def react(self, message: ChatMessage, emoji: str) -> None:
        reaction = {
            "chat": message.chat.as_json(),
            "message_id": message.id,
            "user": self.user,
            "date": int(self._telegram.clock.now().timestamp()),
            "old_reaction": [],
            "new_reaction": [{"type": "emoji", "emoji": emoji}],
        }
        self._telegram.push("message_reaction", reaction)

    def send_file(
        self,
        content: bytes,
        media_type: str = "image/jpeg",
        *,
        name: str = "",
        caption: str = "",
        reply_to: ChatMessage | None = None,
    ) -> ChatMessage:
        form = "document" if name else form_for(media_type)
        message = self._telegram.post(self.chat, self.user, caption)
        message.file = self._telegram.keep_file(form, name, media_type, content)
        extra = {"reply_to_message": reply_to.as_json()} if reply_to else {}
        self._telegram.push("message", message.as_json() | extra)
        return message

    def share_location(self, lat: float, lon: float, *, live: bool = False) -> ChatMessage:
        message = self._telegram.post(self.chat, self.user, "")
        message.location = {"latitude": lat, "longitude": lon}
        if live:
            message.location["live_period"] = 3600
            self._live = message
        self._telegram.push("message", message.as_json())
        return message

    def move_to(self, lat: float, lon: float, *, at: datetime | None = None) -> None:
        """Move the live location, sharing one if there is none. An earlier `at` arrives late."""
        if not (self._live and self._live.location):
            self.share_location(lat, lon, live=True)
            return
        self._live.location = self._live.location | {"latitude": lat, "longitude": lon}
        edited = {"edit_date": int((at or self._telegram.clock.now()).timestamp())}
        self._telegram.push("edited_message", self._live.as_json() | edited)
        self._telegram.changed()

    def share_contact(self, of: "Person | None" = None) -> None:
        owner = of or self
        contact = {
            "phone_number": owner.phone.removeprefix("+"),
            "first_name": owner.user["first_name"],
            "user_id": owner.user["id"],
        }
        self.send("", {"contact": contact})

    def press(self, message: ChatMessage, data: str) -> None:
        """Any data at all, as a modified client could send."""
        query = {
            "id": self._telegram.open_query(self),
            "from": self.user,
            "message": message.as_json(),
            "chat_instance": str(message.chat.id),
            "data": data,
        }
        self._telegram.push("callback_query", query)

    def block(self, *, tell_bot: bool = True) -> None:
        self.chat.forbidden = "bot was blocked by the user"
        if tell_bot:
            self._set_bot_status(self.chat, "member", "kicked")

    def unblock(self) -> None:
        self.chat.forbidden = None
        self._set_bot_status(self.chat, "kicked", "member")

    def add_bot(self, group: Chat) -> None:
        group.forbidden = None
        self._set_bot_status(group, "left", "member")

    def remove_bot(self, group: Chat) -> None:
        group.forbidden = "bot was kicked from the group chat"
        self._set_bot_status(group, "member", "left")

    def upgrade(self, group: Chat, *, tell_bot: bool = True) -> Chat:
        supergroup = self._telegram.add_group(group.id - 10**12, group.title, type="supergroup")
        group.migrated_to = supergroup.id
        if tell_bot:
            self.send("", {"migrate_to_chat_id": supergroup.id}, chat=group)
        return supergroup

    def _set_bot_status(self, chat: Chat, old: str, new: str) -> None:
        def member(status: str) -> Fields:
            until = {"until_date": 0} if status == "kicked" else {}
            return {"status": status, "user": self._telegram.bot, **until}

        change = {
            "chat": chat.as_json(),
            "from": self.user,
            "date": int(self._telegram.clock.now().timestamp()),
            "old_chat_member": member(old),
            "new_chat_member": member(new),
        }
        self._telegram.push("my_chat_member", change)
