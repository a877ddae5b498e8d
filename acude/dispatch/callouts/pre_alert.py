"""Warning crews while a call is still being taken, and standing down those not sent."""

from datetime import timedelta

from sqlalchemy import select

from acude.dispatch.core.cards import show_change
from acude.dispatch.core.choices import choices_of, choose
from acude.dispatch.core.incidents import already, get_open_incident
from acude.dispatch.core.tables import Callout, Incident, Severity
from acude.dispatch.proposal.corps import cleared_drivers
from acude.dispatch.proposal.proposing import crew_of, pageable_members, propose
from acude.errors import ConflictError
from acude.fleet.states import move_unit
from acude.fleet.tables import Unit, UnitState
from acude.i18n import _
from acude.people.actors import Actor, system_actor
from acude.people.reach import notify
from acude.people.tables import Member
from acude.storage.timers import Timer, set_timer
from acude.storage.transaction import Transaction

PRE_ALERT = "pre_alert"
STAND_DOWN = "pre_alert_over"
LAPSE_TIMER = "pre_alert_lapse"
LAPSES_AFTER = timedelta(minutes=15)


async def pre_alert_units(tx: Transaction, actor: Actor, *, incident_id: int) -> list[Unit]:
    """Those now proposed; returns the ones that were not yet. Any call may still take them."""
    incident = await get_open_incident(tx, actor, incident_id)
    if incident.dispatched_at:
        raise already(incident)
    choices, proposal = choices_of(incident), await propose(tx, incident)
    units = [unit for unit in proposal.units if unit.id not in choices.alerted_units]
    if not units:
        raise ConflictError(_("No proposed unit is left to put on pre-alert."))
    for unit in units:
        if unit.state is not UnitState.PRE_ALERTED:
            move_unit(tx, actor, unit, UnitState.PRE_ALERTED, incident_id=incident.id)
    corps, cleared = (
        await pageable_members(tx, incident),
        await cleared_drivers(tx, incident.department_id),
    )
    crews = crew_of(corps, {unit.station_id for unit in units})
    drivers = {member_id for unit in units for member_id in cleared.get(unit.id, ())}
    told = [
        member
        for member in proposal.crew
        if (member in crews or member.id in drivers) and member.id not in choices.alerted_members
    ]
    choose(
        incident,
        alerted_units=choices.alerted_units | {unit.id for unit in units},
        alerted_members=choices.alerted_members | {member.id for member in told},
    )
    await _tell(tx, incident, told, PRE_ALERT)
    await set_timer(
        tx,
        LAPSE_TIMER,
        department_id=incident.department_id,
        due_at=tx.now + LAPSES_AFTER,
        payload={"incident": incident.id},
    )
    await show_change(tx, incident)
    return units


async def lift_pre_alert(tx: Transaction, actor: Actor, *, incident_id: int) -> None:
    await end_pre_alert(tx, actor, await get_open_incident(tx, actor, incident_id))


async def end_pre_alert(tx: Transaction, actor: Actor, incident: Incident) -> None:
    """End the pre-alert. Whoever has been paged goes by the page, and is told nothing more."""
    choices = choices_of(incident)
    if not choices.alerted_units:
        return
    for unit in await tx.all(select(Unit).where(Unit.id.in_(choices.alerted_units))):
        if unit.state is UnitState.PRE_ALERTED:
            move_unit(
                tx,
                actor,
                unit,
                UnitState.AVAILABLE,
                incident_id=incident.id,
                logged_as="stood_down",
            )
    paged = select(Callout.member_id).where(Callout.incident_id == incident.id)
    waiting = select(Member).where(Member.id.in_(choices.alerted_members), Member.id.not_in(paged))
    await _tell(tx, incident, await tx.all(waiting), STAND_DOWN)
    choose(incident, alerted_units=set(), alerted_members=set())
    await show_change(tx, incident)


async def is_stood_down(tx: Transaction, incident: Incident, member_id: int | None) -> bool:
    """False once they have been paged or alerted again, when a late stand-down would mislead."""
    is_paged = await tx.count(
        Callout, Callout.incident_id == incident.id, Callout.member_id == member_id
    )
    return not is_paged and member_id not in choices_of(incident).alerted_members


async def lapse(tx: Transaction, timer: Timer) -> None:
    """Nobody is left waiting in their gear for a call that was forgotten."""
    incident = await tx.load(Incident, timer.payload["incident"])
    later = await tx.all(
        select(Timer).where(
            Timer.department_id == timer.department_id,
            Timer.kind == LAPSE_TIMER,
            Timer.fired_at.is_(None),
            Timer.id > timer.id,
        )
    )
    if not any(other.payload["incident"] == incident.id for other in later):
        await end_pre_alert(tx, await system_actor(tx, incident.department_id), incident)


async def _tell(tx: Transaction, incident: Incident, members: list[Member], kind: str) -> None:
    await notify(
        tx,
        members,
        kind,
        {"incident": incident.id},
        urgent=incident.severity is Severity.HIGH,
        slot=f"incident:{incident.id}",
    )
