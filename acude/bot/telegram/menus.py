"""Giving each member's chat the command menu that fits their roles."""

import asyncio
import hashlib
import json
from collections.abc import Callable
from contextlib import AbstractAsyncContextManager
from datetime import datetime, timedelta

from sqlalchemy import delete, select
from telegram import Bot, error

from acude.bot.background import BackgroundTasks
from acude.bot.telegram.http import call
from acude.handlers.members.help import menu
from acude.i18n import Language, speaking
from acude.people.actors import actor_for
from acude.people.departments import served_by
from acude.people.roles import Permission
from acude.people.tables import Member
from acude.storage.bots import BotKey, ChatMenu, bot_record, menu_digests, menus_topic
from acude.storage.database import Database
from acude.storage.outbox import Channel
from acude.storage.transaction import Transaction

# A restart in the middle of a call has better things to do first.
FIRST_LOOK_AFTER = timedelta(seconds=20)
LOOK_EVERY = timedelta(minutes=5)

Menu = dict[str, str]
Turn = Callable[[], AbstractAsyncContextManager[None]]


def _digest(commands: Menu) -> str:
    return hashlib.sha256(json.dumps(commands).encode()).hexdigest()[:16]


class Menus(BackgroundTasks):
    def __init__(self, database: Database, key: BotKey, bot: Bot, turn: Turn) -> None:
        """`turn` is shared by all bots, whose first menus would otherwise go all at once."""
        super().__init__(database, topic=menus_topic(key.id))
        self._key = key
        self._bot = bot
        self._turn = turn
        self._asked = asyncio.Event()
        spread = timedelta(seconds=key.id or 0) % (LOOK_EVERY - FIRST_LOOK_AFTER)
        self._look_at = self.clock.now() + FIRST_LOOK_AFTER + spread
        self._given: dict[int, Menu] = {}

    async def run(self) -> None:
        self.database.listen(self.topic, self._asked)
        try:
            await super().run()
        finally:
            self.database.stop_listening(self.topic, self._asked)

    async def step(self) -> datetime | None:
        if self.tasks:
            return None
        if self._given:
            await self._remember()
        now = self.clock.now()
        if self._asked.is_set() or not now < self._look_at <= now + LOOK_EVERY:
            self._asked.clear()
            self._look_at = now + LOOK_EVERY
            async with self.database.read() as tx:
                changes = await _changes(tx, self._key)
            if changes:
                self.start(self._give(changes))
        return self._look_at

    async def _give(self, changes: dict[int, Menu]) -> None:
        for chat_id, commands in changes.items():
            scope = {"type": "chat", "chat_id": chat_id}
            try:
                async with self._turn():
                    if commands:
                        entries = [{"command": c, "description": d} for c, d in commands.items()]
                        await call(self._bot, "setMyCommands", commands=entries, scope=scope)
                    else:
                        await call(self._bot, "deleteMyCommands", scope=scope)
            except (error.BadRequest, error.Forbidden):
                # They have not opened the chat. `/start` makes us try again.
                pass
            except error.TelegramError:
                return
            self._given[chat_id] = commands

    async def _remember(self) -> None:
        given, self._given = self._given, {}
        async with self.database.write() as tx:
            bot_id = (await bot_record(tx, self._key.account)).id
            theirs = (ChatMenu.bot_id == bot_id, ChatMenu.chat_id.in_(given))
            await tx.execute(delete(ChatMenu).where(*theirs))
            rows = [
                {"bot_id": bot_id, "chat_id": chat_id, "digest": _digest(commands)}
                for chat_id, commands in given.items()
                if commands
            ]
            if rows:
                await tx.execute(tx.upsert(ChatMenu).on_conflict_do_nothing(), rows)


async def _changes(tx: Transaction, key: BotKey) -> dict[int, Menu]:
    """An empty menu is for someone who is no longer a member."""
    known = await menu_digests(tx, key.account)
    rights: dict[int, tuple[frozenset[Permission], Language]] = {}
    linked = select(Member).where(
        Member.active, Member.telegram_id.is_not(None), served_by(key.id, Member)
    )
    for member in await tx.all(linked.order_by(Member.id)):
        actor = await actor_for(tx, member, channel=Channel.TELEGRAM)
        chat_id = member.telegram_id or 0
        others, language = rights.get(chat_id, (frozenset(), actor.department.options.language))
        rights[chat_id] = others | actor.permissions, language
    menus = {}
    for permissions, language in set(rights.values()):
        with speaking(language):
            commands = menu(permissions, language)
        menus[permissions, language] = commands, _digest(commands)
    changes: dict[int, Menu] = {chat_id: {} for chat_id in known.keys() - rights.keys()}
    return changes | {
        chat_id: menus[theirs][0]
        for chat_id, theirs in rights.items()
        if known.get(chat_id) != menus[theirs][1]
    }
