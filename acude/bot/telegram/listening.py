"""What polling and webhooks share: going on through trouble, and saying what it is."""

import asyncio
import logging
from abc import ABC, abstractmethod
from collections.abc import Coroutine
from datetime import datetime, timedelta
from typing import Any

from telegram import Bot
from telegram.error import Conflict, InvalidToken, TelegramError

from acude.bot.outbound.outage import Outage
from acude.bot.outbound.send_queue import connection_name
from acude.bot.outbound.transport import Throttled, Unavailable
from acude.bot.telegram.batching import UpdateBatcher
from acude.bot.telegram.sending import outcome_of
from acude.storage.bots import BotKey
from acude.storage.database import Database
from acude.storage.outbox import Channel, topic_of

logger = logging.getLogger(__name__)

LONGEST_PAUSE_SECONDS = 2.0
# Two programs on one token win in turns, so one success does not mean that the other is gone.
CONFLICT_LASTS = timedelta(minutes=1)
DEAF_AFTER = timedelta(seconds=10)


class Listener(ABC):
    def __init__(
        self, database: Database, batcher: UpdateBatcher, key: BotKey, bot: Bot, outage: Outage
    ) -> None:
        """`outage` is the bot's sender's, which learns from here when Telegram is back."""
        self._outage = outage
        self._failing_since: datetime | None = None
        self._database = database
        self._clock = database.clock
        self._batcher = batcher
        self._key = key
        self._bot = bot
        self._was_interrupted = True
        self._trouble: str | None = None
        self._conflict_at: datetime | None = None
        # Set once the first attempt has ended, well or badly.
        self.has_tried = asyncio.Event()

    @abstractmethod
    async def _listen(self) -> None:
        """One turn, after which there is no trouble."""

    @property
    def problem(self) -> str | None:
        if self._conflict_at and abs(self._clock.now() - self._conflict_at) < CONFLICT_LASTS:
            return "conflict: another program is using this bot token, by polling or by webhook"
        return self._trouble

    @property
    def is_deaf(self) -> bool:
        """Whether answers are being missed, and not merely late by a hiccup."""
        since = self._failing_since
        is_brief = self._trouble and since and abs(self._clock.now() - since) < DEAF_AFTER
        return self.problem is not None and not (is_brief and self.problem == self._trouble)

    async def run(self) -> None:
        pause = 0.05
        while True:
            try:
                await self._listen()
                pause = 0.05
            except Exception as failure:
                self._was_interrupted = True
                self._failing_since = self._failing_since or self._clock.now()
                wait = self._note(failure) or pause
                self.has_tried.set()
                await asyncio.sleep(wait)
                pause = min(pause * 2, LONGEST_PAUSE_SECONDS)

    async def _is_receiving(self) -> None:
        if self._was_interrupted:
            await to_the_end(self._batcher.resume(self._key))
        self._was_interrupted, self._trouble, self._failing_since = False, None, None
        if self._outage.is_cut_off:
            self._outage.ended()
            self._outage.is_cut_off = False
            self._database.wake([topic_of(Channel.TELEGRAM)])
        self.has_tried.set()

    def _note(self, failure: Exception) -> float | None:
        """Remember and log a failure. Returns the wait that Telegram asked for, if it did."""
        before, wait = self.problem, None
        if isinstance(failure, Conflict):
            self._conflict_at = self._clock.now()
        elif isinstance(failure, InvalidToken):
            token = "the department's token" if self._key.id else "ACUDE_TELEGRAM_TOKEN"
            self._trouble = f"unauthorized: Telegram does not accept {token}"
        elif isinstance(failure, TelegramError):
            outcome = outcome_of(failure)
            wait = min(outcome.seconds, 30) if isinstance(outcome, Throttled) else None
            self._outage.is_cut_off = isinstance(outcome, Unavailable)
            self._trouble = f"unreachable: {getattr(outcome, 'reason', 'rate limited')}"
        else:
            self._trouble = f"updates cannot be stored: {type(failure).__name__}"
        if self.problem != before:
            name = connection_name(Channel.TELEGRAM, self._key.id)
            logger.warning("Not receiving from %s: %s", name, self.problem)
        return wait


async def to_the_end(writing: Coroutine[Any, Any, None]) -> None:
    """Stopping must not cut a transaction short."""
    task = asyncio.create_task(writing)
    try:
        await asyncio.shield(task)
    finally:
        await asyncio.gather(task, return_exceptions=True)
