"""Taking updates from the inbox to the handlers, each bot's in the order that they came."""

import contextlib
import logging
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from datetime import datetime
from typing import Protocol

from acude.bot.inbound.staleness import refuse_if_lost_in, sparing_later_calls
from acude.bot.peak_load import PeakLoad
from acude.errors import RefusalError
from acude.handlers import router
from acude.handlers.callouts.answers import read_answers_ahead
from acude.handlers.core.incoming import Incoming
from acude.handlers.router import Toast
from acude.storage import inbox
from acude.storage.database import Database, is_outage
from acude.storage.inbox import Arrival, Update
from acude.storage.installation import Restore
from acude.storage.transaction import Transaction
from acude.storage.worker import Worker

logger = logging.getLogger(__name__)


class Source(Protocol):
    async def read(self, tx: Transaction, update: Update) -> Incoming | None:
        """What a person said. The provider's own events are dealt with here, and give None."""

    def acknowledge(self, arrival: Arrival, toast: Toast) -> None:
        """Called after the commit. It must not wait, and may be lost."""


@dataclass
class Desk:
    """What a node's receivers share."""

    sources: Mapping[str, Source]
    peak_load: PeakLoad
    has_own_bots: bool = False
    # The last one, which was made while no service ran.
    restore: Restore | None = None
    bots_elsewhere: Collection[int | None] = ()
    bots_in_hand: set[int | None] = field(default_factory=set)


async def _handle(tx: Transaction, desk: Desk, update: Update, incoming: Incoming) -> Toast:
    if desk.restore:
        await refuse_if_lost_in(desk.restore, tx, incoming)
    async with sparing_later_calls(tx, incoming):
        return await router.handle(tx, update, incoming)


async def _handle_all(
    tx: Transaction, desk: Desk, updates: list[Update], read: list[Incoming | None]
) -> list[Toast]:
    department_id, said = updates[0].answers_to, [incoming for incoming in read if incoming]
    if department_id and said[1:]:
        await read_answers_ahead(tx, department_id, said)
    toasts = []
    async with tx.gathering() if department_id else contextlib.nullcontext():
        for update, incoming in zip(updates, read, strict=True):
            toasts.append(await _handle(tx, desk, update, incoming) if incoming else Toast())
            update.handled_at = tx.now
    return toasts


class Receiver(Worker):
    """Only one of a node's takes other bots' answers, so that a flood of them delays no call."""

    def __init__(self, database: Database, desk: Desk, *, takes_answers: bool) -> None:
        super().__init__(database, topic=inbox.TOPIC if takes_answers else inbox.NOT_ANSWERS_TOPIC)
        self._desk = desk
        self._takes_answers = takes_answers
        # After answers failed together, they are taken singly up to this one.
        self._singly_until = 0

    async def step(self) -> datetime | None:
        desk = self._desk
        if not desk.has_own_bots:
            more = self._takes_answers and await self._serve(None)
            return self.clock.now() if more else None
        async with self.database.read() as tx:
            others = [*desk.bots_elsewhere, *desk.bots_in_hand]
            waiting = await inbox.bots_with_updates(tx, but=others, answers_too=self._takes_answers)
        for bot_id in waiting:
            if bot_id not in desk.bots_in_hand and await self._serve(bot_id):
                break
        else:
            return None
        if self._takes_answers:
            await desk.peak_load.give_way()
        return self.clock.now()

    async def _serve(self, bot_id: int | None) -> bool:
        """False if there is surely nothing more."""
        self._desk.bots_in_hand.add(bot_id)
        try:
            return await self._handle_next(bot_id)
        finally:
            self._desk.bots_in_hand.discard(bot_id)

    async def _handle_next(self, bot_id: int | None) -> bool:
        claimed: list[tuple[int, str, Arrival]] = []
        incoming, more = None, True
        try:
            async with self.database.write() as tx:
                updates, more = await inbox.claim_next(tx, bot_id, singly_until=self._singly_until)
                if not updates:
                    return False
                claimed = [(update.id, update.source, update.arrival) for update in updates]
                read = [await self._desk.sources[u.source].read(tx, u) for u in updates]
                incoming = read[0]
                toasts = await _handle_all(tx, self._desk, updates, read)
        except Exception as error:
            if not claimed or is_outage(error):
                raise
            if claimed[1:]:
                self._singly_until = claimed[-1][0]
                return True
            toasts = [await self._set_aside(claimed[0][0], incoming, error)]
        for (_id, source, arrival), toast in zip(claimed, toasts, strict=True):
            if source in self._desk.sources:
                self._desk.sources[source].acknowledge(arrival, toast)
        return more or self._desk.has_own_bots

    async def _set_aside(
        self, update_id: int, incoming: Incoming | None, error: Exception
    ) -> Toast:
        """Its work was rolled back. It is kept, explained, and blocks no other."""
        problem = str(error) if isinstance(error, RefusalError) else None
        if problem is None:
            logger.error("Update %s could not be handled", update_id, exc_info=error)
        async with self.database.write() as tx:
            update = await tx.load(Update, update_id)
            update.handled_at, update.error = tx.now, type(error).__name__
        if incoming is None:
            return Toast()
        try:
            async with self.database.write() as tx:
                await router.rescue(tx, incoming)
        except Exception:
            logger.exception("The words of update %s could not be passed on", update_id)
        async with self.database.write() as tx:
            return await router.explain(tx, incoming, problem)
