"""All that one node does for a bot while it is the one to run it, besides sending."""

import asyncio
import contextlib
import logging

from telegram import Bot, BotCommand
from telegram.error import TelegramError

from acude.bot.outbound.outage import Outage
from acude.bot.telegram.batching import UpdateBatcher
from acude.bot.telegram.hooks import HookKeeper
from acude.bot.telegram.listening import LONGEST_PAUSE_SECONDS, Listener, to_the_end
from acude.bot.telegram.menus import Menus, Turn
from acude.bot.telegram.polling import Poller
from acude.handlers.members.strangers import language_at
from acude.i18n import _, speaking
from acude.storage.bots import BotKey, bot_record
from acude.storage.database import Database

logger = logging.getLogger(__name__)


class TelegramConnection:
    def __init__(
        self,
        database: Database,
        batcher: UpdateBatcher,
        key: BotKey,
        bot: Bot,
        menus: Turn,
        outage: Outage,
    ) -> None:
        self.key = key
        kind = HookKeeper if database.settings.telegram_webhooks else Poller
        self.listener: Listener = kind(database, batcher, key, bot, outage)
        self.menus = Menus(database, key, bot, menus)
        self._database = database
        self._bot = bot
        self._menus_turn = menus
        self._listening = [
            asyncio.create_task(self.listener.run()),
            asyncio.create_task(self._introduce()),
        ]
        self._giving_menus = asyncio.create_task(self.menus.run())

    async def close(self) -> None:
        self.menus.stop()
        for task in self._listening:
            task.cancel()
        await asyncio.gather(*self._listening, self._giving_menus, return_exceptions=True)

    async def _introduce(self) -> None:
        """Learn the bot's name, for invitation links, and publish the menu that strangers see."""
        while True:
            try:
                # One at a time, so that taking over hundreds of bots does not hold up their pages.
                async with self._menus_turn():
                    username = (await self._bot.get_me()).username
                    await to_the_end(self._remember(username))
                break
            except Exception:
                # The listener meets the same trouble, and reports it.
                await asyncio.sleep(LONGEST_PAUSE_SECONDS)
        logger.info("Telegram bot: https://t.me/%s", username)
        with speaking(self._language), contextlib.suppress(TelegramError):
            await self._bot.set_my_commands([BotCommand("start", _("Begin here"))])

    async def _remember(self, username: str | None) -> None:
        async with self._database.write() as tx:
            (await bot_record(tx, self.key.account)).username = username
            self._language = await language_at(tx, self.key.id)
