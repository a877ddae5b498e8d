"""How long each step of a response took, against the department's targets."""

import asyncio
from bisect import bisect_left
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import cache

from acude.i18n import N_, _
from acude.people.options import Options
from acude.reports.bulk import Seconds
from acude.reports.calls import read_calls, type_label
from acude.reports.document import Column, Document, Figure, Kind, Table, Value, duration
from acude.reports.percentiles import Target, Times
from acude.reports.request import Scope
from acude.text import natural_order

MEASURES = {
    "processing": N_("Processing"),
    "turnout": N_("Turnout"),
    "travel": N_("Travel"),
    "response": N_("Response"),
    "crew_confirmed": N_("Minimum crew confirmed"),
    "crew_assembled": N_("Minimum crew assembled"),
}
_SPANS = ("processing", "turnout", "travel", "response")
_LONGEST_PLOTTED_MINUTES = 20


def target_of(measure: str, options: Options) -> Target | None:
    seconds = {
        "processing": options.processing_target_seconds,
        "turnout": options.turnout_target_seconds,
        "response": options.response_target_seconds,
        "crew_assembled": options.crew_target_seconds,
    }.get(measure)
    return Target(seconds, options.target_percent) if seconds else None


def against_target(measure: str, times: Times, options: Options) -> Figure:
    target, note = target_of(measure, options), ""
    if target and (within := times.share_within(target.seconds)) is not None:
        note = _(
            "{within}% in {time}; target {percent}%",
            # Rounded down, so that a miss never reads as the target itself.
            within=int(within) - (int(within) == target.percent and not times.meet(target)),
            time=duration(target.seconds),
            percent=target.percent,
        )
    return Figure(
        f"{measure}_p90_s",
        f"{_(MEASURES[measure])} (P90)",
        times.percentile(90),
        Kind.SECONDS,
        note,
        met=times.meet(target) if target else None,
    )


def method_of_times() -> str:
    return _(
        "Processing runs from the call to the first unit's dispatch, and "
        "response to the first arrival. Nine calls in ten took the P90 or less."
    )


async def response_times(scope: Scope) -> Document:
    # It brings numpy, which the service itself does without.
    from acude.reports.crews import crew_times

    options = scope.department.options
    fields = ("station", "code", "type", *_SPANS)
    calls, crews = await asyncio.gather(
        read_calls(scope.tx, scope.department, scope.period, *fields), crew_times(scope)
    )
    taken = {measure: calls[measure] for measure in _SPANS}
    times = {measure: Times(each) for measure, each in taken.items()} | crews
    stations = calls["station"]
    types = list(map(cache(type_label), calls["code"], calls["type"]))
    shown = ("processing", "turnout", "travel", "response", "crew_assembled")
    return replace(
        scope.blank,
        figures=[
            Figure("incidents", _("Incidents"), len(types), Kind.COUNT),
            *(against_target(measure, times[measure], options) for measure in shown),
        ],
        tables=[
            _percentiles(times, options),
            _spread(taken["response"]),
            _grouped("station", _("By station"), _("Station"), stations, taken),
            _grouped("type", _("By type"), _("Type"), types, taken),
        ],
        method=method_of_times()
        + " "
        + _(
            "Turnout runs from dispatch to the first departure, and travel from "
            "then to the first arrival. The minimum crew is timed from the page: "
            "confirmed when enough had accepted, and assembled when enough had "
            "checked in, or were due by the minutes they gave. A call with a time "
            "missing or out of order is left out of that measure."
        ),
    )


def _percentiles(times: dict[str, Times], options: Options) -> Table:
    rows: list[list[Value]] = []
    for measure, each in times.items():
        target = target_of(measure, options)
        judged: list[Value] = (
            [target.seconds, each.share_within(target.seconds), each.meet(target)]
            if target
            else [None] * 3
        )
        percentiles = map(each.percentile, (50, 90, 95))
        rows.append([measure, _(MEASURES[measure]), len(each), *percentiles, *judged])
    return Table(
        "measures",
        _("Times and targets"),
        [
            Column("measure", ""),
            Column("name", _("Measure")),
            Column("incidents", _("Incidents"), Kind.COUNT),
            Column("p50_s", _("Median"), Kind.SECONDS),
            Column("p90_s", "P90", Kind.SECONDS),
            Column("p95_s", "P95", Kind.SECONDS),
            Column("target_s", _("Target"), Kind.SECONDS),
            Column("within_target_percent", _("Within it"), Kind.PERCENT),
            Column("met", _("Met"), Kind.YES_NO),
        ],
        rows,
        note=_(
            "A target is met if {percent}% of calls are within it.", percent=options.target_percent
        ),
    )


def _spread(taken: Seconds) -> Table:
    limits = [60 * minutes for minutes in range(1, _LONGEST_PLOTTED_MINUTES + 1)]
    counts = Counter(bisect_left(limits, s) for s in taken if s is not None and s >= 0)
    ticks = [*(str(limit // 60) for limit in limits), f">{_LONGEST_PLOTTED_MINUTES}"]
    return Table(
        "response_spread",
        _("Calls by minutes of response"),
        [
            Column("up_to_minutes", _("Minutes, at most")),
            Column("incidents", _("Incidents"), Kind.COUNT),
        ],
        [(tick, counts[n]) for n, tick in enumerate(ticks)] if counts else [],
        chart="columns",
        ticks=ticks if counts else [],
    )


def _grouped(
    key: str, title: str, label: str, names: Sequence[str | None], taken: dict[str, Seconds]
) -> Table:
    unnamed = _("Not given")
    named = [name or unnamed for name in names]
    counts = Counter(named)
    p90s = []
    for each in taken.values():
        groups: dict[str, Seconds] = {name: [] for name in counts}
        for name, seconds in zip(named, each, strict=True):
            groups[name].append(seconds)
        p90s.append({name: Times(group).percentile(90) for name, group in groups.items()})
    return Table(
        f"by_{key}",
        title,
        [
            Column(key, label),
            Column("incidents", _("Incidents"), Kind.COUNT),
            *(Column(f"{m}_p90_s", f"{_(MEASURES[m])} (P90)", Kind.SECONDS) for m in _SPANS),
        ],
        [
            [name, counts[name], *(p90[name] for p90 in p90s)]
            for name in sorted(counts, key=lambda name: (name == unnamed, natural_order(name)))
        ],
    )
