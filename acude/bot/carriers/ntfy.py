"""ntfy, as a doorbell: only a swipe stops its alarm, so the message has no button or link."""

from datetime import timedelta
from functools import partial

from acude.bot.carriers.posting import PostingCarrier
from acude.bot.outbound.pacing import Rate
from acude.bot.outbound.transport import Failed, Outcome, Request, Sent, Throttled, Unavailable
from acude.handlers.core.message import Message
from acude.settings import Settings
from acude.storage.outbox import Channel, Notice
from acude.storage.schema import Json
from acude.storage.transaction import Transaction

# The only priority that sounds on a muted phone, so every severity has it.
_MAXIMUM = 5
_ICONS = {"high": "rotating_light", "medium": "fire_engine", "low": "bell"}
_QUOTA_SPENT = 42908


class Ntfy(PostingCarrier):
    channels = (Channel.NTFY,)
    # The public server takes 60 at once, and then one each 5 s.
    rate = Rate(burst=58, per_second=0.195)
    slots = 10

    @staticmethod
    def is_set_up(settings: Settings) -> bool:
        return bool(settings.ntfy_url)

    async def prepare(self, tx: Transaction, notice: Notice, message: Message) -> Request:
        title, *lines = message.lines
        body = {
            "topic": notice.address,
            "title": title,
            "message": "\n".join(lines),
            "priority": _MAXIMUM,
            "tags": [_ICONS[notice.payload["severity"]]],
        }
        token = tx.settings.ntfy_token
        headers = {"Authorization": f"Bearer {token.get_secret_value()}"} if token else {}
        return partial(self.post, f"{tx.settings.ntfy_url}/", json=body, headers=headers)

    def outcome_of(self, status: int, reply: Json) -> Outcome:
        if status == 200 and "id" in reply:
            return Sent(str(reply["id"]))
        # Whoever keeps posting past a 429 is banned.
        if reply.get("code") == _QUOTA_SPENT:
            return self.hold(Failed("the day's quota is spent"), timedelta(hours=1))
        if status == 429:
            return self.hold(Throttled(5), timedelta(seconds=5))
        if status == 401 and reply:
            return self.hold(Failed("ACUDE_NTFY_TOKEN is refused"), timedelta(minutes=10))
        if 400 <= status < 500 and reply:
            return Failed(str(reply.get("error", status))[:200])
        return Unavailable(f"HTTP {status}")
