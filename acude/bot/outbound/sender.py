"""Taking notices from the outbox to one provider: most urgent first, at least once."""

import asyncio
import logging
from collections.abc import Collection
from datetime import datetime, timedelta

from acude.bot.outbound.fair_claiming import Queues, Rounds, claim_lesser, claim_urgent
from acude.bot.outbound.outcomes import record_outcome, stall
from acude.bot.outbound.send_queue import Flight, Round, SendQueue
from acude.bot.outbound.transport import Request, Sent, Unavailable
from acude.bot.peak_load import PeakLoad
from acude.dispatch.core.notices import PAGE
from acude.handlers.callouts import notices
from acude.storage import claims, outbox
from acude.storage.database import Database, is_outage
from acude.storage.outbox import Channel, Notice, NoticeState
from acude.storage.worker import Worker

logger = logging.getLogger(__name__)

RENEW_EVERY = timedelta(seconds=1)
# While several bots are sending, lets more of their requests come back for each transaction.
_GATHER_SECONDS = 0.04
# How soon an outcome is tried again, if its department was busy.
_LOCK_RETRY_SECONDS = 0.01


class Sender(Worker):
    """Sends for all bots in shared transactions, so that hundreds cost little more than one."""

    def __init__(self, database: Database, channels: Collection[Channel]) -> None:
        super().__init__(database, topic=outbox.topic_of(next(iter(channels))))
        self.queues: dict[int | None, SendQueue] = {}
        # Their notices are another node's to send.
        self.bots_elsewhere: Collection[int | None] = ()
        # When the rate limits next let a waiting notice go.
        self.paced_until: datetime | None = None
        self.peak_load = PeakLoad()
        self._channels = channels
        self._flights: dict[int, Flight] = {}
        self._tasks: set[asyncio.Task[None]] = set()
        self._renewed_at = self.clock.now()

    @property
    def is_idle(self) -> bool:
        return super().is_idle and not self._flights

    async def step(self) -> datetime | None:
        if len({flight.queue for flight in self._flights.values()}) > 1:
            await asyncio.sleep(_GATHER_SECONDS)
            self.wakeup.clear()
        await self._record_outcomes()
        await self._renew_leases()
        await self._stall_what_is_down()
        await self._hurry_what_is_back()
        rounds, queues = Rounds(Round), dict(self.queues)
        for queue in queues.values():
            queue.is_claiming = True
        try:
            next_due = await self._claim(queues, rounds)
        finally:
            for queue in queues.values():
                queue.is_claiming = False
        for round_ in rounds.values():
            for flight in round_.flights:
                self._launch(flight)
        waits = [wait for round_ in rounds.values() for wait in round_.waits]
        if 0 in waits:
            self.wakeup.set()
        pause = min(filter(None, waits), default=None)
        self.paced_until = self.clock.now() + timedelta(seconds=pause) if pause else None
        return self.paced_until or next_due

    async def finish(self, *, seconds: float) -> None:
        """After `stop`: let requests that are out come back, so that they are not repeated."""
        if self._tasks:
            await asyncio.wait(self._tasks, timeout=seconds)
        for task in list(self._tasks):
            task.cancel()
        await asyncio.gather(*self._tasks, return_exceptions=True)
        await self._record_outcomes(waiting=True)

    async def _claim(self, queues: Queues, rounds: Rounds) -> datetime | None:
        """Returns when the next notice falls due, if nothing else will wake us."""
        only = next(iter(queues.values())) if len(queues) == 1 else None
        if not queues or (only and not only.room(rounds[only], self.clock.now())):
            return None
        async with self.database.write() as tx:
            with tx.no_autoflush:
                if only:
                    await only.claim(tx, rounds[only])
                elif paging := await claim_urgent(tx, queues, rounds, but=self.bots_elsewhere):
                    self.peak_load.note(paging)
                elif not self.peak_load.lets_one_through():
                    asyncio.get_running_loop().call_later(_GATHER_SECONDS, self.wakeup.set)
                    return None
                else:
                    bots = 2 if self.peak_load.is_on else 8
                    await claim_lesser(tx, queues, rounds, but=self.bots_elsewhere, bots=bots)
            if any(round_.flights or round_.waits for round_ in rounds.values()):
                return None
            # What is due and was not taken waits for a request to come back, which wakes us.
            return await claims.next_due(tx, self._channels)

    def _launch(self, flight: Flight) -> None:
        if not self._flights:
            self._renewed_at = self.clock.now()
        self._flights[flight.notice_id] = flight
        flight.queue.launched(flight, self.clock.now())
        if flight.request is None:
            self.wakeup.set()
            return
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
        flight.queue.learn_from(flight, outcome, started, self.clock.now())
        flight.outcome = outcome
        self.wakeup.set()

    def _forget(self, flight: Flight) -> None:
        del self._flights[flight.notice_id], flight.queue.flights[flight.notice_id]

    async def _record_outcomes(self, *, waiting: bool = False) -> None:
        landed = [flight for flight in self._flights.values() if flight.outcome]
        if landed and not await self._try_recording(landed, waiting=waiting):
            # One of them is at fault, and must not hold up the others.
            for flight in landed:
                if not await self._try_recording([flight], waiting=True):
                    async with self.database.write() as tx:
                        was_sent = isinstance(flight.outcome, Sent)
                        state = NoticeState.SENT if was_sent else NoticeState.FAILED
                        if notice := await tx.get(Notice, flight.notice_id):
                            claims.finish(notice, state, tx.now, error="could not be recorded")
                    self._forget(flight)

    async def _try_recording(self, landed: list[Flight], *, waiting: bool) -> bool:
        departments = {flight.department_id for flight in landed if flight.department_id}
        try:
            async with self.database.write() as tx:
                for department_id in sorted(departments) if waiting else ():
                    await tx.lock(department_id)
                busy = departments - await tx.lock_those_free(departments)
                landed = [flight for flight in landed if flight.department_id not in busy]
                rows = await claims.by_id(tx, [flight.notice_id for flight in landed])
                await notices.people_paged(tx, [n for n in rows.values() if n.kind == PAGE])
                for flight in landed:
                    # Erasing a person removes their notices even in flight, and SQLite may give
                    # the id to another's, which has then not been tried.
                    notice = rows.get(flight.notice_id)
                    if flight.outcome and notice and notice.attempts:
                        await record_outcome(
                            tx, notice, flight.outcome, digest=flight.digest, outage=flight.outage
                        )
        except Exception as error:
            if is_outage(error):
                raise
            logger.exception("The outcome of a notice could not be recorded")
            return False
        for flight in landed:
            self._forget(flight)
        if busy:
            asyncio.get_running_loop().call_later(_LOCK_RETRY_SECONDS, self.wakeup.set)
        return True

    async def _renew_leases(self) -> None:
        if self._flights and abs(self.clock.now() - self._renewed_at) >= RENEW_EVERY:
            async with self.database.write() as tx:
                await claims.renew(tx, list(self._flights))
            self._renewed_at = tx.now

    async def _stall_what_is_down(self) -> None:
        """Start the next channel for everything urgent that waits on one that is down."""
        now = self.clock.now()
        down = [
            (channel, queue.bot_id)
            for queue in self.queues.values()
            for channel, outage in queue.outages.items()
            if outage.reason and outage.is_certain(now)
        ]
        if not down:
            return
        async with self.database.read() as tx:
            channels, bot_ids = map(set, zip(*down, strict=True))
            waiting = await claims.urgent_and_waiting(tx, channels, bot_ids)
        for department_id in {notice.department_id for notice in waiting}:
            async with self.database.write(department_id) as tx:
                ids = [notice.id for notice in waiting if notice.department_id == department_id]
                for notice in (await claims.by_id(tx, ids)).values():
                    await stall(tx, notice)
            self.wakeup.set()

    async def _hurry_what_is_back(self) -> None:
        """Send at once what was waiting out an outage that has ended."""
        for queue in list(self.queues.values()):
            for channel, outage in queue.outages.items():
                if outage.has_just_ended:
                    async with self.database.write() as tx:
                        await claims.hurry(tx, channel, queue.bot_id)
                    outage.has_just_ended = False
