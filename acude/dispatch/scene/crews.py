"""Manning a unit. None of it is needed for the unit to leave."""

from acude.dispatch.callouts.answers import SETTLED_IN, answer_for, volunteer
from acude.dispatch.callouts.paging import update_pages
from acude.dispatch.callouts.waves import review_other_calls, review_soon
from acude.dispatch.core.cards import show_change
from acude.dispatch.core.incidents import already, roll_of
from acude.dispatch.core.tables import Assignment, Callout, CalloutState, Incident, Seat
from acude.dispatch.scene.access import speaks_for
from acude.dispatch.scene.seats import (
    assignment_of,
    crew_on,
    last_assignment_of,
    leader_among,
    people_on,
    ride_of,
    unseat,
    wheel_is_free,
)
from acude.dispatch.scene.telling import announce
from acude.dispatch.scene.tours import sign_out
from acude.errors import ConflictError, NotAllowedError
from acude.fleet.driving import may_drive, not_yours
from acude.fleet.odometer import advance_odometer
from acude.fleet.tables import Unit, UnitState
from acude.i18n import _
from acude.people.actors import Actor, record
from acude.people.licences import lapsed_licences
from acude.people.members import members_with_role
from acude.people.roles import Permission, Role
from acude.people.tables import Member
from acude.storage.outbox import Priority
from acude.storage.transaction import Transaction


async def held_unit(
    tx: Transaction, actor: Actor, incident_id: int, unit_id: int
) -> tuple[Incident, Unit, Assignment]:
    """Naming the incident keeps an old button from acting on the unit's next call."""
    actor.require(Permission.RESPOND)
    unit = await tx.find(Unit, unit_id, department_id=actor.department.id)
    assignment = await assignment_of(tx, unit)
    if assignment is None or assignment.incident_id != incident_id:
        raise no_longer_on_it(unit)
    return await tx.load(Incident, incident_id), unit, assignment


def no_longer_on_it(unit: Unit) -> ConflictError:
    return ConflictError(
        _("{unit} is not on that call now. /units shows where it stands.", unit=unit.name)
    )


async def claim_unit(tx: Transaction, actor: Actor, *, incident_id: int, unit_id: int) -> None:
    """Take the wheel, which also answers the page."""
    incident, unit, assignment = await held_unit(tx, actor, incident_id, unit_id)
    member = actor.member
    if member is None or not await may_drive(tx, member, unit):
        raise NotAllowedError(_("You are not cleared to drive {unit}.", unit=unit.name))
    if assignment.driver_id == member.id:
        return
    if assignment.driver_id and not await wheel_is_free(tx, assignment):
        driver = await tx.load(Member, assignment.driver_id)
        raise ConflictError(
            _("{name} is already driving {unit}.", name=driver.name, unit=unit.name)
        )
    await volunteer(tx, actor, incident_id=incident.id, accept=True)
    await _seat(tx, actor, assignment, member)
    await _give_wheel(tx, actor, assignment, member)
    await show_crews(tx, incident)


async def board_unit(tx: Transaction, actor: Actor, *, incident_id: int, unit_id: int) -> None:
    incident, _unit, assignment = await held_unit(tx, actor, incident_id, unit_id)
    if not incident.is_active:
        raise already(incident)
    if actor.member is None or actor.member not in await people_on(tx, incident):
        raise NotAllowedError(_("First answer that you are going to this call."))
    await _seat(tx, actor, assignment, actor.member)
    await show_crews(tx, incident)


async def _managed(
    tx: Transaction, actor: Actor, incident_id: int, unit_id: int, member_id: int
) -> tuple[Incident, Unit, Assignment, Member]:
    incident, unit, assignment = await held_unit(tx, actor, incident_id, unit_id)
    if not await speaks_for(tx, actor, unit, assignment):
        raise not_yours(unit)
    member = await tx.find(Member, member_id, department_id=incident.department_id)
    return incident, unit, assignment, member


async def set_aboard(
    tx: Transaction, actor: Actor, *, incident_id: int, unit_id: int, member_id: int, aboard: bool
) -> None:
    incident, _unit, assignment, member = await _managed(tx, actor, incident_id, unit_id, member_id)
    if aboard:
        await _seat(tx, actor, assignment, member)
    elif member in await crew_on(tx, assignment):
        left_at = assignment.en_route_at or assignment.on_scene_at
        if incident.is_active and left_at and tx.now - left_at >= SETTLED_IN:
            await sign_out(tx, actor, incident, member)
        else:
            await unseat(tx, actor, assignment, member.id)
    await show_crews(tx, incident)


async def name_leader(
    tx: Transaction, actor: Actor, *, incident_id: int, unit_id: int, member_id: int
) -> None:
    incident, unit, assignment, member = await _managed(tx, actor, incident_id, unit_id, member_id)
    await _seat(tx, actor, assignment, member)
    if assignment.leader_id != member.id:
        assignment.leader_id = member.id
        record(tx, actor, "leader", incident_id=incident.id, unit=unit.id, members=[member.id])
    await show_crews(tx, incident)


