"""The bridge: takes orders from the service, carries them out, and reports."""

import contextlib
import logging
import threading
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

from acude.dispatch.radio.protocol import (
    HOLD_SECONDS,
    MAX_KEYS,
    MAX_REMARK,
    Order,
    OrderState,
    OrdersWanted,
    Report,
)
from acude.errors import NotAllowedError
from acude.hardware.air import Air
from acude.hardware.config import Config
from acude.hardware.faults import DeviceError, in_thread
from acude.hardware.journal import Journal
from acude.hardware.link import Link, LinkError
from acude.hardware.relays import Relays
from acude.hardware.rig import Rig
from acude.i18n import _
from acude.text import shorten

logger = logging.getLogger(__name__)

_RETRY_SECONDS = 1
_PORT_CHECK_SECONDS = 2
# Lets an order's first moments go in one report, after the transmitter is keyed.
_GATHER_SECONDS = 0.15


class Bridge:
    def __init__(self, config: Config, rig: Rig, folder: Path) -> None:
        self._rig = rig
        self._journal = Journal(folder)
        self._link = Link(config.url, config.token, folder)
        self._air = Air(rig, config, self._journal, self._link.recording)
        self._relays = Relays(rig.relays)
        self._problems: list[str] = []
        self._recordings_wanted: set[str] = set()
        self._recordings_held: set[str] = set()
        self._is_connected: bool | None = None
        self._obeying = threading.Lock()
        self.stopping = threading.Event()
        # What stopped it, if it stopped by itself.
        self.failure: Exception | None = None

    @contextlib.contextmanager
    def running(self) -> Iterator[None]:
        """Every output is off on entering and on leaving."""
        with contextlib.ExitStack() as stack:
            stack.callback(self._journal.close)
            stack.callback(self._say_goodbye)
            for port in self._rig.ports:
                stack.callback(port.close)
            stack.callback(self._relays.close)
            self._air.check_sound_card()
            self._check_equipment()
            on_air = self._start(self._air.run)
            stack.callback(self._leave_the_air, on_air)
            self._start(self._relays.run)
            watching = self._start(partial(self._keep, self._watch_equipment))
            stack.callback(watching.join, 5)
            stack.callback(self._stop_everything)
            for step in (self._take_orders, self._report, self._fetch_recordings):
                self._start(partial(self._keep, step))
            yield

    def _stop_everything(self) -> None:
        self.stopping.set()
        with self._obeying:
            self._air.close()

    def _leave_the_air(self, on_air: threading.Thread) -> None:
        on_air.join(5)
        with contextlib.suppress(DeviceError):
            self._rig.key(False)

    def _say_goodbye(self) -> None:
        if self._journal.unreported():
            with contextlib.suppress(LinkError, NotAllowedError):
                self._send_report()

    def _start(self, work: Callable[[], None]) -> threading.Thread:
        """A bridge with a dead thread would seem well and do nothing, so it stops."""

        def guarded() -> None:
            try:
                work()
            except Exception as error:
                self.failure = self.failure or error
                self.stopping.set()

        return in_thread(guarded)

    def _keep(self, step: Callable[[], None]) -> None:
        while not self.stopping.is_set():
            try:
                step()
            except LinkError as error:
                if self._is_connected is not False and not self.stopping.is_set():
                    logger.warning("%s", _("{cause}. Trying again.", cause=error))
                    self._is_connected = False
                    self._journal.has_news.set()
                self.stopping.wait(_RETRY_SECONDS)

    def _take_orders(self) -> None:
        active = [*self._air.active, *self._relays.active][:MAX_KEYS]
        answer = self._link.wait_for_orders(OrdersWanted(known=self._journal.keys, active=active))
        with self._obeying:
            for key in answer.withdrawn:
                self._air.stop(key)
                self._relays.stop(key)
            # Sounds first: they are only queued, while relays take a moment to switch.
            for order in sorted(answer.orders, key=lambda order: bool(order.pulses)):
                if not self.stopping.is_set() and order.key not in self._journal.keys:
                    self._obey(order)
        if not answer.orders and not answer.withdrawn and answer.held_seconds < _RETRY_SECONDS:
            self.stopping.wait(_GATHER_SECONDS)

    def _obey(self, order: Order) -> None:
        if order.expires_in <= 0:
            self._journal.note(order.key, OrderState.EXPIRED)
        elif order.pulses:
            self._journal.note(order.key, OrderState.STARTED)
            faults = " ".join(dict.fromkeys(self._relays.start(order.key, order.pulses)))
            logger.info("Relays: %s. %s", ", ".join(p.relay for p in order.pulses), faults)
            self._journal.note(order.key, OrderState.FAILED if faults else OrderState.DONE, faults)
        else:
            self._air.add(order)

    def _report(self) -> None:
        self._journal.has_news.clear()
        self._send_report()
        self._journal.has_news.wait(HOLD_SECONDS)
        self.stopping.wait(_GATHER_SECONDS)

    def _send_report(self) -> None:
        progress = self._journal.unreported()
        receipt = self._link.report(
            Report(
                has_audio=self._rig.speaker is not None,
                relays=list(self._rig.relays),
                problems=[shorten(problem, MAX_REMARK) for problem in self._problems],
                progress=progress,
            )
        )
        self._journal.mark_reported(progress)
        self._recordings_wanted = set(receipt.recordings)
        if not self._is_connected:
            self._is_connected = True
            logger.info(
                "%s", _("Connected to {url} as {name}.", url=self._link.url, name=receipt.name)
            )

    def _fetch_recordings(self) -> None:
        if (wanted := self._recordings_wanted) != self._recordings_held:
            self._link.keep_recordings(wanted)
            self._recordings_held = wanted
        self.stopping.wait(_RETRY_SECONDS)

    def _watch_equipment(self) -> None:
        if not self.stopping.wait(_PORT_CHECK_SECONDS):
            self._check_equipment()

    def _check_equipment(self) -> None:
        problems = [self._air.problem] if self._air.problem else []
        for port in self._rig.ports:
            try:
                port.check()
            except DeviceError as error:
                problems.append(str(error))
        if problems != self._problems:
            for problem in problems or [_("The equipment works again.")]:
                logger.warning("%s", problem)
            self._problems = problems
            self._journal.has_news.set()
