"""Who can be counted on, where and when, over the days ahead."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import timedelta
from typing import NamedTuple

from acude.people.members import active_members
from acude.people.reach import is_reachable
from acude.people.tables import Department, Member
from acude.scheduling.attendance import open_stays
from acude.scheduling.availability import availabilities
from acude.scheduling.duty import turns_in
from acude.scheduling.pauses import pauses_in
from acude.scheduling.spans import Span, inside, merged, without
from acude.scheduling.standing import Nearness
from acude.scheduling.stints import overlapping, stints_in
from acude.scheduling.tables import PLAN_SENT, Availability, Plan, Stint
from acude.scheduling.weeks import occurrences
from acude.storage.transaction import Transaction

# Someone at the station is counted on for this long, since they may leave at any time.
STAYS_AHEAD = timedelta(hours=1)


class Presence(NamedTuple):
    span: Span
    member: Member
    station_id: int | None
    nearness: Nearness


@dataclass(frozen=True, kw_only=True)
class Outlook:
    span: Span
    # A member is in one place at a time.
    presences: list[Presence]
    # The hours that a plan means to cover, with that plan.
    planned: list[tuple[Span, Plan]]
    turns: list[tuple[Span, int]]
    # By member id: when their week says that they could serve, and they are not counted on yet.
    spare: dict[int, list[Span]]
    # By member id: whenever they are neither counted on nor away, whatever their week says.
    idle: dict[int, list[Span]]
    # The shifts for which nobody turned up.
    missed: list[Stint]


def _usual_hours(stated: Availability, span: Span, timezone: str) -> list[Span]:
    change = min(max(stated.next_from or span.end, span.start), span.end)
    return merged(
        occurrences(stated.week, Span(span.start, change), timezone)
        + occurrences(stated.next_week or [], Span(change, span.end), timezone)
    )


async def outlook_for(tx: Transaction, department: Department, span: Span) -> Outlook:
    """Where a plan covers, weekly availability is only a reserve; elsewhere it is what there is."""
    zone = department.timezone
    plans = await tx.all(overlapping(Plan, department.id, span).where(Plan.state.in_(PLAN_SENT)))
    planned = [
        (hours, plan)
        for plan in plans
        for hours in merged(inside(occurrences(plan.cover, span, zone), [plan.span]))
    ]
    turns = [(turn.span, turn.member_id) for turn in await turns_in(tx, department.id, span)]
    away = defaultdict[int, list[Span]](list)
    for pause in await pauses_in(tx, department.id, span):
        away[pause.member_id].append(pause.span)
    # The surest claim on a member's time comes first.
    claims = defaultdict[int, list[tuple[Span, int | None, Nearness]]](list)
    for stay in await open_stays(tx, department.id):
        there = Span(tx.now, min(stay.counts_until, tx.now + STAYS_AHEAD))
        claims[stay.member_id].append((there, stay.station_id, Nearness.AT_STATION))
    missed = []
    for stint in await stints_in(tx, department.id, span):
        if stint.absent_since:
            missed.append(stint)
            away[stint.member_id].append(stint.span)
        else:
            claims[stint.member_id].append((stint.span, stint.station_id, Nearness.ON_DUTY))
    for turn, member_id in turns:
        claims[member_id].append((turn, None, Nearness.ON_DUTY))

    stated = await availabilities(tx, department.id)
    presences, spare, idle = [], {}, {}
    for member in await active_members(tx, department.id):
        if not member.is_crew or not is_reachable(member, tx.settings, department):
            continue
        taken, usual, free = away[member.id], [], []
        if row := stated.get(member.id):
            usual = _usual_hours(row, span, zone)
            free = without(usual, (hours for hours, _plan in planned))
            if row.said_until and row.said_until > tx.now:
                said = Span(max(tx.now, row.said_from or tx.now), row.said_until)
                (free if row.said_available else taken).append(said)
        on_call = [(hours, None, Nearness.AVAILABLE) for hours in merged(free)]
        for hours, station_id, nearness in [*claims[member.id], *on_call]:
            for part in without(inside([hours], [span]), taken):
                presences.append(Presence(part, member, station_id or member.station_id, nearness))
                taken.append(part)
        spare[member.id], idle[member.id] = without(usual, taken), without([span], taken)
    return Outlook(
        span=span,
        presences=presences,
        planned=planned,
        turns=turns,
        spare=spare,
        idle=idle,
        missed=missed,
    )
