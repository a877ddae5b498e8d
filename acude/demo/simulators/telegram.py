"""The Bot API, with Telegram's limits and errors."""

import asyncio
import itertools
import json
import math
import random
from collections.abc import Callable
from datetime import datetime, timedelta
from functools import partial
from typing import NamedTuple

from aiohttp import web

from acude.clock import Clock
from acude.demo.simulators import telegram_rules as rules
from acude.demo.simulators.files import ChatFile
from acude.demo.simulators.provider import Allowance, Fields, Provider, RejectionError
from acude.demo.simulators.telegram_chats import Chat, ChatMessage, Person
from acude.demo.simulators.telegram_hook import Hook

MESSAGES_WAIT = timedelta(hours=24)
PRESSES_WAIT = timedelta(seconds=150)
PRESSES_CAN_BE_ANSWERED = timedelta(seconds=15)
IDS_RESTART_AFTER = timedelta(days=7)
LARGEST_DOWNLOAD = 20 * 2**20
LARGEST_PHOTO = 10 * 2**20
_JSON_FIELDS = {
    "reply_markup",
    "entities",
    "caption_entities",
    "allowed_updates",
    "commands",
    "scope",
    "link_preview_options",
}


class _Waiting(NamedTuple):
    update: Fields
    expires_at: datetime


