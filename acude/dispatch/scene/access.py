"""Rights that come from someone's place on an incident, over and above their roles."""

from acude.dispatch.core.incidents import get_open_incident
from acude.dispatch.core.tables import Assignment, Incident
from acude.dispatch.scene.seats import crew_on, people_on, ride_of
from acude.errors import ConflictError, NotAllowedError
from acude.fleet.driving import answers_for
from acude.fleet.tables import Unit
from acude.i18n import _
from acude.people.actors import Actor
from acude.people.roles import Permission
from acude.storage.transaction import Transaction


def is_commander(actor: Actor, incident: Incident) -> bool:
    return actor.member_id is not None and actor.member_id == incident.commander_id


def commands(actor: Actor, incident: Incident) -> bool:
    """The commander, or the operator, who records what the commander says by radio."""
    return actor.may(Permission.DISPATCH) or is_commander(actor, incident)


def require_command(actor: Actor, incident: Incident) -> None:
    if not commands(actor, incident):
        raise NotAllowedError(
            _(
                "That is for the incident commander or the operator. An officer takes "
                "command with /command."
            )
        )


async def running_incident(tx: Transaction, actor: Actor, incident_id: int) -> Incident:
    incident = await get_open_incident(tx, actor, incident_id, to=Permission.RESPOND)
    if incident.dispatched_at is None:
        raise ConflictError(_("That call has not been dispatched yet."))
    return incident


async def commanded_incident(tx: Transaction, actor: Actor, incident_id: int) -> Incident:
    incident = await running_incident(tx, actor, incident_id)
    require_command(actor, incident)
    return incident


async def reports_from(tx: Transaction, actor: Actor, incident: Incident) -> bool:
    """Command, the crews, and officers who are on the incident."""
    if commands(actor, incident):
        return True
    ride = await ride_of(tx, actor.member_id)
    if ride and ride.incident_id == incident.id:
        return True
    return actor.may(Permission.COMMAND) and actor.member in await people_on(tx, incident)


async def attended_incident(tx: Transaction, actor: Actor, incident_id: int) -> Incident:
    incident = await running_incident(tx, actor, incident_id)
    if not await reports_from(tx, actor, incident):
        raise NotAllowedError(
            _("That is for the crews and officers on this call, or the operator.")
        )
    return incident


async def speaks_for(
    tx: Transaction, actor: Actor, unit: Unit, assignment: Assignment | None
) -> bool:
    if await answers_for(tx, actor, unit):
        return True
    if assignment is None or not actor.may(Permission.RESPOND):
        return False
    incident = await tx.load(Incident, assignment.incident_id)
    return is_commander(actor, incident) or actor.member in await crew_on(tx, assignment)
