"""Dates and times as people type them at the start of a line: `mañana 18:00`, `hasta el 15`."""

import re
from dataclasses import dataclass
from datetime import date, datetime, timedelta

from acude.errors import InvalidError
from acude.i18n import _
from acude.language.lexicon import spoken_numbers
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
_LINKS = (
    r"(?:[\s,;:·-]|\b(?:del?|desde|hasta|el|al?|las?|por|durante|tod[oa]|est[ea]|a partir"
    r"|vuelvo|regreso|from|until|till|through|to|on|at|the|this|for|all)\b)*"
)
_END = r"(?![\w/]|[.:]\d)"
_ISO = rf"(\d{{4}})[-/](\d\d?)[-/](\d\d?)(?:t(?=\d)|{_END})"
_NUMERIC = rf"(\d\d?)(?:/(\d\d?)(?:/(\d{{4}}|\d\d))?|[-.](\d\d?)[-.](\d{{4}}|\d\d)){_END}"
_NAMED = rf"(\d\d?) (?:de )?([a-z]{{3,}})\b\.?(?: (?:de )?(20\d\d){_END})?"
_DAY_OF_MONTH = (
    rf"\b(?:el|del|al|dia|the) +(\d\d?)(?:st|nd|rd|th)?{_END}(?! ?(?:h|hs|hrs?|[ap]m)\b)"
)
_MINUTES_IN = {
    "min|mins|minutos?|minutes?": 1,
    "h|hs|hrs?|horas?|hours?": 60,
    "d|dias?|days?": DAY,
    "semanas?|weeks?": 7 * DAY,
    "mes|meses|months?": 30 * DAY,
}
_UNIT = "|".join(_MINUTES_IN)
_AMOUNTS = {
    "un par de": 2,
    "a couple of": 2,
    "media": 0.5,
    "half an": 0.5,
    "una": 1,
    "un": 1,
    "an": 1,
    "a": 1,
}
_LENGTH = rf"(?:en |in |unos |unas )?(?:(\d{{1,3}}) ?|({'|'.join(_AMOUNTS)}) )({_UNIT})\b"
_NEXT = r"(?:proxim[oa]|next) "
_COMING = r" (?:que viene|proxim[oa])\b"
_WEEKEND = r"(?:finde(?: semana)?|fin de semana|weekend)\b"
# The hours that each part of a day begins and ends at.
_PARTS_OF_DAY = {
    "madrugada": (0, 8),
    "manana|morning": (6, 13),
    "tarde|afternoon": (13, 20),
    "noche|night|evening|tonight": (20, 32),
}
_PART_OF_DAY = rf"(?:en la |in the |y )?({'|'.join(_PARTS_OF_DAY)})\b"
_NAMED_TIMES = {"mediodia": 12 * 60, "noon": 12 * 60, "medianoche": DAY, "midnight": DAY}


@dataclass(frozen=True)
class When:
    day: date | None
    minute: int | None
    # Minutes from the day's start to the end of what was named, if that is no single moment.
    end: int | None = None


