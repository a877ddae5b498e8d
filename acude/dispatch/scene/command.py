"""Who is in command, and what the scene reports."""

from acude.dispatch.callouts.answers import volunteer
from acude.dispatch.scene import notices
from acude.dispatch.scene.access import (
    attended_incident,
    commanded_incident,
    commands,
    is_commander,
    require_command,
    running_incident,
)
from acude.dispatch.scene.crews import held_unit
from acude.dispatch.scene.seats import crew_on, ride_of
from acude.dispatch.scene.telling import (
    announce,
    command_of,
    everyone_on,
    refuse_repeat,
    tell_members,
)
from acude.errors import ConflictError, InvalidError
from acude.fleet.tables import Unit
from acude.i18n import _
from acude.people.actors import Actor, record
from acude.people.roles import Permission
from acude.people.tables import Member
from acude.storage.transaction import Transaction
from acude.text import clean, one_line, within

MAX_POST = 200
MAX_SECTOR = 60
MAX_REPORT = 2000


async def name_commander(
    tx: Transaction, actor: Actor, *, incident_id: int, member_id: int
) -> Member:
    """An officer takes command; the commander or the operator gives it to any member."""
    incident = await running_incident(tx, actor, incident_id)
    if member_id != actor.member_id:
        require_command(actor, incident)
    elif not commands(actor, incident):
        actor.require(Permission.COMMAND)
    member = await tx.find(Member, member_id, department_id=incident.department_id)
    if not member.active:
        raise InvalidError(_("{name} is not an active member.", name=member.name))
    if incident.commander_id == member.id:
        raise ConflictError(_("{name} is already in command.", name=member.name))
    if member is actor.member:
        await volunteer(tx, actor, incident_id=incident.id, accept=True)
    told = await everyone_on(tx, incident)
    previous, incident.commander_id = incident.commander_id, member.id
    others = [other for other in told if other is not member]
    await announce(tx, actor, incident, others, "commander", members=[member.id], previous=previous)
    await tell_members(tx, incident, [member], notices.COMMAND_GIVEN, but=actor.member_id)
    return member


async def set_command_post(tx: Transaction, actor: Actor, *, incident_id: int, text: str) -> None:
    incident = await commanded_incident(tx, actor, incident_id)
    text = within(one_line(text), MAX_POST, name=_("Command post"))
    if not text:
        raise InvalidError(_("Say where the command post is."))
    if text != incident.command_post:
        incident.command_post = text
        told = await everyone_on(tx, incident)
        await announce(tx, actor, incident, told, "command_post", text=text)


async def assign_sector(
    tx: Transaction, actor: Actor, *, incident_id: int, unit_id: int, text: str
) -> None:
    """Give a crew its part of the scene, such as a flank. Empty text takes it away."""
    await commanded_incident(tx, actor, incident_id)
    incident, unit, held = await held_unit(tx, actor, incident_id, unit_id)
    text = within(one_line(text), MAX_SECTOR, name=_("Sector"))
    if text != held.sector:
        held.sector = text
        told = [*await crew_on(tx, held), *await command_of(tx, incident)]
        await announce(tx, actor, incident, told, "sector", unit=unit.id, text=text or "—")


def _report(text: str) -> str:
    text = within(clean(text), MAX_REPORT, name=_("Message"))
    if not text:
        raise InvalidError(_("The message is empty."))
    return text


async def give_size_up(tx: Transaction, actor: Actor, *, incident_id: int, text: str) -> None:
    """The card shows the latest, and the log keeps them all."""
    incident = await attended_incident(tx, actor, incident_id)
    incident.size_up = _report(text)
    told = await everyone_on(tx, incident)
    await announce(tx, actor, incident, told, "size_up", text=incident.size_up)


async def mark_under_control(tx: Transaction, actor: Actor, *, incident_id: int) -> None:
    """The commander's to say; with none named, any crew's."""
    incident = await attended_incident(tx, actor, incident_id)
    if incident.commander_id:
        require_command(actor, incident)
    if incident.controlled_at:
        raise ConflictError(_("It is already marked as under control."))
    incident.controlled_at = tx.now
    told = await everyone_on(tx, incident)
    await announce(tx, actor, incident, told, "under_control")


async def message_command(
    tx: Transaction, actor: Actor, *, incident_id: int, text: str, unit_id: int | None = None
) -> None:
    """From a crew to the commander and the operator, such as a call for instructions."""
    incident = await attended_incident(tx, actor, incident_id)
    ride = await ride_of(tx, actor.member_id)
    if unit_id:
        await tx.find(Unit, unit_id, department_id=incident.department_id)
    elif ride and ride.incident_id == incident.id:
        unit_id = ride.unit_id
    kind = "message_from_unit" if unit_id else "message"
    said = {"text": _report(text), "unit": unit_id}
    await refuse_repeat(tx, actor, incident, kind, **said)
    await announce(tx, actor, incident, await command_of(tx, incident), kind, **said)


async def ask_to_close(tx: Transaction, actor: Actor, *, incident_id: int) -> Member:
    """Put the question to the commander, who answers with a tap."""
    incident = await commanded_incident(tx, actor, incident_id)
    if incident.commander_id is None or is_commander(actor, incident):
        raise ConflictError(_("There is nobody else in command to ask."))
    commander = await tx.load(Member, incident.commander_id)
    await refuse_repeat(tx, actor, incident, "closing_asked")
    record(tx, actor, "closing_asked", incident_id=incident.id, members=[commander.id])
    await tell_members(tx, incident, [commander], notices.CLOSING_ASKED)
    return commander
