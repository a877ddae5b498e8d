"""Long polling that stores an update before it confirms it."""

import asyncio
from datetime import datetime, timedelta

from telegram.error import Conflict, TimedOut

from acude.bot.telegram.hooks import is_our_hook
from acude.bot.telegram.http import call
from acude.bot.telegram.listening import Listener, to_the_end
from acude.bot.telegram.updates import KINDS
from acude.storage.schema import Json

# A poll that hangs leaves the bot deaf until it is given up, so each is short. Hundreds of bots
# cannot afford that many requests.
POLL_SECONDS, POLL_SECONDS_AMONG_MANY = 6, 25
_GRACE_SECONDS, _SLOW_LINK_SECONDS = 3, 10
# How often a bot notes that it is still receiving.
_NOTE_EVERY = timedelta(seconds=10)


class Poller(Listener):
    _offset: int | None = None
    _noted_at: datetime | None = None

    async def _listen(self) -> None:
        longest = POLL_SECONDS_AMONG_MANY if self._batcher.has_many_bots else POLL_SECONDS
        # After a break, ask for what is waiting without waiting for more.
        seconds = 0 if self._was_interrupted else longest
        asked_at = asyncio.get_running_loop().time()
        try:
            updates = await self._get_updates(seconds)
        except TimedOut:
            if not seconds:
                raise
            # One lost poll is no trouble yet: the link may be slow, or we were suspended.
            self._was_interrupted = True
            updates = await self._get_updates(0)
        now = self._clock.now()
        is_stale = not self._noted_at or abs(now - self._noted_at) >= _NOTE_EVERY
        is_heard = is_stale and not self._was_interrupted
        if updates or is_heard:
            await to_the_end(self._batcher.store(self._key, updates, is_heard=is_heard))
        self._noted_at = now if is_heard else self._noted_at
        # The last id plus one, never the highest. Once confirmed it is forgotten, because after
        # an idle week the next id may be lower, and an old offset would discard it.
        self._offset = updates[-1]["update_id"] + 1 if updates else None
        await self._is_receiving()
        await self._batcher.make_way(after=updates)
        if not updates and seconds and asyncio.get_running_loop().time() - asked_at < 0.05:
            await asyncio.sleep(0.05)

    async def _get_updates(self, seconds: int) -> list[Json]:
        arguments = {"offset": self._offset, "timeout": seconds, "allowed_updates": KINDS}
        patience = seconds + _GRACE_SECONDS if seconds else _SLOW_LINK_SECONDS
        try:
            # Unparsed, so that one odd update blocks no other.
            updates: list[Json] = await call(self._bot, "getUpdates", seconds=patience, **arguments)
        except Conflict as conflict:
            if "webhook" not in conflict.message or not await self._take_down_our_hook():
                raise
            return await self._get_updates(seconds)
        return updates

    async def _take_down_our_hook(self) -> bool:
        """Left from when webhooks were on. Another program's is not ours to remove."""
        hook = await self._bot.get_webhook_info()
        is_ours = is_our_hook(self._database.settings, self._key, hook.url)
        return is_ours and await self._bot.delete_webhook()
