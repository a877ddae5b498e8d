"""Taking updates from the inbox to the handlers, oldest first, one transaction each."""

import logging
from collections.abc import Mapping
from datetime import datetime
from typing import Protocol

from acude.errors import RefusalError
from acude.handlers import router
from acude.handlers.incoming import Incoming
from acude.handlers.router import Toast
from acude.storage import inbox
from acude.storage.database import Database, is_outage
from acude.storage.inbox import Update
from acude.storage.schema import Json
from acude.storage.transaction import Transaction
from acude.storage.worker import Worker

logger = logging.getLogger(__name__)


class Source(Protocol):
    async def read(self, tx: Transaction, update: Update) -> Incoming | None:
        """What a person said. The provider's own events are dealt with here, and give None."""

    def acknowledge(self, payload: Json, toast: Toast) -> None:
        """Called after the commit. It must not wait, and may be lost."""


class Receiver(Worker):
    def __init__(self, database: Database, sources: Mapping[str, Source]) -> None:
        super().__init__(database, topic=inbox.TOPIC)
        self._sources = sources

    async def step(self) -> datetime | None:
        claimed: tuple[int, str, Json] | None = None
        incoming, more = None, True
        try:
            async with self.database.write() as tx:
                update, more = await inbox.claim_next(tx)
                if update is None:
                    return None
                claimed = update.id, update.source, update.payload
                incoming = await self._sources[update.source].read(tx, update)
                toast = await router.handle(tx, update, incoming) if incoming else Toast()
                update.handled_at = tx.now
        except Exception as error:
            if claimed is None or is_outage(error):
                raise
            toast = await self._set_aside(claimed[0], incoming, error)
        _id, source, payload = claimed
        if source in self._sources:
            self._sources[source].acknowledge(payload, toast)
        return self.clock.now() if more else None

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
        async with self.database.write() as tx:
            return await router.explain(tx, incoming, problem)
