"""The dispatch room: who holds an incident, and who else must know of it."""

from acude.dispatch.core.cards import show_change
from acude.dispatch.core.incidents import get_open_incident
from acude.dispatch.core.tables import Incident
from acude.dispatch.scene import notices
from acude.dispatch.scene.access import commanded_incident
from acude.dispatch.scene.telling import announce, command_of, tell_members
from acude.errors import ConflictError, InvalidError
from acude.i18n import _
from acude.people.actors import Actor, actor_for, record
from acude.people.members import active_members, members_with_role
from acude.people.roles import Permission, Role
from acude.people.tables import Member
from acude.storage.transaction import Transaction


async def dispatchers(tx: Transaction, department_id: int) -> list[Member]:
    return [
        member
        for member in await active_members(tx, department_id)
        if (await actor_for(tx, member, channel="system")).may(Permission.DISPATCH)
    ]


async def hand_over(tx: Transaction, actor: Actor, *, incident_id: int, member_id: int) -> Member:
    """Its alerts go to the new operator from now on."""
    incident = await get_open_incident(tx, actor, incident_id)
    member = await tx.find(Member, member_id, department_id=incident.department_id)
    if not (await actor_for(tx, member, channel="system")).may(Permission.DISPATCH):
        raise InvalidError(
            _("{name} cannot dispatch, and so cannot hold a call.", name=member.name)
        )
    if incident.operator_id == member.id:
        raise ConflictError(_("{name} already holds this call.", name=member.name))
    told = [other for other in await command_of(tx, incident) if other is not member]
    previous, incident.operator_id = incident.operator_id, member.id
    await announce(tx, actor, incident, told, "handed_over", members=[member.id], previous=previous)
    await tell_members(tx, incident, [member], notices.HANDED_OVER, but=actor.member_id)
    return member


async def raise_to_eoc(tx: Transaction, actor: Actor, *, incident_id: int) -> list[Member]:
    """The operator keeps the call until someone there takes it. Returns those who were told."""
    incident = await commanded_incident(tx, actor, incident_id)
    if incident.raised_at:
        raise ConflictError(_("It has already been raised."))
    incident.raised_at = tx.now
    staff = await members_with_role(tx, incident.department_id, Role.EOC)
    staff = staff or await members_with_role(tx, incident.department_id, Role.CHIEF)
    told = [member for member in await command_of(tx, incident) if member not in staff]
    await announce(tx, actor, incident, told, "raised", members=[member.id for member in staff])
    await tell_members(tx, incident, staff, notices.RAISED, but=actor.member_id)
    await note_major_event(tx, actor, incident)
    return staff


async def declare_major_event(tx: Transaction, actor: Actor, *, incident_id: int) -> list[Member]:
    incident = await commanded_incident(tx, actor, incident_id)
    if incident.major_at:
        raise ConflictError(_("It is already a major event."))
    return await note_major_event(tx, actor, incident)


async def note_major_event(tx: Transaction, actor: Actor, incident: Incident) -> list[Member]:
    """Tell the communications officers, once."""
    if incident.major_at:
        return []
    incident.major_at = tx.now
    officers = await members_with_role(tx, incident.department_id, Role.COMMUNICATIONS)
    record(tx, actor, "major_event", incident_id=incident.id, members=[m.id for m in officers])
    await tell_members(tx, incident, officers, notices.MAJOR_EVENT)
    await show_change(tx, incident)
    return officers
