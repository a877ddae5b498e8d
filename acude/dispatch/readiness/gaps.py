"""Warning of a gap in a plan's cover, once, and filling it."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime, timedelta

from sqlalchemy import select

from acude.dispatch.readiness.crew import AHEAD, Forecast, Gap, forecast_for
from acude.errors import ConflictError
from acude.i18n import _
from acude.people.actors import Actor, record, system_actor
from acude.people.details import member_in_hand
from acude.people.members import active_members
from acude.people.reach import notify
from acude.people.tables import Department, Member
from acude.scheduling import notices
from acude.scheduling.duty import turn_on
from acude.scheduling.morning import MORNING_HOUR
from acude.scheduling.outlook import STAYS_AHEAD
from acude.scheduling.spans import Span, inside, merged
from acude.scheduling.stints import overlapping
from acude.scheduling.tables import PLAN_SENT, GapWarning, Plan, Shift, ShiftState, Stint
from acude.storage.timers import Timer
from acude.storage.transaction import Transaction

GAPS_AHEAD = "gaps_ahead"
CAN_YOU_FILL = "can_you_fill"
GAP_FILLED = "gap_filled"


def _horizon(department: Department, now: datetime) -> datetime:
    """One to two days ahead. It moves on each morning, so that routine warnings wake nobody."""
    today = department.local(now).date()
    morning, next_morning = turn_on(today, MORNING_HOUR, department.timezone)
    return next_morning + timedelta(days=1) if now >= morning else next_morning


def could_fill(forecast: Forecast, member: Member, gap: Gap, station_id: int | None) -> list[Span]:
    """The parts of the gap in which the member is free, if they have something that it lacks.

    For a shift that someone missed, people are asked outside their weekly hours too.
    """
    outlook = forecast.outlook
    missed = [stint.span for stint in outlook.missed if stint.station_id == station_id]
    free = outlook.spare.get(member.id, []) + inside(outlook.idle.get(member.id, []), missed)
    spare = inside(merged(free), [gap.span])
    return spare if spare and forecast.could_add(member, gap, station_id) else []


def remaining(forecast: Forecast, warning: GapWarning) -> list[Gap]:
    """What is still open of a gap that was warned of."""
    return [
        gap._replace(span=span)
        for gap in forecast.at(warning.station_id).gaps
        if gap.plan
        for span in inside([gap.span], [warning.span])
    ]


async def watch_for_gaps(tx: Transaction, timer: Timer) -> None:
    """Only the hours and stations of a plan that has gone out are watched."""
    department = await tx.load(Department, timer.department_id)
    horizon = _horizon(department, tx.now)
    planned = await tx.execute(
        select(Shift.station_id, Plan.id)
        .join(Plan)
        .where(Plan.department_id == department.id, Plan.state.in_(PLAN_SENT))
        .where(Plan.starts_at < horizon, Shift.state != ShiftState.CANCELLED)
        .distinct()
    )
    watched = {(station_id, plan_id) for station_id, plan_id in planned}
    if not watched:
        return
    forecast = await forecast_for(tx, department)
    warned = await tx.all(overlapping(GapWarning, department.id, Span(tx.now, tx.now + AHEAD)))
    news: list[tuple[Gap, int | None]] = []
    for station_id in dict.fromkeys(station_id for station_id, _plan_id in watched):
        gaps = forecast.at(station_id).gaps
        gaps = [gap for gap in gaps if gap.plan and (station_id, gap.plan.id) in watched]
        earlier = [warning for warning in warned if warning.station_id == station_id]
        for warning in earlier:
            if not any(gap.span.overlaps(warning.span) for gap in gaps):
                # It was closed, so it is news if it opens again.
                warning.starts_at = warning.ends_at = tx.now
        news += [(g, station_id) for g in gaps if g.span.start < horizon and _is_news(g, earlier)]
    if news:
        await _warn(tx, forecast, sorted(news, key=lambda item: item[0].span))


def _is_news(gap: Gap, earlier: Sequence[GapWarning]) -> bool:
    """A known gap is told again only if it lacks something new, or begins much sooner."""
    known = [warning for warning in earlier if warning.span.overlaps(gap.span)]
    if not set(gap.lacks) <= {lack for warning in known for lack in warning.lacks}:
        return True
    if gap.span.start + STAYS_AHEAD < min(warning.starts_at for warning in known):
        return True
    last = max(known, key=lambda warning: warning.ends_at)
    last.ends_at = max(last.ends_at, gap.span.end)
    return False


async def _warn(tx: Transaction, forecast: Forecast, news: list[tuple[Gap, int | None]]) -> None:
    department = forecast.department
    members = await active_members(tx, department.id)
    warnings, asked = [], defaultdict[Member, list[int]](list)
    # The gaps that a missed shift has left open now, which are worth a ring.
    pressing = set[int]()
    for gap, station_id in news:
        warning = await tx.create(
            GapWarning(
                department_id=department.id,
                station_id=station_id,
                starts_at=gap.span.start,
                ends_at=gap.span.end,
                lacks=list(gap.lacks),
            )
        )
        warnings.append(warning.id)
        missed = (s for s in forecast.outlook.missed if s.station_id == station_id)
        if any(stint.span.overlaps(gap.span) and stint.starts_at <= tx.now for stint in missed):
            pressing.add(warning.id)
        able = [member for member in members if could_fill(forecast, member, gap, station_id)]
        for member in [member for member in able if member.station_id == station_id] or able:
            asked[member].append(warning.id)
    record(tx, await system_actor(tx, department.id), "gaps_warned", gaps=warnings)
    await notices.tell_chiefs(tx, department.id, GAPS_AHEAD, gaps=warnings, asked=len(asked))
    for member, own in asked.items():
        if pressing.intersection(own):
            await notify(tx, [member], CAN_YOU_FILL, {"gaps": own})
        else:
            await notices.remind(tx, [member], CAN_YOU_FILL, gaps=own)


async def fill_gap(tx: Transaction, actor: Actor, *, warning_id: int) -> list[Stint]:
    """Put the actor on shift for what they can cover of it, up to a day."""
    member = await member_in_hand(tx, actor)
    warning = await tx.find(GapWarning, warning_id, department_id=member.department_id)
    stints = [
        Stint(
            department_id=member.department_id,
            plan_id=plan.id,
            member_id=member.id,
            station_id=warning.station_id,
            starts_at=span.start,
            ends_at=span.end,
        )
        for span, plan in fillable(await forecast_for(tx, actor.department), member, warning)
    ]
    if not stints:
        raise ConflictError(_("Thank you: there is nothing left there for you to cover."))
    tx.add_all(stints)
    record(tx, actor, "gap_filled", gap=warning.id, member=member.id)
    spans = [[moment.isoformat() for moment in stint.span] for stint in stints]
    await notices.tell_chiefs(tx, member.department_id, GAP_FILLED, by=member.id, spans=spans)
    await notices.cover_changed(tx, member.department_id)
    return stints


def fillable(forecast: Forecast, member: Member, warning: GapWarning) -> list[tuple[Span, Plan]]:
    """The first unbroken stretch of the gap that the member could cover, up to a day."""
    parts = [
        (span, gap.plan)
        for gap in remaining(forecast, warning)
        if gap.plan
        for span in could_fill(forecast, member, gap, warning.station_id)
    ]
    taken = parts[:1]
    for span, plan in parts[1:]:
        if span.start == taken[-1][0].end:
            taken.append((span, plan))
    limit = [Span(span.start, span.start + timedelta(days=1)) for span, _plan in taken[:1]]
    return [(part, plan) for span, plan in taken for part in inside([span], limit)]
