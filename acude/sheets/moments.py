"""Cells as dates with a time of day."""

import re
from collections import Counter
from collections.abc import Iterable
from datetime import UTC, date, datetime, time, timedelta, timezone, tzinfo
from functools import lru_cache

from acude.errors import InvalidError
from acude.i18n import _
from acude.sheets.values import could_be_swapped, is_day_first, parse_date

_CLOCK = re.compile(
    r"(?:^|(?<=\d)t|,? (?:a las |at |- )?)(\d\d?):(\d\d)(?::(\d\d)([.,]\d+)?)?"
    r" ?(?:([ap])\.? ?m\.?|h(?:rs?|s|oras)?\.?)?"
    r" ?(z|utc|(?:utc|gmt)?[+-]\d\d?(?::?\d\d)?)?$",
    re.IGNORECASE,
)
# A spreadsheet's own count of days, with the time as its fraction.
_SERIAL = re.compile(r"(\d{5}|0)[.,](\d+)")
_WEEKDAY = re.compile(
    r"(?i)(lun|mi[eé]|jue|vie|s[aá]b|dom|mon|tue|wed|thu|fri|sat|sun|martes)\w*\.?,? "
)


def day_part(text: str) -> str:
    """Empty if the cell is a time alone."""
    if serial := _SERIAL.fullmatch(text):
        return serial[1].lstrip("0")
    clock = _CLOCK.search(text)
    day = text[: clock.start()] if clock else text
    return day[weekday.end() :] if (weekday := _WEEKDAY.match(day)) else day


def has_time_of_day(text: str) -> bool:
    return bool(_SERIAL.fullmatch(text) or _CLOCK.search(text))


def order_of(texts: Iterable[str]) -> tuple[bool | None, str | None]:
    """Whether most of the dates that show it put the day first; and one that reads two ways."""
    days = Counter(map(day_part, texts))
    votes = Counter[bool | None]()
    for day, count in days.items():
        votes[is_day_first([day])] += count
    day_first = votes[True] >= votes[False] if votes[True] or votes[False] else None
    return day_first, next(filter(could_be_swapped, days), None)


_date_of = lru_cache(maxsize=20_000)(parse_date)


def parse_moment(text: str, *, day_first: bool, today: date, on: date | None = None) -> datetime:
    """With a zone only if the text has one. A time alone is `on` that day; a date is midnight."""
    written_day = day_part(text)
    try:
        day = _date_of(written_day, day_first=day_first, today=today) if written_day else on
        if day is None or not 1900 <= day.year < 2200:
            raise ValueError
        since_midnight, zone = _time_of_day(text)
        return datetime.combine(day, time.min, zone) + timedelta(seconds=round(since_midnight))
    except (ValueError, InvalidError):
        raise InvalidError(
            _("“{text}” is not a date and time. Write it as 2024-12-31 23:59:00.", text=text)
        ) from None


def _time_of_day(text: str) -> tuple[float, tzinfo | None]:
    if serial := _SERIAL.fullmatch(text):
        return float(f"0.{serial[2]}") * 86_400, None
    clock = _CLOCK.search(text)
    if clock is None:
        if ":" in text:
            raise ValueError
        return 0, None
    hour, minute, second = int(clock[1]), int(clock[2]), int(clock[3] or 0)
    if clock[5] and hour <= 12:
        hour = hour % 12 + (12 if clock[5] in "pP" else 0)
    elif clock[5] in ("a", "A"):
        raise ValueError
    seconds = hour * 3600 + minute * 60 + second
    if minute > 59 or second > 59 or seconds > 86_400:
        raise ValueError
    return seconds + float((clock[4] or "0").replace(",", ".")), _zone(clock[6])


def _zone(text: str | None) -> tzinfo | None:
    if offset := text and re.search(r"([+-])(\d\d?):?(\d\d)?$", text):
        east = timedelta(hours=int(offset[2]), minutes=int(offset[3] or 0))
        return timezone(east if offset[1] == "+" else -east)
    return UTC if text else None


def readings(moment: datetime, zone: tzinfo) -> list[datetime]:
    """The instants that a local time may be: two in the hour that is repeated each autumn."""
    if moment.tzinfo:
        return [moment.astimezone(UTC)]
    first, second = (moment.replace(tzinfo=zone, fold=n).astimezone(UTC) for n in (0, 1))
    return [first, second] if first < second else [first]
