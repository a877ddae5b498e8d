"""Holding a call that a long stop has left behind, until the operator says that it still stands."""

from collections.abc import Collection
from datetime import UTC, datetime, timedelta

from sqlalchemy import ColumnElement, select, update

from acude.dispatch.alerts.insisting import insist, settle
from acude.dispatch.alerts.rules import Circle, Rule
from acude.dispatch.alerts.tables import Alert
from acude.dispatch.core import events, notices
from acude.dispatch.core.cards import show_change
from acude.dispatch.core.incidents import roll_of
from acude.dispatch.core.states import ACTIVE
from acude.dispatch.core.tables import Callout, CalloutState, Delivery, Incident
from acude.i18n import N_
from acude.storage.outbox import MEMBER_CHANNELS, Notice, NoticeState
from acude.storage.timers import TOPIC, Timer
from acude.storage.transaction import Transaction

LONG_STOP = timedelta(minutes=30)
# A held call's timers wait until then. A clock that is set moves them a little.
_PARKED_UNTIL, _FAR_OFF = datetime(3000, 1, 1, tzinfo=UTC), datetime(2500, 1, 1, tzinfo=UTC)


async def _is_held(tx: Transaction, alert: Alert) -> bool:
    return (await tx.load(Incident, alert.incident_id or 0)).held_at is not None


OLD_CALL = Rule(
    kind="old_call",
    title=N_("An old call is still open"),
    is_needed=_is_held,
    widens={Circle.OPERATORS: 2, Circle.DUTY_OFFICER: 3, Circle.CHIEFS: 4},
    every=timedelta(minutes=10),
    quick_rings=4,
    slowly=timedelta(hours=12),
    past_budget=False,
)


def _is_abandoned(tx: Transaction) -> ColumnElement[bool]:
    """A notice whose time ran out while nothing was being sent."""
    return (
        Notice.finished_at.is_(None)
        & Notice.channel.in_(MEMBER_CHANNELS)
        & (Notice.due_at < tx.now - LONG_STOP)
        & (Notice.expires_at < tx.now)
    )


async def has_overdue_work(tx: Transaction) -> bool:
    is_overdue = Timer.fired_at.is_(None) & (Timer.due_at < tx.now - LONG_STOP)
    return bool(await tx.count(Timer, is_overdue) or await tx.count(Notice, _is_abandoned(tx)))


async def hold_old_calls(tx: Transaction, *, also: Collection[int] = ()) -> None:
    """Hold the calls whose work is long overdue, and those in `also` that have any."""
    active = select(Incident).where(Incident.state.in_(ACTIVE), Incident.held_at.is_(None))
    for incident in await tx.all(active.order_by(Incident.department_id)):
        await tx.lock(incident.department_id)
        due = [timer.due_at for timer in await _timers_of(tx, incident)]
        if due and (incident.id in also or min(due) < tx.now - LONG_STOP):
            await hold(tx, incident)
    # Failing one by one, they would each be repeated by another channel.
    await _give_up(tx, _is_abandoned(tx))


async def hold(tx: Transaction, incident: Incident) -> None:
    """Stop its waves, reminders and unsent pages, and ask the operator."""
    incident.held_at = tx.now
    for timer in await _timers_of(tx, incident):
        timer.due_at = _PARKED_UNTIL
    callouts = [callout for callout, _member in await roll_of(tx, incident)]
    for callout in callouts:
        if callout.state is CalloutState.PENDING:
            callout.state = CalloutState.EXPIRED
        if callout.delivery in (Delivery.SENDING, Delivery.DELAYED):
            callout.delivery = Delivery.FAILED
    await _give_up(tx, (Notice.kind == notices.PAGE) & Notice.slot.in_([c.slot for c in callouts]))
    await insist(
        tx,
        OLD_CALL,
        department_id=incident.department_id,
        subject=f"old:{incident.id}",
        incident_id=incident.id,
    )
    await show_change(tx, incident)


async def release(tx: Transaction, incident: Incident) -> None:
    incident.held_at = None
    for timer in await _timers_of(tx, incident):
        if timer.due_at > _FAR_OFF:
            timer.due_at = tx.now
    tx.wake(TOPIC)
    await settle(tx, OLD_CALL, department_id=incident.department_id, subject=f"old:{incident.id}")


async def release_if_decided(tx: Transaction, event: events.Changed) -> None:
    """Ending a held call answers the question, and so does paging somebody for it by hand."""
    incident = event.incident
    if incident.held_at is None:
        return
    by_hand = Callout.incident_id == incident.id, Callout.paged_at >= incident.held_at
    if not incident.is_active or await tx.count(Callout, *by_hand, Callout.wave > 0):
        await release(tx, incident)


async def _timers_of(tx: Transaction, incident: Incident) -> list[Timer]:
    """Those that wait, with the rings of its alerts. A mayday's go on whatever happens."""
    alerts = select(Alert.id).where(Alert.incident_id == incident.id, Alert.kind != "mayday")
    alert_ids = set(await tx.all(alerts))
    waiting = await tx.all(
        select(Timer).where(Timer.department_id == incident.department_id, Timer.fired_at.is_(None))
    )
    return [
        timer
        for timer in waiting
        if timer.payload.get("incident") == incident.id or timer.payload.get("alert") in alert_ids
    ]


async def _give_up(tx: Transaction, which: ColumnElement[bool]) -> None:
    await tx.execute(
        update(Notice)
        .where(Notice.finished_at.is_(None), which)
        .values(
            state=NoticeState.FAILED, finished_at=tx.now, merge_key=None, error="Acude was stopped"
        )
    )
