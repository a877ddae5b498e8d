"""Telling open pages that something changed. They fetch it themselves, so none can fall behind."""

import asyncio
import contextlib
from collections.abc import AsyncIterator, Awaitable, Callable
from datetime import timedelta
from functools import partial

from sqlalchemy import func, select
from sse_starlette import EventSourceResponse

from acude.storage.database import COMMITTED, Database
from acude.storage.log import LogEntry, log_topic
from acude.storage.transaction import Transaction

# Sent with or without news: it shows that the line is alive, and covers what is not logged
# and what a command wrote.
BEAT_SECONDS = 4.0
# Lets the pages of a dispatch leave before any screen is drawn.
SETTLE_SECONDS = 0.05

# Gives a number that changes whenever there is something new to show.
Probe = Callable[[Transaction], Awaitable[int]]


class Streams:
    def __init__(self) -> None:
        self._open: set[asyncio.Event] = set()
        self._is_closing = False

    def of(self, database: Database, department_id: int) -> EventSourceResponse:
        probe = partial(_latest_entry, department_id=department_id)
        return EventSourceResponse(self._changes(database, probe, log_topic(department_id)))

    def following(self, database: Database, probe: Probe) -> EventSourceResponse:
        return EventSourceResponse(self._changes(database, probe, COMMITTED))

    def close(self) -> None:
        self._is_closing = True
        for committed in self._open:
            committed.set()

    async def _changes(self, database: Database, probe: Probe, topic: str) -> AsyncIterator[str]:
        loop, committed = asyncio.get_running_loop(), asyncio.Event()
        told, told_at = None, 0.0
        self._open.add(committed)
        database.listen(topic, committed)
        try:
            while not self._is_closing:
                committed.clear()
                # A viewer who leaves must not cut a database read short.
                latest = await asyncio.shield(_read(database, probe))
                if latest != told or loop.time() - told_at >= BEAT_SECONDS:
                    told, told_at = latest, loop.time()
                    # With the minute, for a page that redraws only when this changes.
                    yield f"{latest} {database.clock.now():%M}"
                with contextlib.suppress(TimeoutError):
                    await asyncio.wait_for(committed.wait(), told_at + BEAT_SECONDS - loop.time())
                await asyncio.sleep(SETTLE_SECONDS)
        finally:
            self._open.discard(committed)
            database.stop_listening(topic, committed)


async def _read(database: Database, probe: Probe) -> int:
    async with database.read() as tx:
        return await probe(tx)


async def _latest_entry(tx: Transaction, department_id: int) -> int:
    recent = LogEntry.at > tx.now - timedelta(minutes=1)
    query = select(func.max(LogEntry.id + 0))  # The sum keeps it on the index by time.
    return await tx.scalar(query.where(LogEntry.department_id == department_id, recent)) or 0
