import asyncio
from datetime import UTC, datetime, timedelta

from acude.clock import Clock


class ManualClock(Clock):
    """Stands still until a test moves it."""

    def __init__(self, start=datetime(2026, 3, 10, 15, 0, tzinfo=UTC)):
        self._now = start
        self._sleepers: set[asyncio.Event] = set()

    def now(self):
        return self._now

    async def wait(self, event, *, seconds):
        self._sleepers.add(event)
        try:
            await event.wait()
        finally:
            self._sleepers.discard(event)

    def set(self, moment):
        self._now = moment
        for event in self._sleepers:
            event.set()

    def jump(self, **duration):
        """At once, as if the service had slept through it."""
        self.set(self._now + timedelta(**duration))
