"""Finding incidents, numbering them and moving them between states."""

from collections.abc import Collection

from sqlalchemy import func, select

from acude.dispatch.core.states import MOVES, STATE_NAMES, IncidentState
from acude.dispatch.core.tables import Assignment, Callout, CallType, Incident
from acude.errors import ConflictError
from acude.fleet.tables import Unit
from acude.i18n import _
from acude.people.actors import Actor, record
from acude.people.roles import Permission
from acude.people.tables import Member
from acude.storage.transaction import Transaction


async def get_incident(tx: Transaction, actor: Actor, incident_id: int) -> Incident:
    """The one lookup by id: it checks the department, and the right to see the incident."""
    actor.require(Permission.RESPOND)
    incident = await tx.find(Incident, incident_id, department_id=actor.department.id)
    if incident.number is None:
        actor.require(Permission.DISPATCH)
    return incident


async def get_open_incident(
    tx: Transaction, actor: Actor, incident_id: int, *, to: Permission = Permission.DISPATCH
) -> Incident:
    actor.require(to)
    incident = await get_incident(tx, actor, incident_id)
    if not incident.is_open:
        raise already(incident)
    return incident


def already(incident: Incident) -> ConflictError:
    return ConflictError(_("That call is already {state}.", state=_(STATE_NAMES[incident.state])))


async def list_incidents(
    tx: Transaction,
    actor: Actor,
    states: Collection[IncidentState],
    *,
    limit: int | None = None,
    before_id: int | None = None,
) -> list[Incident]:
    """Newest first. Calls that are still being taken show only to those who dispatch."""
    actor.require(Permission.RESPOND)
    query = select(Incident).where(
        Incident.department_id == actor.department.id, Incident.state.in_(states)
    )
    if not actor.may(Permission.DISPATCH):
        query = query.where(Incident.number.is_not(None))
    if before_id is not None:
        query = query.where(Incident.id < before_id)
    return await tx.all(query.order_by(Incident.id.desc()).limit(limit))


def move(
    tx: Transaction, actor: Actor, incident: Incident, to: IncidentState, **data: object
) -> None:
    if to not in MOVES.get(incident.state, ()):
        raise ConflictError(
            _(
                "A call that is {state} cannot be {other}.",
                state=_(STATE_NAMES[incident.state]),
                other=_(STATE_NAMES[to]),
            )
        )
    incident.state = to
    if not incident.is_open:
        incident.ended_at = incident.ended_at or tx.now
    record(tx, actor, to.value, incident_id=incident.id, **data)


async def give_number(tx: Transaction, actor: Actor, incident: Incident) -> None:
    """The year's next number. A department's writers take turns, so there is no gap or tie."""
    year = actor.department.local(incident.received_at).year
    last = await tx.scalar(
        select(func.max(Incident.number)).where(
            Incident.department_id == incident.department_id, Incident.year == year
        )
    )
    move(tx, actor, incident, IncidentState.CREATED)
    incident.year, incident.number = year, (last or 0) + 1


async def call_type_of(tx: Transaction, incident: Incident) -> CallType | None:
    return await tx.load(CallType, incident.call_type_id) if incident.call_type_id else None


async def roll_of(tx: Transaction, incident: Incident) -> list[tuple[Callout, Member]]:
    """Everyone called, in the order they were paged."""
    rows = await tx.execute(
        select(Callout, Member)
        .join(Member, Member.id == Callout.member_id)
        .where(Callout.incident_id == incident.id)
        .order_by(Callout.id)
    )
    return [(callout, member) for callout, member in rows]


async def assignments_of(tx: Transaction, incident: Incident) -> list[tuple[Assignment, Unit]]:
    rows = await tx.execute(
        select(Assignment, Unit)
        .join(Unit, Unit.id == Assignment.unit_id)
        .where(Assignment.incident_id == incident.id)
        .order_by(Assignment.id)
    )
    return [(assignment, unit) for assignment, unit in rows]


async def units_on(tx: Transaction, incident: Incident) -> list[Unit]:
    return [unit for held, unit in await assignments_of(tx, incident) if held.released_at is None]
