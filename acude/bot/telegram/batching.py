"""Storing what Telegram hands over. What many bots bring at once shares one commit."""

import asyncio
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import timedelta

from sqlalchemy import select, update

from acude.bot.telegram.updates import SOURCE, arrival_of
from acude.dispatch.callouts.silence import note_lost_presses
from acude.people.tables import Member
from acude.storage import inbox
from acude.storage.bots import BotKey, BotRecord, bot_record
from acude.storage.database import Database
from acude.storage.inbox import Arrival
from acude.storage.schema import Json
from acude.storage.transaction import Transaction

PRESSES_ARE_KEPT = timedelta(seconds=150)
# Only once bots are seen to come together, so that a lone update never waits.
_GATHER_SECONDS = 0.1
_ANSWERS_GATHER_SECONDS = 1.0
_FEW_BOTS = 10


@dataclass
class _Batch:
    arrivals: list[Arrival] = field(default_factory=list)
    heard: set[str] = field(default_factory=set)
    bringers: int = 0


async def _strangers_among(tx: Transaction, arrivals: list[Arrival]) -> set[str]:
    """The senders who are no member. Answers to pages are taken to be members'."""
    senders = {a.sender for a in arrivals if a.answers_to is None}
    ids = [int(sender) for sender in senders if re.fullmatch(r"[0-9]{1,18}", sender)]
    if not ids:
        return set()
    members = await tx.all(select(Member.telegram_id).where(Member.telegram_id.in_(ids)))
    return set(map(str, ids)) - set(map(str, members))


class UpdateBatcher:
    def __init__(self, database: Database) -> None:
        # Called before they are stored, which may fail.
        self.on_arrival: Callable[[list[Arrival]], None] | None = None
        self._database = database
        self._next: tuple[_Batch, asyncio.Task[None]] | None = None
        self._turn = asyncio.Lock()
        self._is_crowded = False
        self._bots: set[int | None] = set()

    @property
    def has_many_bots(self) -> bool:
        return len(self._bots) > _FEW_BOTS

    async def store(self, key: BotKey, updates: list[Json], *, is_heard: bool = False) -> None:
        """Returns once they are committed. `is_heard` notes that none can have been lost."""
        if self._next is None:
            batch = _Batch()
            self._next = batch, asyncio.create_task(self._commit(batch))
        batch, committing = self._next
        arrivals = [arrival_of(raw, key.id) for raw in updates]
        if self.on_arrival:
            self.on_arrival(arrivals)
        batch.arrivals += arrivals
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
                strangers = await _strangers_among(tx, batch.arrivals)
                await inbox.store(tx, SOURCE, batch.arrivals, strangers=strangers)
                if batch.heard:
                    heard = update(BotRecord).where(BotRecord.account.in_(batch.heard))
                    await tx.execute(heard.values(heard_at=tx.now))

    async def resume(self, key: BotKey) -> None:
        """Receiving again after a break, in which Telegram may have discarded presses."""
        self._bots.add(key.id)
        async with self._database.write() as tx:
            bot = await bot_record(tx, key.account)
            lost_until = tx.now - PRESSES_ARE_KEPT
            if bot.heard_at and bot.heard_at < lost_until:
                await note_lost_presses(tx, key.id, since=bot.heard_at, until=lost_until)
            bot.heard_at = tx.now
