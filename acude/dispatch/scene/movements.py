"""What a unit reports: leaving, arriving, coming back and being ready again."""

from datetime import datetime, timedelta

from acude.dispatch.alerts.insisting import insist
from acude.dispatch.alerts.rules import Rule
from acude.dispatch.alerts.tables import Alert
from acude.dispatch.callouts.stand_downs import check_stand_down
from acude.dispatch.callouts.waves import review_other_calls, review_soon
from acude.dispatch.core.cards import operators_of, show_change
from acude.dispatch.core.incidents import already, assignments_of, move
from acude.dispatch.core.states import IncidentState
from acude.dispatch.core.tables import Assignment, Incident
from acude.dispatch.scene import notices
from acude.dispatch.scene.access import commands, speaks_for
from acude.dispatch.scene.crews import no_longer_on_it, note_departure, show_crews
from acude.dispatch.scene.roll_calls import schedule_roll_call
from acude.dispatch.scene.seats import (
    assignment_of,
    contacts_on,
    crew_on,
    last_assignment_of,
    leader_among,
)
from acude.dispatch.scene.signing import finish_if_all_back
from acude.dispatch.scene.telling import command_of, dispatch_room, tell_members
from acude.dispatch.scene.tours import LONGEST_TOUR, watch_tours
from acude.errors import ConflictError, InvalidError, NotAllowedError
from acude.fleet.driving import not_yours
from acude.fleet.states import WITH_A_PATIENT, check_move, move_unit
from acude.fleet.tables import Unit, UnitState
from acude.i18n import N_, _
from acude.people.actors import Actor, record
from acude.people.roles import Permission
from acude.people.tables import Member
from acude.storage.timers import Timer, set_timer
from acude.storage.transaction import Transaction
from acude.text import one_line, within

NOT_READY_TIMER = "unit_not_ready"
NOT_READY_AFTER = timedelta(minutes=45)
MAX_REASON = 300

_OUTWARD = (UnitState.EN_ROUTE, UnitState.ON_SCENE)
_NOT_REPORTED = (UnitState.PRE_ALERTED, UnitState.DISPATCHED, UnitState.AWAY)
_OFF_THE_CALL = (UnitState.AVAILABLE, UnitState.REFUSED, UnitState.OUT_OF_SERVICE)
_TIMES = {
    UnitState.REFUSED: "refused_at",
    UnitState.EN_ROUTE: "en_route_at",
    UnitState.ON_SCENE: "on_scene_at",
    UnitState.TO_HOSPITAL: "to_hospital_at",
    UnitState.AT_HOSPITAL: "at_hospital_at",
    UnitState.HANDED_OVER: "handed_over_at",
    UnitState.RETURNING: "returning_at",
    UnitState.IN_QUARTERS: "in_quarters_at",
    UnitState.AVAILABLE: "available_at",
}


class UncheckedError(ConflictError):
    """The unit has been out, and nobody has said that it is fit to go out again."""


async def report_unit(
    tx: Transaction,
    actor: Actor,
    *,
    unit_id: int,
    state: UnitState,
    incident_id: int | None = None,
    checked: bool = False,
    reason: str = "",
    at: datetime | None = None,
) -> Unit:
    """`checked` confirms water, fuel and supplies. With `incident_id`, the unit must be on it."""
    actor.require(Permission.RESPOND)
    unit = await tx.find(Unit, unit_id, department_id=actor.department.id)
    held = await assignment_of(tx, unit)
    trip = held or await _trip_home(tx, unit, state)
    if not await speaks_for(tx, actor, unit, trip):
        raise not_yours(unit)
    if incident_id and (trip is None or trip.incident_id != incident_id):
        raise no_longer_on_it(unit)
    if state in _NOT_REPORTED or unit.state is UnitState.AWAY:
        raise InvalidError(_("That is set by sending the unit or by its trip, not by a report."))
    reason = within(one_line(reason), MAX_REASON, name=_("Reason"))
    # After an outage it was said earlier than now, though never before the unit's last change.
    at = min(at or tx.now, tx.now)
    at = max(at, unit.state_at or at)
    if held:
        # The seats are looked at once, when the unit's new state is whole.
        async with tx.gathering():
            await _report_on_call(
                tx, actor, unit, held, state, checked=checked, reason=reason, at=at
            )
    elif trip:
        setattr(trip, _TIMES[state], at)
        record(tx, actor, f"unit_{state}", incident_id=trip.incident_id, unit=unit.id)
    else:
        await _report_off_call(tx, actor, unit, state, reason=reason, at=at)
    return unit


