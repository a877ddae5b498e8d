"""Posting a bot's updates to its webhook, until each is answered with a success."""

import asyncio
from typing import TYPE_CHECKING

import aiohttp

from acude.demo.simulators.provider import Fields

if TYPE_CHECKING:
    from acude.demo.simulators.telegram import TelegramSimulator

# Real seconds: this is the network waiting.
_RETRY_SECONDS = 0.2


class Hook:
    def __init__(self, bot: "TelegramSimulator") -> None:
        self.secret = ""
        self.allowed: list[str] | None = None
        self.is_failing = False
        # Where posts really go, in turn, as a load balancer would spread them.
        self.nodes: list[str] = []
        self._bot = bot
        self._posts = 0
        self._last_error: Fields = {}
        self._task: asyncio.Task[None] | None = None

    def info(self) -> Fields:
        return {
            "url": self._bot.webhook_url or "",
            "has_custom_certificate": False,
            "pending_update_count": len(self._bot.waiting),
            **self._last_error,
        }

    def deliver(self) -> None:
        if self._bot.webhook_url and (self._task is None or self._task.done()):
            self._task = asyncio.create_task(self._post_all())

    async def stop(self) -> None:
        if self._task:
            self._task.cancel()
            await asyncio.gather(self._task, return_exceptions=True)

    async def _post_all(self) -> None:
        bot = self._bot
        while bot.webhook_url and self.secret and (updates := bot.deliverable(self.allowed)):
            failure = await self._post(updates[0])
            self.is_failing = failure is not None
            if failure:
                now = int(bot.clock.now().timestamp())
                self._last_error = {"last_error_date": now, "last_error_message": failure}
                await asyncio.sleep(_RETRY_SECONDS)
            else:
                bot.waiting = [each for each in bot.waiting if each.update is not updates[0]]

    async def _post(self, update: Fields) -> str | None:
        url, self._posts = self._bot.webhook_url, self._posts + 1
        if self.nodes:
            url = f"{self.nodes[self._posts % len(self.nodes)]}/{url.split('/', 3)[3]}"
        headers = {"X-Telegram-Bot-Api-Secret-Token": self.secret}
        timeout = aiohttp.ClientTimeout(total=10)
        try:
            async with aiohttp.request(
                "POST", url, json=update, headers=headers, timeout=timeout
            ) as reply:
                return None if reply.ok else f"Wrong response from the webhook: {reply.status}"
        except (aiohttp.ClientError, TimeoutError):
            return "Connection refused"
