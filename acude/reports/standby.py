"""Keeping the pool ready where the history is long.

Starting its process takes over a second, and so does reading a busy year. A small department has
time for both and keeps the memory; a large one has the memory.
"""

from datetime import datetime, timedelta

from sqlalchemy import func, select

from acude.dispatch.core.tables import Incident
from acude.reports.pool import keep_ready
from acude.reports.tables import PastIncident
from acude.storage.database import Database
from acude.storage.worker import Worker

LONG_HISTORY = 10_000
_EVERY = timedelta(hours=1)


class Standby(Worker):
    def __init__(self, database: Database) -> None:
        super().__init__(database, topic="standby")
        self._next_look = self.clock.now()

    async def step(self) -> datetime:
        if self.clock.now() >= self._next_look:
            async with self.database.read() as tx:
                # The highest id is near enough to a count, and costs nothing.
                sizes = [await tx.scalar(select(func.max(t.id))) for t in (Incident, PastIncident)]
            keep_ready(sum(size or 0 for size in sizes) >= LONG_HISTORY)
            self._next_look = self.clock.now() + _EVERY
        return self._next_look