async def _trip_home(tx: Transaction, unit: Unit, state: UnitState) -> Assignment | None:
    """A unit made available at the scene still reports its way back, and stays available."""
    if unit.is_available and state in (UnitState.RETURNING, UnitState.IN_QUARTERS):
        last = await last_assignment_of(tx, unit)
        if last and last.has_left and not last.in_quarters_at and not getattr(last, _TIMES[state]):
            return last
    return None


async def _report_off_call(
    tx: Transaction, actor: Actor, unit: Unit, state: UnitState, *, reason: str, at: datetime
) -> None:
    if state in (*_OUTWARD, *WITH_A_PATIENT, UnitState.HANDED_OVER, UnitState.RETURNING):
        raise ConflictError(_("{unit} is on no call. The operator sends it first.", unit=unit.name))
    if unit.state is UnitState.PRE_ALERTED and state is UnitState.AVAILABLE:
        actor.require(Permission.DISPATCH)
    move_unit(tx, actor, unit, state, reason=reason, at=at)
    if state is UnitState.RESTOCKING:
        await watch_until_ready(tx, unit)


async def _report_on_call(
    tx: Transaction,
    actor: Actor,
    unit: Unit,
    held: Assignment,
    state: UnitState,
    *,
    checked: bool,
    reason: str,
    at: datetime,
) -> None:
    incident = await tx.load(Incident, held.incident_id)
    check_move(unit, state)
    if state in _OUTWARD and not incident.is_active:
        raise already(incident)
    if state is UnitState.AVAILABLE:
        await _require_check(tx, actor, incident, unit, held, checked=checked)
    was_back, was_needed = held.is_back, unit.state in (UnitState.DISPATCHED, *_OUTWARD)
    if state in _OUTWARD and not held.has_left:
        await note_departure(tx, actor, unit, held)
        await show_crews(tx, incident)
    if state is UnitState.ON_SCENE and unit.state is UnitState.RESTOCKING:
        held.loads += 1
    if state in WITH_A_PATIENT:
        # "At the hospital" does not replace the name of the one that it set out for.
        is_named = reason and (state is UnitState.TO_HOSPITAL or len(reason.split()) > 1)
        reason = held.destination = reason if is_named else held.destination or reason
    never_left = state is UnitState.AVAILABLE and not held.has_left
    move_unit(
        tx,
        actor,
        unit,
        state,
        incident_id=incident.id,
        reason=reason,
        at=at,
        logged_as="unit_released" if never_left else None,
    )
    # A time, once recorded, stands.
    if state in _TIMES and getattr(held, _TIMES[state]) is None:
        setattr(held, _TIMES[state], at)
    if state in _OFF_THE_CALL:
        held.released_at = at
        if incident.is_active and not held.has_left:
            await show_crews(tx, incident)

    if state in _OUTWARD and incident.state is IncidentState.CALLED_OUT:
        move(tx, actor, incident, IncidentState.IN_PROGRESS)
        incident.departed_at = at
        await schedule_roll_call(tx, incident)
        await watch_tours(tx, incident, at=at + LONGEST_TOUR)
    if state in (UnitState.REFUSED, UnitState.OUT_OF_SERVICE) and was_needed and incident.is_active:
        about = {"unit": unit.id, "state": state, "reason": reason}
        await tell_members(tx, incident, await command_of(tx, incident), notices.UNIT_LOST, about)
    elif held.has_left and held.is_back and not was_back:
        await _suggest_closing(tx, incident)
    if state is UnitState.IN_QUARTERS:
        await _ask_for_check(tx, actor, incident, unit, held)
    await finish_if_all_back(tx, actor, incident)
    await review_soon(tx, incident)
    await review_other_calls(tx, incident)
    await show_change(tx, incident)


async def may_confirm(tx: Transaction, actor: Actor, unit: Unit, held: Assignment) -> bool:
    """The leader's word, which the operator may record. With no crew named, its own people's."""
    leader = leader_among(held, await crew_on(tx, held))
    if leader is None:
        return await speaks_for(tx, actor, unit, held)
    return actor.member_id == leader.id or actor.may(Permission.DISPATCH)


