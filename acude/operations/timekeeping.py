"""Keeping Acude's time through a wrong clock at boot, a step, a suspension and a long stop."""

import asyncio
import logging
from collections.abc import AsyncIterator, Collection
from contextlib import asynccontextmanager
from datetime import datetime, timedelta

from sqlalchemy import select

from acude.clock import EARLIEST, TOLERANCE
from acude.dispatch.callouts.old_calls import LONG_STOP, has_overdue_work, hold_old_calls
from acude.dispatch.core.states import ACTIVE
from acude.dispatch.core.tables import Incident
from acude.operations.shifting import shift_waits
from acude.storage.database import Database
from acude.storage.installation import installation, stored_installation
from acude.storage.log import LogEntry
from acude.storage.node import Node
from acude.storage.transaction import Transaction
from acude.storage.worker import Worker

logger = logging.getLogger(__name__)

BEAT_EVERY = timedelta(seconds=10)
_SHORTEST_STOP, _NONE = timedelta(seconds=1), timedelta(0)


async def _last_known_time(tx: Transaction) -> datetime | None:
    known = await stored_installation(tx)
    logged_at = await tx.first(select(LogEntry.at).order_by(LogEntry.id.desc()))
    if known is None or known.alive_at is None:
        return logged_at
    # An entry much later than the last beat was written by a clock that was ahead.
    is_later = logged_at and _NONE < logged_at - known.alive_at < TOLERANCE
    return logged_at if is_later else known.alive_at


class Timekeeper(Worker):
    """Decides when Acude's clock follows the computer's, and notes that the service is alive."""

    def __init__(self, database: Database, node: Node, on_the_calendar: Collection[str]) -> None:
        super().__init__(database, topic="time")
        self._node = node
        self._on_the_calendar = on_the_calendar
        self._turn = asyncio.Lock()
        self._looked_at = self._started_at = self.clock.now()
        self._beat_at: datetime | None = None
        # Where the last run ended, until this run's time is known to be right.
        self._stopped_at: datetime | None = None
        # The calls that were active when this run began.
        self._inherited: list[int] = []

    @asynccontextmanager
    async def keeping_time(self) -> AsyncIterator[None]:
        """Enter before any worker starts."""
        await self._begin()
        self.database.before_work = self._catch_up
        try:
            yield
        finally:
            self.database.before_work = None

    async def _begin(self) -> None:
        """Go on from the last known time if the computer's clock is behind it."""
        async with self.database.read() as tx:
            self._stopped_at = await _last_known_time(tx)
            self._inherited = await tx.all(select(Incident.id).where(Incident.state.in_(ACTIVE)))
        behind = self._stopped_at - self.clock.now() if self._stopped_at else _NONE
        if behind > _NONE:
            self.clock.move(behind + _SHORTEST_STOP)
        if behind > TOLERANCE:
            logger.warning("The clock is %s behind the last known time, which is used", behind)
        self._started_at = self.clock.now()
        await self._hold_overdue_calls()

    async def _catch_up(self) -> None:
        """Called before any worker's step: after a suspension, old calls are held first."""
        if self.clock.now() - self._looked_at > LONG_STOP / 2:
            async with self._turn:
                if self.clock.now() - self._looked_at > LONG_STOP / 2:
                    await self._hold_overdue_calls()

    async def step(self) -> datetime | None:
        self._looked_at = self.clock.now()
        if correction := self._correction():
            await self._correct(correction)
        error = self.clock.error
        if error is not None and abs(error) < TOLERANCE:
            self._stopped_at = None
        if self._beat_at is None or abs(self.clock.now() - self._beat_at) >= BEAT_EVERY:
            async with self.database.write() as tx:
                (await installation(tx)).alive_at = tx.now
            self._beat_at = tx.now
        return None

    @property
    def problem(self) -> str | None:
        """What is wrong with the computer's clock, if anything is known to be."""
        clock = self.clock
        if clock.computer.now() < EARLIEST:
            return f"the computer's clock is not set: it reads {clock.computer.now():%Y-%m-%d}"
        behind = clock.lead + (clock.error or _NONE)
        if abs(behind) < TOLERANCE:
            return None
        way = "behind" if behind > _NONE else "ahead"
        return f"the computer's clock is {abs(behind).total_seconds() / 60:.0f} minutes {way}"

    def _correction(self) -> timedelta:
        """How far to move our clock, when it differs from the computer's. Telegram's decides."""
        lead, error = self.clock.lead, self.clock.error
        if not lead:
            return _NONE
        if error is None:
            was_set = self.clock.new_step and self.clock.computer.now() >= EARLIEST
            # One node cannot tell alone whether its step is the others' too.
            return -lead if was_set and self._node.count == 1 else _NONE
        if abs(lead + error) < TOLERANCE:
            return -lead
        return error if abs(error) >= TOLERANCE else _NONE

    async def _correct(self, by: timedelta) -> None:
        # A run that began on a wrong clock leaves alone the times that an earlier one wrote.
        stopped_at, moved = self._stopped_at, False
        began_wrong = stopped_at is not None and stopped_at <= self._started_at + by
        since = self._started_at if began_wrong else None
        try:
            async with self.database.write() as tx:
                if self._node.count == 1:
                    await shift_waits(tx, by, since=since, on_the_calendar=self._on_the_calendar)
                # Before the commit, which lets the other writers go on.
                self.clock.move(by)
                tx.now, moved = tx.now + by, True
                (await installation(tx)).alive_at = tx.now
                if stopped_at and self._started_at + by - stopped_at > LONG_STOP:
                    await hold_old_calls(tx, also=self._inherited)
        except Exception:
            if moved:
                self.clock.move(-by)
            raise
        self._stopped_at, self._looked_at = None, self.clock.now()
        self.database.wake_all()
        logger.warning("The clock was set by %+.0f s; waits keep their length", by.total_seconds())

    async def _hold_overdue_calls(self) -> None:
        async with self.database.read() as tx:
            is_needed = await has_overdue_work(tx)
        if is_needed:
            async with self.database.write() as tx:
                await hold_old_calls(tx)
        self._looked_at = tx.now
