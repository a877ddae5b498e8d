"""What one bot or account sends next, within its rate limits and its slots."""

import logging
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta

from acude.bot.outbound.outage import Outage
from acude.bot.outbound.outcomes import LONG_WAIT_SECONDS
from acude.bot.outbound.pacing import Pacer
from acude.bot.outbound.transport import Failed, Outcome, Request, Throttled, Transport, Unavailable
from acude.handlers.callouts import notices
from acude.i18n import speaking
from acude.storage import claims
from acude.storage.database import is_outage
from acude.storage.outbox import Channel, Mode, Notice, NoticeState, Priority
from acude.storage.transaction import Transaction

logger = logging.getLogger(__name__)

# Keeps a claim short when most of what waits needs no sending.
_MOST_EXAMINED = 60
_LULL = timedelta(seconds=0.25)
_HEAD_START_SECONDS = 0.005


@dataclass(kw_only=True)
class Flight:
    """A claimed notice, until its outcome is committed. A crash repeats at most these."""

    queue: "SendQueue"
    notice_id: int
    department_id: int | None
    channel: Channel
    address: str
    digest: str | None = None
    has_file: bool = False
    request: Request | None = None
    outcome: Outcome | None = None

    @property
    def outage(self) -> Outage:
        return self.queue.outages[self.channel]


@dataclass
class Round:
    """What one pass over a queue's notices has taken, and what it had to leave."""

    flights: list[Flight] = field(default_factory=list)
    per_channel: Counter[Channel] = field(default_factory=Counter)
    busy_chats: set[str] = field(default_factory=set)
    # Seconds until more can go; 0 if more can go now.
    waits: list[float] = field(default_factory=list)


