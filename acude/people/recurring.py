"""Work that recurs on each department's own calendar.

The next slot always stands as a timer keyed by its time. So a slot fires once however many nodes
there are, and one that fell due while the service was down fires at start.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

from apscheduler.triggers.cron import CronTrigger

from acude.people.departments import all_departments
from acude.people.tables import Department
from acude.storage.database import Database
from acude.storage.timers import TimerHandler, set_timer
from acude.storage.worker import Worker

# Also how soon a department created meanwhile gets its slots.
_LOOK_EVERY = timedelta(hours=1)


@dataclass(frozen=True)
class Recurring:
    kind: str
    # "minute hour day month weekday" in local time, with weekdays by name: "0 8 * * mon".
    # A function gives each department its own, or none.
    cron: str | Callable[[Department], str | None]
    handler: TimerHandler

    def slot_for(self, department: Department, after: datetime) -> datetime | None:
        cron = self.cron if isinstance(self.cron, str) else self.cron(department)
        if cron is None:
            return None
        trigger = CronTrigger.from_crontab(cron, timezone=ZoneInfo(department.timezone))
        slot: datetime = trigger.get_next_fire_time(None, after + timedelta(microseconds=1))
        return slot.astimezone(UTC)


class RecurringWorker(Worker):
    def __init__(self, database: Database, jobs: Sequence[Recurring]) -> None:
        super().__init__(database, topic="recurring")
        self._jobs = jobs
        self._look_at: datetime | None = None

    async def step(self) -> datetime | None:
        if self._look_at and timedelta(0) < self._look_at - self.clock.now() <= _LOOK_EVERY:
            return self._look_at
        async with self.database.write() as tx:
            soonest = tx.now + _LOOK_EVERY
            for department in await all_departments(tx):
                for job in self._jobs:
                    if (slot := job.slot_for(department, tx.now)) is None:
                        continue
                    key = f"{job.kind}:{slot.isoformat()}"
                    await set_timer(tx, job.kind, department_id=department.id, due_at=slot, key=key)
                    soonest = min(soonest, slot)
        self._look_at = soonest
        return soonest
