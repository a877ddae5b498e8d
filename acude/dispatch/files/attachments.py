"""Photos, voice notes and files: joining an incident, and reaching those on it."""

from collections.abc import Sequence
from datetime import timedelta

from sqlalchemy import select

from acude.dispatch.alerts.circles import answered_on_whatsapp
from acude.dispatch.core.cards import operators_of, show_change
from acude.dispatch.core.incidents import get_incident
from acude.dispatch.core.tables import Incident
from acude.dispatch.files.tables import Attachment
from acude.dispatch.scene.seats import people_on
from acude.dispatch.scene.telling import dispatch_room
from acude.errors import ConflictError, InvalidError, NotAllowedError, NotFoundError
from acude.i18n import _
from acude.people.actors import Actor, actor_for, record, system_actor
from acude.people.reach import notify
from acude.people.roles import Permission
from acude.people.tables import Member
from acude.storage.outbox import SMS_CHANNELS, Channel, Outgoing, Priority, enqueue
from acude.storage.transaction import Transaction
from acude.storage.uploads import Saved, Upload, add_upload

TOPIC = "attachments"
SHARED = "file_shared"
TRANSCRIPT = "voice_transcript"
RECEIPT = "file_receipt"
MAX_PER_INCIDENT = 200
# How long a file waits to be told its incident.
HELD_FOR = timedelta(minutes=30)
# Photos of the aftermath may still join an incident that has ended.
GRACE = timedelta(hours=24)


async def attachments_of(tx: Transaction, incident: Incident) -> list[tuple[Attachment, Upload]]:
    rows = await tx.execute(
        select(Attachment, Upload)
        .join(Upload, Upload.id == Attachment.upload_id)
        .where(Attachment.incident_id == incident.id)
        .order_by(Attachment.id)
    )
    return [(attachment, upload) for attachment, upload in rows]


async def get_attachment(tx: Transaction, actor: Actor, attachment_id: int) -> Attachment:
    """A stored one. What a citizen sent is the operators' alone until it joins an incident."""
    attachment = await tx.find(Attachment, attachment_id, department_id=actor.department.id)
    if attachment.incident_id:
        await get_incident(tx, actor, attachment.incident_id)
    else:
        actor.require(Permission.DISPATCH)
    if attachment.upload_id is None:
        raise NotFoundError(_("That does not exist, or no longer does."))
    return attachment


async def held_files(tx: Transaction, actor: Actor) -> list[Attachment]:
    """Those that the member sent lately, and has not given an incident."""
    return await tx.all(
        select(Attachment)
        .where(
            Attachment.incident_id.is_(None),
            Attachment.report_id.is_(None),
            Attachment.member_id == actor.member_id,
            Attachment.sent_at > tx.now - HELD_FOR,
        )
        .order_by(Attachment.id)
    )


async def attach_files(
    tx: Transaction, actor: Actor, *, incident_id: int, files: Sequence[Attachment]
) -> Incident:
    incident = await get_incident(tx, actor, incident_id)
    if incident.signed_at or (incident.ended_at and tx.now - incident.ended_at > GRACE):
        raise ConflictError(_("That call takes no more files."))
    if not (actor.may(Permission.ADD_NOTES) or actor.member in await people_on(tx, incident)):
        raise NotAllowedError(_("That is for those on this call, an officer or the operator."))
    stored = await tx.count(Attachment, Attachment.incident_id == incident.id)
    if stored + len(files) > MAX_PER_INCIDENT:
        raise InvalidError(_("A call takes up to {limit} files.", limit=MAX_PER_INCIDENT))
    for attachment in files:
        attachment.incident_id = incident.id
        # A voice note is fetched at once, so it may be here or on its way.
        if attachment.upload_id:
            await _join_call(tx, attachment, incident)
        elif attachment.due_at is None:
            fetch_soon(tx, attachment)
    return incident


def fetch_soon(tx: Transaction, attachment: Attachment) -> None:
    attachment.due_at = tx.now
    tx.wake(TOPIC)


