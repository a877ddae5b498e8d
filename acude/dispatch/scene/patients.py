"""What is noted about a patient. It is in no log, card or sheet."""

from sqlalchemy import select

from acude.dispatch.core.incidents import get_incident
from acude.dispatch.core.tables import Incident
from acude.dispatch.scene.access import commands
from acude.dispatch.scene.tables import PatientNote
from acude.dispatch.scene.tours import stays_on
from acude.errors import InvalidError, NotAllowedError
from acude.i18n import _
from acude.people.actors import Actor, record
from acude.people.roles import Permission
from acude.storage.transaction import Transaction
from acude.text import clean, within

MAX_NOTE = 2000


async def may_see_patient(tx: Transaction, actor: Actor, incident: Incident) -> bool:
    """Those who rode to the call, and the roles that the chief allows."""
    if actor.may(Permission.PATIENTS):
        return True
    return any(s.member.id == actor.member_id and s.unit_id for s in await stays_on(tx, incident))


async def note_patient(tx: Transaction, actor: Actor, *, incident_id: int, text: str) -> None:
    """Command may write down what it hears, though it may not read it back."""
    incident = await get_incident(tx, actor, incident_id)
    if not (commands(actor, incident) or await may_see_patient(tx, actor, incident)):
        raise _not_theirs()
    text = within(clean(text), MAX_NOTE, name=_("Note"))
    if not text:
        raise InvalidError(_("The note is empty."))
    note = PatientNote(
        department_id=incident.department_id,
        incident_id=incident.id,
        text=text,
        written_by_id=actor.member_id,
        written_at=tx.now,
    )
    tx.add(note)
    record(tx, actor, "patient_noted", incident_id=incident.id)


async def patient_notes(tx: Transaction, actor: Actor, *, incident_id: int) -> list[PatientNote]:
    incident = await get_incident(tx, actor, incident_id)
    if not await may_see_patient(tx, actor, incident):
        raise _not_theirs()
    return await tx.all(
        select(PatientNote).where(PatientNote.incident_id == incident.id).order_by(PatientNote.id)
    )


def _not_theirs() -> NotAllowedError:
    return NotAllowedError(_("A patient's notes are for the crew, and those whom a chief allows."))
