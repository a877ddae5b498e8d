"""Acude's command line on a clock that a signal sets: SIGUSR1 two hours on, SIGUSR2 two back.

The first argument is how many seconds wrong it starts. The computer's real clock is left alone.
"""

import signal
import sys
from datetime import timedelta

from acude.cli.main import run
from acude.clock import Clock

STEP = timedelta(hours=2)

if __name__ == "__main__":
    errors = [timedelta(seconds=float(sys.argv.pop(1)))]
    now, steps = Clock.now, Clock.steps
    Clock.now = lambda self: now(self) + sum(errors, timedelta(0))
    Clock.steps = lambda self: steps(self) + sum(errors[1:], timedelta(0))
    signal.signal(signal.SIGUSR1, lambda *_: errors.append(STEP))
    signal.signal(signal.SIGUSR2, lambda *_: errors.append(-STEP))
    run()
