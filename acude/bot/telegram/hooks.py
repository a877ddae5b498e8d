"""Having Telegram post a bot's updates to us, and checking that it still can."""

import asyncio
import hmac
from datetime import timedelta

from telegram.error import Conflict, NetworkError

from acude.bot.telegram.listening import Listener, to_the_end
from acude.bot.telegram.updates import KINDS
from acude.settings import Settings
from acude.storage.bots import BotKey

PATH = "/webhooks/telegram"
CHECK_EVERY = timedelta(seconds=30)


def hook_url(settings: Settings, key: BotKey) -> str:
    return f"{settings.public_url}{PATH}/{key.account}"


def is_our_hook(settings: Settings, key: BotKey, url: str) -> bool:
    return url == hook_url(settings, key)


def hook_secret(key: BotKey) -> str:
    """Every node can work it out, and it tells nothing of the token."""
    return hmac.new(key.token.encode(), b"webhook", "sha256").hexdigest()


class HookKeeper(Listener):
    _is_set = False

    async def _listen(self) -> None:
        settings, key = self._database.settings, self._key
        if not self._is_set:
            self._is_set = await self._bot.set_webhook(
                hook_url(settings, key),
                allowed_updates=KINDS,
                secret_token=hook_secret(key),
            )
        hook = await self._bot.get_webhook_info()
        if not is_our_hook(settings, key, hook.url):
            self._is_set = False
            raise Conflict("the webhook was changed")
        failed_at = hook.last_error_date and self._clock.from_provider(hook.last_error_date)
        if hook.pending_update_count and failed_at and self._clock.now() - failed_at < CHECK_EVERY:
            raise NetworkError(f"Telegram cannot post to us: {hook.last_error_message}")
        if not self._was_interrupted:
            await to_the_end(self._batcher.store(key, [], is_heard=True))
        await self._is_receiving()
        await self._clock.wait(asyncio.Event(), seconds=CHECK_EVERY.total_seconds())
