import asyncio
from datetime import UTC, datetime, timedelta

from acude.clock import Clock


class ManualClock(Clock):
    """Stands still until a test moves it."""

    def __init__(self, start=datetime(2026, 3, 10, 15, 0, tzinfo=UTC)):
        self._now = start
        self._sleepers: dict[asyncio.Event, datetime] = {}

    def now(self):
        return self._now

    async def wait(self, event, *, seconds):
        self._sleepers[event] = self._now + timedelta(seconds=seconds)
        try:
            await event.wait()
        finally:
            del self._sleepers[event]

    def set(self, moment):
        went_back, self._now = moment < self._now, moment
        for event, deadline in self._sleepers.items():
            if went_back or deadline <= moment:
                event.set()

    def jump(self, **duration):
        """At once, as if the service had slept through it."""
        self.set(self._now + timedelta(**duration))
