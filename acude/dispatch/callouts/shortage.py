"""Telling people how a call's seats stand: the operator of a lack, the undecided of none."""

from collections.abc import Iterable, Mapping
from datetime import timedelta

from sqlalchemy import select

from acude.dispatch.alerts.insisting import insist, settle
from acude.dispatch.alerts.rules import Rule
from acude.dispatch.alerts.tables import Alert
from acude.dispatch.callouts.paging import Reason, ring_again, update_pages
from acude.dispatch.core import notices
from acude.dispatch.core.cards import alert_operator, show_change
from acude.dispatch.core.choices import choices_of, choose
from acude.dispatch.core.tables import Assignment, Incident, Severity
from acude.dispatch.proposal.muster import Muster
from acude.fleet.tables import Unit
from acude.i18n import N_
from acude.people.actors import record, system_actor
from acude.people.tables import Department
from acude.storage.outbox import Priority
from acude.storage.timers import Timer, set_timer
from acude.storage.transaction import Transaction

DEPARTURE_TIMER = "departure_due"


async def _is_uncrewed(tx: Transaction, alert: Alert) -> bool:
    incident = await tx.load(Incident, alert.payload["incident"])
    return incident.is_active and incident.nobody_left


async def overdue_units(tx: Transaction, incident: Incident, unit_ids: Iterable[int]) -> list[Unit]:
    """Those of the units that are still on the call, and past the limit for leaving."""
    limit = (await tx.load(Department, incident.department_id)).options.leave_within_minutes
    if not limit or not incident.is_active:
        return []
    return await tx.all(
        select(Unit)
        .join(Assignment, Assignment.unit_id == Unit.id)
        .where(Assignment.incident_id == incident.id, Unit.id.in_(unit_ids))
        .where(Assignment.released_at.is_(None), Assignment.in_quarters_at.is_(None))
        .where(Assignment.en_route_at.is_(None), Assignment.on_scene_at.is_(None))
        .where(Assignment.dispatched_at <= tx.now - timedelta(minutes=limit))
        .order_by(Assignment.id)
    )


async def _has_not_left(tx: Transaction, alert: Alert) -> bool:
    incident = await tx.load(Incident, alert.payload["incident"])
    return bool(await overdue_units(tx, incident, alert.payload["units"]))


UNCREWED = Rule(kind=notices.NOBODY_LEFT, title=N_("Nobody left to page"), is_needed=_is_uncrewed)
NOT_LEFT = Rule(
    kind=notices.UNIT_NOT_LEFT,
    title=N_("A unit has not left"),
    is_needed=_has_not_left,
    every=timedelta(minutes=2),
    quick_rings=5,
    slowly=timedelta(minutes=15),
)


async def watch_departures(tx: Transaction, incident: Incident, units: Iterable[Unit]) -> None:
    """Raise those of the units just sent that have not left by the department's limit."""
    limit = (await tx.load(Department, incident.department_id)).options.leave_within_minutes
    unit_ids = [unit.id for unit in units]
    if limit and unit_ids:
        await set_timer(
            tx,
            DEPARTURE_TIMER,
            department_id=incident.department_id,
            due_at=tx.now + timedelta(minutes=limit),
            payload={"incident": incident.id, "units": unit_ids},
        )


async def raise_if_not_left(tx: Transaction, timer: Timer) -> None:
    incident = await tx.load(Incident, timer.payload["incident"])
    if units := await overdue_units(tx, incident, timer.payload["units"]):
        await insist(
            tx,
            NOT_LEFT,
            department_id=incident.department_id,
            subject=f"departure:{timer.id}",
            incident_id=incident.id,
            payload={"units": [unit.id for unit in units]},
        )


async def report_seats(tx: Transaction, muster: Muster, waves: Mapping[Reason, int]) -> None:
    """After the waves have gone: one message to the operator, about the worst of what is new."""
    incident, hoped = muster.corps.incident, muster.hoped()
    short = {unit.id for unit in muster.waiting if hoped.crews[unit.id].lacks}
    known_short = choices_of(incident).known_short
    if short != known_short:
        choose(incident, known_short=short)
    is_stuck = not muster.can_roll(hoped)
    is_news = is_stuck != incident.nobody_left
    incident.nobody_left = is_stuck
    department_id, subject = incident.department_id, f"incident:{incident.id}"
    if is_news and is_stuck:
        record(tx, await system_actor(tx, department_id), "nobody_left", incident_id=incident.id)
        await insist(
            tx,
            UNCREWED,
            department_id=department_id,
            subject=subject,
            incident_id=incident.id,
            payload={"waves": dict(waves)},
            again=True,
        )
    elif waves:
        await alert_operator(tx, incident, notices.NEXT_WAVE, {"waves": dict(waves)})
    elif short - known_short and not is_stuck:
        await alert_operator(tx, incident, notices.UNIT_SHORT)
    if is_news and not is_stuck:
        await settle(tx, UNCREWED, department_id=department_id, subject=subject)
    if is_news:
        await show_change(tx, incident)
    await _tell_the_undecided(tx, muster)


async def _tell_the_undecided(tx: Transaction, muster: Muster) -> None:
    """Their pages say, with no sound, that the crew is complete; they ring if that stops being so.

    A high-severity call wants everyone, however many seats it has.
    """
    incident = muster.corps.incident
    is_wanted = muster.corps.department.options.say_when_crewed
    is_crewed = is_wanted and incident.severity is not Severity.HIGH and muster.is_crewed
    if is_crewed == incident.said_crewed:
        return
    incident.said_crewed = is_crewed
    silent = [(callout, member) for callout, member in muster.roll if callout.is_unanswered]
    # Taking it back goes ahead of the new ring, or it would edit that one instead.
    await update_pages(tx, silent, priority=Priority.REMINDER if is_crewed else Priority.PAGE)
    if not muster.sure.is_full:
        earlier = [(c, m) for c, m in silent if c.paged_at < tx.now and not muster.corps.is_out(m)]
        await ring_again(tx, incident, earlier, reason="seat")
