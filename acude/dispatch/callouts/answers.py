"""A member's answer to a page. Giving the same one twice changes nothing."""

from collections.abc import Iterable
from datetime import datetime, timedelta

from sqlalchemy import select

from acude.dispatch.callouts.briefing import brief
from acude.dispatch.callouts.notes import catch_up
from acude.dispatch.callouts.paging import update_pages
from acude.dispatch.callouts.waves import review_other_calls, review_soon
from acude.dispatch.core import events
from acude.dispatch.core.cards import show_change
from acude.dispatch.core.incidents import get_open_incident
from acude.dispatch.core.states import ACTIVE
from acude.dispatch.core.tables import Callout, CalloutState, Delivery, Incident, Severity
from acude.errors import ConflictError, InvalidError, NotAllowedError
from acude.i18n import _
from acude.people.actors import Actor, actor_for, record
from acude.people.roles import Permission
from acude.people.tables import Member
from acude.storage.outbox import Priority
from acude.storage.transaction import Transaction

MAX_MINUTES = 120
# The channel of an answer that somebody else heard and recorded.
BY_WORD = "radio"
# Once a crew is out, a "no" from someone who has been on the call this long is their going home.
SETTLED_IN = timedelta(minutes=30)


async def open_callouts(tx: Transaction, member_ids: Iterable[int]) -> list[Callout]:
    """Their callouts on active incidents, answered or not, newest first."""
    return await tx.all(
        select(Callout)
        .join(Incident, Incident.id == Callout.incident_id)
        .where(Callout.member_id.in_(member_ids), Incident.state.in_(ACTIVE))
        .order_by(Callout.id.desc())
    )


async def _own_callout(tx: Transaction, actor: Actor, callout_id: int) -> tuple[Callout, Incident]:
    callout = await tx.find(Callout, callout_id, department_id=actor.department.id)
    if callout.member_id != actor.member_id:
        raise NotAllowedError(_("That page is someone else's."))
    return callout, await get_open_incident(tx, actor, callout.incident_id, to=Permission.RESPOND)


async def answer_callout(
    tx: Transaction,
    actor: Actor,
    *,
    callout_id: int,
    accept: bool,
    at: datetime | None = None,
    direct: bool = False,
    minutes: int | None = None,
) -> Callout:
    """Record an answer. A repeated acceptance keeps what was said before, and may add to it.

    `at` is when the member answered, which after an outage is earlier than now. `direct` is going
    straight to the scene, and `minutes` is how long they will take.
    """
    if minutes is not None and not 0 <= minutes <= MAX_MINUTES:
        raise InvalidError(_("Minutes go from 0 to {limit}.", limit=MAX_MINUTES))
    callout, incident = await _own_callout(tx, actor, callout_id)
    state = CalloutState.ACCEPTED if accept else CalloutState.DECLINED
    if not accept and (callout.left_at or _has_settled_in(tx, incident, callout)):
        if callout.is_going:
            await events.announce(tx, events.WentHome(incident, actor))
        return callout
    is_new, was_going = callout.state is not state or bool(callout.left_at), callout.is_going
    goes_direct = accept and direct and (is_new or not callout.direct)
    has_minutes = accept and minutes is not None and (is_new or minutes != callout.minutes)
    if not (is_new or goes_direct or has_minutes):
        return callout
    stopped_hearing = None if callout.may_come else callout.answered_at or callout.deadline
    if is_new:
        callout.state, callout.left_at = state, None
        callout.answered_at = at or tx.now
        callout.answered_by = actor.channel
        callout.late = callout.wave > 0 and callout.answered_at > callout.deadline
        callout.minutes, callout.minutes_at, callout.direct = None, None, False
        # An answer is the best proof that the page arrived.
        callout.delivery = Delivery.DELIVERED
        record(tx, actor, state.value, incident_id=incident.id, late=callout.late)
    if goes_direct:
        callout.direct = True
    if has_minutes:
        callout.minutes, callout.minutes_at = minutes, at or tx.now
        record(tx, actor, "minutes", incident_id=incident.id, minutes=minutes)
    if not accept or goes_direct:
        await events.announce(tx, events.Declined(incident, actor))
    await _review_seats(tx, incident, callout, was_going=was_going)
    await _show_answer(tx, incident, callout)
    if accept and is_new and actor.member:
        await brief(tx, incident, [(callout, actor.member)])
        if stopped_hearing and callout.wave:
            await catch_up(tx, incident, (callout, actor.member), since=stopped_hearing)
    return callout


