"""Knowing when many departments are paging at once, so that all else can stand aside."""

import asyncio
import time
from collections.abc import AsyncIterator, Collection
from contextlib import asynccontextmanager

# Real seconds: this shares out the processor, and is no rule about time.
_LASTS = 1.0
_BOTS_PAGING = 4
# The longest that other work stands aside each time, so that it never stops altogether.
_GIVE_WAY = 0.5


class PeakLoad:
    def __init__(self) -> None:
        self._until = self._let_through_at = 0.0
        self._paged_at: dict[int | None, float] = {}
        self._chores = asyncio.Lock()

    @property
    def is_on(self) -> bool:
        return time.monotonic() < self._until

    def note(self, paging: Collection[int | None]) -> None:
        now = time.monotonic()
        self._paged_at |= dict.fromkeys(paging, now)
        self._paged_at = {bot: at for bot, at in self._paged_at.items() if now - at < _LASTS}
        if len(self._paged_at) >= _BOTS_PAGING:
            self._until = now + _LASTS

    def lets_one_through(self) -> bool:
        now = time.monotonic()
        if self.is_on and now - self._let_through_at < _GIVE_WAY:
            return False
        self._let_through_at = now
        return True

    async def give_way(self) -> None:
        if self.is_on:
            await asyncio.sleep(_GIVE_WAY)

    @asynccontextmanager
    async def turn_for_chores(self) -> AsyncIterator[None]:
        """One request at a time for all bots together."""
        async with self._chores:
            await self.give_way()
            yield
