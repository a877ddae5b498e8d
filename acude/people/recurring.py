"""Work that recurs on each department's own calendar.

The next slot always stands as a timer keyed by its time. So a slot fires once however many nodes
there are, and one that fell due while the service was down fires at start.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from functools import lru_cache
from zoneinfo import ZoneInfo

from apscheduler.triggers.cron import CronTrigger

from acude.people.departments import all_departments
from acude.people.tables import Department
from acude.storage.database import Database
from acude.storage.timers import TimerHandler, set_timers
from acude.storage.worker import Worker

# Also how soon a department created meanwhile gets its slots.
_LOOK_EVERY = timedelta(hours=1)
# The most by which summer time moves a clock.
_CHANGE, _NONE = timedelta(hours=2), timedelta(0)


@dataclass(frozen=True)
class Recurring:
    kind: str
    # "minute hour day month weekday" in local time, with weekdays by name: "0 8 * * mon".
    # A function gives each department its own, or none.
    cron: str | Callable[[Department], str | None]
    handler: TimerHandler
    # Then it follows the first department's calendar alone.
    is_for_all: bool = False

    def slot_for(self, department: Department, after: datetime) -> datetime | None:
        cron = self.cron if isinstance(self.cron, str) else self.cron(department)
        if cron is None:
            return None
        return _next_slot(cron, department.timezone, after)


@lru_cache(maxsize=64)
def _next_slot(cron: str, zone: str, after: datetime) -> datetime:
    """When the clocks change, a time that is skipped comes late and one that is repeated once."""
    is_hourly = cron.split()[1] == "*"
    local = UTC if is_hourly else ZoneInfo(zone)
    # The trigger is given the wall's reading as if it were UTC, where every day is alike.
    trigger = CronTrigger.from_crontab(cron, timezone=UTC)
    reading: datetime = after.astimezone(local).replace(tzinfo=UTC) - (
        _NONE if is_hourly else _CHANGE
    )
    while True:
        reading = trigger.get_next_fire_time(None, reading + timedelta(microseconds=1))
        if (slot := reading.replace(tzinfo=local, fold=0).astimezone(UTC)) > after:
            return slot


class RecurringWorker(Worker):
    def __init__(self, database: Database, jobs: Sequence[Recurring]) -> None:
        super().__init__(database, topic="recurring")
        self._jobs = jobs
        self._look_at: datetime | None = None
        self._standing: set[tuple[int, str, datetime]] = set()

    async def step(self) -> datetime | None:
        if self._look_at and timedelta(0) < self._look_at - self.clock.now() <= _LOOK_EVERY:
            return self._look_at
        async with self.database.write() as tx:
            slots = {
                (department.id, job.kind, slot)
                for place, department in enumerate(await all_departments(tx))
                for job in self._jobs
                if not (place and job.is_for_all) and (slot := job.slot_for(department, tx.now))
            }
            rows = [
                {
                    "department_id": n,
                    "kind": kind,
                    "key": f"{kind}:{at.isoformat()}",
                    "payload": {},
                    "due_at": at,
                }
                for n, kind, at in sorted(slots - self._standing)
            ]
            await set_timers(tx, rows)
        self._standing = slots
        self._look_at = min([tx.now + _LOOK_EVERY, *(at for _id, _kind, at in slots)])
        return self._look_at
