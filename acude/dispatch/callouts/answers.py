"""A member's answer to a page. Giving the same one twice changes nothing."""

from collections.abc import Iterable
from datetime import datetime
from functools import partial

from sqlalchemy import select

from acude.dispatch.callouts.briefing import brief
from acude.dispatch.callouts.paging import send_next_waves
from acude.dispatch.core import events, notices
from acude.dispatch.core.cards import show_change
from acude.dispatch.core.incidents import get_open_incident
from acude.dispatch.core.states import ACTIVE
from acude.dispatch.core.tables import Callout, CalloutState, Delivery, Incident
from acude.errors import ConflictError, InvalidError, NotAllowedError
from acude.i18n import _
from acude.people.actors import Actor, record
from acude.people.reach import text_routes
from acude.people.roles import Permission
from acude.people.tables import Member
from acude.storage.outbox import Channel, Mode, Outgoing, Priority, enqueue_soon
from acude.storage.transaction import Transaction

MAX_MINUTES = 120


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
    is_new = callout.state is not state
    goes_direct = accept and direct and (is_new or not callout.direct)
    has_minutes = accept and minutes is not None and (is_new or minutes != callout.minutes)
    if not (is_new or goes_direct or has_minutes):
        return callout
    if is_new:
        callout.state = state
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
    if not accept or callout.late or incident.nobody_left:
        await tx.soon(("crew", incident.id), partial(send_next_waves, tx, incident))
    await _show_answer(tx, incident, callout)
    if accept and is_new and actor.member:
        await brief(tx, incident, [(callout, actor.member)])
    return callout


async def volunteer(tx: Transaction, actor: Actor, *, incident_id: int, accept: bool) -> Callout:
    """Answer for an incident seen in a group or a list, whether paged for it or not."""
    incident = await get_open_incident(tx, actor, incident_id, to=Permission.RESPOND)
    if actor.member is None or incident.dispatched_at is None:
        raise ConflictError(_("That call has not been dispatched yet."))
    callout = await tx.first(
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
    return await answer_callout(tx, actor, callout_id=callout.id, accept=accept)


async def give_minutes(tx: Transaction, actor: Actor, *, callout_id: int, minutes: int) -> Callout:
    """Saying how long it will take is saying that one is coming."""
    return await answer_callout(tx, actor, callout_id=callout_id, accept=True, minutes=minutes)


async def _show_answer(tx: Transaction, incident: Incident, callout: Callout) -> None:
    member = await tx.load(Member, callout.member_id)
    await update_pages(tx, [(callout, member)], priority=Priority.RECEIPT)
    await show_change(tx, incident)


async def update_pages(
    tx: Transaction,
    called: Iterable[tuple[Callout, Member]],
    *,
    priority: Priority,
    mode: Mode = Mode.EDIT,
    provider_id: str | None = None,
) -> None:
    """Rewrite their Telegram pages in place, to show how things now stand."""
    await enqueue_soon(
        tx,
        [
            Outgoing(
                department_id=callout.department_id,
                member_id=member.id,
                kind=notices.PAGE_UPDATE,
                payload={"callout": callout.id},
                channel=Channel.TELEGRAM,
                address=str(member.telegram_id),
                priority=priority,
                slot=callout.slot,
                mode=mode,
                merge=True,
                provider_id=provider_id,
            )
            for callout, member in called
            if Channel.TELEGRAM in await text_routes(tx, member)
        ],
    )
