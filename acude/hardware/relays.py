"""Running relays through their patterns."""

import contextlib
import logging
import threading
from collections.abc import Mapping, Sequence

from acude.dispatch.radio.protocol import Pulses
from acude.hardware.faults import DeviceError, uptime
from acude.hardware.rig import Switch
from acude.i18n import _

logger = logging.getLogger(__name__)

_TICK_SECONDS = 0.02


def is_on(pulses: Pulses, elapsed: float) -> bool:
    period = pulses.on_seconds + pulses.off_seconds
    return elapsed < length_of(pulses) and elapsed % period < pulses.on_seconds


def length_of(pulses: Pulses) -> float:
    return (pulses.on_seconds + pulses.off_seconds) * pulses.times - pulses.off_seconds


class Relays:
    """A relay is on while any pattern wants it on, so one call never cuts another's short."""

    def __init__(self, switches: Mapping[str, Switch]) -> None:
        self._switches = switches
        self._running: dict[str, tuple[float, Sequence[Pulses]]] = {}
        self._on: set[str] = set()
        self._lock = threading.RLock()
        self._changed = threading.Event()
        self._is_closed = False

    @property
    def active(self) -> list[str]:
        return list(self._running)

    def start(self, key: str, patterns: Sequence[Pulses]) -> list[str]:
        """Returns what went wrong; the other relays go ahead."""
        known = [pulses for pulses in patterns if pulses.relay in self._switches]
        with self._lock:
            if self._is_closed:
                return [_("The bridge was stopped.")]
            self._running[key] = (uptime(), known)
            faults = self._apply()
        self._changed.set()
        return faults + [
            _("The config file has no relay “{relay}”.", relay=pulses.relay)
            for pulses in patterns
            if pulses not in known
        ]

    def stop(self, key: str) -> None:
        with self._lock:
            self._running.pop(key, None)
            self._apply()

    def run(self) -> None:
        while not self._is_closed:
            self._changed.wait(_TICK_SECONDS if self._running else None)
            self._changed.clear()
            with self._lock:
                self._apply()

    def close(self) -> None:
        with self._lock:
            self._is_closed = True
            self._running.clear()
            self._on.clear()
            for switch in self._switches.values():
                with contextlib.suppress(DeviceError):
                    switch(False)
        self._changed.set()

    def _apply(self) -> list[str]:
        now, wanted, faults = uptime(), set(), []
        for key, (since, patterns) in list(self._running.items()):
            wanted |= {pulses.relay for pulses in patterns if is_on(pulses, now - since)}
            if all(now - since >= length_of(pulses) for pulses in patterns):
                del self._running[key]
        for name, switch in self._switches.items():
            if (name in wanted) != (name in self._on):
                try:
                    switch(name in wanted)
                except DeviceError as error:
                    # Its port remembers, and catches up when it is plugged back.
                    logger.warning("%s", error)
                    faults.append(str(error))
        self._on = wanted
        return faults
