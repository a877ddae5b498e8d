"""Dates and times as people type them at the start of a line: `mañana 18:00`, `15/3 al 20/3`."""

import re
from dataclasses import dataclass
from datetime import date, datetime, timedelta

from acude.errors import InvalidError
from acude.i18n import _
from acude.people.tables import Department
from acude.scheduling.spans import Span, moment_at
from acude.scheduling.typed_weeks import CLOCK, minute_of_day, weekday_named
from acude.scheduling.weeks import DAY
from acude.text import fold, one_line, shorten

_RELATIVE = {
    **{"hoy": 0, "today": 0, "manana": 1, "tomorrow": 1, "pasado manana": 2},
    **{"ayer": -1, "yesterday": -1, "anteayer": -2},
}
_MONTHS = (
    *("enero january", "febrero february", "marzo march", "abril april", "mayo may"),
    *("junio june", "julio july", "agosto august", "septiembre setiembre september"),
    *("octubre october", "noviembre november", "diciembre december"),
)
_LINKS = r"(?:[\s,;:·-]|\b(?:del?|desde|hasta|el|al?|las?|from|until|to|on|at)\b)*"
_END = r"(?![\w/]|[.:]\d)"
_ISO = rf"(\d{{4}})[-/](\d\d?)[-/](\d\d?)(?:t(?=\d)|{_END})"
_NUMERIC = rf"(\d\d?)(?:/(\d\d?)(?:/(\d{{4}}|\d\d))?|[-.](\d\d?)[-.](\d{{4}}|\d\d)){_END}"
_NAMED = rf"(\d\d?) (?:de )?([a-z]{{3,}})\b\.?(?: (?:de )?(20\d\d){_END})?"
_LENGTH = r"(?:por |for )?(\d{1,3}) ?(min|minutos|minutes|h|hrs?|horas?|hours?|d|dias?|days?)\b"


@dataclass(frozen=True)
class When:
    day: date | None
    minute: int | None


class Reading:
    """Takes dates and times from the front of a text; `rest` is what the person wrote after them.

    A date with no year, or a weekday, is the next one; or the last one, with `past`.
    """

    def __init__(self, text: str, department: Department, now: datetime, *, past: bool = False):
        self._text = one_line(text)
        # Letter for letter, so that a position in one is a position in the other.
        self._folded = "".join((fold(letter) or " ")[0] for letter in self._text)
        self._position = 0
        self._department, self._now, self._past = department, now, past
        self._today = department.local(now).date()

    @property
    def rest(self) -> str:
        return self._text[self._position :].lstrip(" ,;:·-")

    def finish(self) -> None:
        if self.rest.strip("."):
            raise self.unreadable()

    def unreadable(self) -> InvalidError:
        return InvalidError(
            _(
                "I cannot read “{text}” as a date or time. Write it like this: "
                "tomorrow 18:00, or 2027-03-15",
                text=shorten(self.rest or self._text, 40),
            )
        )

    def _peek(self, pattern: str) -> re.Match[str] | None:
        return re.compile(f"{_LINKS}(?:{pattern})").match(self._folded, self._position)

    def day(self, *, after: date | None = None) -> date | None:
        since = after or self._today
        if found := self._peek(f"({'|'.join(_RELATIVE)})\\b"):
            self._position = found.end()
            return self._today + timedelta(days=_RELATIVE[found[1]])
        named = self._peek(r"([a-z]{3,})\b\.?")
        if named and (weekday := weekday_named(named[1])) is not None:
            self._position = named.end()
            ahead = (weekday - since.weekday()) % 7
            step = -(-ahead % 7) if self._past and not after else ahead
            return self._calendar_date(since) or since + timedelta(days=step)
        return self._calendar_date(since)

    def _calendar_date(self, since: date) -> date | None:
        if found := self._peek(_ISO):
            year, month, day = found.groups()
        elif found := self._peek(_NUMERIC):
            day, month, year = found[1], found[2] or found[4], found[3] or found[5]
            if self._department.country == "US":
                day, month = month, day
        elif (found := self._peek(_NAMED)) and (number := _month_named(found[2])):
            day, month, year = found[1], number, found[3]
        else:
            return None
        try:
            result = self._dated(int(day), int(month), year, since)
        except ValueError:
            raise self.unreadable() from None
        self._position = found.end()
        return result

    def _dated(self, day: int, month: int, year: str | None, since: date) -> date:
        if year:
            full = int(year) + (2000 if len(year) == 2 else 0)
            if not 1900 <= full <= 2200:
                raise ValueError
            return date(full, month, day)
        # The nearest year, so that yesterday's date is refused as past, not put off for a year.
        ahead = (month - since.month) * 31 + day - since.day
        low = -330 if self._past else -42
        return date(since.year + (ahead < low) - (ahead >= low + 372), month, day)

    def when(self, *, after: date | None = None, bare_hours: bool = True) -> When | None:
        day = self.day(after=after)
        found = self._peek(f"({CLOCK}){_END}")
        if found and (bare_hours or not found[1].isdecimal()):
            self._position = found.end()
            return When(day, minute_of_day(found[1]))
        return When(day, None) if day else None

    def moment(self, *, bare_hours: bool = True) -> datetime | None:
        """A time alone is the next, or last, time the clock shows it. A day alone is its start."""
        when = self.when(bare_hours=bare_hours)
        if when is None:
            return None
        moment = self._at(when.day or self._today, when.minute or 0)
        if when.day is None and (moment > self._now) == self._past:
            return self._at(self._today + timedelta(days=-1 if self._past else 1), when.minute or 0)
        return moment

    def until(self) -> datetime:
        """A length such as `2 h`, a time, or a day, which is included."""
        if (found := self._peek(_LENGTH)) and not re.match(r"\W*(hasta|until|a )", found[0]):
            self._position = found.end()
            unit = {"m": "minutes", "h": "hours", "d": "days"}[found[2][0]]
            return self._now + timedelta(**{unit: int(found[1])})
        start = self._position
        when = self.when()
        if when and when.day and when.minute is None:
            return self._at(when.day, DAY)
        self._position = start
        if moment := self.moment():
            return moment
        raise self.unreadable()

    def period(self) -> Span:
        """One day, or from one day or time to another. Days with no time are included whole."""
        first = self.when()
        if first is None:
            raise self.unreadable()
        day = first.day or self._today
        last = self.when(after=day, bare_hours=first.minute is not None) or When(day, None)
        start = self._at(day, first.minute or 0)
        minute = DAY if last.minute is None else last.minute
        end = self._at(last.day or day, minute)
        return Span(start, self._at(day, minute + DAY) if end <= start and not last.day else end)

    def _at(self, day: date, minute: int) -> datetime:
        return moment_at(day, minute, self._department.timezone)


def _month_named(word: str) -> int | None:
    for number, names in enumerate(_MONTHS, 1):
        if any(name.startswith(word) for name in names.split()):
            return number
    return None
