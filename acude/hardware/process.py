"""The bridge as a process, which puts its outputs to rest on any signal."""

import contextlib
import os
import signal
import threading
from collections.abc import Iterator
from pathlib import Path

from acude.errors import InvalidError
from acude.hardware.bridge import Bridge
from acude.hardware.config import Config
from acude.hardware.faults import in_thread
from acude.hardware.rig import wire
from acude.i18n import _

FOLDER = "bridge"
# All that would end or freeze the process and can be caught, Ctrl+Z among them.
_SIGNALS = ("INT", "TERM", "HUP", "QUIT", "TSTP", "USR1", "USR2", "ALRM", "XCPU", "BREAK")


@contextlib.contextmanager
def signals_setting(stop: threading.Event) -> Iterator[None]:
    numbers = filter(None, (getattr(signal, f"SIG{name}", None) for name in _SIGNALS))
    # From a thread: the handler may have interrupted this very event's lock.
    before = {n: signal.signal(n, lambda *_arguments: in_thread(stop.set)) for n in numbers}
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


def run_bridge(config: Config, data_dir: Path, *, attached: bool = False) -> None:
    """Until a signal; if attached, also until standard input closes."""
    if not config.token:
        raise InvalidError(
            _(
                "This bridge has no token. Get one on the service's computer with "
                "`acude bridge add NAME`, then run here: acude bridge init --url URL "
                "--token TOKEN"
            )
        )
    bridge = Bridge(config, wire(config), data_dir / FOLDER)

    def follow_parent() -> None:
        while os.read(0, 1024):
            pass
        bridge.stopping.set()

    with signals_setting(bridge.stopping), bridge.running():
        if attached:
            in_thread(follow_parent)
        # On Windows, a wait with no end cannot be interrupted.
        while not bridge.stopping.wait(1):
            pass
    if bridge.failure:
        raise bridge.failure
