"""Writing and reading a patient's notes."""

from acude.dispatch.core.tables import Incident
from acude.dispatch.scene import patients
from acude.handlers.core import phrases
from acude.handlers.core.chat import Chat
from acude.handlers.core.message import Bold, Message
from acude.handlers.scene.acts import call_command, done
from acude.i18n import N_, _
from acude.people.roles import Permission


@call_command(
    "paciente",
    "patient",
    N_("Write or read a patient's private notes"),
    shown_to=Permission.RESPOND,
)
async def patient(chat: Chat, incident: Incident, text: str) -> None:
    chat.require_private()
    if text:
        await patients.note_patient(chat.tx, chat.actor, incident_id=incident.id, text=text)
        await done(chat, incident, _("🔒 Noted about the patient, in private"))
        return
    lines = [
        f"{phrases.clock_time(chat.actor.department, note.written_at)} {note.text}"
        for note in await patients.patient_notes(chat.tx, chat.actor, incident_id=incident.id)
    ]
    title = Bold(f"{_('🔒 Patient')} · {phrases.short_title(incident)}")
    await chat.reply(Message([title, *(lines or [_("Nothing is noted.")])]))