async def file_arrived(tx: Transaction, attachment: Attachment, saved: Saved) -> None:
    stamp = (await system_actor(tx, attachment.department_id)).department.local(attachment.sent_at)
    name = attachment.name or f"{stamp:%Y-%m-%d_%H%M%S}"
    upload = await add_upload(tx, saved, department_id=attachment.department_id, name=name)
    attachment.upload_id, attachment.due_at, attachment.error = upload.id, None, None
    if attachment.incident_id:
        await _join_call(tx, attachment, await tx.load(Incident, attachment.incident_id))
    elif attachment.member_id is None:
        await share(tx, attachment, SHARED)


async def _join_call(tx: Transaction, attachment: Attachment, incident: Incident) -> None:
    upload = await tx.load(Upload, attachment.upload_id or 0)
    if attachment.member_id:
        await _tell_sender(tx, attachment)
    await _log(tx, attachment, "file", name=upload.name, caption=attachment.caption)
    await share(tx, attachment, SHARED)
    if attachment.transcript:
        await share_transcript(tx, attachment)
    await show_change(tx, incident)


async def share_transcript(tx: Transaction, attachment: Attachment) -> None:
    if attachment.incident_id and not (await tx.load(Incident, attachment.incident_id)).signed_at:
        await _log(tx, attachment, "transcript", text=attachment.transcript)
    await share(tx, attachment, TRANSCRIPT)


async def _log(tx: Transaction, attachment: Attachment, kind: str, **data: object) -> None:
    if attachment.member_id:
        sender = await tx.load(Member, attachment.member_id)
        actor = await actor_for(tx, sender, channel=attachment.channel)
    else:
        actor = await system_actor(tx, attachment.department_id)
    record(tx, actor, kind, incident_id=attachment.incident_id, attachment=attachment.id, **data)


async def audience_of(tx: Transaction, attachment: Attachment) -> list[Member]:
    """Whom it is sent to: those on its call while that is open, or with no call the desk."""
    if attachment.incident_id is None:
        readers = await dispatch_room(tx, attachment.department_id)
    elif (incident := await tx.load(Incident, attachment.incident_id)).is_open:
        # A stranger's file is not pushed to the crews: they can open it from the card.
        crews = await people_on(tx, incident) if attachment.member_id else []
        readers = [*await operators_of(tx, incident), *crews]
    else:
        readers = []
    return [member for member in dict.fromkeys(readers) if member.id != attachment.member_id]


async def share(tx: Transaction, attachment: Attachment, kind: str) -> list[Member]:
    """Send the file, or its transcript, to its audience, and return that."""
    readers = await audience_of(tx, attachment)
    payload = {"attachment": attachment.id}
    if attachment.incident_id is None:
        await notify(tx, readers, kind, payload, tried=SMS_CHANNELS)
        return readers
    incident = await tx.load(Incident, attachment.incident_id)
    payload["incident"] = incident.id
    answered_there = await answered_on_whatsapp(tx, incident.id)
    on_whatsapp = [m for m in readers if m.id in answered_there or not m.telegram_id]
    await notify(tx, on_whatsapp, kind, payload, preferring=Channel.WHATSAPP, tried=SMS_CHANNELS)
    # Someone speaking rings; an album of photos must not ring ten times.
    priority = Priority.REPLY if attachment.is_voice else Priority.CARD
    others = [member for member in readers if member not in on_whatsapp]
    await notify(tx, others, kind, payload, priority=priority)
    return readers


async def file_failed(tx: Transaction, attachment: Attachment, reason: str) -> None:
    attachment.due_at, attachment.error = None, reason
    if attachment.member_id or attachment.channel is Channel.TELEGRAM:
        await _tell_sender(tx, attachment)


async def _tell_sender(tx: Transaction, attachment: Attachment) -> None:
    """The receipts for an album become one."""
    receipt = Outgoing(
        department_id=attachment.department_id,
        member_id=attachment.member_id,
        kind=RECEIPT,
        payload={"attachment": attachment.id, "incident": attachment.incident_id},
        channel=attachment.channel,
        address=attachment.address,
        priority=Priority.REPLY if attachment.member_id else Priority.STRANGER,
        slot=f"files:{attachment.incident_id}",
        merge=attachment.error is None,
        delay=timedelta(0) if attachment.error else timedelta(seconds=1),
    )
    await enqueue(tx, [receipt])
