"""The loop that every background job runs in."""

import asyncio
import logging
from abc import ABC, abstractmethod
from datetime import datetime

from acude.storage.database import Database

logger = logging.getLogger(__name__)

# Commits wake a worker. It also looks this often, for rows that another process wrote.
BACKSTOP_SECONDS = 1.0


class Worker(ABC):
    def __init__(self, database: Database, *, topic: str) -> None:
        self.database = database
        self.clock = database.clock
        self.wakeup = asyncio.Event()
        self.is_failing = False
        self._is_working = True
        self.is_stopping = False
        self.topic = topic

    @abstractmethod
    async def step(self) -> datetime | None:
        """Do some work, and say when there will be more, if that is known."""

    @property
    def is_idle(self) -> bool:
        return not self._is_working and not self.wakeup.is_set()

    async def run(self) -> None:
        self.database.listen(self.topic, self.wakeup)
        try:
            while not self.is_stopping:
                self.wakeup.clear()
                self._is_working = True
                pause = await self._try_step()
                if pause > 0 and not self.is_stopping:
                    self._is_working = False
                    await self.clock.wait(self.wakeup, seconds=pause)
        finally:
            self.database.stop_listening(self.topic, self.wakeup)

    def stop(self) -> None:
        """Let `run` return after the step in hand."""
        self.is_stopping = True
        self.wakeup.set()

    async def _try_step(self) -> float:
        try:
            if self.database.before_work:
                await self.database.before_work()
            next_due = await self.step()
        except Exception:
            if not self.is_failing:
                logger.exception("%s failed, and keeps trying", type(self).__name__)
            self.is_failing = True
            return BACKSTOP_SECONDS / 2
        self.is_failing = False
        if next_due is None:
            return BACKSTOP_SECONDS
        return min((next_due - self.clock.now()).total_seconds(), BACKSTOP_SECONDS)
