"""How each member answers pages."""

from collections import Counter, defaultdict
from dataclasses import replace

from sqlalchemy import case, select

from acude.dispatch.core.tables import Callout, CalloutState, Delivery, Incident
from acude.i18n import _
from acude.people.members import all_members
from acude.people.stations import all_stations
from acude.reports.bulk import Epoch, Seconds, read_columns, whole
from acude.reports.calls import counted
from acude.reports.document import Column, Document, Figure, Kind, Table, Value
from acude.reports.percentiles import Times, share
from acude.reports.request import Scope

_OUTCOMES = ("accepted", "declined", "silent", "unreachable")


async def answers(scope: Scope) -> Document:
    tx, department = scope.tx, scope.department
    outcome = case(
        (Callout.state == CalloutState.ACCEPTED, "accepted"),
        (Callout.state == CalloutState.DECLINED, "declined"),
        (Callout.delivery == Delivery.FAILED, "unreachable"),
        (Callout.state == CalloutState.EXPIRED, "silent"),
    )
    wait = whole(Epoch(Callout.answered_at) - Epoch(Callout.paged_at))
    members, outcomes, taken = await read_columns(
        tx,
        select(Callout.member_id, outcome, wait)
        .join(Incident, Incident.id == Callout.incident_id)
        .where(*counted(department, scope.period), Callout.wave > 0),
    )
    tallies = defaultdict[int, Counter[str]](Counter)
    for (member_id, how), count in Counter(zip(members, outcomes, strict=True)).items():
        if how:
            tallies[member_id][how] = count
    waits = defaultdict[int, Seconds](list)
    for member_id, seconds in zip(members, taken, strict=True):
        waits[member_id].append(seconds)
    stations = {station.id: station.name for station in await all_stations(tx, department.id)}
    rows: list[list[Value]] = [
        [
            member.ref,
            member.name,
            stations.get(member.station_id or 0),
            tally.total(),
            *(tally[how] for how in _OUTCOMES),
            *_rates(tally),
            Times(waits[member.id]).percentile(50),
        ]
        for member in await all_members(tx, department.id)
        if (tally := tallies[member.id]) or (member.active and member.is_crew)
    ]
    total = sum(tallies.values(), Counter[str]())
    answered, accepted = _rates(total)
    median = Times(taken).percentile(50)
    figures = [
        Figure("pages", _("Pages"), total.total(), Kind.COUNT),
        Figure("answer_percent", _("Answer rate"), answered, Kind.PERCENT),
        Figure("accept_percent", _("Accept rate"), accepted, Kind.PERCENT),
        Figure("answer_p50_s", _("Median time to answer"), median, Kind.SECONDS),
    ]
    pages_column, *rate_columns = (Column(f.key, f.label, f.kind) for f in figures)
    columns = [
        Column("member_id", ""),
        Column("name", _("Member")),
        Column("station", _("Station")),
        pages_column,
        Column("accepted", _("Accepted"), Kind.COUNT),
        Column("declined", _("Declined"), Kind.COUNT),
        Column("silent", _("Unanswered"), Kind.COUNT),
        Column("unreachable", _("Not delivered"), Kind.COUNT),
        *rate_columns,
    ]
    return replace(
        scope.blank,
        figures=figures,
        tables=[Table("members", _("By member"), columns, rows)],
        method=_(
            "Rates are over the pages that reached the member. A late answer "
            "counts. A page that is still open, or whose call ended before its "
            "time was up, does not."
        ),
    )


def _rates(tally: Counter[str]) -> tuple[float | None, float | None]:
    reached = tally.total() - tally["unreachable"]
    return share(reached - tally["silent"], reached), share(tally["accepted"], reached)
