"""Telling open pages that something changed. They fetch it themselves, so none can fall behind."""

import asyncio
import contextlib
from collections.abc import AsyncIterator
from datetime import timedelta

from sqlalchemy import func, select
from sse_starlette import EventSourceResponse

from acude.storage.database import COMMITTED, Database
from acude.storage.log import LogEntry

# Sent with or without news: it shows that the line is alive, and covers what is not logged.
BEAT_SECONDS = 4.0
# Lets the pages of a dispatch leave before any screen is drawn.
SETTLE_SECONDS = 0.1
# For what another process wrote.
_LOOK_SECONDS = 1.0


class Streams:
    def __init__(self) -> None:
        self._open: set[asyncio.Event] = set()
        self._is_closing = False

    def of(self, database: Database, department_id: int) -> EventSourceResponse:
        return EventSourceResponse(self._changes(database, department_id))

    def close(self) -> None:
        self._is_closing = True
        for committed in self._open:
            committed.set()

    async def _changes(self, database: Database, department_id: int) -> AsyncIterator[str]:
        loop, committed = asyncio.get_running_loop(), asyncio.Event()
        told, told_at = None, 0.0
        self._open.add(committed)
        database.listen(COMMITTED, committed)
        try:
            while not self._is_closing:
                committed.clear()
                # A viewer who leaves must not cut a database read short.
                latest = await asyncio.shield(_latest_entry(database, department_id))
                if latest != told or loop.time() - told_at >= BEAT_SECONDS:
                    told, told_at = latest, loop.time()
                    yield str(latest)
                with contextlib.suppress(TimeoutError):
                    await asyncio.wait_for(committed.wait(), _LOOK_SECONDS)
                await asyncio.sleep(SETTLE_SECONDS)
        finally:
            self._open.discard(committed)
            database.stop_listening(COMMITTED, committed)


async def _latest_entry(database: Database, department_id: int) -> int:
    async with database.read() as tx:
        recent = LogEntry.at > tx.now - timedelta(minutes=1)
        query = select(func.max(LogEntry.id + 0))  # The sum keeps it on the index by time.
        return await tx.scalar(query.where(LogEntry.department_id == department_id, recent)) or 0