async def name_driver(
    tx: Transaction, actor: Actor, *, incident_id: int, unit_id: int, member_id: int
) -> None:
    incident, unit, assignment, member = await _managed(tx, actor, incident_id, unit_id, member_id)
    if not await may_drive(tx, member, unit):
        raise ConflictError(
            _("{name} is not cleared to drive {unit}.", name=member.name, unit=unit.name)
        )
    await _seat(tx, actor, assignment, member)
    if assignment.driver_id != member.id:
        await _give_wheel(tx, actor, assignment, member)
    await show_crews(tx, incident)


async def _give_wheel(
    tx: Transaction, actor: Actor, assignment: Assignment, member: Member
) -> None:
    assignment.driver_id = member.id
    about = {"unit": assignment.unit_id, "members": [member.id]}
    record(tx, actor, "driver", incident_id=assignment.incident_id, **about)
    if member.id in await lapsed_licences(tx, actor.department):
        # An emergency is no time to refuse a driver, but those who answer for it must know.
        incident = await tx.load(Incident, assignment.incident_id)
        chiefs = await members_with_role(tx, member.department_id, Role.CHIEF)
        await announce(tx, actor, incident, chiefs, "licence_lapsed", **about)


async def _seat(tx: Transaction, actor: Actor, assignment: Assignment, member: Member) -> None:
    if member in await crew_on(tx, assignment):
        return
    other = await ride_of(tx, member.id)
    # A trip already made to another incident stays on that incident's record.
    if other and (other.incident_id == assignment.incident_id or not other.has_left):
        await unseat(tx, actor, other, member.id)
        await show_change(tx, await tx.load(Incident, other.incident_id))
    await tx.create(
        Seat(department_id=member.department_id, assignment_id=assignment.id, member_id=member.id)
    )
    about = {"unit": assignment.unit_id, "members": [member.id]}
    record(tx, actor, "boarded", incident_id=assignment.incident_id, **about)
    await _count_as_going(tx, actor, await tx.load(Incident, assignment.incident_id), member)


async def _count_as_going(
    tx: Transaction, actor: Actor, incident: Incident, member: Member
) -> None:
    """Whoever is aboard is going, whatever they answered or did not."""
    theirs = (
        Callout.incident_id == incident.id,
        Callout.member_id == member.id,
        Callout.left_at.is_(None),
    )
    has_accepted = await tx.count(Callout, *theirs, Callout.state == CalloutState.ACCEPTED)
    if (
        incident.is_active
        and member.active
        and member.roles != [Role.SECURITY]
        and not has_accepted
    ):
        await answer_for(tx, actor, incident, member, accept=True)


async def show_crews(tx: Transaction, incident: Incident) -> None:
    """The pages of those who accepted offer the seats, so they change too."""
    going = [(c, m) for c, m in await roll_of(tx, incident) if c.is_going]
    await update_pages(tx, going, priority=Priority.REMINDER)
    await review_soon(tx, incident)
    await review_other_calls(tx, incident)
    await show_change(tx, incident)


async def note_departure(tx: Transaction, actor: Actor, unit: Unit, assignment: Assignment) -> None:
    """Record who left and the odometer from what is known, asking nobody."""
    member = actor.member
    is_at_the_wheel = (
        member is not None
        and assignment.driver_id is None
        and not actor.may(Permission.DISPATCH)
        and await ride_of(tx, member.id) in (None, assignment)
        and await may_drive(tx, member, unit)
    )
    if is_at_the_wheel:
        await claim_unit(tx, actor, incident_id=assignment.incident_id, unit_id=unit.id)
    assignment.odometer_out = unit.odometer_km
    if crew := await crew_on(tx, assignment):
        leader = leader_among(assignment, crew)
        about = {"members": [member.id for member in crew], "leader": leader and leader.id}
        record(tx, actor, "crew", incident_id=assignment.incident_id, unit=unit.id, **about)


async def give_odometer(
    tx: Transaction, actor: Actor, *, unit_id: int, km: int, confirmed: bool = False
) -> Unit:
    """A reading, which is also the departure's or the return's, by where the unit is."""
    unit = await tx.find(Unit, unit_id, department_id=actor.department.id)
    trip = await last_assignment_of(tx, unit)
    if trip and trip.released_at and (trip.odometer_back is not None or not trip.has_left):
        trip = None
    if not await speaks_for(tx, actor, unit, trip):
        raise not_yours(unit)
    incident_id = trip.incident_id if trip else None
    advance_odometer(tx, actor, unit, km, confirmed=confirmed, incident_id=incident_id)
    if trip:
        if unit.state in (UnitState.DISPATCHED, UnitState.EN_ROUTE) and not trip.released_at:
            trip.odometer_out = km
        elif trip.is_back or trip.returning_at:
            trip.odometer_back = km
        await show_change(tx, await tx.load(Incident, trip.incident_id))
    return unit
