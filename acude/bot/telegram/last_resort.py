"""Writing to members on Telegram without the database, to say that it has failed."""

import asyncio
import contextlib
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass

from sqlalchemy import select
from telegram import Bot
from telegram.error import TelegramError

from acude.bot.telegram.http import call
from acude.i18n import Language, speaking
from acude.people.departments import all_departments
from acude.people.roles import Role
from acude.people.tables import Member
from acude.storage.transaction import Transaction

# A bot, and a chat with it.
ChatKey = tuple[int | None, str]
# Well inside Telegram's rate, since the usual pacing is not at work.
_AT_ONCE = 20


@dataclass(frozen=True)
class _Contact:
    language: Language
    is_in_charge: bool


class LastResort:
    def __init__(self, bots: Mapping[int | None, Bot]) -> None:
        self._bots = bots
        self._contacts: dict[ChatKey, _Contact] = {}

    async def learn(self, tx: Transaction) -> None:
        """Remember who the members are, while the database can still say."""
        departments = {each.id: each for each in await all_departments(tx)}
        linked = select(Member.department_id, Member.telegram_id, Member.roles, Member.duty_until)
        contacts = {}
        for department_id, chat_id, roles, duty_until in await tx.execute(
            linked.where(Member.active, Member.telegram_id.is_not(None))
        ):
            department = departments[department_id]
            has_duty = bool(duty_until and duty_until > tx.now)
            is_in_charge = has_duty or Role.CHIEF in roles or Role.OPERATOR in roles
            contact = _Contact(department.options.language, is_in_charge)
            contacts[department.bot_id, str(chat_id)] = contact
        self._contacts = contacts

    @property
    def in_charge(self) -> set[ChatKey]:
        """The chiefs, operators and duty officers."""
        return {chat for chat, contact in self._contacts.items() if contact.is_in_charge}

    async def tell(self, chats: Collection[ChatKey], word: Callable[[], str]) -> None:
        """Try once to write to those of the chats that are members'."""
        known = [chat for chat in chats if chat in self._contacts and chat[0] in self._bots]
        for start in range(0, len(known), _AT_ONCE):
            await asyncio.sleep(1 if start else 0)
            await asyncio.gather(*(self._send(c, word) for c in known[start : start + _AT_ONCE]))

    async def _send(self, chat: ChatKey, word: Callable[[], str]) -> None:
        with speaking(self._contacts[chat].language):
            text = word()
        with contextlib.suppress(TelegramError):
            await call(self._bots[chat[0]], "sendMessage", chat_id=chat[1], text=text)
