"""Spans of whole days on a department's own calendar."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta
from enum import StrEnum
from typing import Self
from zoneinfo import ZoneInfo

from babel.dates import format_date

from acude.errors import InvalidError
from acude.i18n import N_, Language, _
from acude.text import fold

EARLIEST, LATEST = date(1850, 1, 1), date(2199, 12, 31)
_DAY = timedelta(days=1)


class Step(StrEnum):
    DAY = "day"
    WEEK = "week"
    MONTH = "month"
    YEAR = "year"

    def start_of(self, day: date) -> date:
        """Weeks begin on Monday."""
        match self:
            case Step.DAY:
                return day
            case Step.WEEK:
                return day - timedelta(days=day.weekday())
            case Step.MONTH:
                return day.replace(day=1)
            case Step.YEAR:
                return day.replace(month=1, day=1)

    def after(self, day: date) -> date:
        longest = {Step.DAY: 1, Step.WEEK: 7, Step.MONTH: 31, Step.YEAR: 366}[self]
        return self.start_of(self.start_of(day) + timedelta(days=longest))


@dataclass(frozen=True)
class Period:
    """Both days included."""

    first: date
    last: date

    def __post_init__(self) -> None:
        if self.first > self.last:
            raise InvalidError(_("The period ends before it begins."))
        if self.first < EARLIEST or self.last > LATEST:
            raise InvalidError(
                _(
                    "Choose dates from {first} to {last}.",
                    first=EARLIEST.year,
                    last=LATEST.year,
                )
            )

    @classmethod
    def around(cls, day: date, step: Step) -> Self:
        return cls(step.start_of(day), step.after(day) - _DAY)

    @classmethod
    def before(cls, day: date, step: Step) -> Self:
        """The last whole day, week, month or year."""
        return cls.around(step.start_of(day) - _DAY, step)

    @property
    def days(self) -> int:
        return (self.last - self.first).days + 1

    @property
    def whole_step(self) -> Step | None:
        return next(
            (
                step
                for step in Step
                if (step.start_of(self.first), step.after(self.first) - _DAY)
                == (self.first, self.last)
            ),
            None,
        )

    @property
    def natural_step(self) -> Step:
        limits = ((Step.DAY, 62), (Step.WEEK, 190), (Step.MONTH, 1100))
        return next((step for step, most in limits if self.days <= most), Step.YEAR)

    def previous(self) -> "Period | None":
        """The one to compare it with."""
        step = self.whole_step
        first = step.start_of(self.first - _DAY) if step else self.first - self.days * _DAY
        return Period(first, self.first - _DAY) if first >= EARLIEST else None

    def starts(self, step: Step) -> Iterator[date]:
        day = step.start_of(self.first)
        while day <= self.last:
            yield day
            day = step.after(day)

    def bounds(self, timezone: str) -> tuple[datetime, datetime]:
        """Its first instant, and the first one after it. A skipped midnight is the hour after."""
        zone = ZoneInfo(timezone)
        start, end = (
            datetime.combine(day, time.min, zone) for day in (self.first, self.last + _DAY)
        )
        return start.astimezone(UTC), end.astimezone(UTC)

    def in_words(self, language: Language) -> str:
        step = self.whole_step
        if step is Step.YEAR:
            return str(self.first.year)
        if step is Step.MONTH:
            return format_date(self.first, "LLLL y", language).capitalize()
        first, last = (format_date(day, "d MMM y", language) for day in (self.first, self.last))
        if self.first == EARLIEST:
            return _("Until {date}", date=last)
        return first if step is Step.DAY else f"{first} – {last}"

    def __str__(self) -> str:
        """As `parse_period` reads it."""
        lengths = {Step.YEAR: 4, Step.MONTH: 7, Step.DAY: 10}
        step = self.whole_step
        return str(self.first)[: lengths[step]] if step in lengths else f"{self.first}_{self.last}"


# Each has its label, its step, and whether it is the one before the current.
NAMED = {
    "today": (N_("Today"), Step.DAY, False),
    "yesterday": (N_("Yesterday"), Step.DAY, True),
    "week": (N_("This week"), Step.WEEK, False),
    "last-week": (N_("Last week"), Step.WEEK, True),
    "month": (N_("This month"), Step.MONTH, False),
    "last-month": (N_("Last month"), Step.MONTH, True),
    "year": (N_("This year"), Step.YEAR, False),
    "last-year": (N_("Last year"), Step.YEAR, True),
}
_IN_SPANISH = dict(
    zip(
        ("hoy", "ayer", "semana", "semana-pasada", "mes", "mes-pasado", "ano", "ano-pasado"),
        NAMED,
        strict=True,
    )
)


def parse_period(text: str, today: date) -> Period:
    """A name such as `last-month`, a year, a month, a day, or a span between two of those."""
    typed = fold(text)
    name = re.sub(r"^(this|est[ae]|el|la)-", "", typed.replace(" ", "-"))
    if named := NAMED.get(_IN_SPANISH.get(name, name)):
        _label, step, is_past = named
        return (Period.before if is_past else Period.around)(today, step)
    ends = re.split(r"_|\.\.| (?:al?|to|hasta|-) | ", typed, maxsplit=1)
    first, last = (_calendar_period(end.strip()) for end in (ends[0], ends[-1]))
    if first is None or last is None:
        raise InvalidError(
            _(
                "“{text}” is not a date or a period. Write it as 2026-03-31, 2026-03 or 2026.",
                text=text[:40],
            )
        )
    return Period(first.first, last.last)


def _calendar_period(text: str) -> Period | None:
    parts = re.split(r"[-/.]", text)
    if len(parts[-1]) == 4:
        # With the year last, only a date that reads one way is taken.
        parts.reverse()
        if len(parts) == 3 and parts[2].isdecimal() and parts[1] != parts[2] and len(text) <= 10:
            parts = parts if int(parts[2]) > 12 else []
    if parts and len(parts) <= 3 and len(parts[0]) == 4:
        with suppress(ValueError, OverflowError):
            day = date(*(*map(int, parts), 1, 1)[:3])
            return Period.around(day, (Step.YEAR, Step.MONTH, Step.DAY)[len(parts) - 1])
    return None


def choose_period(
    today: date, *, period: str | None = None, first: str | None = None, last: str | None = None
) -> Period:
    """This month, unless told otherwise. An open end is today, or the start of the last month."""
    if not first and not last:
        return parse_period(period or "month", today)
    end = parse_period(last, today).last if last else None
    start = parse_period(first, today).first if first else (end or today).replace(day=1)
    return Period(start, end or max(today, start))
