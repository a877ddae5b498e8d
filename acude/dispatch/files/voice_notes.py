"""A voice note, from when it is stored: who hears it, and what follows its transcript.

The audio never waits for the transcript. A note that is on no call and could not be transcribed
may be an emergency that nobody has read, so it rings until someone takes it.
"""

from acude.dispatch.alerts.insisting import insist
from acude.dispatch.alerts.rules import Rule
from acude.dispatch.alerts.tables import Alert
from acude.dispatch.core.cards import show_change
from acude.dispatch.core.tables import Incident
from acude.dispatch.files import attachments
from acude.dispatch.files.tables import Attachment
from acude.i18n import N_
from acude.speech.models import can_transcribe
from acude.storage.outbox import Outgoing, Priority, enqueue
from acude.storage.schema import Json
from acude.storage.transaction import Transaction

TOPIC = "voice_notes"
RECEIPT = "voice_receipt"


async def _has_joined_no_call(tx: Transaction, alert: Alert) -> bool:
    note = await tx.load(Attachment, alert.payload["attachment"])
    return bool(note.incident_id == alert.payload["was_on"])


UNHEARD = Rule(
    kind="voice_unheard", title=N_("A voice note is waiting"), is_needed=_has_joined_no_call
)


async def voice_note_arrived(tx: Transaction, note: Attachment) -> None:
    """Queue it to be transcribed. One that is on a call, or a citizen's, has been passed on."""
    if not can_transcribe(tx.settings.data_dir):
        await _find_a_listener(tx, note)
        return
    note.transcribe_since = tx.now
    tx.wake(TOPIC)
    if note.member_id and note.incident_id is None:
        listeners = await attachments.share(tx, note, attachments.SHARED)
        await _tell_speaker(tx, note, RECEIPT, {"to": [member.id for member in listeners]})


async def transcript_arrived(tx: Transaction, note: Attachment, transcript: str) -> None:
    """Send the words after the audio. A citizen's go into their report instead."""
    note.transcribe_since, note.transcript = None, transcript
    if note.member_id is None:
        return
    await attachments.share_transcript(tx, note)
    await _tell_speaker(tx, note, attachments.TRANSCRIPT, {})
    if note.incident_id:
        await show_change(tx, await tx.load(Incident, note.incident_id))


async def transcription_failed(tx: Transaction, note: Attachment) -> None:
    note.transcribe_since = None
    if note.member_id and not await _find_a_listener(tx, note):
        listeners = [member.id for member in await attachments.audience_of(tx, note)]
        await _tell_speaker(tx, note, RECEIPT, {"to": listeners, "is_unheard": True})


async def _find_a_listener(tx: Transaction, note: Attachment) -> bool:
    """Ring about a note with no transcript, and say so. False if there is no need."""
    # A citizen's report rings by itself, and a note for a call that is over is only for the record.
    if note.member_id is None:
        return False
    if note.incident_id:
        incident = await tx.load(Incident, note.incident_id)
        if not incident.is_open or await attachments.audience_of(tx, note):
            return False
    alert = await insist(
        tx,
        UNHEARD,
        department_id=note.department_id,
        subject=f"voice:{note.id}",
        payload={"attachment": note.id, "was_on": note.incident_id, "but": note.member_id},
    )
    reached = [member_id for member_id in alert.rung if member_id not in alert.unreached]
    await _tell_speaker(tx, note, RECEIPT, {"to": reached, "is_unheard": True})
    return True


async def _tell_speaker(tx: Transaction, note: Attachment, kind: str, payload: Json) -> None:
    notice = Outgoing(
        department_id=note.department_id,
        member_id=note.member_id,
        kind=kind,
        payload={"attachment": note.id, **payload},
        channel=note.channel,
        address=note.address,
        priority=Priority.REPLY,
    )
    await enqueue(tx, [notice])
