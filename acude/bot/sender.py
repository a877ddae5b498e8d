"""Taking notices from the outbox to one provider: most urgent first, at least once."""

import asyncio
import logging
from collections import Counter
from dataclasses import dataclass, field
from datetime import datetime, timedelta

from acude.bot.outage import Outage
from acude.bot.outcomes import LONG_WAIT_SECONDS, record_outcome, stall
from acude.bot.pacing import Pacer
from acude.bot.transport import Failed, Outcome, Request, Sent, Throttled, Transport, Unavailable
from acude.handlers import notices
from acude.i18n import speaking
from acude.storage import outbox
from acude.storage.database import Database, is_outage
from acude.storage.outbox import Channel, Mode, Notice, NoticeState, Priority
from acude.storage.transaction import Transaction
from acude.storage.worker import Worker

logger = logging.getLogger(__name__)

RENEW_EVERY = timedelta(seconds=1)
# Keeps a claim short when most of what waits needs no sending.
_MOST_EXAMINED = 60
_LULL = timedelta(seconds=0.25)
_HEAD_START_SECONDS = 0.005


@dataclass(kw_only=True)
class Flight:
    """A claimed notice, until its outcome is committed. A crash repeats at most these."""

    notice_id: int
    department_id: int | None
    channel: Channel
    address: str
    digest: str | None = None
    has_file: bool = False
    request: Request | None = None
    outcome: Outcome | None = None


@dataclass
class _Round:
    """What one pass over the outbox has taken, and what it had to leave."""

    flights: list[Flight] = field(default_factory=list)
    per_channel: Counter[Channel] = field(default_factory=Counter)
    busy_chats: set[str] = field(default_factory=set)
    waits: list[float] = field(default_factory=list)