class SendQueue:
    """Claims one bot's notices. Each has its own slots, so one that hangs starves no other."""

    def __init__(
        self, bot_id: int | None, transport: Transport, pacer: Pacer, *, slots: int
    ) -> None:
        self.bot_id = bot_id
        self.slots = slots
        self.flights: dict[int, Flight] = {}
        self.outages = {channel: Outage() for channel in transport.channels}
        # While a transaction that may take more for it is open.
        self.is_claiming = False
        self._transport = transport
        self._pacer = pacer
        # Notices that were found to carry a file, and wait for their share of the slots.
        self._waiting_with_files: set[int] = set()
        self._launched_at: datetime | None = None

    @property
    def is_busy(self) -> bool:
        return self.is_claiming or bool(self.flights)

    def room(self, round_: Round, now: datetime) -> int:
        """How many more it could take now."""
        free = self.slots - len(self.flights) - len(round_.flights)
        if free <= 0 or not (channels := self._open_channels(round_, now)):
            return 0
        allowed = sum(self._pacer.allowance(c, now) - round_.per_channel[c] for c in channels)
        return max(min(free, allowed), 1)

    def _open_channels(self, round_: Round, now: datetime) -> list[Channel]:
        waits = {
            channel: self._pacer.channel_wait(channel, now, after=round_.per_channel[channel])
            for channel in self._transport.channels
        }
        round_.waits += filter(None, waits.values())
        return [channel for channel, wait in waits.items() if not wait]

    async def claim(self, tx: Transaction, round_: Round) -> None:
        """Take all that can go now."""
        examined = {*self.flights, *(flight.notice_id for flight in round_.flights)}
        # After a lull the first notice goes alone, without waiting for others to be worded.
        is_lull = not self.flights and (
            self._launched_at is None or abs(tx.now - self._launched_at) > _LULL
        )
        room = 1 if is_lull else self.slots - len(self.flights)
        while (free := room - len(round_.flights)) > 0:
            channels = self._open_channels(round_, tx.now)
            if not channels:
                return
            if len(examined) > _MOST_EXAMINED + self.slots:
                break
            held = set() if self._has_room_for_file(round_) else self._waiting_with_files
            batch = await claims.due(
                tx,
                channels,
                bot_id=self.bot_id,
                skip_ids=examined | held,
                skip_addresses=round_.busy_chats,
                limit=free,
            )
            if batch:
                # Or a correction would be worded from the incident as it was before it.
                tx.forget_reads(but=Notice)
            examined.update(notice.id for notice in batch)
            await notices.read_ahead(tx, batch)
            if not await self.claim_among(tx, round_, batch) or len(batch) < free:
                return
        round_.waits.append(_HEAD_START_SECONDS if is_lull and round_.flights else 0)

    async def claim_among(self, tx: Transaction, round_: Round, batch: Sequence[Notice]) -> bool:
        """False if whatever is behind them must wait too."""
        for notice in batch:
            taken = round_.per_channel[notice.channel]
            if wait := self._pacer.crowd_wait(notice.channel, notice.priority, tx.now, after=taken):
                round_.waits.append(wait)
                return False
            if notice.channel in self._open_channels(round_, tx.now):
                await self._consider(tx, notice, round_)
        return True

    def _has_room_for_file(self, round_: Round) -> bool:
        """Files are slow to draw and to upload, so they leave most slots free for pages."""
        out = sum(flight.has_file for flight in (*self.flights.values(), *round_.flights))
        return out < max(self.slots // 3, 1)

    async def _consider(self, tx: Transaction, notice: Notice, round_: Round) -> None:
        flight = Flight(
            queue=self,
            notice_id=notice.id,
            department_id=notice.department_id,
            channel=notice.channel,
            address=notice.address,
        )
        wait = self._pacer.chat_wait(notice.address, notice.priority, tx.now)
        # A chat's messages go in order, except that a page waits for nothing.
        is_busy = notice.address in round_.busy_chats or (
            notice.priority > Priority.PAGE
            and any(other.address == notice.address for other in self.flights.values())
        )
        self._waiting_with_files.discard(notice.id)
        if notice.expires_at <= tx.now:
            flight.outcome = Failed(f"expired unsent ({notice.error or 'never tried'})")
        elif wait >= LONG_WAIT_SECONDS:
            flight.outcome = Throttled(wait)
        elif wait or is_busy:
            round_.busy_chats.add(notice.address)
            round_.waits += [wait] if wait else []
            return
        elif not await self._prepare(tx, notice, flight):
            claims.finish(notice, NoticeState.DROPPED, tx.now)
            return
        elif flight.has_file and not self._has_room_for_file(round_):
            self._waiting_with_files.add(notice.id)
            return
        claims.claim(notice, tx.now)
        round_.flights.append(flight)
        if flight.request:
            round_.busy_chats.add(notice.address)
            round_.per_channel[notice.channel] += 1

    async def _prepare(self, tx: Transaction, notice: Notice, flight: Flight) -> bool:
        """Word the notice. False if it needs no sending."""
        shown = None
        if notice.replaces:
            shown = await claims.in_slot(tx, notice)
            notice.provider_id = notice.provider_id or (shown.provider_id if shown else None)
        try:
            message = await notices.word(tx, notice)
            if message is None:
                return False
            flight.digest, flight.has_file = message.digest(), message.file is not None
            if notice.mode is Mode.EDIT and shown == (notice.provider_id, flight.digest):
                return False
            with speaking(await notices.language_of(tx, notice)):
                flight.request = await self._transport.prepare(tx, notice, message)
        except Exception as error:
            if is_outage(error):
                raise
            logger.exception("Notice %s (%s) could not be worded", notice.id, notice.kind)
            flight.outcome = Failed("could not be worded")
        return True

    def launched(self, flight: Flight, now: datetime) -> None:
        self.flights[flight.notice_id] = flight
        self._launched_at = now
        if flight.request:
            self._pacer.take(flight.channel, flight.address, now)

    def learn_from(
        self, flight: Flight, outcome: Outcome, started: datetime, now: datetime
    ) -> None:
        channel, outage = flight.channel, flight.outage
        if isinstance(outcome, Unavailable):
            if outage.reason is None:
                logger.warning(
                    "Cannot send by %s: %s", connection_name(channel, self.bot_id), outcome.reason
                )
            outage.failed(outcome.reason, address=flight.address, started=started, now=now)
        elif isinstance(outcome, Throttled):
            if self._pacer.throttled(channel, flight.address, outcome.seconds, now):
                is_long = outcome.seconds >= LONG_WAIT_SECONDS
                outage.failed(
                    "rate limited",
                    address=flight.address,
                    started=started,
                    now=now,
                    beyond_doubt=is_long,
                )
        else:
            outage.ended()
            self._pacer.succeeded(channel)


def connection_name(channel: Channel, bot_id: int | None) -> str:
    return f"{channel}:{bot_id}" if bot_id else str(channel)
