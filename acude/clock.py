"""Time, injected everywhere so that tests can move it."""

import asyncio
import contextlib
import sys
import time
from collections import deque
from datetime import UTC, datetime, timedelta

# A clock that reads earlier was never set.
EARLIEST = datetime(2025, 1, 1, tzinfo=UTC)
# Clocks that differ by less agree, for all that a call needs.
TOLERANCE = timedelta(minutes=1)
_NOISE = timedelta(seconds=2)
_NONE = timedelta(0)


def _seconds_passed() -> float:
    """A count that nobody can set, and that goes on while the computer is suspended."""
    if sys.platform == "linux":
        return time.clock_gettime(time.CLOCK_BOOTTIME)
    if sys.platform == "darwin":
        return time.clock_gettime(time.CLOCK_MONOTONIC)
    return time.monotonic()


_BOOTED_AT = time.time() - _seconds_passed()


class Clock:
    """The computer's clock."""

    def now(self) -> datetime:
        return datetime.now(UTC)

    def steps(self) -> timedelta:
        """How far it has been set, forward less back, since this process began."""
        return timedelta(seconds=time.time() - _seconds_passed() - _BOOTED_AT)

    async def wait(self, event: asyncio.Event, *, seconds: float) -> None:
        """Return when the event is set or the time has passed."""
        with contextlib.suppress(TimeoutError):
            async with asyncio.timeout(max(seconds, 0)):
                await event.wait()


class SteadyClock(Clock):
    """Acude's time: the computer's, less the steps that it has not yet followed.

    It only ever runs at the pace of real time, until `operations/timekeeping.py` moves it
    together with everything that is waiting.
    """

    def __init__(self, computer: Clock) -> None:
        self.computer = computer
        self._steps_seen = computer.steps()
        self._lead = _NONE
        # How far Telegram's clock was ahead of this one, at its last two replies.
        self._errors: deque[timedelta] = deque(maxlen=2)

    def now(self) -> datetime:
        return self.computer.now() + self.lead

    async def wait(self, event: asyncio.Event, *, seconds: float) -> None:
        await self.computer.wait(event, seconds=seconds)

    @property
    def new_step(self) -> timedelta:
        """How far the computer's clock was set since `move` was last called."""
        step = self.computer.steps() - self._steps_seen
        return step if abs(step) > _NOISE else _NONE

    @property
    def lead(self) -> timedelta:
        """How far it is ahead of the computer's clock."""
        return self._lead - self.new_step

    def move(self, by: timedelta) -> None:
        """Set it forward or back, and count the computer's steps so far as seen."""
        lead = self.lead + by
        self._steps_seen = self.computer.steps()
        self._lead = lead if abs(lead) > _NOISE else _NONE
        self._errors = deque((error - by for error in self._errors), maxlen=2)

    def compare(self, true_time: datetime) -> None:
        """Note the time that a provider has just told."""
        self._errors.append(true_time - self.now())

    @property
    def error(self) -> timedelta | None:
        """How far it is behind the provider's time, if that is known. One slow reply is ignored."""
        return min(self._errors, key=abs) if len(self._errors) > 1 else None

    def from_provider(self, moment: datetime) -> datetime:
        """What this clock read at a moment that a provider dated."""
        error = self._errors[-1] if self._errors else _NONE
        return moment - error if abs(error) > _NOISE else moment
