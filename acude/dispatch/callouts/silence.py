"""What happens when people do not answer."""

from datetime import datetime, timedelta

from sqlalchemy import select

from acude.dispatch.callouts.fallback import fall_back, first_attempts, page_notice
from acude.dispatch.callouts.old_calls import LONG_STOP, hold, release
from acude.dispatch.callouts.paging import ring_again, set_deadline, watch_for_silence
from acude.dispatch.callouts.waves import send_next_waves
from acude.dispatch.core.cards import show_change
from acude.dispatch.core.incidents import get_open_incident, roll_of
from acude.dispatch.core.states import ACTIVE
from acude.dispatch.core.tables import CalloutState, Delivery, Incident, Severity
from acude.errors import ConflictError
from acude.i18n import _
from acude.people.actors import Actor, record, system_actor
from acude.people.departments import served_by
from acude.storage.inbox import has_answers_for
from acude.storage.outbox import enqueue
from acude.storage.timers import Timer, set_timer
from acude.storage.transaction import Transaction

ASK_AGAIN_TIMER = "ask_again"
# Lets the answers that did survive an outage be handled first.
_BACKLOG_TIME = timedelta(seconds=2)
_PUT_OFF_FOR, _MOST_PUT_OFF = timedelta(seconds=10), 6


async def _put_off(tx: Transaction, timer: Timer) -> bool:
    """Under a flood, answers that are stored and not yet read must not be taken for silence."""
    times = timer.payload.get("put_off", 0)
    since = tx.now - timedelta(minutes=5)
    if times == _MOST_PUT_OFF or not await has_answers_for(tx, timer.department_id, since=since):
        return False
    await set_timer(
        tx,
        timer.kind,
        department_id=timer.department_id,
        due_at=tx.now + _PUT_OFF_FOR,
        payload=timer.payload | {"put_off": times + 1},
    )
    return True


async def expire_callouts(tx: Transaction, timer: Timer) -> None:
    """Silence until the deadline counts as a decline."""
    incident = await tx.load(Incident, timer.payload["incident"])
    overdue = [
        callout
        for callout, _member in await roll_of(tx, incident)
        if callout.state is CalloutState.PENDING and callout.deadline <= tx.now
    ]
    if not overdue or await _put_off(tx, timer):
        return
    for callout in overdue:
        callout.state = CalloutState.EXPIRED
    system = await system_actor(tx, incident.department_id)
    record(tx, system, "expired", incident_id=incident.id, members=[c.member_id for c in overdue])
    await send_next_waves(tx, incident)
    await show_change(tx, incident)


async def try_next_channel(tx: Transaction, timer: Timer) -> None:
    """Each silent minute of a high-severity call tries one more channel."""
    incident = await tx.load(Incident, timer.payload["incident"])
    watched = set(timer.payload["callouts"])
    silent = [
        (callout, member)
        for callout, member in await roll_of(tx, incident)
        if callout.id in watched and callout.state is CalloutState.PENDING
    ]
    if not silent or incident.severity is not Severity.HIGH or await _put_off(tx, timer):
        return
    if timer.payload["ring_again"]:
        await ring_again(tx, incident, silent, reason="silence")
    await fall_back(tx, incident, silent, evidence="silence")
    await watch_for_silence(
        tx, incident, [callout.id for callout, _member in silent], ring_again=False
    )
    await show_change(tx, incident)


async def note_lost_presses(
    tx: Transaction, bot_id: int | None, *, since: datetime, until: datetime
) -> None:
    """Telegram discarded the presses made in that time, so its silence means nothing."""
    for incident in await tx.all(
        select(Incident).where(Incident.state.in_(ACTIVE), served_by(bot_id, Incident))
    ):
        await set_timer(
            tx,
            ASK_AGAIN_TIMER,
            department_id=incident.department_id,
            due_at=tx.now + _BACKLOG_TIME,
            payload={
                "incident": incident.id,
                "since": since.isoformat(),
                "until": until.isoformat(),
            },
        )


async def ask_again(tx: Transaction, timer: Timer) -> None:
    incident = await tx.load(Incident, timer.payload["incident"])
    since, until = (datetime.fromisoformat(timer.payload[end]) for end in ("since", "until"))
    unknown = [
        (callout, member)
        for callout, member in await roll_of(tx, incident)
        if callout.is_unanswered and callout.paged_at < until and callout.deadline > since
    ]
    if not incident.is_active or incident.held_at or not unknown:
        return
    if tx.now - max(callout.paged_at for callout, _member in unknown) > LONG_STOP:
        await hold(tx, incident)
        return
    for callout, _member in await ring_again(tx, incident, unknown, reason="outage"):
        callout.state = CalloutState.PENDING
        callout.deadline = tx.now + timedelta(seconds=tx.settings.callout_timeout_seconds)
    await set_deadline(tx, incident)
    await show_change(tx, incident)


async def resume_call(tx: Transaction, actor: Actor, *, incident_id: int) -> tuple[Incident, int]:
    """Go on with a held call. Returns it, and how many of the silent were paged again."""
    incident = await get_open_incident(tx, actor, incident_id)
    if incident.held_at is None:
        raise ConflictError(_("That no longer needs an answer."))
    await release(tx, incident)
    roll = await roll_of(tx, incident)
    silent = [member for c, member in roll if c.is_unanswered and member.may_be_paged(tx.now)]
    attempts, _held_back = await first_attempts(tx, incident, silent)
    callouts = {member.id: callout for callout, member in roll}
    for attempt in attempts:
        callout = callouts[attempt.member_id]
        callout.state, callout.delivery = CalloutState.PENDING, Delivery.SENDING
        callout.channel, callout.paged_at = attempt.channel, tx.now
        callout.deadline = tx.now + timedelta(seconds=tx.settings.callout_timeout_seconds)
    await enqueue(tx, [page_notice(incident, callouts[a.member_id].id, a) for a in attempts])
    paged = sorted({attempt.member_id for attempt in attempts})
    record(tx, actor, "rang_again", incident_id=incident.id, members=paged, reason="outage")
    await set_deadline(tx, incident)
    await send_next_waves(tx, incident)
    await show_change(tx, incident)
    return incident, len(paged)
