"""The queue for the transmitter: one order on the air at a time."""

import logging
import queue
import threading
from collections.abc import Callable
from dataclasses import dataclass, field

from acude.dispatch.radio.protocol import Order, OrderState
from acude.hardware.config import Config
from acude.hardware.faults import DeviceError, uptime
from acude.hardware.journal import Journal
from acude.hardware.mixing import Mix
from acude.hardware.rig import Rig
from acude.hardware.transmitter import Transmitter
from acude.i18n import _

logger = logging.getLogger(__name__)

# An order that arrived in time may wait this much longer behind others.
QUEUE_SECONDS = 120
# Lets receivers, and anyone who needs the channel, tell two transmissions apart.
_PAUSE_SECONDS = 1
_CHECK_SECONDS, _RECHECK_SECONDS = 60, 3


@dataclass(frozen=True)
class _Turn:
    order: Order
    deadline: float
    stop: threading.Event = field(default_factory=threading.Event)


class Air:
    def __init__(
        self, rig: Rig, config: Config, journal: Journal, recording: Callable[[str], bytes]
    ) -> None:
        self._transmitter = Transmitter(rig, config.transmitter)
        self._has_audio = rig.speaker is not None
        self._audio, self._journal, self._recording = config.audio, journal, recording
        self._queue: queue.SimpleQueue[_Turn | None] = queue.SimpleQueue()
        self._turns: dict[str, _Turn] = {}
        self._closing = threading.Event()
        self.problem = ""

    @property
    def active(self) -> list[str]:
        return [key for key, turn in list(self._turns.items()) if not turn.stop.is_set()]

    def add(self, order: Order) -> None:
        self._journal.note(order.key, OrderState.TAKEN)
        turn = self._turns[order.key] = _Turn(order, uptime() + QUEUE_SECONDS)
        self._queue.put(turn)

    def stop(self, key: str) -> None:
        if turn := self._turns.get(key):
            turn.stop.set()

    def close(self) -> None:
        self._closing.set()
        for key in self.active:
            self.stop(key)
        self._queue.put(None)

    def check_sound_card(self) -> None:
        try:
            if self._has_audio:
                self._transmitter.check()
            self.problem = ""
        except DeviceError as error:
            self.problem = str(error)

    def run(self) -> None:
        while not self._closing.is_set():
            try:
                turn = self._queue.get(timeout=_RECHECK_SECONDS if self.problem else _CHECK_SECONDS)
            except queue.Empty:
                self.check_sound_card()
                continue
            if turn is None or self._closing.is_set():
                return
            try:
                outcome = self._play(turn)
            except DeviceError as error:
                outcome = OrderState.FAILED, str(error)
            except Exception as error:
                logger.exception("A transmission failed")
                outcome = OrderState.FAILED, repr(error)
            if outcome:
                logger.info("Transmission %s. %s", *outcome)
                self._journal.note(turn.order.key, *outcome)
            del self._turns[turn.order.key]
            if self._turns and not turn.stop.is_set():
                self._closing.wait(_PAUSE_SECONDS)

    def _play(self, turn: _Turn) -> tuple[OrderState, str] | None:
        """None leaves it for the bridge's next start."""
        if uptime() > turn.deadline:
            return OrderState.EXPIRED, _("It waited too long behind other calls.")
        was_clear = self._transmitter.wait_for_channel(turn.stop)
        if self._closing.is_set():
            return None
        if turn.stop.is_set():
            return OrderState.WITHDRAWN, ""
        self._journal.note(turn.order.key, OrderState.STARTED)
        with Mix(turn.order, self._audio, self._recording) as mix:
            is_whole = self._transmitter.send(mix, turn.stop)
        if not is_whole and self._closing.is_set():
            return OrderState.FAILED, _("The bridge was stopped.")
        if not is_whole:
            return OrderState.WITHDRAWN, ""
        remarks = mix.remarks + ([] if was_clear else [_("The channel was busy.")])
        return OrderState.FAILED if mix.is_spoiled else OrderState.DONE, " ".join(remarks)
