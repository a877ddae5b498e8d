"""Where a chart's marks go, as fractions of its box. The PDF and the panel both draw from this."""

import math
from dataclasses import dataclass

from acude.reports.document import Table


@dataclass(frozen=True)
class Bar:
    left: float
    width: float
    height: float
    # Empty where the labels would crowd each other.
    tick: str

    @property
    def middle(self) -> float:
        return self.left + self.width / 2


@dataclass(frozen=True)
class Plot:
    bars: list[Bar]
    # Each gridline's value and height.
    levels: list[tuple[int, float]]


def plot(table: Table, *, most_ticks: int) -> Plot:
    values = table.plotted
    step = _round_step(max(values, default=0) / 4)
    top = max(math.ceil(max(values, default=0) / step), 1) * step
    slot = 1 / max(len(values), 1)
    width = min(slot * 0.72, 0.08)
    every = math.ceil(len(values) / most_ticks)
    bars = [
        Bar((n + 0.5) * slot - width / 2, width, value / top, "" if n % every else tick)
        for n, (value, tick) in enumerate(zip(values, table.ticks, strict=True))
    ]
    return Plot(bars, [(level, level / top) for level in range(0, top + 1, step)])


def lengths(table: Table) -> list[float]:
    """Of each row's bar, against the longest."""
    longest = max(table.plotted, default=0) or 1
    return [value / longest for value in table.plotted]


def _round_step(least: float) -> int:
    power: int = 10 ** max(math.floor(math.log10(max(least, 1))), 0)
    return next(power * factor for factor in (1, 2, 5, 10) if power * factor >= least)
