import asyncio
from datetime import UTC, datetime, timedelta

from acude.clock import Clock


class ManualClock(Clock):
    """Stands still until a test moves it."""

    def __init__(self, start=datetime(2026, 3, 10, 15, 0, tzinfo=UTC)):
        self._now = start
        self._sleepers: dict[asyncio.Event, datetime] = {}
        self._steps = timedelta(0)

    def now(self):
        return self._now + self._steps

    def steps(self):
        return self._steps

    def step(self, **duration):
        """Set the computer's clock wrong, or right again. No time passes."""
        self._steps += timedelta(**duration)
        for event in self._sleepers:
            event.set()

    @property
    def outside(self):
        """The rest of the world's clock, which no step reaches."""
        return _OutsideClock(self)

    async def wait(self, event, *, seconds):
        self._sleepers[event] = self._now + timedelta(seconds=seconds)
        try:
            await event.wait()
        finally:
            del self._sleepers[event]

    def set(self, moment):
        moment -= self._steps
        went_back, self._now = moment < self._now, moment
        for event, deadline in self._sleepers.items():
            if went_back or deadline <= moment:
                event.set()

    def jump(self, **duration):
        """At once, as if the service had slept through it."""
        self.set(self.now() + timedelta(**duration))


class _OutsideClock(Clock):
    def __init__(self, computer):
        self._computer = computer
        self.wait, self.jump = computer.wait, computer.jump

    def now(self):
        return self._computer.now() - self._computer.steps()
