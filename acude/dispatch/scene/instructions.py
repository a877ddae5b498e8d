"""Orders to units, and their acknowledgement."""

from collections.abc import Collection, Sequence
from datetime import timedelta

from sqlalchemy import select

from acude.dispatch.core import events
from acude.dispatch.core.cards import show_change
from acude.dispatch.core.incidents import assignments_of
from acude.dispatch.core.tables import Assignment, Incident
from acude.dispatch.scene import notices
from acude.dispatch.scene.access import commanded_incident, running_incident, speaks_for
from acude.dispatch.scene.crews import held_unit
from acude.dispatch.scene.seats import contacts_on
from acude.dispatch.scene.tables import Instruction
from acude.dispatch.scene.telling import command_of, refuse_repeat, tell_members
from acude.errors import ConflictError, InvalidError
from acude.fleet.driving import not_yours
from acude.fleet.tables import Unit
from acude.i18n import _
from acude.people.actors import Actor, record
from acude.people.tables import Member
from acude.storage.schema import Json
from acude.storage.timers import Timer, set_timer
from acude.storage.transaction import Transaction
from acude.text import one_line, within

UNHEARD_TIMER = "instruction_unheard"
UNHEARD_AFTER = timedelta(seconds=90)
MAX_INSTRUCTION = 500


def checked_text(text: str) -> str:
    text = within(one_line(text), MAX_INSTRUCTION, name=_("Instruction"))
    if not text:
        raise InvalidError(_("The message is empty."))
    return text


async def send_instruction(
    tx: Transaction, actor: Actor, *, incident_id: int, text: str, unit_ids: Collection[int] = ()
) -> dict[Unit, bool]:
    """To the units named, or to all that are not back. Returns whether chat reaches each."""
    incident = await commanded_incident(tx, actor, incident_id)
    text = checked_text(text)
    named = [
        await held_unit(tx, actor, incident.id, unit_id) for unit_id in dict.fromkeys(unit_ids)
    ]
    targets = [(held, unit) for _incident, unit, held in named] or [
        (held, unit) for held, unit in await assignments_of(tx, incident) if not held.is_back
    ]
    if not targets:
        raise ConflictError(_("There is no unit on this call."))
    to = [unit.id for _held, unit in targets]
    await refuse_repeat(tx, actor, incident, "instruction", text=text, to=to)
    return await instruct(tx, actor, incident, targets, text)


async def instruct(
    tx: Transaction,
    actor: Actor,
    incident: Incident,
    targets: Sequence[tuple[Assignment, Unit]],
    text: str,
    *,
    origin: Json | None = None,
) -> dict[Unit, bool]:
    to = [unit.id for _held, unit in targets]
    reached, ids = {}, []
    for held, unit in targets:
        instruction = await tx.create(
            Instruction(
                department_id=incident.department_id,
                incident_id=incident.id,
                assignment_id=held.id,
                text=text,
                sent_by_id=actor.member_id,
                sent_at=tx.now,
                origin=origin,
            )
        )
        record(tx, actor, "instruction", incident_id=incident.id, unit=unit.id, text=text, to=to)
        contacts = await contacts_on(tx, held)
        about = {"instruction": instruction.id}
        await tell_members(tx, incident, contacts, notices.INSTRUCTION, about)
        reached[unit] = bool(contacts)
        if contacts:
            ids.append(instruction.id)
        elif origin:
            await _report_unheard(tx, incident, [instruction.id], sender_id=None)
    if ids and (actor.member_id or origin):
        await set_timer(
            tx,
            UNHEARD_TIMER,
            department_id=incident.department_id,
            due_at=tx.now + UNHEARD_AFTER,
            payload={"incident": incident.id, "instructions": ids, "sender": actor.member_id},
        )
    await show_change(tx, incident)
    return reached


async def instructions_of(tx: Transaction, incident: Incident) -> list[Instruction]:
    return await tx.all(
        select(Instruction).where(Instruction.incident_id == incident.id).order_by(Instruction.id)
    )


async def acknowledge_instruction(
    tx: Transaction, actor: Actor, *, instruction_id: int
) -> Instruction:
    """By its crew, or by whoever heard them answer on the radio."""
    instruction = await tx.find(Instruction, instruction_id, department_id=actor.department.id)
    incident = await running_incident(tx, actor, instruction.incident_id)
    held = await tx.load(Assignment, instruction.assignment_id)
    unit = await tx.load(Unit, held.unit_id)
    if not await speaks_for(tx, actor, unit, held):
        raise not_yours(unit)
    if instruction.acknowledged_at:
        raise ConflictError(_("{unit} has already acknowledged that.", unit=unit.name))
    instruction.acknowledged_at = tx.now
    record(
        tx, actor, "instruction_heard", incident_id=incident.id, unit=unit.id, text=instruction.text
    )
    together = [
        other
        for other in await instructions_of(tx, incident)
        if (other.sent_at, other.text) == (instruction.sent_at, instruction.text)
    ]
    if instruction.sent_by_id and all(other.acknowledged_at for other in together):
        sender = await tx.load(Member, instruction.sent_by_id)
        about = {"instructions": [other.id for other in together]}
        await tell_members(
            tx, incident, [sender], notices.INSTRUCTION_HEARD, about, but=actor.member_id
        )
    if instruction.origin:
        await events.announce(tx, events.OrderReported(incident, instruction.id))
    await show_change(tx, incident)
    return instruction


async def warn_of_unheard(tx: Transaction, timer: Timer) -> None:
    incident = await tx.load(Incident, timer.payload["incident"])
    ids = timer.payload["instructions"]
    unheard = [n for n in ids if (await tx.load(Instruction, n)).acknowledged_at is None]
    if unheard and incident.is_active:
        await _report_unheard(tx, incident, unheard, sender_id=timer.payload["sender"])


async def _report_unheard(
    tx: Transaction, incident: Incident, ids: list[int], *, sender_id: int | None
) -> None:
    """With no sender the order is another department's: it hears, and our command can relay."""
    told = [await tx.load(Member, sender_id)] if sender_id else await command_of(tx, incident)
    await tell_members(tx, incident, told, notices.INSTRUCTION_UNHEARD, {"instructions": ids})
    for instruction_id in [] if sender_id else ids:
        await events.announce(tx, events.OrderReported(incident, instruction_id))
