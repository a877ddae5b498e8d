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
# Tells a person of an optional feature that failed, or of a timer that failed `ALARM_AT` times.
FAILING_TIMER = "timer_failing"
ALARM_AT = 3
# Seconds to wait after each failure. The last is repeated for as long as it takes.
_RETRY_PAUSES = (2, 5, 10, 10, 10, 10, 15, 15, 30, 30, 60, 60, 120)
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


async def failing_timers(tx: Transaction, department_id: int | None = None) -> list[Timer]:
    """Those that failed and have not succeeded since; with no department, of all."""
    query = select(Timer).where(Timer.fired_at.is_(None), Timer.failures > 0).order_by(Timer.id)
    return await tx.all(
        query.where(Timer.department_id == department_id) if department_id else query
    )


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
                # Another node may have fired it meanwhile, or the clock have been set back.
                is_due = (Timer.id == soonest.id) & (Timer.due_at <= tx.now)
                if timer := await tx.first(waiting.where(is_due)):
                    await self._handlers[timer.kind](tx, timer)
                    timer.fired_at = tx.now
        except Exception as error:
            if is_outage(error):
                raise
            logger.exception("Timer %s (%s) failed", soonest.id, soonest.kind)
            await self._postpone(soonest.id)
        return tx.now

    async def _postpone(self, timer_id: int) -> None:
        """Try a failed timer again later, out of the way of the others. It is never given up."""
        async with self.database.write() as tx:
            timer = await tx.load(Timer, timer_id)
            pause = _RETRY_PAUSES[min(timer.failures, len(_RETRY_PAUSES) - 1)]
            timer.failures += 1
            timer.due_at = tx.now + timedelta(seconds=pause)
            if timer.failures >= ALARM_AT and timer.kind != FAILING_TIMER:
                await set_timer(
                    tx,
                    FAILING_TIMER,
                    department_id=timer.department_id,
                    due_at=tx.now,
                    payload={"feature": timer.payload.get("feature")},
                )
