"""The recurring jobs that let an installation run unattended."""

import asyncio
import logging
from collections.abc import Callable, Coroutine
from typing import Any

import aiohttp
from sqlalchemy import func, select

from acude.errors import RefusalError
from acude.operations.backups import back_up_nightly
from acude.operations.retention import apply_retention
from acude.operations.watchdog import Watchdog
from acude.people.recurring import Recurring
from acude.people.tables import Department
from acude.storage.database import Database
from acude.storage.timers import Timer
from acude.storage.transaction import Transaction

logger = logging.getLogger(__name__)


class Housekeeping:
    """A timer holds the write lock, so whatever is slow runs beside it."""

    def __init__(
        self,
        database: Database,
        bot_is_failing: Callable[[int | None], bool],
        clock_is_wrong: Callable[[], bool],
        modem_is_failing: Callable[[], bool],
    ) -> None:
        self._database = database
        self._watchdog = Watchdog(bot_is_failing, clock_is_wrong, modem_is_failing)
        self.tasks: dict[str, asyncio.Task[None]] = {}
        is_on = database.settings.housekeeping
        # Off, they keep their handlers, for the timers that were set while they were on.
        self.jobs = [
            Recurring(
                "watchdog", lambda _: "* * * * *" if is_on else None, self._watch, is_for_all=True
            ),
            Recurring(
                "nightly",
                lambda _: "30 3 * * *" if is_on else None,
                self._each_night,
                is_for_all=True,
            ),
        ]

    async def close(self) -> None:
        for task in self.tasks.values():
            task.cancel()
        await asyncio.gather(*self.tasks.values(), return_exceptions=True)

    async def _watch(self, tx: Transaction, timer: Timer) -> None:
        can_page = await _is_first(tx, timer) and await self._watchdog.check(tx)
        if can_page and (url := tx.settings.monitor_url):
            self._start("ping", _ping(url.get_secret_value()))

    async def _each_night(self, tx: Transaction, timer: Timer) -> None:
        if tx.settings.housekeeping and await _is_first(tx, timer):
            self._start("nightly", self._night_work())

    async def _night_work(self) -> None:
        try:
            if self._database.settings.backups_kept:
                await back_up_nightly(self._database)
            self._watchdog.backup_failed = False
        except (RefusalError, OSError) as error:
            logger.error("The nightly backup failed: %s", error)
            self._watchdog.backup_failed = True
        await apply_retention(self._database)

    def _start(self, name: str, work: Coroutine[Any, Any, None]) -> None:
        if name in self.tasks:
            work.close()
            return

        def ended(task: asyncio.Task[None]) -> None:
            del self.tasks[name]
            if not task.cancelled() and (error := task.exception()):
                logger.error("The %s job failed", name, exc_info=error)

        self.tasks[name] = asyncio.create_task(work)
        self.tasks[name].add_done_callback(ended)


async def _is_first(tx: Transaction, timer: Timer) -> bool:
    """What concerns the whole installation follows the first department's calendar."""
    return timer.department_id == await tx.scalar(select(func.min(Department.id)))


async def _ping(url: str) -> None:
    try:
        async with aiohttp.request("GET", url, timeout=aiohttp.ClientTimeout(total=10)) as reply:
            reply.raise_for_status()
    except (aiohttp.ClientError, TimeoutError) as error:
        logger.warning("The outside monitor was not reached (%s)", type(error).__name__)