class TelegramSimulator(Provider):
    def __init__(
        self,
        clock: Clock,
        *,
        token: str = "7000000001:simulated-token",
        username: str = "acude_demo_bot",
    ) -> None:
        super().__init__(clock)
        self.token = token
        self.bot: Fields = {
            "id": int(token.partition(":")[0]),
            "is_bot": True,
            "first_name": "Acude",
            "username": username,
        }
        self.chats: dict[int, Chat] = {}
        self.files: dict[str, ChatFile] = {}
        self.waiting: list[_Waiting] = []
        self.webhook_url = ""
        self.hook = Hook(self)
        self.other_bots: dict[str, TelegramSimulator] = {}
        self.commands: dict[str, list[Fields]] = {}
        self.on_message: list[Callable[[ChatMessage], None]] = []
        self._next_update_id = 500_000_000
        self._last_update_at: datetime | None = None
        self._ids = itertools.count(1)
        self._queries: dict[str, tuple[Person, datetime]] = {}
        # "About 30": a client that paces at exactly that is not refused for network jitter.
        self._allowance = Allowance(burst=33, per_second=30)
        self._poll: asyncio.Event | None = None
        self._methods: dict[str, Callable[[Fields], object]] = {
            "getMe": lambda _fields: self.bot,
            "sendMessage": self._send_message,
            "sendPhoto": partial(self._send_file, "photo"),
            "sendVoice": partial(self._send_file, "voice"),
            "sendVideo": partial(self._send_file, "video"),
            "sendDocument": partial(self._send_file, "document"),
            "getFile": self._get_file,
            "editMessageText": self._edit_message,
            "deleteMessage": self._delete_message,
            "answerCallbackQuery": self._answer_query,
            "setMyCommands": self._set_commands,
            "deleteMyCommands": self._delete_commands,
            "getWebhookInfo": lambda _fields: self.hook.info(),
            "setWebhook": self._set_webhook,
            "deleteWebhook": self._set_webhook,
        }

    @property
    def is_delivering(self) -> bool:
        return bool(self.waiting) and not self.hook.is_failing

    def add_bot(self, token: str, username: str) -> "TelegramSimulator":
        """Another on the same server, with its own chats and limits, and the same faults."""
        bot = self.other_bots[token] = TelegramSimulator(self.clock, token=token, username=username)
        bot.url, bot.latency, bot._stopping = self.url, self.latency, self._stopping
        bot.faults, bot.violations = self.faults, self.violations
        return bot

    def add_person(
        self, user_id: int, name: str, *, phone: str = "", has_started: bool = True
    ) -> Person:
        person = Person(self, user_id, name, phone)
        if not has_started:
            person.chat.forbidden = "bot can't initiate conversation with a user"
        self.chats[user_id] = person.chat
        return person

    def add_group(self, chat_id: int, title: str, *, type: str = "group") -> Chat:
        self.chats[chat_id] = Chat(chat_id, title, type)
        return self.chats[chat_id]

    def post(self, chat: Chat, author: Fields, text: str) -> ChatMessage:
        chat.messages.append(ChatMessage(next(self._ids), chat, author, self.clock.now(), text))
        self.changed()
        return chat.messages[-1]

    def keep_file(self, form: str, name: str, media_type: str, content: bytes) -> ChatFile:
        file = ChatFile(f"file{next(self._ids)}", form, name, media_type, content)
        self.files[file.id] = file
        return file

    def open_query(self, person: Person) -> str:
        query_id = str(next(self._ids))
        self._queries[query_id] = (person, self.clock.now())
        return query_id

    def push(self, kind: str, body: object) -> None:
        now = self.clock.now()
        if self._last_update_at and now - self._last_update_at > IDS_RESTART_AFTER:
            self._next_update_id = random.Random(self._next_update_id).randrange(
                1, self._next_update_id
            )
        self._last_update_at = now
        wait = PRESSES_WAIT if kind == "callback_query" else MESSAGES_WAIT
        self.waiting.append(_Waiting({"update_id": self._next_update_id, kind: body}, now + wait))
        self._next_update_id += 1
        self.hook.deliver()
        if self._poll:
            self._poll.set()

    def routes(self) -> list[web.RouteDef]:
        return [
            web.route("*", "/bot{token}/{method}", self._handle),
            web.get("/file/bot{token}/files/{file}", self._download),
        ]

    def error_body(self, rejection: RejectionError) -> Fields:
        parameters = {"parameters": rejection.extra} if rejection.extra else {}
        return {
            "ok": False,
            "error_code": rejection.status,
            "description": rejection.description,
            **parameters,
        }

    async def stop(self) -> None:
        for bot in (self, *self.other_bots.values()):
            bot.end_poll()
            await bot.hook.stop()
        await super().stop()

    def end_poll(self) -> None:
        """Answer the long poll that is open, as its timeout would."""
        if self._poll:
            self._poll.set()

    async def _handle(self, request: web.Request) -> web.Response:
        if other := self.other_bots.get(request.match_info["token"]):
            return await other._handle(request)
        method = request.match_info["method"]
        if request.content_type == "application/json":
            fields: Fields = await request.json()
        else:
            form = {**request.query, **await request.post()}
            fields = {k: json.loads(str(v)) if k in _JSON_FIELDS else v for k, v in form.items()}

        async def perform() -> tuple[int, Fields]:
            if request.match_info["token"] != self.token:
                raise RejectionError(401, "Unauthorized")
            if method == "getUpdates":
                return 200, {"ok": True, "result": await self._get_updates(request, fields)}
            if method not in self._methods:
                raise self.violation(404, "Not Found")
            try:
                return 200, {"ok": True, "result": self._methods[method](fields)}
            except ValueError as broken:
                raise self.violation(400, f"Bad Request: {broken}") from None

        recipient = fields.get("chat_id")
        return await self.answer(
            request, method=method, fields=fields, recipient=recipient, perform=perform
        )

    async def _get_updates(self, request: web.Request, fields: Fields) -> list[Fields]:
        if self.webhook_url:
            raise RejectionError(
                409, "Conflict: can't use getUpdates method while webhook is active"
            )
        if request.transport is None:
            # The caller died while its request was on the way.
            return []
        self.end_poll()
        self._poll = poll = asyncio.Event()
        offset, allowed = int(fields.get("offset", 0)), fields.get("allowed_updates")
        self.waiting = [w for w in self.waiting if w.update["update_id"] >= offset]
        if not self.deliverable(allowed):
            # Real seconds: this is the network waiting, and no rule about time.
            await Clock().wait(poll, seconds=float(fields.get("timeout", 0)))
            if self._poll is not poll:
                raise RejectionError(409, "Conflict: terminated by other getUpdates request")
        return self.deliverable(allowed)[: int(fields.get("limit", 100))]

    def deliverable(self, allowed: list[str] | None) -> list[Fields]:
        now = self.clock.now()
        self.waiting = [
            w
            for w in self.waiting
            if w.expires_at > now and (not allowed or w.update.keys() & set(allowed))
        ]
        return [waiting.update for waiting in self.waiting]

    def _writable(self, fields: Fields) -> Chat:
        given = str(fields.get("chat_id", 0))
        named = (chat for chat in self.chats.values() if f"@{chat.title}" == given)
        chat = next(named, None) if given.startswith("@") else self.chats.get(int(given))
        if chat is None:
            raise RejectionError(400, "Bad Request: chat not found")
        if chat.migrated_to:
            description = "Bad Request: group chat was upgraded to a supergroup chat"
            raise RejectionError(400, description, migrate_to_chat_id=chat.migrated_to)
        if chat.forbidden:
            raise RejectionError(403, f"Forbidden: {chat.forbidden}")
        return chat

    def _spend(self, chat: Chat) -> None:
        now = self.clock.now()
        waits = [self._allowance.shortfall(now), chat.allowance.shortfall(now)]
        if chat.type != "private" and len(chat.last_twenty) == 20:
            waits.append(60 - (now - chat.last_twenty[0]).total_seconds())
        if (wait := math.ceil(max(waits))) > 0:
            raise self.violation(429, f"Too Many Requests: retry after {wait}", retry_after=wait)
        self._allowance.spend()
        chat.allowance.spend()
        chat.last_twenty.append(now)

    def _send_message(self, fields: Fields) -> Fields:
        chat, markup = self._writable(fields), fields.get("reply_markup") or {}
        (text, entities), keyboard = rules.checked_text(fields), rules.checked_keyboard(markup)
        return self._deliver(chat, fields, text, entities, keyboard)

    def _send_file(self, form: str, fields: Fields) -> Fields:
        chat, given = self._writable(fields), fields.get(form)
        if isinstance(given, web.FileField):
            file = self.keep_file(form, given.filename, given.content_type, given.file.read())
        elif (known := self.files.get(str(given))) and known.form == form:
            file = known
        else:
            raise ValueError("wrong file identifier/HTTP URL specified")
        if not file.content or (form == "photo" and len(file.content) > LARGEST_PHOTO):
            raise ValueError("file must be non-empty, and a photo at most 10 MB")
        keyboard = rules.checked_keyboard(fields.get("reply_markup"))
        return self._deliver(chat, fields, *rules.checked_caption(fields), keyboard, file)

    def _get_file(self, fields: Fields) -> Fields:
        file = self.files.get(str(fields.get("file_id")))
        if file is None:
            raise RejectionError(400, "Bad Request: invalid file_id")
        if len(file.content) > LARGEST_DOWNLOAD:
            raise RejectionError(400, "Bad Request: file is too big")
        ids = {"file_id": file.id, "file_unique_id": f"u{file.id}"}
        return ids | {"file_size": len(file.content), "file_path": f"files/{file.id}"}

    async def _download(self, request: web.Request) -> web.Response:
        if other := self.other_bots.get(request.match_info["token"]):
            return await other._download(request)
        file = self.files.get(request.match_info["file"])
        if request.match_info["token"] != self.token or file is None:
            return web.Response(status=404)
        if self._fault_for("download", None):
            return web.Response(status=502)
        return web.Response(body=file.content)

    def _deliver(
        self,
        chat: Chat,
        fields: Fields,
        text: str,
        entities: list[Fields],
        keyboard: list[list[Fields]],
        file: ChatFile | None = None,
    ) -> Fields:
        markup = fields.get("reply_markup") or {}
        topic = int(fields.get("message_thread_id", 0)) or None
        if not chat.bot_may_write:
            raise RejectionError(400, "Bad Request: not enough rights to send text messages")
        if topic and not chat.topics.get(topic):
            refusal = "TOPIC_CLOSED" if topic in chat.topics else "message thread not found"
            raise RejectionError(400, f"Bad Request: {refusal}")
        self._spend(chat)
        message = self.post(chat, self.bot, text)
        message.topic, chat.other_bot_wrote_last = topic, False
        message.entities, message.keyboard, message.file = entities, keyboard, file
        message.is_silent = str(fields.get("disable_notification")).lower() == "true"
        if "keyboard" in markup or markup.get("remove_keyboard"):
            chat.reply_keyboard = markup.get("keyboard", [])
        for listener in self.on_message:
            listener(message)
        return message.as_json()

    def _edit_message(self, fields: Fields) -> Fields:
        chat = self._writable(fields)
        message = chat.find(fields.get("message_id"))
        if message is None:
            raise RejectionError(400, "Bad Request: message to edit not found")
        if not message.from_bot:
            raise ValueError("message can't be edited")
        if message.file:
            raise RejectionError(400, "Bad Request: there is no text in the message to edit")
        edited = (*rules.checked_text(fields), rules.checked_keyboard(fields.get("reply_markup")))
        self._spend(chat)
        if edited == (message.text, message.entities, message.keyboard):
            raise RejectionError(400, "Bad Request: message is not modified")
        message.text, message.entities, message.keyboard = edited
        message.edits += 1
        message.edited_at = self.clock.now()
        self.changed()
        return message.as_json()

    def _delete_message(self, fields: Fields) -> bool:
        chat = self._writable(fields)
        message = chat.find(fields.get("message_id"))
        if message is None:
            raise RejectionError(400, "Bad Request: message to delete not found")
        chat.messages.remove(message)
        self.changed()
        return True

    def _answer_query(self, fields: Fields) -> bool:
        query = self._queries.pop(str(fields.get("callback_query_id")), None)
        if query is None or self.clock.now() - query[1] > PRESSES_CAN_BE_ANSWERED:
            raise RejectionError(400, "Bad Request: query is too old and response timeout expired")
        if rules.units(text := str(fields.get("text", ""))) > 200:
            raise ValueError("MESSAGE_TOO_LONG")
        if text:
            query[0].toasts.append(text)
            self.changed()
        return True

    def _set_commands(self, fields: Fields) -> bool:
        rules.check_commands(fields["commands"])
        self.commands[str(fields.get("scope", {}).get("chat_id", "default"))] = fields["commands"]
        return True

    def _delete_commands(self, fields: Fields) -> bool:
        self.commands.pop(str(fields.get("scope", {}).get("chat_id", "default")), None)
        return True

    def _set_webhook(self, fields: Fields) -> bool:
        self.webhook_url = fields.get("url", "")
        self.hook.secret, self.hook.allowed = (
            fields.get("secret_token", ""),
            fields.get("allowed_updates"),
        )
        self.hook.deliver()
        self.end_poll()
        return True
