"""The one place where the parts are wired together and started."""

import asyncio
import contextlib
import logging
import socket
from collections.abc import AsyncIterator, Iterator
from contextlib import AsyncExitStack, asynccontextmanager
from importlib.util import find_spec

import uvicorn
from fastapi import FastAPI

from acude.bot.connections import Connections
from acude.bot.inbound.downloads import Downloader
from acude.bot.inbound.receiver import Receiver
from acude.bot.inbound.transcribing import Transcriber
from acude.bot.outbound.send_queue import connection_name
from acude.bot.publishing.announcer import Announcer
from acude.bot.publishing.webhooks import WebhookSender
from acude.bot.telegram.last_resort import LastResort
from acude.dispatch.core.own_bots import adopt_shared_bot
from acude.dispatch.location.geocoding import GeocodingWorker
from acude.errors import InvalidError
from acude.handlers.reports.delivery import OrderWorker
from acude.hardware.switchboard import Switchboard
from acude.i18n import _, catalogue
from acude.operations.housekeeping import Housekeeping
from acude.operations.storage_watch import StorageWatch
from acude.operations.timekeeping import Timekeeper
from acude.people.recurring import RecurringWorker
from acude.people.tables import Department
from acude.reports.standby import Standby
from acude.scheduling.drafting import DraftWorker
from acude.storage.database import Database
from acude.storage.installation import last_restore
from acude.storage.node import HOUSEKEEPING, joining
from acude.storage.outbox import Channel
from acude.storage.shared_files import MapBringer
from acude.storage.timers import TimerWorker
from acude.storage.worker import Worker
from acude.web.health import Health
from acude.web.health_check import HealthCheck
from acude.web.site import build_site
from acude.wiring import subscribers
from acude.wiring.timers import ON_THE_CALENDAR, RECURRING, TIMERS

logger = logging.getLogger(__name__)

subscribers.connect()

# At start, how long deadlines wait for the answers that came in while we were away.
CATCH_UP_SECONDS = 1.5
SHUTDOWN_SECONDS = 3


