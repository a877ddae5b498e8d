"""Pauses in a shift, during which the member is paged for nothing.

The current or next pause is copied onto the member, so that paging needs no query to honour it,
and it runs out by the clock even if no timer fires.
"""

from datetime import timedelta

from sqlalchemy import select

from acude.errors import ConflictError, InvalidError
from acude.i18n import _
from acude.people.actors import Actor, record
from acude.people.details import member_in_hand
from acude.people.roles import Permission
from acude.people.tables import Member
from acude.scheduling import notices
from acude.scheduling.spans import Span, merged
from acude.scheduling.stints import overlapping, stints_in
from acude.scheduling.tables import (
    PLAN_SENT,
    SHIFT_STANDS,
    DutyTurn,
    Pause,
    PauseState,
    Plan,
    Shift,
)
from acude.storage.timers import Timer, set_timer
from acude.storage.transaction import Transaction
from acude.text import one_line, within

END_TIMER = "pause_ends"
NOTICE_NEEDED = timedelta(days=1)
_OPEN = (PauseState.ASKED, PauseState.SCHEDULED)


def given_reason(text: str) -> str:
    reason = within(one_line(text), 300, name=_("The reason"))
    if not any(letter.isalnum() for letter in reason):
        raise InvalidError(_("Give the reason too."))
    return reason


async def open_pauses(
    tx: Transaction, department_id: int, *, member_id: int | None = None
) -> list[Pause]:
    """Asked for or scheduled, and not yet over."""
    query = (
        select(Pause)
        .where(Pause.department_id == department_id, Pause.ends_at > tx.now)
        .where(Pause.state.in_(_OPEN))
        .order_by(Pause.starts_at, Pause.id)
    )
    return await tx.all(query.where(Pause.member_id == member_id) if member_id else query)


async def pauses_in(tx: Transaction, department_id: int, span: Span) -> list[Pause]:
    query = overlapping(Pause, department_id, span)
    return await tx.all(query.where(Pause.state == PauseState.SCHEDULED))


async def open_pause(tx: Transaction, actor: Actor, pause_id: int) -> Pause:
    pause = await tx.find(Pause, pause_id, department_id=actor.department.id)
    await member_in_hand(tx, actor, pause.member_id)
    if pause.state not in _OPEN or pause.ends_at <= tx.now:
        raise ConflictError(_("That pause no longer stands."))
    return pause


async def ask_for_pause(
    tx: Transaction, actor: Actor, *, span: Span, reason: str, replaces_id: int | None = None
) -> Pause:
    """With `replaces_id` it asks for a change, and that pause holds until the chief agrees."""
    pause = await _new_pause(tx, actor, await member_in_hand(tx, actor), span, reason, replaces_id)
    record(tx, actor, "pause_asked", pause=pause.id, member=pause.member_id)
    await notices.tell_chiefs(tx, pause.department_id, notices.PAUSE_ASKED, pause=pause.id)
    return pause


async def schedule_pause(
    tx: Transaction,
    actor: Actor,
    *,
    member_id: int,
    span: Span,
    reason: str,
    replaces_id: int | None = None,
) -> Pause:
    """For a member who asked in person."""
    actor.require(Permission.ADMINISTER)
    member = await member_in_hand(tx, actor, member_id)
    pause = await _new_pause(tx, actor, member, span, reason, replaces_id)
    return await decide_pause(tx, actor, pause_id=pause.id, approve=True)


async def _new_pause(
    tx: Transaction, actor: Actor, member: Member, span: Span, reason: str, replaces_id: int | None
) -> Pause:
    old = await open_pause(tx, actor, replaces_id) if replaces_id else None
    if old and old.member_id != member.id:
        raise ConflictError(_("That pause no longer stands."))
    if span.end <= max(span.start, tx.now):
        raise InvalidError(_("A pause must end after it starts, and in the future."))
    if span.start < tx.now + NOTICE_NEEDED and not (old and span.start == old.starts_at):
        raise InvalidError(
            _("A pause takes a day's notice. For sooner, say that you are /unavailable.")
        )
    shift_id = await _shift_around(tx, member, span)
    if old and old.state is PauseState.ASKED:
        old.state, replaces_id = PauseState.CANCELLED, old.replaces_id
    for other in await open_pauses(tx, member.department_id, member_id=member.id):
        if replaces_id and other.replaces_id == replaces_id and other.state is PauseState.ASKED:
            other.state = PauseState.CANCELLED
        elif other.id != replaces_id and other.span.overlaps(span):
            raise ConflictError(_("There is already a pause at that time. Change that one."))
    return await tx.create(
        Pause(
            department_id=member.department_id,
            shift_id=shift_id,
            member_id=member.id,
            starts_at=span.start,
            ends_at=span.end,
            reason=given_reason(reason or (old.reason if old else "")),
            replaces_id=replaces_id,
        )
    )


