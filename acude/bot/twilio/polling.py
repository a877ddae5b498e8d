"""With no public address: reading replies and delivery reports from Twilio's list of messages."""

import asyncio
from datetime import datetime, timedelta
from email.utils import parsedate_to_datetime

from sqlalchemy import select

from acude.bot.background import BackgroundTasks
from acude.bot.twilio.api import TwilioApi, TwilioError
from acude.bot.twilio.events import SOURCE, message_arrival, report_arrival
from acude.people.phones import whatsapp_spelling
from acude.storage import inbox
from acude.storage.database import Database
from acude.storage.node import TWILIO, Node
from acude.storage.outbox import PAID_CHANNELS, Notice
from acude.storage.schema import Json
from acude.storage.transaction import Transaction

POLL_EVERY = timedelta(seconds=3)
# A message's status may change for as long as Twilio holds it.
_LOOK_BACK, _LOOK_BACK_AT_START = timedelta(minutes=15), timedelta(hours=1)
_FAILING_AFTER = timedelta(seconds=10)
_PAGE_SIZE, _MOST_PAGES = 50, 40


def _date_of(message: Json) -> datetime:
    return parsedate_to_datetime(message.get("date_sent") or message["date_created"])


def _mark_of(message: Json) -> tuple[str, str]:
    return message["sid"], message["status"]


class ReplyPoller(BackgroundTasks):
    def __init__(self, database: Database, node: Node) -> None:
        super().__init__(database, topic="twilio polling")
        self._node = node
        self._api: TwilioApi | None = None
        self._poll: asyncio.Task[list[Json] | None] | None = None
        self._polled_at: datetime | None = None
        self._since = self.clock.now() - _LOOK_BACK_AT_START
        self._failure: tuple[str, datetime] | None = None
        self._stored: set[tuple[str, str]] = set()

    @property
    def problem(self) -> str | None:
        if self._failure and abs(self.clock.now() - self._failure[1]) >= _FAILING_AFTER:
            return f"answers are not being received: {self._failure[0]}"
        return None

    async def run(self) -> None:
        async with TwilioApi(self.database.settings) as self._api:
            await super().run()

    async def step(self) -> datetime | None:
        if self.tasks:
            return None
        poll, self._poll, now = self._poll, None, self.clock.now()
        if poll and not poll.exception() and (listed := poll.result()) is not None:
            await self._store(listed)
            self._since = (self._polled_at or now) - _LOOK_BACK
        is_due = self._polled_at is None or abs(now - self._polled_at) >= POLL_EVERY
        if is_due and self._api and self._node.runs(TWILIO):
            self._polled_at, self._poll = now, self.start(self._list(self._api))
        return None

    async def _list(self, api: TwilioApi) -> list[Json] | None:
        """The recent messages, oldest first. None if they could not be read."""
        # The filter goes by the day in GMT.
        query = {"PageSize": _PAGE_SIZE, "DateSent>": f"{self._since - timedelta(days=1):%Y-%m-%d}"}
        found: list[Json] = []
        try:
            listing = await api.request("GET", api.messages_url, params=query)
            for _page in range(_MOST_PAGES):
                recent = [each for each in listing["messages"] if _date_of(each) >= self._since]
                found += recent
                if len(recent) < len(listing["messages"]) or not listing.get("next_page_uri"):
                    break
                listing = await api.request("GET", api.root + listing["next_page_uri"])
            for each in found:
                if each["direction"] == "inbound" and _mark_of(each) not in self._stored:
                    each["form"] = await _as_webhook(api, each)
        except TwilioError as error:
            self._failure = str(error), self._failure[1] if self._failure else self.clock.now()
            return None
        self._failure = None
        return found[::-1]

    async def _store(self, listed: list[Json]) -> None:
        stored = self._stored & set(map(_mark_of, listed))
        news = [each for each in listed if _mark_of(each) not in stored]
        if news:
            async with self.database.write() as tx:
                for each in news:
                    arrivals = await _arrivals_of(tx, each)
                    await inbox.store(tx, SOURCE, arrivals)
                    # One of ours is listed before the outcome of its send is recorded.
                    if arrivals or tx.now - _date_of(each) > timedelta(minutes=1):
                        stored.add(_mark_of(each))
        self._stored = stored


async def _as_webhook(api: TwilioApi, message: Json) -> dict[str, str]:
    form = {"MessageSid": message["sid"], "From": message["from"], "Body": message["body"] or ""}
    if int(message.get("num_media") or 0):
        files = await api.request("GET", api.root + message["subresource_uris"]["media"])
        for number, file in enumerate(files["media_list"]):
            form[f"MediaUrl{number}"] = api.root + file["uri"].removesuffix(".json")
            form[f"MediaContentType{number}"] = file["content_type"]
    return form


async def _arrivals_of(tx: Transaction, message: Json) -> list[inbox.Arrival]:
    number, settings = message["to"].removeprefix("whatsapp:"), tx.settings
    if "form" in message:
        # The account may have other numbers, for other purposes.
        if number not in (settings.twilio_whatsapp_from, settings.twilio_sms_from):
            return []
        arrival = message_arrival(message["form"])
        written_at = {"written_at": _date_of(message).isoformat()}
        return [arrival._replace(payload=arrival.payload | written_at)]
    ours = select(Notice.id).where(
        Notice.address.in_({number, whatsapp_spelling(number)}),
        Notice.provider_id == message["sid"],
        Notice.channel.in_(PAID_CHANNELS),
    )
    form = {
        "MessageSid": message["sid"],
        "MessageStatus": message["status"],
        "ErrorCode": str(message.get("error_code") or ""),
    }
    return [report_arrival("status", notice_id, form) for notice_id in await tx.all(ours)]
