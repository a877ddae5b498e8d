"""What is wrong with the equipment, and the threads that keep going regardless."""

import contextvars
import sys
import threading
import time
from collections.abc import Callable

from acude.errors import RefusalError


class DeviceError(RefusalError):
    """A device did not do its part. The message says what to check."""


def uptime() -> float:
    """Unlike `time.monotonic` on Linux, it counts the time that a laptop spends asleep."""
    if sys.platform == "linux":
        return time.clock_gettime(time.CLOCK_BOOTTIME)
    return time.monotonic()


def in_thread(work: Callable[[], object]) -> threading.Thread:
    """In the caller's language. A daemon, since a hung driver must not keep the process alive."""
    thread = threading.Thread(target=contextvars.copy_context().run, args=[work], daemon=True)
    thread.start()
    return thread