class Service:
    """Bots, timers and the HTTP application, on one database."""

    connections: Connections
    timekeeper: Timekeeper
    health_check: HealthCheck

    def __init__(self, database: Database) -> None:
        self.database = database
        self.site = build_site(database, self.health)
        self.housekeeping = Housekeeping(
            database,
            self._bot_is_failing,
            lambda: bool(self.timekeeper.problem),
            lambda: Channel.MODEM in self.connections.troubles(),
        )
        self.workers: list[Worker] = []
        self._tasks: list[asyncio.Task[None]] = []

    @asynccontextmanager
    async def running(self, listener: socket.socket) -> AsyncIterator[None]:
        # Read now, and not in the middle of the first call.
        catalogue("es")
        database = self.database
        async with AsyncExitStack() as stack:
            node = await stack.enter_async_context(joining(database))
            connections = self.connections = self.site.state.connections = Connections(
                database, node
            )
            stack.push_async_callback(connections.close)
            stack.push_async_callback(self.housekeeping.close)
            jobs = [*RECURRING, *self.housekeeping.jobs]
            chores = [job.kind for job in self.housekeeping.jobs]
            dated = [*ON_THE_CALENDAR, *(job.kind for job in jobs)]
            self.timekeeper = Timekeeper(database, node, dated)
            await stack.enter_async_context(self.timekeeper.keeping_time())
            async with database.write() as tx:
                await adopt_shared_bot(tx)
                connections.desk.restore = await last_restore(tx)
            timers = TimerWorker(
                database,
                TIMERS | {job.kind: job.handler for job in jobs},
                not_ours=lambda: [] if node.runs(HOUSEKEEPING) else chores,
            )
            receiver = Receiver(database, connections.desk, takes_answers=True)
            switchboard = self.site.state.switchboard = Switchboard(database)
            prompt = [receiver, connections.telegram, connections.paid, connections, switchboard]
            prompt += [self.timekeeper, RecurringWorker(database, jobs), *self._lesser_workers()]
            storage_watch = None
            if not database.is_postgres:
                storage_watch = StorageWatch(database, LastResort(connections.source.bots))
                connections.batcher.on_arrival = storage_watch.hear
                prompt.append(storage_watch)
            self.health_check = HealthCheck(
                connections, self.timekeeper, storage_watch, self._workers_are_failing
            )
            self.site.state.refresh_health = self.health_check.refresh
            stack.push_async_callback(self.health_check.close)
            prompt += [w for s in connections.carriers for w in (s, *s.carrier.workers)]
            prompt += connections.twilio_workers
            self.workers = [*prompt, timers]
            stack.push_async_callback(self._stop_workers)
            await connections.step()
            self._tasks = [asyncio.create_task(w.run()) for w in prompt]
            self._tasks.append(asyncio.create_task(self._run_timers(timers, receiver)))
            await stack.enter_async_context(_serving(self.site, listener))
            stack.callback(switchboard.stop)
            stack.callback(self.site.state.streams.close)
            yield

    def _lesser_workers(self) -> list[Worker]:
        database = self.database
        kinds = (DraftWorker, Downloader, OrderWorker, Standby, WebhookSender, GeocodingWorker)
        workers: list[Worker] = [kind(database) for kind in kinds]
        node = self.connections.node
        workers.append(Transcriber(database, is_ours=lambda: node.runs(HOUSEKEEPING)))
        if database.settings.apprise_urls and find_spec("apprise"):
            workers.append(Announcer(database))
        # SQLite's writers take turns anyway, so one more is enough for a call to pass answers.
        for _each in range(3 if database.is_postgres else 1):
            workers.append(Receiver(database, self.connections.desk, takes_answers=False))
        return [*workers, MapBringer(database)] if database.is_postgres else workers

    async def _run_timers(self, timers: TimerWorker, receiver: Receiver) -> None:
        with contextlib.suppress(TimeoutError):
            async with asyncio.timeout(CATCH_UP_SECONDS):
                for connection in list(self.connections.running.values()):
                    await connection.listener.has_tried.wait()
                while not receiver.is_idle and not receiver.is_stopping:
                    await asyncio.sleep(0.005)
        await timers.run()

    async def _stop_workers(self) -> None:
        for worker in self.workers:
            worker.stop()
        connections, tasks = self.connections, dict(zip(self.workers, self._tasks, strict=False))
        # The bots go to another node first, without waiting for a report or a draft to end.
        await asyncio.gather(
            *(tasks[w] for w in (connections, connections.telegram, connections.paid) if w in tasks)
        )
        await connections.wind_down(seconds=SHUTDOWN_SECONDS)
        await connections.node.leave()
        await asyncio.gather(*self._tasks)

    def _bot_is_failing(self, bot_id: int | None) -> bool:
        trouble = self.connections.troubles().get(connection_name(Channel.TELEGRAM, bot_id))
        return bool(trouble and trouble.is_certain)

    def _workers_are_failing(self) -> bool:
        return any(w.is_failing for w in self.workers) or any(t.done() for t in self._tasks)

    def health(self, department: Department | None = None) -> Health:
        return self.health_check.health(department)


def listen_on(host: str, port: int) -> socket.socket:
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        listener = socket.create_server((host, port), family=family, backlog=1024)
    except OSError as error:
        raise InvalidError(
            _(
                "Cannot listen on {host}:{port}: {cause}. Choose another with --port.",
                host=host,
                port=port,
                cause=str(error.strerror).partition(" (")[0],
            )
        ) from None
    # Inherited by each connection: a reply's body must not wait for its headers' ACK.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


class _Server(uvicorn.Server):
    """Started and stopped by us: signals belong to the command that runs the service."""

    @contextlib.contextmanager
    def capture_signals(self) -> Iterator[None]:
        yield


@asynccontextmanager
async def _serving(site: FastAPI, listener: socket.socket) -> AsyncIterator[None]:
    config = uvicorn.Config(
        site,
        log_config=None,
        access_log=False,
        lifespan="off",
        ws="none",
        timeout_graceful_shutdown=2,
    )
    server = _Server(config)
    task = asyncio.create_task(server.serve([listener]))
    try:
        yield
    finally:
        server.should_exit = True
        await task
