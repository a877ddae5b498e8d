"""Pushover's emergency messages, which ring until they are acknowledged or cancelled."""

from datetime import timedelta
from functools import partial

from acude.bot.carriers.posting import PostingCarrier
from acude.bot.outbound.pacing import Rate
from acude.bot.outbound.transport import Failed, Outcome, Request, Sent, Unavailable
from acude.dispatch.waking.alarms import HUSH, TEST_ALARM
from acude.handlers.core.message import Message
from acude.settings import Settings
from acude.storage.outbox import Channel, Notice
from acude.storage.schema import Json
from acude.storage.transaction import Transaction
from acude.text import shorten

_SOUNDS = {"high": "siren", "medium": "persistent", "low": "bugle"}
_EMERGENCY = 2
_REPEAT_SECONDS, _RING_SECONDS, _TEST_SECONDS = 30, 600, 180


class Pushover(PostingCarrier):
    channels = (Channel.PUSHOVER,)
    rate = Rate(burst=100, per_second=50)
    # Pushover allows two connections.
    slots = 2

    @staticmethod
    def is_set_up(settings: Settings) -> bool:
        return bool(settings.pushover_token)

    async def prepare(self, tx: Transaction, notice: Notice, message: Message) -> Request:
        token, api = tx.settings.pushover_token, f"{tx.settings.pushover_api_url}/1"
        form = {"token": token.get_secret_value() if token else ""}
        # A tag also stops a copy whose receipt was lost on the way back.
        tag = notice.payload["tag"]
        if notice.kind == HUSH:
            return partial(self.post, f"{api}/receipts/cancel_by_tag/{tag}.json", data=form)
        title, *lines = message.lines
        form |= {
            "user": notice.address,
            "title": shorten(title, 250),
            "message": shorten("\n".join(lines), 1024),
            "priority": str(_EMERGENCY),
            "retry": str(_REPEAT_SECONDS),
            "expire": str(_TEST_SECONDS if notice.kind == TEST_ALARM else _RING_SECONDS),
            "sound": _SOUNDS[notice.payload["severity"]],
            "tags": tag,
        }
        return partial(self.post, f"{api}/messages.json", data=form)

    def outcome_of(self, status: int, reply: Json) -> Outcome:
        if status == 200 and reply.get("status") == 1:
            return Sent(str(reply.get("receipt", "")))
        if status == 429:
            return self.hold(Failed("the month's quota is spent"), timedelta(hours=1))
        if reply.get("token") == "invalid":
            return self.hold(Failed("ACUDE_PUSHOVER_TOKEN is refused"), timedelta(hours=1))
        if 400 <= status < 500 and reply:
            return Failed("; ".join(map(str, reply.get("errors", [status])))[:200])
        # It asks for five seconds' rest after a failure of its own.
        return self.hold(Unavailable(f"HTTP {status}"), timedelta(seconds=5))