async def _shift_around(tx: Transaction, member: Member, span: Span) -> int | None:
    """The id of their weekly shift in that date's plan; None if they only took on others' hours."""
    in_force = (Plan.state.in_(PLAN_SENT), Plan.starts_at <= span.start, Plan.ends_at > span.start)
    plan = await tx.first(select(Plan).where(Plan.department_id == member.department_id, *in_force))
    own = (Shift.plan_id == (plan.id if plan else 0), Shift.member_id == member.id)
    shift_id = await tx.first(select(Shift.id).where(*own, Shift.state.in_(SHIFT_STANDS)))
    has_shift = shift_id or await stints_in(tx, member.department_id, span, member_id=member.id)
    if plan is None or not has_shift:
        raise ConflictError(
            _(
                "{name} has no shift to pause on that date. Without one, use /unavailable.",
                name=member.name,
            )
        )
    if span.end > plan.ends_at:
        raise InvalidError(
            _(
                "A pause ends no later than its shift, on {date}.",
                date=plan.ends_on,
            )
        )
    return shift_id


async def decide_pause(tx: Transaction, actor: Actor, *, pause_id: int, approve: bool) -> Pause:
    """The day's notice counts from the asking: a chief's delay is not held against the member."""
    actor.require(Permission.ADMINISTER)
    pause = await open_pause(tx, actor, pause_id)
    if pause.state is not PauseState.ASKED:
        raise ConflictError(_("That has already been decided."))
    pause.state = PauseState.SCHEDULED if approve else PauseState.REFUSED
    if approve:
        await _check_no_duty(tx, pause)
        pause.starts_at = max(pause.starts_at, tx.now)
        if pause.replaces_id:
            _end(tx, await tx.load(Pause, pause.replaces_id))
        due_at, payload = pause.ends_at, {"pause": pause.id}
        await set_timer(
            tx, END_TIMER, department_id=pause.department_id, due_at=due_at, payload=payload
        )
    await _settle(tx, actor, pause, "scheduled" if approve else "refused")
    return pause


async def _check_no_duty(tx: Transaction, pause: Pause) -> None:
    turns = overlapping(DutyTurn, pause.department_id, pause.span)
    if turn := await tx.first(turns.where(DutyTurn.member_id == pause.member_id)):
        raise ConflictError(
            _(
                "They are duty officer on {date}. Give that turn to someone else "
                "first, with /duty.",
                date=turn.day,
            )
        )


async def ask_to_cancel_pause(tx: Transaction, actor: Actor, *, pause_id: int) -> Pause:
    """One that was only asked for is simply withdrawn."""
    pause = await open_pause(tx, actor, pause_id)
    if pause.state is PauseState.ASKED:
        pause.state = PauseState.CANCELLED
        record(tx, actor, "pause_withdrawn", pause=pause.id, member=pause.member_id)
    elif not pause.cancel_asked:
        pause.cancel_asked = True
        record(tx, actor, "pause_cancel_asked", pause=pause.id, member=pause.member_id)
        await notices.tell_chiefs(tx, pause.department_id, notices.PAUSE_ASKED, pause=pause.id)
    return pause


async def cancel_pause(
    tx: Transaction, actor: Actor, *, pause_id: int, approve: bool = True
) -> Pause:
    """Without `approve`, it turns down the member's request to cancel."""
    actor.require(Permission.ADMINISTER)
    pause = await open_pause(tx, actor, pause_id)
    if not approve and not pause.cancel_asked:
        raise ConflictError(_("That has already been decided."))
    pause.cancel_asked = False
    if approve:
        _end(tx, pause)
    await _settle(tx, actor, pause, "cancelled" if approve else "kept")
    return pause


def _end(tx: Transaction, pause: Pause) -> None:
    """The part already taken stays on record."""
    if pause.state is PauseState.SCHEDULED and pause.starts_at < tx.now:
        pause.ends_at = min(pause.ends_at, tx.now)
    else:
        pause.state = PauseState.CANCELLED


async def _settle(tx: Transaction, actor: Actor, pause: Pause, outcome: str) -> None:
    await _copy_to_member(tx, pause.member_id)
    record(tx, actor, f"pause_{outcome}", pause=pause.id, member=pause.member_id)
    await notices.tell_one(
        tx, pause.member_id, notices.PAUSE_DECIDED, pause=pause.id, outcome=outcome
    )
    await notices.cover_changed(tx, pause.department_id)


async def drop_pauses(tx: Transaction, shift: Shift) -> None:
    for pause in await open_pauses(tx, shift.department_id, member_id=shift.member_id):
        if pause.shift_id == shift.id:
            _end(tx, pause)
    await _copy_to_member(tx, shift.member_id)


async def drop_pauses_without_shift(tx: Transaction, plan: Plan) -> None:
    for pause in await open_pauses(tx, plan.department_id):
        if pause.shift_id is None and plan.span.holds(pause.starts_at):
            _end(tx, pause)
            await _copy_to_member(tx, pause.member_id)


async def _copy_to_member(tx: Transaction, member_id: int) -> None:
    member = await tx.load(Member, member_id)
    pauses = await open_pauses(tx, member.department_id, member_id=member_id)
    ahead = merged(pause.span for pause in pauses if pause.state is PauseState.SCHEDULED)
    member.paused_from, member.paused_until = ahead[0] if ahead else (None, None)


async def resume(tx: Transaction, timer: Timer) -> None:
    pause = await tx.load(Pause, timer.payload["pause"])
    await _copy_to_member(tx, pause.member_id)
    if pause.state is PauseState.SCHEDULED and pause.ends_at == timer.due_at:
        await notices.remind(tx, [await tx.load(Member, pause.member_id)], notices.PAUSE_OVER)
