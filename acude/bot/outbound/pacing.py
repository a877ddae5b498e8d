"""Staying just inside each provider's rate limits."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime, timedelta

from acude.storage.outbox import Channel, Priority


@dataclass(frozen=True)
class Rate:
    burst: float
    per_second: float


CHANNEL_RATES = {
    # Telegram's burst is 30; the rest absorbs the network's jitter.
    Channel.TELEGRAM: Rate(burst=28, per_second=30),
    Channel.WHATSAPP: Rate(burst=70, per_second=80),
    Channel.SMS: Rate(burst=10, per_second=10),
    Channel.VOICE: Rate(burst=1, per_second=0.9),
}
PRIVATE_CHAT = Rate(burst=3, per_second=0.95)
# No minute holds more than 20.
GROUP_CHAT = Rate(burst=3, per_second=17 / 60)
# After this long, a held channel is tried again whatever the provider said.
LONGEST_CHANNEL_HOLD = 30.0


class Bucket:
    def __init__(self, rate: Rate, now: datetime, *, is_spent: bool = False) -> None:
        self._rate = rate
        self._tokens = 0 if is_spent else rate.burst
        self._at = self._held_until = now

    def wait(self, now: datetime, tokens: float) -> float:
        """Seconds until the bucket holds that many."""
        if now < self._at:
            # The computer's clock was set back: that must not stop the sending.
            self._held_until -= self._at - now
        gained = max((now - self._at).total_seconds(), 0) * self._rate.per_second
        self._tokens, self._at = min(self._tokens + gained, self._rate.burst), now
        refill = (tokens - self._tokens) / self._rate.per_second
        seconds = max(refill, (self._held_until - now).total_seconds())
        return seconds if seconds > 1e-4 else 0

    def tokens(self, now: datetime) -> int:
        return 0 if self.wait(now, 1) else int(self._tokens + 0.01)

    def take(self, now: datetime) -> None:
        self.wait(now, 1)
        self._tokens -= 1

    def hold(self, now: datetime, seconds: float) -> None:
        self._held_until = max(self._held_until, now + timedelta(seconds=seconds))

    def is_full(self, now: datetime) -> bool:
        return not self.wait(now, self._rate.burst)


class Pacer:
    def __init__(
        self,
        now: datetime,
        *,
        is_spent: bool = False,
        rates: Mapping[Channel, Rate] = CHANNEL_RATES,
    ) -> None:
        """`is_spent` if another node may just have used the burst."""
        self._channels = {
            channel: Bucket(rate, now, is_spent=is_spent) for channel, rate in rates.items()
        }
        self._rates = rates
        self._chats: dict[str, Bucket] = {}
        self._last_throttled: dict[Channel, str] = {}
        self._taken = Counter[Channel]()

    def channel_wait(self, channel: Channel, now: datetime, *, after: int = 0) -> float:
        """Seconds until the channel can take a send, on top of `after` others."""
        return self._channels[channel].wait(now, after + 1)

    def allowance(self, channel: Channel, now: datetime) -> int:
        return self._channels[channel].tokens(now)

    def crowd_wait(self, channel: Channel, priority: int, now: datetime, *, after: int) -> float:
        """What goes to hundreds at once keeps the full rate, but leaves the burst for pages."""
        if priority not in (Priority.GUIDANCE, Priority.GUIDANCE_PICTURE):
            return 0
        return self.channel_wait(channel, now, after=after + int(self._rates[channel].burst * 0.8))

    def chat_wait(self, address: str, priority: int, now: datetime) -> float:
        # A card's updates leave a token in the bucket, so that they never delay a page.
        tokens = 2 if priority >= Priority.CARD else 1
        return self._chats[address].wait(now, tokens) if address in self._chats else 0

    def take(self, channel: Channel, address: str, now: datetime) -> None:
        self._channels[channel].take(now)
        if channel is Channel.TELEGRAM:
            self._chat(address, now).take(now)
        self._taken[channel] += 1
        if self._taken[channel] % 1000 == 0:
            self._chats = {
                a: bucket for a, bucket in self._chats.items() if not bucket.is_full(now)
            }

    def succeeded(self, channel: Channel) -> None:
        self._last_throttled.pop(channel, None)

    def throttled(self, channel: Channel, address: str, seconds: float, now: datetime) -> bool:
        """A 429 does not say which limit it is. Two chats in a row mean the whole channel's."""
        self._chat(address, now).hold(now, seconds)
        whole_channel = self._last_throttled.get(channel, address) != address
        self._last_throttled[channel] = address
        if whole_channel:
            self._channels[channel].hold(now, min(seconds, LONGEST_CHANNEL_HOLD))
        return whole_channel

    def _chat(self, address: str, now: datetime) -> Bucket:
        if address not in self._chats:
            self._chats[address] = Bucket(
                GROUP_CHAT if address.startswith(("-", "@")) else PRIVATE_CHAT, now
            )
        return self._chats[address]
