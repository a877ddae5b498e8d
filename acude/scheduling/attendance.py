"""Who is at a station, and since when."""

from datetime import datetime, timedelta

from sqlalchemy import or_, select

from acude.errors import ConflictError, InvalidError
from acude.i18n import _
from acude.people.actors import Actor, record
from acude.people.details import member_in_hand
from acude.people.roles import Permission
from acude.people.tables import Department, Member, Station
from acude.scheduling import notices
from acude.scheduling.availability import availability_of
from acude.scheduling.spans import Span, merged, without
from acude.scheduling.stints import count_again, overlapping, stints_in
from acude.scheduling.tables import DutyTurn, Pause, PauseState, Stay
from acude.storage.timers import Timer, set_timer
from acude.storage.transaction import Transaction

OVERDUE_TIMER = "stay_overdue"
# An entry older than this is history, not someone arriving.
JUST_NOW = timedelta(minutes=3)
# Coming a little early is coming for the shift.
EARLY = timedelta(minutes=30)
_AFTER_SHIFT = timedelta(hours=1)


async def open_stay(tx: Transaction, member_id: int) -> Stay | None:
    return await tx.first(select(Stay).where(Stay.member_id == member_id, Stay.out_at.is_(None)))


async def open_stays(tx: Transaction, department_id: int) -> list[Stay]:
    query = select(Stay).where(Stay.department_id == department_id, Stay.out_at.is_(None))
    return await tx.all(query.order_by(Stay.in_at, Stay.id))


async def stays_in(tx: Transaction, department_id: int, span: Span | None = None) -> list[Stay]:
    """Those that began in the span, or all."""
    query = select(Stay).where(Stay.department_id == department_id).order_by(Stay.in_at, Stay.id)
    if span:
        query = query.where(Stay.in_at >= span.start, Stay.in_at < span.end)
    return await tx.all(query)


async def stay_during(
    tx: Transaction, member_id: int, start: datetime, end: datetime | None, *, but: int = 0
) -> Stay | None:
    """The first of the member's stays that takes up any of that time."""
    query = (
        select(Stay)
        .where(Stay.member_id == member_id, Stay.id != but)
        .where(or_(Stay.out_at.is_(None), Stay.out_at > start))
        .order_by(Stay.in_at)
    )
    return await tx.first(query.where(Stay.in_at < end) if end else query)


async def _shift_end(tx: Transaction, member: Member, moment: datetime) -> datetime | None:
    """When the shift or duty turn that the member is on at that moment ends."""
    department_id, ahead = member.department_id, Span(moment, moment + timedelta(days=3))
    stints = await stints_in(tx, department_id, ahead, member_id=member.id)
    turns = overlapping(DutyTurn, department_id, ahead).where(DutyTurn.member_id == member.id)
    spans = merged([*(s.span for s in stints), *(turn.span for turn in await tx.all(turns))])
    if spans:
        pauses = overlapping(Pause, department_id, ahead).where(
            Pause.member_id == member.id, Pause.state == PauseState.SCHEDULED
        )
        spans = without(spans, (pause.span for pause in await tx.all(pauses)))
    return next((s.end for s in spans if s.start - EARLY <= moment < s.end), None)


def _counts_until(department: Department, since: datetime, shift_end: datetime | None) -> datetime:
    longest = since + timedelta(hours=department.options.longest_stay_hours)
    return max(longest, shift_end + _AFTER_SHIFT) if shift_end else longest


async def begin_stay(
    tx: Transaction,
    actor: Actor,
    member: Member,
    station_id: int | None,
    in_at: datetime,
    out_at: datetime | None = None,
) -> Stay:
    """For callers that have checked that it may begin."""
    shift_end = await _shift_end(tx, member, in_at)
    stay = await tx.create(
        Stay(
            department_id=member.department_id,
            member_id=member.id,
            station_id=station_id,
            in_at=in_at,
            out_at=out_at,
            entered_by=actor.channel,
            on_shift=shift_end is not None,
            counts_until=_counts_until(actor.department, in_at, shift_end),
        )
    )
    record(tx, actor, "checked_in", stay=stay.id, member=member.id, on_shift=stay.on_shift)
    if out_at is None:
        await _note_presence(tx, actor, stay, in_at)
    return stay


async def renew_stay(tx: Transaction, actor: Actor, stay: Stay, seen_at: datetime) -> None:
    shift_end = await _shift_end(tx, await tx.load(Member, stay.member_id), seen_at)
    stay.counts_until = max(stay.counts_until, _counts_until(actor.department, seen_at, shift_end))
    record(tx, actor, "stay_renewed", stay=stay.id, member=stay.member_id)
    await _note_presence(tx, actor, stay, seen_at)


