"""Long polling that stores an update before it confirms it."""

import asyncio
import contextlib
import logging
import warnings
from datetime import datetime, timedelta

from telegram import Bot, BotCommand
from telegram.error import Conflict, InvalidToken, TelegramError

from acude.bot.telegram.sending import outcome_of
from acude.bot.telegram.updates import KINDS, SOURCE, arrival_of
from acude.bot.transport import Throttled
from acude.dispatch.silence import note_lost_presses
from acude.handlers.strangers import language_for
from acude.i18n import _, speaking
from acude.storage import inbox
from acude.storage.bots import bot_record
from acude.storage.database import Database
from acude.storage.schema import Json

logger = logging.getLogger(__name__)

POLL_SECONDS = 25
PRESSES_ARE_KEPT = timedelta(seconds=150)
LONGEST_PAUSE_SECONDS = 2.0
# How often a busy bot notes that it is still receiving.
_NOTE_EVERY = timedelta(seconds=10)
# Two pollers on one token win in turns, so one success does not mean that the other is gone.
CONFLICT_LASTS = timedelta(minutes=1)


class Poller:
    def __init__(self, database: Database, bot: Bot) -> None:
        self._database = database
        self._clock = database.clock
        self._bot = bot
        self._offset: int | None = None
        self._was_interrupted = True
        self._noted_at = self._clock.now()
        self._trouble: str | None = None
        self._conflict_at: datetime | None = None
        self._storing: asyncio.Task[None] | None = None
        # Set once the first poll has ended, well or badly.
        self.has_tried = asyncio.Event()
        self.username: str | None = None

    @property
    def problem(self) -> str | None:
        if self._conflict_at and self._clock.now() - self._conflict_at < CONFLICT_LASTS:
            return "conflict: another program is using this bot token, by polling or by webhook"
        return self._trouble

    async def run(self) -> None:
        pause = 0.05
        try:
            while True:
                try:
                    await self._poll()
                    self._trouble, pause = None, 0.05
                except Exception as failure:
                    self._was_interrupted = True
                    wait = self._note(failure) or pause
                    self.has_tried.set()
                    await asyncio.sleep(wait)
                    pause = min(pause * 2, LONGEST_PAUSE_SECONDS)
        finally:
            if self._storing:
                await asyncio.gather(self._storing, return_exceptions=True)

    async def _poll(self) -> None:
        # After a break, ask for what is waiting without waiting for more.
        seconds = 0 if self._was_interrupted else POLL_SECONDS
        asked_at = asyncio.get_running_loop().time()
        updates = await self._get_updates(seconds)
        self._storing = asyncio.create_task(self._store(updates))
        await asyncio.shield(self._storing)
        # The last id plus one, never the highest. Once confirmed it is forgotten, because after
        # an idle week the next id may be lower, and an old offset would discard it.
        self._offset = updates[-1]["update_id"] + 1 if updates else None
        self._was_interrupted = False
        self.has_tried.set()
        if not updates and seconds and asyncio.get_running_loop().time() - asked_at < 0.05:
            await asyncio.sleep(0.05)

    async def _get_updates(self, seconds: int) -> list[Json]:
        arguments = {"offset": self._offset, "timeout": seconds, "allowed_updates": KINDS}
        # The typed method parses the whole batch, and one odd update would block all the others.
        warnings.filterwarnings("ignore", "Please use 'Bot.getUpdates'")
        updates: list[Json] = await self._bot.do_api_request(
            "getUpdates", arguments, read_timeout=seconds + 10
        )
        return updates

    async def _store(self, updates: list[Json]) -> None:
        async with self._database.write() as tx:
            await inbox.store(tx, SOURCE, [arrival_of(update) for update in updates])
            if not self._was_interrupted and updates and self._noted_at > tx.now - _NOTE_EVERY:
                return
            bot = await bot_record(tx)
            lost_until = tx.now - PRESSES_ARE_KEPT
            if self._was_interrupted and bot.heard_at and bot.heard_at < lost_until:
                await note_lost_presses(tx, since=bot.heard_at, until=lost_until)
            bot.heard_at = self._noted_at = tx.now

    def _note(self, failure: Exception) -> float | None:
        """Remember and log a failure. Returns the wait that Telegram asked for, if it did."""
        before, wait = self.problem, None
        if isinstance(failure, Conflict):
            self._conflict_at = self._clock.now()
        elif isinstance(failure, InvalidToken):
            self._trouble = "unauthorized: Telegram does not accept ACUDE_TELEGRAM_TOKEN"
        elif isinstance(failure, TelegramError):
            outcome = outcome_of(failure)
            wait = min(outcome.seconds, 30) if isinstance(outcome, Throttled) else None
            self._trouble = f"unreachable: {getattr(outcome, 'reason', 'rate limited')}"
        else:
            self._trouble = f"updates cannot be stored: {type(failure).__name__}"
        if self.problem != before:
            logger.warning("Not receiving from Telegram: %s", self.problem)
        return wait

    async def introduce(self) -> None:
        """Learn the bot's name, for invitation links, and publish the menu that strangers see."""
        while self.username is None:
            try:
                username = (await self._bot.get_me()).username
                async with self._database.write() as tx:
                    (await bot_record(tx)).username = username
                    language = await language_for(tx, None)
                self.username = username
            except Exception:
                # `run` meets the same trouble, and reports it.
                await asyncio.sleep(LONGEST_PAUSE_SECONDS)
        logger.info("Telegram bot: https://t.me/%s", self.username)
        with speaking(language), contextlib.suppress(TelegramError):
            await self._bot.set_my_commands([BotCommand("start", _("Begin here"))])