class Sender(Worker):
    def __init__(self, database: Database, transport: Transport, *, slots: int) -> None:
        super().__init__(database, topic=outbox.TOPIC)
        self._transport = transport
        self._slots = slots
        self._pacer = Pacer(self.clock.now())
        self._flights: dict[int, Flight] = {}
        # Notices that were found to carry a file, and wait for their share of the slots.
        self._waiting_with_files: set[int] = set()
        self._tasks: set[asyncio.Task[None]] = set()
        self._renewed_at = self._launched_at = self.clock.now()
        self.outages = {channel: Outage() for channel in transport.channels}
        # When the rate limits next let a waiting notice go.
        self.paced_until: datetime | None = None

    @property
    def is_idle(self) -> bool:
        return super().is_idle and not self._flights

    async def step(self) -> datetime | None:
        await self._record_outcomes()
        await self._renew_leases()
        await self._stall_what_is_down()
        self.paced_until = None
        if len(self._flights) >= self._slots:
            return None
        round_ = _Round()
        if self._open_channels(round_, self.clock.now()):
            async with self.database.write() as tx:
                with tx.no_autoflush:
                    await self._claim(tx, round_)
                next_due = None if round_.waits or round_.flights else await self._next_due(tx)
            for flight in round_.flights:
                self._launch(flight)
            if not round_.waits:
                return next_due
        self.paced_until = self.clock.now() + timedelta(seconds=min(round_.waits))
        return self.paced_until

    async def finish(self, *, seconds: float) -> None:
        """After `stop`: let requests that are out come back, so that they are not repeated."""
        if self._tasks:
            await asyncio.wait(self._tasks, timeout=seconds)
        for task in list(self._tasks):
            task.cancel()
        await asyncio.gather(*self._tasks, return_exceptions=True)
        await self._record_outcomes()

    async def _next_due(self, tx: Transaction) -> datetime | None:
        due = await outbox.next_due(tx, self._transport.channels)
        # What is due and was not taken waits for a request to come back, which wakes us.
        return due if due and due > tx.now else None

    def _open_channels(self, round_: _Round, now: datetime) -> list[Channel]:
        waits = {
            channel: self._pacer.channel_wait(channel, now, after=round_.per_channel[channel])
            for channel in self._transport.channels
        }
        round_.waits += filter(None, waits.values())
        return [channel for channel, wait in waits.items() if not wait]

    async def _claim(self, tx: Transaction, round_: _Round) -> None:
        examined = set(self._flights)
        # After a lull the first notice goes alone, without waiting for others to be worded.
        is_lull = not self._flights and abs(tx.now - self._launched_at) > _LULL
        room = 1 if is_lull else self._slots - len(self._flights)
        while (free := room - len(round_.flights)) > 0:
            channels = self._open_channels(round_, tx.now)
            if not channels:
                return
            if len(examined) > _MOST_EXAMINED + self._slots:
                break
            held = set() if self._has_room_for_file(round_) else self._waiting_with_files
            batch = await outbox.due(
                tx, channels, skip_ids=examined | held, skip_addresses=round_.busy_chats, limit=free
            )
            for notice in batch:
                examined.add(notice.id)
                taken = round_.per_channel[notice.channel]
                if wait := self._pacer.crowd_wait(
                    notice.channel, notice.priority, tx.now, after=taken
                ):
                    round_.waits.append(wait)
                    return
                if notice.channel in self._open_channels(round_, tx.now):
                    await self._consider(tx, notice, round_)
            if len(batch) < free:
                return
        if not is_lull or not round_.flights:
            self.wakeup.set()
        else:
            round_.waits.append(_HEAD_START_SECONDS)

    def _has_room_for_file(self, round_: _Round) -> bool:
        """Files are slow to draw and to upload, so they leave most slots free for pages."""
        out = sum(flight.has_file for flight in (*self._flights.values(), *round_.flights))
        return out < max(self._slots // 3, 1)

    async def _consider(self, tx: Transaction, notice: Notice, round_: _Round) -> None:
        flight = Flight(
            notice_id=notice.id,
            department_id=notice.department_id,
            channel=notice.channel,
            address=notice.address,
        )
        wait = self._pacer.chat_wait(notice.address, notice.priority, tx.now)
        # A chat's messages go in order, except that a page waits for nothing.
        is_busy = notice.address in round_.busy_chats or (
            notice.priority > Priority.PAGE
            and any(other.address == notice.address for other in self._flights.values())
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
            outbox.finish(notice, NoticeState.DROPPED, tx.now)
            return
        elif flight.has_file and not self._has_room_for_file(round_):
            self._waiting_with_files.add(notice.id)
            return
        outbox.claim(notice, tx.now)
        round_.flights.append(flight)
        if flight.request:
            round_.busy_chats.add(notice.address)
            round_.per_channel[notice.channel] += 1

    async def _prepare(self, tx: Transaction, notice: Notice, flight: Flight) -> bool:
        """Word the notice. False if it needs no sending."""
        shown = None
        if notice.slot and notice.mode is not Mode.SEND and notice.channel is Channel.TELEGRAM:
            shown = await outbox.in_slot(tx, notice.slot, notice.address)
            notice.provider_id = notice.provider_id or (shown.provider_id if shown else None)
        try:
            message = await notices.word(tx, notice)
            if message is None:
                return False
            flight.digest, flight.has_file = message.digest(), message.file is not None
            same = shown and (shown.provider_id, shown.digest) == (
                notice.provider_id,
                flight.digest,
            )
            if same and notice.mode is Mode.EDIT:
                return False
            with speaking(await notices.language_of(tx, notice)):
                flight.request = await self._transport.prepare(tx, notice, message)
        except Exception as error:
            if is_outage(error):
                raise
            logger.exception("Notice %s (%s) could not be worded", notice.id, notice.kind)
            flight.outcome = Failed("could not be worded")
        return True

    def _launch(self, flight: Flight) -> None:
        if not self._flights:
            self._renewed_at = self.clock.now()
        self._flights[flight.notice_id] = flight
        self._launched_at = self.clock.now()
        if flight.request is None:
            self.wakeup.set()
            return
        self._pacer.take(flight.channel, flight.address, self.clock.now())
        task = asyncio.create_task(self._fly(flight, flight.request))
        self._tasks.add(task)
        task.add_done_callback(self._tasks.discard)

    async def _fly(self, flight: Flight, request: Request) -> None:
        started = self.clock.now()
        try:
            outcome = await request()
        except Exception as error:
            logger.exception("Sending notice %s failed", flight.notice_id)
            outcome = Unavailable(type(error).__name__, may_have_arrived=True)
        self._learn_from(flight, outcome, started)
        flight.outcome = outcome
        self.wakeup.set()

    def _learn_from(self, flight: Flight, outcome: Outcome, started: datetime) -> None:
        channel, now = flight.channel, self.clock.now()
        outage = self.outages[channel]
        if isinstance(outcome, Unavailable):
            if outage.reason is None:
                logger.warning("Cannot send by %s: %s", channel, outcome.reason)
            outage.failed(outcome.reason, started=started, now=now)
        elif isinstance(outcome, Throttled):
            if self._pacer.throttled(channel, flight.address, outcome.seconds, now):
                is_long = outcome.seconds >= LONG_WAIT_SECONDS
                outage.failed("rate limited", started=started, now=now, beyond_doubt=is_long)
        else:
            outage.ended()
            self._pacer.succeeded(channel)

    async def _record_outcomes(self) -> None:
        landed = [flight for flight in self._flights.values() if flight.outcome]
        if landed and not await self._try_recording(landed):
            # One of them is at fault, and must not hold up the others.
            for flight in landed:
                if not await self._try_recording([flight]):
                    async with self.database.write() as tx:
                        notice = await tx.load(Notice, flight.notice_id)
                        was_sent = isinstance(flight.outcome, Sent)
                        state = NoticeState.SENT if was_sent else NoticeState.FAILED
                        outbox.finish(notice, state, tx.now, error="could not be recorded")
                    del self._flights[flight.notice_id]

    async def _try_recording(self, landed: list[Flight]) -> bool:
        try:
            async with self.database.write() as tx:
                for department_id in sorted({f.department_id for f in landed if f.department_id}):
                    await tx.lock(department_id)
                rows = await outbox.by_id(tx, [flight.notice_id for flight in landed])
                for flight in landed:
                    if flight.outcome:
                        notice = rows[flight.notice_id]
                        await record_outcome(tx, notice, flight.outcome, digest=flight.digest)
        except Exception as error:
            if is_outage(error):
                raise
            logger.exception("The outcome of a notice could not be recorded")
            return False
        for flight in landed:
            del self._flights[flight.notice_id]
        return True

    async def _renew_leases(self) -> None:
        if self._flights and self.clock.now() - self._renewed_at >= RENEW_EVERY:
            async with self.database.write() as tx:
                await outbox.renew(tx, list(self._flights))
            self._renewed_at = tx.now

    async def _stall_what_is_down(self) -> None:
        """Start the next channel for everything urgent that waits on one that is down."""
        now = self.clock.now()
        down = [channel for channel, outage in self.outages.items() if outage.is_certain(now)]
        if not down:
            return
        async with self.database.read() as tx:
            waiting = await outbox.urgent_and_waiting(tx, down)
        for department_id in {notice.department_id for notice in waiting}:
            async with self.database.write(department_id) as tx:
                ids = [notice.id for notice in waiting if notice.department_id == department_id]
                for notice in (await outbox.by_id(tx, ids)).values():
                    await stall(tx, notice)
            self.wakeup.set()