async def _note_presence(tx: Transaction, actor: Actor, stay: Stay, seen_at: datetime) -> None:
    department_id, payload = stay.department_id, {"stay": stay.id, "by": actor.channel}
    # Not at once even if it is overdue: its exit may be further on in a reader's backlog.
    due_at = max(stay.counts_until, tx.now + JUST_NOW)
    until = {"until": stay.counts_until.isoformat()}
    await set_timer(
        tx, OVERDUE_TIMER, department_id=department_id, due_at=due_at, payload=payload | until
    )
    await count_again(tx, stay.member_id)
    if tx.now - seen_at <= JUST_NOW:
        await set_timer(
            tx, notices.ARRIVAL_TIMER, department_id=department_id, due_at=tx.now, payload=payload
        )
        # Being there outweighs having said that they could not come.
        if (said := await availability_of(tx, stay.member_id)) and said.said_at(tx.now) is False:
            said.said_until = None


def end_stay(tx: Transaction, actor: Actor, stay: Stay, at: datetime) -> None:
    stay.out_at = at
    record(tx, actor, "checked_out", stay=stay.id, member=stay.member_id)


def _check_times(tx: Transaction, in_at: datetime, out_at: datetime | None) -> None:
    if max(in_at, out_at or in_at) > tx.now:
        raise InvalidError(_("That time has not come yet."))
    if out_at and out_at < in_at:
        raise InvalidError(_("The exit cannot come before the entry."))


def _clash(department: Department, member: Member, stay: Stay) -> ConflictError:
    since = f"{department.local(stay.in_at):%Y-%m-%d %H:%M}"
    if stay.out_at:
        text = _(
            "{name} already has a stay at that time, from {since}.",
            name=member.name,
            since=since,
        )
    else:
        text = _(
            "{name} came in on {since} and has not gone out. Record the exit first, with /out.",
            name=member.name,
            since=since,
        )
    return ConflictError(text)


async def check_in(
    tx: Transaction,
    actor: Actor,
    *,
    member_id: int | None = None,
    station_id: int | None = None,
    at: datetime | None = None,
    out_at: datetime | None = None,
) -> Stay:
    """By default the actor, at their own station, now. With `out_at`, a whole past stay."""
    member = await member_in_hand(tx, actor, member_id, others_need=Permission.DISPATCH)
    if not member.active:
        raise ConflictError(_("{name} is no longer active.", name=member.name))
    if station_id is not None:
        await tx.find(Station, station_id, department_id=member.department_id)
    at = at or tx.now
    _check_times(tx, at, out_at)
    if other := await stay_during(tx, member.id, at, out_at):
        raise _clash(actor.department, member, other)
    return await begin_stay(tx, actor, member, station_id or member.station_id, at, out_at)


async def check_out(
    tx: Transaction, actor: Actor, *, member_id: int | None = None, at: datetime | None = None
) -> Stay:
    member = await member_in_hand(tx, actor, member_id, others_need=Permission.DISPATCH)
    stay = await open_stay(tx, member.id)
    if stay is None:
        raise ConflictError(
            _(
                "{name} has no entry to close. Entries are recorded with /in.",
                name=member.name,
            )
        )
    if at:
        _check_times(tx, stay.in_at, at)
    # A reader's clock may run a little ahead of ours.
    end_stay(tx, actor, stay, at or max(tx.now, stay.in_at))
    await notices.cover_changed(tx, stay.department_id)
    return stay


async def say_at_station(tx: Transaction, actor: Actor, *, station_id: int | None) -> Stay:
    """One tap, whatever came before: it opens a stay, renews it, or moves it."""
    member = await member_in_hand(tx, actor)
    stay = await open_stay(tx, member.id)
    if stay and stay.station_id == (station_id or member.station_id):
        await renew_stay(tx, actor, stay, tx.now)
        return stay
    if stay:
        end_stay(tx, actor, stay, tx.now)
        stay.in_at = min(stay.in_at, tx.now)
    return await check_in(tx, actor, station_id=station_id)


async def correct_stay(
    tx: Transaction, actor: Actor, *, stay_id: int, in_at: datetime, out_at: datetime | None
) -> Stay:
    actor.require(Permission.ADMINISTER)
    stay = await tx.find(Stay, stay_id, department_id=actor.department.id)
    member = await tx.load(Member, stay.member_id)
    _check_times(tx, in_at, out_at)
    if other := await stay_during(tx, member.id, in_at, out_at, but=stay.id):
        raise _clash(actor.department, member, other)
    was = [stay.in_at.isoformat(), stay.out_at and stay.out_at.isoformat()]
    stay.in_at, stay.out_at = in_at, out_at
    stay.on_shift = await _shift_end(tx, member, in_at) is not None
    record(tx, actor, "stay_corrected", stay=stay.id, member=member.id, was=was)
    return stay


async def ask_if_still_there(tx: Transaction, timer: Timer) -> None:
    stay = await tx.load(Stay, timer.payload["stay"])
    if stay.out_at is None and stay.counts_until == datetime.fromisoformat(timer.payload["until"]):
        await notices.tell_one(tx, stay.member_id, notices.STILL_THERE, stay=stay.id)
        await notices.cover_changed(tx, stay.department_id)
