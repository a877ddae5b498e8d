"""How many calls there were, by date, hour, type, station and district."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from datetime import date, datetime
from typing import Any

from babel.dates import format_date, get_day_names

from acude.errors import InvalidError
from acude.i18n import N_, _
from acude.reports.calls import count_calls, read_calls, type_label
from acude.reports.document import Column, Document, Figure, Kind, Table
from acude.reports.percentiles import Times, share
from acude.reports.periods import Step
from acude.reports.request import Scope
from acude.reports.times import against_target, method_of_times
from acude.text import fold, natural_order

MAX_STEPS = 4000
_MOST_IN_SUMMARY = 8
_FIELDS = ("received", "called", "code", "type", "station", "district")
_STEPS = {
    Step.DAY: (N_("By day"), "d MMM"),
    Step.WEEK: (N_("By week"), "d MMM"),
    Step.MONTH: (N_("By month"), "MMM yy"),
    Step.YEAR: (N_("By year"), "y"),
}


async def figures(scope: Scope) -> Document:
    calls = await read_calls(scope.tx, scope.department, scope.period, *_FIELDS)
    days, hours = _days_and_hours(scope, calls)
    return replace(
        scope.blank,
        figures=await _totals(scope, days, hours),
        tables=[_by_date(scope, days), *_by_clock(scope, days, hours), *_by_kind(calls)],
        method=_method(),
    )


async def summary(scope: Scope) -> Document:
    """It fits one page, however many types, stations and districts there are."""
    measures = ("processing", "response")
    calls = await read_calls(scope.tx, scope.department, scope.period, *_FIELDS, *measures)
    days, hours = _days_and_hours(scope, calls)
    options = scope.department.options
    total, daily, *_busiest = await _totals(scope, days, hours)
    by_hour, by_weekday = _by_clock(scope, days, hours)
    over_time = (
        [by_hour] if scope.period.days == 1 else [_by_date(scope, days), by_hour, by_weekday]
    )
    return replace(
        scope.blank,
        figures=[
            total,
            daily,
            *(against_target(measure, Times(calls[measure]), options) for measure in measures),
        ],
        tables=[*over_time, *map(_shortened, _by_kind(calls))],
        method=f"{_method()} {method_of_times()}",
    )


def _method() -> str:
    return _(
        "Drills and merged calls are not counted. A call belongs to the station of its first unit."
    )


def _days_and_hours(
    scope: Scope, calls: dict[str, list[Any]]
) -> tuple[Counter[date], Counter[int]]:
    """A call of an earlier log may have a day and no hour."""
    zone = scope.zone
    moments = [datetime.fromtimestamp(each, zone) for each in calls["received"]]
    hours = (
        m.hour for m, called in zip(moments, calls["called"], strict=True) if called is not None
    )
    return Counter(map(datetime.date, moments)), Counter(hours)


async def _totals(scope: Scope, days: Counter[date], hours: Counter[int]) -> list[Figure]:
    period, before = scope.period, scope.period.previous()
    earlier = await count_calls(scope.tx, scope.department, before) if before else 0
    note = _("{count} in the period before", count=scope.blank.shown(earlier, Kind.COUNT))
    # Days still to come would lower the average.
    days_past = (min(period.last, scope.blank.made_at.date()) - period.first).days + 1
    day = max(sorted(days), key=days.__getitem__, default=None)
    hour = max(sorted(hours), key=hours.__getitem__, default=None)
    return [
        Figure("incidents", _("Incidents"), days.total(), Kind.COUNT, note),
        Figure("per_day", _("Per day"), round(days.total() / max(days_past, 1), 1), Kind.DECIMAL),
        Figure("busiest_day", _("Busiest day"), day, Kind.DAY),
        Figure("busiest_hour", _("Busiest hour"), None if hour is None else f"{hour:02}:00"),
    ]


def _count_column() -> Column:
    return Column("incidents", _("Incidents"), Kind.COUNT)


def _by_date(scope: Scope, days: Counter[date]) -> Table:
    step = scope.request.step or scope.period.natural_step
    counts = dict.fromkeys(scope.period.starts(step), 0)
    if len(counts) > MAX_STEPS:
        raise InvalidError(_("That is too long a period to count in such small steps."))
    for day, count in days.items():
        # SQLite rounds the last half millisecond of a period into the next day.
        counts[step.start_of(min(day, scope.period.last))] += count
    title, pattern = _STEPS[step]
    if step is Step.MONTH and scope.period.first.year == scope.period.last.year:
        pattern = "MMM"
    elif step is Step.DAY and scope.period.whole_step is Step.MONTH:
        pattern = "d"
    return Table(
        "by_date",
        _(title),
        [Column("from", _("From"), Kind.DAY), _count_column()],
        list(counts.items()),
        chart="columns",
        ticks=[format_date(day, pattern, scope.blank.language) for day in counts],
    )


def _by_clock(scope: Scope, days: Counter[date], hours: Counter[int]) -> list[Table]:
    weekdays = Counter[int]()
    for day, count in days.items():
        weekdays[day.weekday()] += count
    names = get_day_names("abbreviated", locale=scope.blank.language)
    return [
        Table(
            "by_hour",
            _("By hour"),
            [Column("hour", _("Hour"), Kind.COUNT), _count_column()],
            [(hour, hours[hour]) for hour in range(24)],
            chart="columns",
            ticks=[f"{hour:02}" for hour in range(24)],
            narrow=True,
        ),
        Table(
            "by_weekday",
            _("By day of the week"),
            [Column("day", _("Day")), _count_column(), Column("weekday", "", Kind.COUNT)],
            [(names[day], weekdays[day], day + 1) for day in range(7)],
            chart="columns",
            ticks=[names[day] for day in range(7)],
            narrow=True,
        ),
    ]


def _by_kind(calls: dict[str, list[Any]]) -> list[Table]:
    codes = Counter(zip(calls["code"], calls["type"], strict=True))
    types = [(type_label(*each), n) for each, n in codes.items()]
    stations, districts = (Counter(calls[name]).items() for name in ("station", "district"))
    count = _count_column()
    return [
        replace(ranking(_("By type"), Column("type", _("Type")), count, types), narrow=False),
        ranking(_("By station"), Column("station", _("Station")), count, stations),
        ranking(_("By district"), Column("district", _("District")), count, districts),
    ]


def ranking(
    title: str, what: Column, amount: Column, counts: Iterable[tuple[str | None, int]]
) -> Table:
    """Spellings that differ only in case or accents count as the commonest of them."""
    spellings: dict[str, str] = {}
    merged = Counter[str]()
    for name, count in sorted(counts, key=lambda pair: (-pair[1], pair[0] or "")):
        merged[spellings.setdefault(fold(name or ""), name or _("Not given"))] += count
    ranked = sorted(merged.items(), key=lambda pair: (-pair[1], natural_order(pair[0])))
    total = merged.total()
    return Table(
        f"by_{what.key}",
        title,
        [what, amount, Column("percent", "%", Kind.PERCENT)],
        [(name, count, share(count, total)) for name, count in ranked],
        chart="bars",
        narrow=True,
    )


def _shortened(table: Table) -> Table:
    if len(table.rows) <= _MOST_IN_SUMMARY:
        return table
    kept = _MOST_IN_SUMMARY - 1
    rest = int(sum(table.plotted[kept:]))
    others = _("Others ({count})", count=len(table.rows) - kept)
    return replace(
        table, rows=[*table.rows[:kept], (others, rest, share(rest, sum(table.plotted)))]
    )
