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

from acude.bot.announcer import Announcer
from acude.bot.downloads import Downloader
from acude.bot.receiver import Receiver, Source
from acude.bot.sender import Sender
from acude.bot.telegram import updates as telegram_updates
from acude.bot.telegram.http import make_bot
from acude.bot.telegram.menus import Menus
from acude.bot.telegram.polling import Poller
from acude.bot.telegram.sending import TelegramTransport
from acude.bot.twilio import events as twilio_events
from acude.bot.webhooks import WebhookSender
from acude.buildings.deadlines import TIMERS as BUILDING_TIMERS
from acude.dispatch import deadlines
from acude.dispatch.public.deadlines import PUBLIC_TIMERS
from acude.dispatch.radio.deadlines import RADIO_TIMERS
from acude.dispatch.scene.signing import SHEET_TIMER
from acude.dispatch.support.deadlines import SUPPORT_TIMERS
from acude.dispatch.support.drills import WEEKLY_DRILL
from acude.dispatch.surveying import Surveyor
from acude.errors import InvalidError
from acude.fleet.servicing import SERVICE_CHECK
from acude.handlers.reports.delivery import OrderWorker
from acude.hardware.switchboard import Switchboard
from acude.i18n import _, catalogue
from acude.operations.housekeeping import Housekeeping
from acude.people import budget, reach
from acude.people.recurring import Recurring, RecurringWorker
from acude.reports.orders import SUMMARIES, send_final_sheet
from acude.scheduling.deadlines import MORNING_ROUND, SCHEDULING_TIMERS
from acude.scheduling.drafting import DraftWorker
from acude.storage.database import Database
from acude.storage.outbox import MEMBER_CHANNELS, Channel
from acude.storage.timers import TimerHandler, TimerWorker
from acude.storage.worker import Worker
from acude.web.health import Health
from acude.web.site import build_site

logger = logging.getLogger(__name__)

TIMERS: dict[str, TimerHandler] = {
    **deadlines.TIMERS,
    **RADIO_TIMERS,
    **SCHEDULING_TIMERS,
    **SUPPORT_TIMERS,
    **PUBLIC_TIMERS,
    **BUILDING_TIMERS,
    SHEET_TIMER: send_final_sheet,
    budget.WARNING_TIMER: reach.warn_of_budget,
}
RECURRING: list[Recurring] = [
    MORNING_ROUND,
    SERVICE_CHECK,
    SUMMARIES,
    WEEKLY_DRILL,
]
# At start, how long deadlines wait for the answers that came in while we were away.
CATCH_UP_SECONDS = 1.5
SHUTDOWN_SECONDS = 3


