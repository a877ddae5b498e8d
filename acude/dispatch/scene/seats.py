"""Who is on which unit, and who is on an incident."""

from sqlalchemy import delete, select

from acude.dispatch.core import events
from acude.dispatch.core.states import ACTIVE
from acude.dispatch.core.tables import Assignment, Callout, CalloutState, Incident, Seat
from acude.fleet.tables import Unit
from acude.people.actors import Actor, record
from acude.people.licences import lapsed_licences
from acude.people.roles import Role
from acude.people.tables import Department, Member
from acude.storage.transaction import Transaction


async def assignment_of(tx: Transaction, unit: Unit) -> Assignment | None:
    """The one that holds the unit now."""
    return await tx.first(
        select(Assignment).where(Assignment.unit_id == unit.id, Assignment.released_at.is_(None))
    )


async def last_assignment_of(tx: Transaction, unit: Unit) -> Assignment | None:
    return await tx.first(
        select(Assignment)
        .where(Assignment.unit_id == unit.id)
        .order_by(Assignment.dispatched_at.desc(), Assignment.id.desc())
    )


async def crew_on(tx: Transaction, assignment: Assignment) -> list[Member]:
    """In the order they boarded."""
    return await tx.all(
        select(Member)
        .join(Seat, Seat.member_id == Member.id)
        .where(Seat.assignment_id == assignment.id)
        .order_by(Seat.id)
    )


def leader_among(assignment: Assignment, crew: list[Member]) -> Member | None:
    """Whoever was named; else the highest rank aboard, the driver, or the first to board."""
    return min(
        crew,
        key=lambda member: (
            member.id != assignment.leader_id,
            not member.has_role(Role.CHIEF),
            not member.has_role(Role.OFFICER),
            member.id != assignment.driver_id,
        ),
        default=None,
    )


async def contacts_on(tx: Transaction, assignment: Assignment) -> list[Member]:
    """The two who speak for a unit: its leader and its driver."""
    crew = await crew_on(tx, assignment)
    leader = leader_among(assignment, crew)
    return [member for member in crew if member is leader or member.id == assignment.driver_id]


async def ride_of(tx: Transaction, member_id: int | None) -> Assignment | None:
    """The unit that the member boarded last, among those that are not free yet."""
    return await tx.first(
        select(Assignment)
        .join(Seat, Seat.assignment_id == Assignment.id)
        .where(Seat.member_id == member_id, Assignment.released_at.is_(None))
        .order_by(Seat.id.desc())
    )


async def ride_to(tx: Transaction, incident: Incident, member_id: int | None) -> Assignment | None:
    """Asked of each in a crowd, of whom few are aboard. Not for after someone has boarded."""

    async def seated() -> list[int]:
        return await tx.all(
            select(Seat.member_id).join(Assignment).where(Assignment.incident_id == incident.id)
        )

    if member_id not in await tx.remembered(("seated", incident.id), seated):
        return None
    ride = await ride_of(tx, member_id)
    return ride if ride and ride.incident_id == incident.id else None


async def unseat(tx: Transaction, actor: Actor, assignment: Assignment, member_id: int) -> None:
    await tx.execute(
        delete(Seat).where(Seat.assignment_id == assignment.id, Seat.member_id == member_id)
    )
    if assignment.driver_id == member_id:
        assignment.driver_id = None
    if assignment.leader_id == member_id:
        assignment.leader_id = None
    about = {"unit": assignment.unit_id, "members": [member_id]}
    record(tx, actor, "got_off", incident_id=assignment.incident_id, **about)


async def give_up_seat(tx: Transaction, declined: events.Declined) -> None:
    """Free the seat of someone who is not coming after all, if the unit has not left."""
    actor, incident = declined.actor, declined.incident
    ride = await ride_to(tx, incident, actor.member_id)
    if ride and actor.member_id and not ride.has_left:
        await unseat(tx, actor, ride, actor.member_id)


async def people_on(tx: Transaction, incident: Incident) -> list[Member]:
    """Its commander, its crews, and the others who accepted, in that order."""
    riding = await tx.all(
        select(Member)
        .join(Seat, Seat.member_id == Member.id)
        .join(Assignment, Assignment.id == Seat.assignment_id)
        .where(Assignment.incident_id == incident.id, Assignment.released_at.is_(None))
        .order_by(Seat.id)
    )
    accepted = await tx.all(
        select(Member)
        .join(Callout, Callout.member_id == Member.id)
        .where(Callout.incident_id == incident.id, Callout.state == CalloutState.ACCEPTED)
        .where(Callout.left_at.is_(None))
        .order_by(Callout.id)
    )
    commander = [await tx.load(Member, incident.commander_id)] if incident.commander_id else []
    return list(dict.fromkeys([*commander, *riding, *accepted]))


async def incidents_of(tx: Transaction, member: Member) -> list[Incident]:
    """The active ones that they ride to, or else command, or else accepted; newest first.

    A call that their unit is back from counts only if they are on no other.
    """
    ride = await ride_of(tx, member.id)
    incident = await tx.load(Incident, ride.incident_id) if ride else None
    ridden = [incident] if incident and incident.is_active else []
    if ride and ridden and not ride.is_back:
        return ridden
    active = (
        select(Incident)
        .where(Incident.department_id == member.department_id, Incident.state.in_(ACTIVE))
        .order_by(Incident.id.desc())
    )
    accepted = select(Callout.incident_id).where(
        Callout.member_id == member.id,
        Callout.state == CalloutState.ACCEPTED,
        Callout.left_at.is_(None),
    )
    commanded = await tx.all(active.where(Incident.commander_id == member.id))
    own = commanded or await tx.all(active.where(Incident.id.in_(accepted)))
    return [other for other in own if commanded or other is not incident] or ridden


async def wheel_is_free(tx: Transaction, assignment: Assignment) -> bool:
    """A driver whose licence has expired holds the wheel only until another comes for it."""
    if assignment.driver_id is None or assignment.has_left:
        return assignment.driver_id is None
    department = await tx.load(Department, assignment.department_id)
    return assignment.driver_id in await lapsed_licences(tx, department)