async def _require_check(
    tx: Transaction,
    actor: Actor,
    incident: Incident,
    unit: Unit,
    held: Assignment,
    *,
    checked: bool,
) -> None:
    if not held.has_left:
        if not commands(actor, incident):
            raise NotAllowedError(
                _(
                    "{unit} is called out. Only the operator or the commander can stand it down.",
                    unit=unit.name,
                )
            )
    elif not await may_confirm(tx, actor, unit, held):
        raise NotAllowedError(
            _("Only its leader, or the operator, can declare {unit} available.", unit=unit.name)
        )
    elif not checked:
        raise UncheckedError(
            _("{unit} has been out. Are its water, fuel and supplies complete?", unit=unit.name)
        )


async def _ask_for_check(
    tx: Transaction, actor: Actor, incident: Incident, unit: Unit, held: Assignment
) -> None:
    leader = leader_among(held, await crew_on(tx, held))
    about = {"unit": unit.id, "assignment": held.id}
    await tell_members(
        tx, incident, [leader] if leader else [], notices.UNIT_NOT_READY, about, but=actor.member_id
    )
    await watch_until_ready(tx, unit)


async def _suggest_closing(tx: Transaction, incident: Incident) -> None:
    if incident.is_active and all(held.is_back for held, _ in await assignments_of(tx, incident)):
        await tell_members(tx, incident, await command_of(tx, incident), notices.ALL_BACK)


async def recall_unit(tx: Transaction, actor: Actor, incident: Incident, held: Assignment) -> None:
    """Tell a crew that is out to come back. Its state changes when it reports."""
    crew = await crew_on(tx, held)
    about = {"assignment": held.id}
    await tell_members(tx, incident, crew, notices.UNIT_RECALLED, about, but=actor.member_id)
    await check_stand_down(tx, incident, {member.id for member in crew} - {actor.member_id or 0})
    await watch_until_ready(tx, await tx.load(Unit, held.unit_id))


async def watch_until_ready(tx: Transaction, unit: Unit) -> None:
    since = unit.state_at.isoformat() if unit.state_at else None
    await set_timer(
        tx,
        NOT_READY_TIMER,
        department_id=unit.department_id,
        due_at=tx.now + NOT_READY_AFTER,
        payload={"unit": unit.id, "since": since},
        key=f"not_ready:{unit.id}:{since}",
    )


async def _is_idle(tx: Transaction, unit: Unit, held: Assignment | None) -> bool:
    """Whether it is neither available nor at work."""
    if held is None:
        return unit.state in (UnitState.RESTOCKING, UnitState.IN_QUARTERS)
    is_active = (await tx.load(Incident, held.incident_id)).is_active
    return held.has_left and not (is_active and unit.state in (*_OUTWARD, *WITH_A_PATIENT))


async def _is_still_idle(tx: Transaction, alert: Alert) -> bool:
    unit = await tx.load(Unit, alert.payload["unit"])
    held = await assignment_of(tx, unit)
    return (held and held.id) == alert.payload["assignment"] and await _is_idle(tx, unit, held)


async def _answerable(tx: Transaction, alert: Alert) -> list[Member]:
    if alert.payload["assignment"] is None:
        return await dispatch_room(tx, alert.department_id)
    held = await tx.load(Assignment, alert.payload["assignment"])
    operators = await operators_of(tx, await tx.load(Incident, held.incident_id))
    return [*await contacts_on(tx, held), *operators]


NOT_READY = Rule(
    kind=notices.UNIT_NOT_READY,
    title=N_("A unit is still not available"),
    is_needed=_is_still_idle,
    first=_answerable,
    every=timedelta(minutes=30),
    quick_rings=4,
    slowly=timedelta(hours=4),
    past_budget=False,
)


async def remind_not_ready(tx: Transaction, timer: Timer) -> None:
    """A unit that was forgotten on its way back would be left out of the next call."""
    unit = await tx.load(Unit, timer.payload["unit"])
    held = await assignment_of(tx, unit)
    if not await _is_idle(tx, unit, held):
        return
    if unit.state_at and unit.state_at.isoformat() != timer.payload["since"]:
        await watch_until_ready(tx, unit)
        return
    await insist(
        tx,
        NOT_READY,
        department_id=unit.department_id,
        subject=f"unit:{unit.id}",
        payload={"unit": unit.id, "assignment": held and held.id},
        again=True,
    )
