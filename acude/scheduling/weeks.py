"""Hours that repeat each week, by the wall clock."""

import re
from collections.abc import Iterable
from datetime import datetime, timedelta
from typing import NamedTuple
from zoneinfo import ZoneInfo

from acude.scheduling.spans import Span, days_from, inside, moment_at

DAY = 24 * 60
WEEK = 7 * DAY
_WHOLE_WEEK = (1 << WEEK) - 1


class Hours(NamedTuple):
    """Minutes from Monday at 00:00. They last a day at most, and Sunday's may run into Monday."""

    start: int
    end: int

    @classmethod
    def on(cls, weekday: int, start: int, end: int) -> "Hours":
        """From minutes of the day. An end that is not after the start falls on the next day."""
        begins = weekday * DAY + start % DAY
        return cls(begins, begins + ((end - start) % DAY or DAY))

    @property
    def weekday(self) -> int:
        return self.start // DAY

    @property
    def is_sound(self) -> bool:
        return 0 <= self.start < WEEK and 0 < self.end - self.start <= DAY


Week = list[Hours]


def always() -> Week:
    return [Hours.on(weekday, 0, 0) for weekday in range(7)]


def as_bits(week: Iterable[Hours]) -> int:
    """A bit for each minute of the week, so that `&`, `|` and `~` compare and join weeks."""
    bits = 0
    for start, end in week:
        bits |= (1 << end) - (1 << start)
    return (bits | bits >> WEEK) & _WHOLE_WEEK


def from_bits(bits: int) -> Week:
    """A stretch stays whole across midnight, unless it is longer than a day."""
    runs = [found.span() for found in re.finditer("1+", f"{bits & _WHOLE_WEEK:b}"[::-1])]
    if len(runs) > 1 and runs[0][0] == 0 and runs[-1][1] == WEEK:
        runs = [*runs[1:-1], (runs[-1][0], WEEK + runs[0][1])]
    week = []
    for start, end in runs:
        midnights = range((start // DAY + 1) * DAY, end, DAY) if end - start > DAY else ()
        for begins, ends in zip([start, *midnights], [*midnights, end], strict=True):
            week.append(Hours(begins % WEEK, begins % WEEK + ends - begins))
    return sorted(week)


def hours_in(week: Iterable[Hours]) -> float:
    return as_bits(week).bit_count() / 60


def includes(week: Iterable[Hours], local: datetime) -> bool:
    minute = local.weekday() * DAY + local.hour * 60 + local.minute
    return any(start <= minute < end or minute + WEEK < end for start, end in week)


def occurrences(week: Week, within: Span, timezone: str) -> list[Span]:
    """The real times of the week's hours, cut to a span."""
    first, last = (moment.astimezone(ZoneInfo(timezone)).date() for moment in within)
    spans = [
        Span(*(moment_at(day, minute - hours.weekday * DAY, timezone) for minute in hours))
        for day in days_from(first - timedelta(days=1), last)
        for hours in sorted(week)
        if hours.weekday == day.weekday()
    ]
    return inside(spans, [within])
