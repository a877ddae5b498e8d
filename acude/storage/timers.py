"""Deadlines as rows: set in the transaction that needs them, fired once, even after a crash."""

import logging
from collections.abc import Awaitable, Callable, Collection, Mapping
from datetime import datetime, timedelta

from sqlalchemy import Index, UniqueConstraint, select, text
from sqlalchemy.orm import Mapped, mapped_column

from acude.storage.database import Database, is_outage
from acude.storage.schema import Json, Owned
from acude.storage.transaction import Transaction
from acude.storage.worker import Worker

logger = logging.getLogger(__name__)

TOPIC = "timers"
RETRY_AFTER = timedelta(seconds=10)
MAX_ATTEMPTS = 6
_WAITING = text("fired_at IS NULL")


class Timer(Owned):
    __tablename__ = "timers"
    __table_args__ = (
        UniqueConstraint("department_id", "key"),
        Index("ix_timers_waiting", "due_at", sqlite_where=_WAITING, postgresql_where=_WAITING),
    )

    kind: Mapped[str]
    key: Mapped[str | None]
    payload: Mapped[Json]
    due_at: Mapped[datetime]
    fired_at: Mapped[datetime | None]
    failures: Mapped[int] = mapped_column(default=0)


TimerHandler = Callable[[Transaction, Timer], Awaitable[None]]


async def set_timer(
    tx: Transaction,
    kind: str,
    *,
    department_id: int,
    due_at: datetime,
    payload: Json | None = None,
    key: str | None = None,
) -> None:
    """Of the timers that share a key, only the first is ever set."""
    row = {
        "department_id": department_id,
        "kind": kind,
        "key": key,
        "payload": payload or {},
        "due_at": due_at,
    }
    await set_timers(tx, [row])


async def set_timers(tx: Transaction, rows: list[Json]) -> None:
    if rows:
        await tx.execute(tx.upsert(Timer).on_conflict_do_nothing(), rows)
        tx.wake(TOPIC)


class TimerWorker(Worker):
    def __init__(
        self,
        database: Database,
        handlers: Mapping[str, TimerHandler],
        *,
        not_ours: Callable[[], Collection[str]] = tuple,
    ) -> None:
        """`not_ours` gives the kinds that are, for now, another node's to fire."""
        super().__init__(database, topic=TOPIC)
        self._not_ours = not_ours
        self._handlers = handlers

    async def step(self) -> datetime | None:
        waiting = select(Timer).where(Timer.fired_at.is_(None)).order_by(Timer.due_at, Timer.id)
        if not_ours := self._not_ours():
            waiting = waiting.where(Timer.kind.not_in(not_ours))
        async with self.database.read() as tx:
            soonest = await tx.first(waiting)
        if soonest is None or soonest.due_at > tx.now:
            return soonest.due_at if soonest else None
        try:
            async with self.database.write(soonest.department_id) as tx:
                # Another node may have fired it meanwhile.
                if timer := await tx.first(waiting.where(Timer.id == soonest.id)):
                    await self._handlers[timer.kind](tx, timer)
                    timer.fired_at = tx.now
        except Exception as error:
            if is_outage(error):
                raise
            logger.exception("Timer %s (%s) failed", soonest.id, soonest.kind)
            await self._postpone(soonest.id)
        return tx.now

    async def _postpone(self, timer_id: int) -> None:
        """Move a failing timer out of the way of the others."""
        async with self.database.write() as tx:
            timer = await tx.load(Timer, timer_id)
            timer.failures += 1
            timer.due_at = tx.now + RETRY_AFTER
            if timer.failures >= MAX_ATTEMPTS:
                timer.fired_at = tx.now
