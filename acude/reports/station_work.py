"""Tasks done at the stations, and how the shifts were kept."""

from collections import Counter, defaultdict
from dataclasses import replace

from sqlalchemy import func, select

from acude.i18n import _
from acude.people.members import all_members
from acude.people.stations import all_stations
from acude.reports.counts import ranking
from acude.reports.document import Column, Document, Figure, Kind, Table, Value
from acude.reports.percentiles import share
from acude.reports.request import Scope
from acude.scheduling.spans import Span, inside, merged, without
from acude.scheduling.stints import overlapping, stints_in
from acude.scheduling.tables import Pause, PauseState, Stay
from acude.scheduling.tasks import KIND_NAMES, list_tasks


async def tasks(scope: Scope) -> Document:
    tx, department_id = scope.tx, scope.department.id
    members = {member.id: member.name for member in await all_members(tx, department_id)}
    stations = {station.id: station.name for station in await all_stations(tx, department_id)}
    done = (await list_tasks(tx, department_id, span=Span(*scope.bounds)))[::-1]
    count = Column("tasks", _("Tasks"), Kind.COUNT)
    kinds = Counter(_(KIND_NAMES[task.kind]) for task in done)
    doers = Counter(members[task.member_id] for task in done)
    listed = Table(
        "list",
        _("Tasks"),
        [
            Column("done_at", _("Date"), Kind.MOMENT),
            Column("kind", ""),
            Column("kind_name", _("Type")),
            Column("member", _("Member")),
            Column("station", _("Station")),
            Column("description", _("Description")),
        ],
        [
            (
                scope.local(task.done_at),
                task.kind.value,
                _(KIND_NAMES[task.kind]),
                members[task.member_id],
                stations.get(task.station_id or 0),
                task.description,
            )
            for task in done
        ],
    )
    return replace(
        scope.blank,
        figures=[
            Figure(count.key, count.label, len(done), Kind.COUNT),
            Figure(
                "members",
                _("Members who did them"),
                len({task.member_id for task in done}),
                Kind.COUNT,
            ),
        ],
        tables=[
            ranking(_("By type"), Column("kind", _("Type")), count, kinds.items()),
            ranking(_("By member"), Column("member", _("Member")), count, doers.items()),
            listed,
        ],
    )


async def shifts(scope: Scope) -> Document:
    tx, department_id, (start, end) = scope.tx, scope.department.id, scope.bounds
    past = Span(start, min(end, tx.now))
    planned, paused, present = (defaultdict[int, list[Span]](list) for _each in range(3))
    for stint in await stints_in(tx, department_id, past):
        planned[stint.member_id] += inside([stint.span], [past])
    for pause in await tx.all(
        overlapping(Pause, department_id, past).where(Pause.state == PauseState.SCHEDULED)
    ):
        paused[pause.member_id].append(pause.span)
    left_at = func.coalesce(Stay.out_at, Stay.counts_until)
    for stay in await tx.all(
        select(Stay).where(
            Stay.department_id == department_id, Stay.in_at < past.end, left_at > start
        )
    ):
        spell = Span(stay.in_at, stay.out_at or stay.counts_until)
        present[stay.member_id] += inside([spell], [past])

    rows: list[list[Value]] = []
    totals = Counter[str]()
    for member in await all_members(tx, department_id):
        if planned[member.id] or present[member.id]:
            tally = _tally(planned[member.id], paused[member.id], present[member.id])
            totals.update(tally)
            rows.append([member.ref, member.name, *_cells(tally)])
    columns = [
        Column("shifts", _("Shifts"), Kind.COUNT),
        Column("missed", _("Missed"), Kind.COUNT),
        Column("due_hours", _("Hours due"), Kind.DECIMAL),
        Column("served_hours", _("Hours served"), Kind.DECIMAL),
        Column("compliance_percent", _("Compliance"), Kind.PERCENT),
        Column("extra_hours", _("Hours off shift"), Kind.DECIMAL),
    ]
    return replace(
        scope.blank,
        figures=[
            Figure(column.key, column.label, value, column.kind)
            for column, value in zip(columns, _cells(totals), strict=True)
        ],
        tables=[
            Table(
                "members",
                _("By member"),
                [Column("member_id", ""), Column("name", _("Member")), *columns],
                rows,
            )
        ],
        method=_(
            "Compliance is the part of the shift hours, up to now and less any "
            "pause, that the member was checked in at a station. A shift with no "
            "time at a station is missed."
        ),
    )


def _tally(planned: list[Span], paused: list[Span], present: list[Span]) -> Counter[str]:
    present = merged(present)
    tally = Counter(present=_seconds(present))
    for stint in planned:
        if due := without([stint], paused):
            served = _seconds(inside([s for s in present if s.overlaps(stint)], due))
            tally.update(shifts=1, missed=int(not served), due=_seconds(due), served=served)
    return tally


def _seconds(spans: list[Span]) -> int:
    return round(sum((span.end - span.start).total_seconds() for span in spans))


def _cells(tally: Counter[str]) -> list[Value]:
    due, served, extra = (
        round(seconds / 3600, 1)
        for seconds in (tally["due"], tally["served"], tally["present"] - tally["served"])
    )
    return [
        tally["shifts"],
        tally["missed"],
        due,
        served,
        share(tally["served"], tally["due"]),
        extra,
    ]