class Reading:
    """Takes dates and times from the front of a text; `rest` is what the person wrote after them.

    A date with no year, or a weekday, is the next one; or the last one, with `past`.
    """

    def __init__(self, text: str, department: Department, now: datetime, *, past: bool = False):
        self._text = one_line(text)
        # Letter for letter, so that a position in one is a position in the other.
        self._folded = _in_figures("".join((fold(letter) or " ")[0] for letter in self._text))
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

    def _take(self, pattern: str) -> re.Match[str] | None:
        if found := self._peek(pattern):
            self._position = found.end()
        return found

    def day(self, *, after: date | None = None) -> date | None:
        since = after or self._today
        # "Esta mañana" is a part of today.
        if found := self._peek(f"(?<!esta )(?<!la )({'|'.join(_RELATIVE)})\\b"):
            self._position = found.end()
            return self._today + timedelta(days=_RELATIVE[found[1]])
        named = self._peek(rf"({_NEXT})?([a-z]{{3,}})\b({_COMING})?\.?")
        if named and (weekday := weekday_named(named[2])) is not None:
            self._position = named.end()
            ahead = (weekday - since.weekday()) % 7 or (7 if named[1] or named[3] else 0)
            step = -(-ahead % 7) if self._past and not after else ahead
            result = self._calendar_date(since) or since + timedelta(days=step)
            return self._numbered_weekday(weekday, since) or result
        if self._take(r"(?:fin(?:es)? del? mes|end of the month)\b"):
            return _first_of_month(since, 1) - timedelta(days=1)
        return self._calendar_date(since) or self._day_of_month(since)

    def _numbered_weekday(self, weekday: int, since: date) -> date | None:
        """In "lunes 16" the number is the date if that is a Monday, and otherwise the hour."""
        found = re.compile(rf" +(\d\d?){_END}(?! ?(?:h|[ap]m|a \d|-))").match(
            self._folded, self._position
        )
        day = found and self._nearest(int(found[1]), since)
        if not (found and day and day.weekday() == weekday):
            return None
        self._position = found.end()
        return day

    def _day_of_month(self, since: date) -> date | None:
        found = self._peek(_DAY_OF_MONTH)
        if found is None:
            return None
        # In "del 15 al 20 de abril" the month is that of both.
        ending = re.compile(rf" +(?:al|hasta el|y el|y) +{_NAMED}").match(self._folded, found.end())
        if ending and (month := _month_named(ending[2])) and int(found[1]) <= int(ending[1]) <= 31:
            since = self._dated(1, month, ending[3], since)
        if (day := self._nearest(int(found[1]), since)) is None:
            raise self.unreadable()
        self._position = found.end()
        return day

    def _nearest(self, number: int, since: date) -> date | None:
        """The next day with this number, or the last one."""
        is_back = self._past and since == self._today
        days = (since + timedelta(days=-step if is_back else step) for step in range(63))
        return next((day for day in days if day.day == number), None)

    def _several_days(self, since: date) -> When | None:
        """A weekend, a week or a month, of which the days that have passed are left out."""
        monday = since - timedelta(days=since.weekday())
        if found := self._take(rf"(?:{_NEXT})?{_WEEKEND}(?:{_COMING})?"):
            is_next = since.weekday() >= 5 and re.search(f"{_NEXT}|{_COMING}", found[0])
            first, days = monday + timedelta(days=12 if is_next else 5), 2
        elif found := self._take(rf"({_NEXT}|otra )?(?:semana|week)\b({_COMING})?"):
            first, days = monday + timedelta(days=7 if found[1] or found[2] else 0), 7
        elif found := self._take(rf"({_NEXT}|otro )?(?:mes|month)\b({_COMING})?"):
            first = _first_of_month(since, 1 if found[1] or found[2] else 0)
            days = (_first_of_month(first, 1) - first).days
        else:
            return None
        start = max(first, since)
        return When(start, None, (days - (start - first).days) * DAY)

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
        if day is None and (several := self._several_days(after or self._today)):
            return several
        if found := self._take(f"({'|'.join(_NAMED_TIMES)})\\b"):
            return When(day, _NAMED_TIMES[found[1]])
        found = self._peek(f"({CLOCK}){_END}")
        # The numbers of "al 20" and "por 3 días" are no hours.
        is_other = (
            found and found[1].isdecimal() and (self._peek(_DAY_OF_MONTH) or self._peek(_LENGTH))
        )
        if found and not is_other and (bare_hours or not found[1].isdecimal()):
            self._position = found.end()
            return When(day, self._in_its_half(minute_of_day(found[1])))
        if self._take(r"(?:dia|day)\b"):
            return When(day or self._today, None)
        if found := self._take(_PART_OF_DAY):
            start, end = _hours_of(found[1])
            # In the small hours, "esta noche" is the night that has begun.
            if day is None and end > 24 and self._now < self._at(self._today, (end - 26) * 60):
                day = self._today - timedelta(days=1)
            return When(day or self._today, start * 60, end * 60)
        return When(day, None) if day else None

    def _in_its_half(self, minute: int) -> int:
        """Add what may follow an hour: "y media", "de la tarde"."""
        if found := self._take(r"y (media|cuarto)\b"):
            minute += 30 if found[1] == "media" else 15
        part = re.compile(rf" +(?:de la|in the|at) {_PART_OF_DAY}").match(
            self._folded, self._position
        )
        if part is None:
            return minute
        self._position = part.end()
        start, _end = _hours_of(part[1])
        is_late = (start == 13 and minute < 12 * 60) or (start == 20 and 6 * 60 <= minute < 13 * 60)
        return minute + 12 * 60 * is_late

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
        if length := self._length():
            return self._now + length
        start = self._position
        is_bound = self._is_bound()
        when = self.when()
        # "Hasta la noche" ends as the night begins, and "esta noche" as it ends.
        if when and when.day and (when.minute is None or (when.end and not is_bound)):
            return self._at(when.day, when.end or DAY)
        self._position = start
        if moment := self.moment():
            return moment
        raise self.unreadable()

    def _is_bound(self) -> bool:
        return bool(
            re.match(r"\W*(?:hasta|vuelvo|regreso|until|till)\b", self._folded[self._position :])
        )

    def _length(self) -> timedelta | None:
        found = self._peek(_LENGTH)
        # "Hasta las 9 h" is a time of day.
        if found is None or (
            re.match(r"\W*(hasta|until|a )", found[0]) and found[3][0] == "h" and found[1]
        ):
            return None
        self._position = found.end()
        each = next(n for unit, n in _MINUTES_IN.items() if re.fullmatch(unit, found[3]))
        return timedelta(minutes=each * (int(found[1]) if found[1] else _AMOUNTS[found[2]]))

    def absence(self) -> Span:
        """From now, as `hasta el 15` and `por 3 días` are; or later, as `mañana` is."""
        start = self._position
        has_start = bool(re.match(r"\W*(?:de|desde|from)\b", self._folded[start:]))
        if not has_start and not self._is_bound() and not self._peek(_LENGTH):
            has_start = (first := self.when()) is not None and first.day is not None
        self._position = start
        if not has_start:
            return Span(self._now, self.until())
        span = self.period()
        return span._replace(start=max(span.start, self._now))

    def period(self) -> Span:
        """One day, or from one day or time to another. Days with no time are included whole."""
        first = self.when()
        if first is None:
            raise self.unreadable()
        day = first.day or self._today
        start = self._at(day, first.minute or 0)
        if re.match(r"\W*(?:por|durante|for)\b", self._folded[self._position :]) and (
            length := self._length()
        ):
            return Span(start, start + length)
        position = self._position
        self._take(r"(?:y|and)\b")
        last = self.when(after=day, bare_hours=first.minute is not None)
        if last is None:
            self._position, last = position, When(day, None, first.end)
        minute = last.end or (DAY if last.minute is None else last.minute)
        end = self._at(last.day or day, minute)
        return Span(start, self._at(day, minute + DAY) if end <= start and not last.day else end)

    def _at(self, day: date, minute: int) -> datetime:
        return moment_at(day, minute, self._department.timezone)


def _in_figures(folded: str) -> str:
    """Put figures for the numbers of "el quince" and "tres días", and keep every position."""
    numbers = spoken_numbers()

    def figure(found: re.Match[str]) -> str:
        is_led = folded[: found.start()].endswith(("el ", "las ", "al ", "the ", "at "))
        is_counted = re.match(rf" (?:{_UNIT})\b", folded[found.end() :])
        if found[0] not in numbers or not (is_led or is_counted):
            return found[0]
        return str(numbers[found[0]]).rjust(len(found[0]))[-len(found[0]) :]

    return re.sub(r"[a-z]{3,}", figure, folded)


def _hours_of(part: str) -> tuple[int, int]:
    return next(hours for names, hours in _PARTS_OF_DAY.items() if part in names.split("|"))


def _first_of_month(day: date, later: int) -> date:
    years, month = divmod(day.month - 1 + later, 12)
    return date(day.year + years, month + 1, 1)


def _month_named(word: str) -> int | None:
    for number, names in enumerate(_MONTHS, 1):
        if any(name.startswith(word) for name in names.split()):
            return number
    return None