class Service:
    """Bots, timers and the HTTP application, on one database."""

    def __init__(self, database: Database) -> None:
        self.database = database
        self.site = build_site(database, self.health)
        self.senders: list[Sender] = []
        self.workers: list[Worker] = []
        self.poller: Poller | None = None
        self.telegram_source: telegram_updates.TelegramSource | None = None
        self.housekeeping = Housekeeping(database, self._telegram_is_failing)
        self._errands: list[Worker] = []
        self._tasks: list[asyncio.Task[None]] = []

    @asynccontextmanager
    async def running(self, listener: socket.socket) -> AsyncIterator[None]:
        # Read now, and not in the middle of the first call.
        catalogue("es")
        async with AsyncExitStack() as stack:
            receiver = Receiver(self.database, self._connect_providers(stack))
            jobs = [*RECURRING, *self.housekeeping.jobs]
            stack.push_async_callback(self.housekeeping.close)
            timers = TimerWorker(self.database, TIMERS | {job.kind: job.handler for job in jobs})
            prompt = [receiver, *self.senders, RecurringWorker(self.database, jobs)]
            switchboard = self.site.state.switchboard = Switchboard(self.database)
            prompt += [switchboard, DraftWorker(self.database)]
            prompt += self._errands
            prompt += [OrderWorker(self.database), WebhookSender(self.database)]
            prompt.append(Surveyor(self.database))
            self.workers = [*prompt, timers]
            self._tasks = [asyncio.create_task(w.run()) for w in prompt]
            self._tasks.append(asyncio.create_task(self._run_timers(timers, receiver)))
            stack.push_async_callback(self._stop_workers)
            if self.poller:
                await stack.enter_async_context(_in_background(self.poller))
            await stack.enter_async_context(_serving(self.site, listener))
            stack.callback(switchboard.stop)
            stack.callback(self.site.state.streams.close)
            yield

    def _connect_providers(self, stack: AsyncExitStack) -> dict[str, Source]:
        database, settings = self.database, self.database.settings
        sources: dict[str, Source] = {twilio_events.SOURCE: twilio_events.TwilioSource()}
        self._errands = [Downloader(database)]
        if settings.apprise_urls and find_spec("apprise"):
            self._errands.append(Announcer(database))
        # Each provider has its own share, so that one that hangs cannot starve the other.
        slots = settings.sends_in_flight
        twilio_slots = max(slots * 2 // 5, 1) if settings.telegram_token else slots
        if settings.twilio_account_sid:
            from acude.bot.twilio.sending import TwilioTransport

            twilio = TwilioTransport(settings)
            stack.push_async_callback(twilio.close)
            self.senders.append(Sender(database, twilio, slots=twilio_slots))
            slots -= twilio_slots
        if settings.telegram_token:
            bot = make_bot(settings)
            stack.push_async_callback(bot.request.shutdown)
            # First in the list is first to be woken.
            self.senders.insert(0, Sender(database, TelegramTransport(bot), slots=slots))
            self.poller = Poller(database, bot)
            self._errands.append(Menus(database, bot))
            self.telegram_source = telegram_updates.TelegramSource(bot)
            sources[telegram_updates.SOURCE] = self.telegram_source
        return sources

    async def _run_timers(self, timers: TimerWorker, receiver: Receiver) -> None:
        with contextlib.suppress(TimeoutError):
            async with asyncio.timeout(CATCH_UP_SECONDS):
                if self.poller:
                    await self.poller.has_tried.wait()
                while not receiver.is_idle and not receiver.is_stopping:
                    await asyncio.sleep(0.005)
        await timers.run()

    async def _stop_workers(self) -> None:
        for worker in self.workers:
            worker.stop()
        await asyncio.gather(*self._tasks)
        await asyncio.gather(*(sender.finish(seconds=SHUTDOWN_SECONDS) for sender in self.senders))
        if self.telegram_source and self.telegram_source.tasks:
            await asyncio.wait(self.telegram_source.tasks, timeout=1)

    def _telegram_is_failing(self) -> bool:
        now = self.database.clock.now()
        outages = [sender.outages.get(Channel.TELEGRAM) for sender in self.senders]
        cannot_send = any(outage and outage.is_certain(now) for outage in outages)
        return cannot_send or bool(self.poller and self.poller.problem)

    def health(self) -> Health:
        settings = self.database.settings
        configured = reach.paging_channels(settings)
        troubles = {c: outage.reason for s in self.senders for c, outage in s.outages.items()}
        if self.poller and self.poller.problem:
            troubles[Channel.TELEGRAM] = self.poller.problem
        channels = {
            c.value: (troubles.get(c) or "ok") if c in configured else "off"
            for c in MEMBER_CHANNELS
        }
        problems = [
            f"{name}: {state}" for name, state in channels.items() if state not in ("ok", "off")
        ]
        problems += self.misconfigurations()
        if any(worker.is_failing for worker in self.workers) or any(t.done() for t in self._tasks):
            problems.insert(0, "the database or a background worker is failing")
            return Health(status="down", channels=channels, problems=problems)
        return Health(status="degraded" if problems else "ok", channels=channels, problems=problems)

    def misconfigurations(self) -> list[str]:
        settings = self.database.settings
        checks = {
            "no channel can page: set ACUDE_TELEGRAM_TOKEN": not reach.paging_channels(settings),
            "WhatsApp cannot page: set ACUDE_TWILIO_CALLOUT_TEMPLATE": (
                settings.twilio_whatsapp_from and not settings.twilio_callout_template
            ),
            "dispatches cannot be posted: pip install 'acude[apprise]'": (
                settings.apprise_urls and not find_spec("apprise")
            ),
            "answers through Twilio cannot arrive: set ACUDE_PUBLIC_URL": (
                settings.twilio_account_sid and not settings.public_url
            ),
        }
        return [problem for problem, applies in checks.items() if applies]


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


@asynccontextmanager
async def _in_background(poller: Poller) -> AsyncIterator[None]:
    tasks = [asyncio.create_task(poller.run()), asyncio.create_task(poller.introduce())]
    try:
        yield
    finally:
        for task in tasks:
            task.cancel()
        await asyncio.gather(*tasks, return_exceptions=True)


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
