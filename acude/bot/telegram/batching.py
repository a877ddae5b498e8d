"""Storing what Telegram hands over. What many bots bring at once shares one commit."""

import asyncio
from dataclasses import dataclass, field
from datetime import timedelta

from sqlalchemy import update

from acude.bot.telegram.updates import SOURCE, arrival_of
from acude.dispatch.callouts.silence import note_lost_presses
from acude.storage import inbox
from acude.storage.bots import BotKey, BotRecord, bot_record
from acude.storage.database import Database
from acude.storage.inbox import Arrival
from acude.storage.schema import Json

PRESSES_ARE_KEPT = timedelta(seconds=150)
# Only once bots are seen to come together, so that a lone update never waits.
_GATHER_SECONDS = 0.1
_ANSWERS_GATHER_SECONDS = 1.0


@dataclass
class _Batch:
    arrivals: list[Arrival] = field(default_factory=list)
    heard: set[str] = field(default_factory=set)
    bringers: int = 0


class UpdateBatcher:
    def __init__(self, database: Database) -> None:
        self._database = database
        self._next: tuple[_Batch, asyncio.Task[None]] | None = None
        self._turn = asyncio.Lock()
        self._is_crowded = False

    async def store(self, key: BotKey, updates: list[Json], *, is_heard: bool = False) -> None:
        """Returns once they are committed. `is_heard` notes that none can have been lost."""
        if self._next is None:
            batch = _Batch()
            self._next = batch, asyncio.create_task(self._commit(batch))
        batch, committing = self._next
        batch.arrivals += [arrival_of(raw, key.id) for raw in updates]
        batch.heard |= {key.account} if is_heard else set()
        batch.bringers += bool(updates)
        await asyncio.shield(committing)

    async def make_way(self, *, after: list[Json]) -> None:
        """While many bots are answered at once, each takes its answers a few at a time."""
        if self._is_crowded and after and all(arrival_of(raw, None).answers_to for raw in after):
            await asyncio.sleep(_ANSWERS_GATHER_SECONDS)

    async def _commit(self, batch: _Batch) -> None:
        async with self._turn:
            if self._is_crowded:
                await asyncio.sleep(_GATHER_SECONDS)
            self._next, self._is_crowded = None, batch.bringers > 1
            async with self._database.write() as tx:
                await inbox.store(tx, SOURCE, batch.arrivals)
                if batch.heard:
                    heard = update(BotRecord).where(BotRecord.account.in_(batch.heard))
                    await tx.execute(heard.values(heard_at=tx.now))

    async def resume(self, key: BotKey) -> None:
        """Receiving again after a break, in which Telegram may have discarded presses."""
        async with self._database.write() as tx:
            bot = await bot_record(tx, key.account)
            lost_until = tx.now - PRESSES_ARE_KEPT
            if bot.heard_at and bot.heard_at < lost_until:
                await note_lost_presses(tx, key.id, since=bot.heard_at, until=lost_until)
            bot.heard_at = tx.now