def _has_settled_in(tx: Transaction, incident: Incident, callout: Callout) -> bool:
    if not (callout.is_going and callout.answered_at and incident.departed_at):
        return False
    return tx.now - max(callout.answered_at, incident.departed_at) >= SETTLED_IN


async def _review_seats(
    tx: Transaction, incident: Incident, callout: Callout, *, was_going: bool
) -> None:
    """A plain yes to a call that paged everyone changes no wave, and those come by the hundred."""
    is_going = callout.state is CalloutState.ACCEPTED
    is_plain = is_going and not (was_going or callout.late or callout.direct or callout.minutes)
    is_routine = incident.severity is Severity.HIGH and not incident.nobody_left
    if not (is_plain and is_routine):
        await review_soon(tx, incident)
    if is_going != was_going:
        await review_other_calls(tx, incident)


async def volunteer(tx: Transaction, actor: Actor, *, incident_id: int, accept: bool) -> Callout:
    """Answer for an incident seen in a group or a list, whether paged for it or not."""
    callout = await _callout_of(tx, actor, incident_id)
    return await answer_callout(tx, actor, callout_id=callout.id, accept=accept)


async def _callout_of(tx: Transaction, actor: Actor, incident_id: int) -> Callout:
    """The actor's own, which is made now if they were never paged."""
    incident = await get_open_incident(tx, actor, incident_id, to=Permission.RESPOND)
    if actor.member is None or incident.dispatched_at is None:
        raise ConflictError(_("That call has not been dispatched yet."))
    return await tx.first(
        select(Callout).where(
            Callout.incident_id == incident.id, Callout.member_id == actor.member.id
        )
    ) or await tx.create(
        Callout(
            department_id=incident.department_id,
            incident_id=incident.id,
            member_id=actor.member.id,
            wave=0,
            paged_at=tx.now,
            deadline=tx.now,
        )
    )


async def record_answer(
    tx: Transaction,
    actor: Actor,
    *,
    incident_id: int,
    member_id: int,
    accept: bool,
    minutes: int | None = None,
) -> Callout:
    """Record what a member said by radio, by phone or in person. It counts as their own answer."""
    incident = await get_open_incident(tx, actor, incident_id)
    member = await tx.find(Member, member_id, department_id=incident.department_id)
    return await answer_for(tx, actor, incident, member, accept=accept, minutes=minutes)


async def answer_for(
    tx: Transaction,
    actor: Actor,
    incident: Incident,
    member: Member,
    *,
    accept: bool,
    minutes: int | None = None,
) -> Callout:
    """As `record_answer`, for an actor whose right to speak for the member has been checked."""
    if not member.active:
        raise ConflictError(_("{name} is no longer active.", name=member.name))
    speaker = await actor_for(tx, member, channel=BY_WORD)
    record(tx, actor, "answer_recorded", incident_id=incident.id, members=[member.id])
    callout = await _callout_of(tx, speaker, incident.id)
    return await answer_callout(tx, speaker, callout_id=callout.id, accept=accept, minutes=minutes)


async def give_minutes(tx: Transaction, actor: Actor, *, callout_id: int, minutes: int) -> Callout:
    """Saying how long it will take is saying that one is coming."""
    return await answer_callout(tx, actor, callout_id=callout_id, accept=True, minutes=minutes)


async def _show_answer(tx: Transaction, incident: Incident, callout: Callout) -> None:
    member = await tx.load(Member, callout.member_id)
    await update_pages(tx, [(callout, member)], priority=Priority.RECEIPT)
    await show_change(tx, incident)
