"""Time, injected everywhere so that tests can move it."""

import asyncio
import contextlib
from datetime import UTC, datetime


class Clock:
    def now(self) -> datetime:
        return datetime.now(UTC)

    async def wait(self, event: asyncio.Event, *, seconds: float) -> None:
        """Return when the event is set or the time has passed."""
        with contextlib.suppress(TimeoutError):
            async with asyncio.timeout(max(seconds, 0)):
                await event.wait()
