"""A worker whose slow, unurgent requests run beside it, and are dropped when it stops."""

import asyncio
import logging
from collections.abc import Coroutine
from typing import Any, TypeVar

from acude.storage.database import Database
from acude.storage.worker import Worker

logger = logging.getLogger(__name__)

T = TypeVar("T")


class BackgroundTasks(Worker):
    """Only `step` touches the database, so that stopping never cuts a transaction short."""

    def __init__(self, database: Database, *, topic: str) -> None:
        super().__init__(database, topic=topic)
        self.tasks: set[asyncio.Task[Any]] = set()

    @property
    def is_idle(self) -> bool:
        return super().is_idle and not self.tasks

    def start(self, work: Coroutine[Any, Any, T]) -> asyncio.Task[T]:
        task = asyncio.create_task(work)
        self.tasks.add(task)
        task.add_done_callback(self._ended)
        return task

    def _ended(self, task: asyncio.Task[Any]) -> None:
        self.tasks.discard(task)
        self.wakeup.set()
        if not task.cancelled() and (error := task.exception()):
            logger.error("%s failed at a background task", type(self).__name__, exc_info=error)

    async def run(self) -> None:
        try:
            await super().run()
        finally:
            for task in self.tasks:
                task.cancel()
            await asyncio.gather(*self.tasks, return_exceptions=True)
