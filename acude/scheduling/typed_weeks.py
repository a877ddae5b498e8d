"""Weekly hours as people write them: `lun-vie 20-8, sáb 9:30 a 18, dom`."""

import re
from itertools import groupby

from acude.errors import InvalidError
from acude.i18n import _
from acude.scheduling.weeks import DAY, Hours, Week
from acude.text import fold, shorten

_DAYS = (
    "lunes monday",
    "martes tuesday",
    "miercoles wednesday",
    "jueves thursday",
    "viernes friday",
    "sabados saturday",
    "domingos sunday",
)
_PHRASES = {
    r"todo el dia|all day|\b24 ?(?:h|hrs?|horas|hours)\b": " 0-24 ",
    r"todos los dias|cada dia|diario|every ?day|daily|siempre|always|24/7": " lun-dom ",
    r"fin(?:es)? de semana|finde|weekends?": " sab-dom ",
    r"dias? de semana|entre semana|weekdays": " lun-vie ",
}
_NOTHING = {"nunca", "ninguno", "ninguna", "nada", "never", "none"}
_TO = r"(?:-|\b(?:a|al|hasta|to|until)\b)(?: (?:las?|el)\b)?"
_FILLER = {"y", "e", "de", "desde", "los", "las", "la", "el", "and", "from", "on"}
CLOCK = r"\d{1,2}(?:[:.h]\d\d)?(?: ?(?:[ap]\.?m\b\.?|h(?:rs?|s|oras)?\b))?"
_TOKEN = re.compile(
    rf"({CLOCK}) ?(?:{_TO}|a) ?({CLOCK})(?!\d)|([a-z]+)\.?(?: ?{_TO} ?([a-z]+))?|\w+"
)


def weekday_named(word: str) -> int | None:
    for weekday, names in enumerate(_DAYS):
        if len(word) >= 3 and any(f"{name}s".startswith(word) for name in names.split()):
            return weekday
    return None


def day_name(weekday: int) -> str:
    return _("Mon Tue Wed Thu Fri Sat Sun").split()[weekday]


def minute_of_day(text: str) -> int:
    """Of text that matches `CLOCK`."""
    hour, minute = [*map(int, re.findall(r"\d+", text)), 0][:2]
    half = re.search(r"[ap]", text.replace("horas", ""))
    if minute > 59 or hour * 60 + minute > DAY or (half and hour > 12):
        raise InvalidError(_("“{text}” is not a time of day.", text=text))
    if half:
        hour = hour % 12 + (12 if half[0] == "p" else 0)
    return hour * 60 + minute


def parse_week(text: str) -> Week:
    """Days with no hours are whole days, and hours with no days are daily."""
    folded = fold(text)
    if folded.strip(". ") in _NOTHING:
        return []
    # "8-24 h" ends at midnight; only a "24 h" that stands alone is the whole day.
    folded = re.sub(rf"(\d ?{_TO} ?24) ?h[a-z]*", r"\1", folded)
    for phrase, meaning in _PHRASES.items():
        folded = re.sub(phrase, meaning, folded)
    week: set[Hours] = set()
    days: list[int] = []
    have_hours = False
    for token in _TOKEN.finditer(" ".join(folded.split())):
        start, end, first, last = token.groups()
        if start:
            minutes = minute_of_day(start), minute_of_day(end)
            week |= {Hours.on(day, *minutes) for day in days or range(7)}
            have_hours = True
        elif token[0] not in _FILLER:
            named = _days_between(first or token[0], last or first or token[0])
            if have_hours and not days:
                raise _unreadable(text)
            days, have_hours = named if have_hours else days + named, False
    if not have_hours:
        week |= {Hours.on(day, 0, 0) for day in days}
    if not week:
        raise _unreadable(text)
    return sorted(week)


def _days_between(first: str, last: str) -> list[int]:
    start, end = weekday_named(first), weekday_named(last)
    if start is None or end is None:
        raise _unreadable(first if start is None else last)
    return [(start + step) % 7 for step in range((end - start) % 7 + 1)]


def _unreadable(text: str) -> InvalidError:
    return InvalidError(
        _(
            "I cannot read “{text}” as days and hours. Write them like this: "
            "Mon-Fri 20-8, Sat 9:30-18",
            text=shorten(text, 40),
        )
    )


def describe_week(week: Week) -> list[str]:
    """A line for each run of days with the same hours, which `parse_week` reads back."""
    lines = []
    by_clock = sorted(week, key=lambda hours: (_clock_range(hours), hours.start))
    for (clock, _run), run in groupby(
        enumerate(by_clock), key=lambda item: (_clock_range(item[1]), item[1].weekday - item[0])
    ):
        days = [hours for _position, hours in run]
        names = dict.fromkeys(day_name(hours.weekday) for hours in (days[0], days[-1]))
        lines.append((days[0].start, f"{'–'.join(names)} {clock}"))
    return [line for _start, line in sorted(lines)]


def _clock_range(hours: Hours) -> str:
    start, end = hours.start % DAY, hours.end % DAY or DAY
    return f"{start // 60:02}:{start % 60:02}–{end // 60:02}:{end % 60:02}"
