"""Photos, voice notes and files: joining an incident, and reaching those on it."""

from collections.abc import Sequence
from datetime import timedelta

from sqlalchemy import select

from acude.dispatch.core.cards import operators_of, show_change
from acude.dispatch.core.incidents import get_incident
from acude.dispatch.core.tables import Incident
from acude.dispatch.files.tables import Attachment
from acude.dispatch.scene.seats import people_on
from acude.dispatch.scene.telling import answered_on_whatsapp, dispatch_room
from acude.errors import ConflictError, InvalidError, NotAllowedError, NotFoundError
from acude.i18n import _
from acude.people.actors import Actor, actor_for, record, system_actor
from acude.people.reach import notify
from acude.people.roles import Permission
from acude.people.tables import Member
from acude.storage.outbox import Channel, Outgoing, Priority, enqueue
from acude.storage.transaction import Transaction
from acude.storage.uploads import Saved, Upload, add_upload

TOPIC = "attachments"
SHARED = "file_shared"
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
    payload = {"attachment": attachment.id}
    if attachment.incident_id is None:
        room = await dispatch_room(tx, attachment.department_id)
        await notify(tx, room, SHARED, payload, tried=[Channel.SMS])
        return
    incident = await tx.load(Incident, attachment.incident_id)
    actor = await system_actor(tx, incident.department_id)
    readers = await operators_of(tx, incident)
    # A stranger's file is not pushed to the crews: they can open it from the card.
    if attachment.member_id:
        sender = await tx.load(Member, attachment.member_id)
        actor = await actor_for(tx, sender, channel=attachment.channel)
        readers = [m for m in (*readers, *await people_on(tx, incident)) if m is not sender]
        await _tell_sender(tx, attachment)
    about = {"attachment": attachment.id, "name": upload.name, "caption": attachment.caption}
    record(tx, actor, "file", incident_id=incident.id, **about)
    if incident.is_open:
        await _share(tx, incident, attachment, upload, list(dict.fromkeys(readers)))
    await show_change(tx, incident)


async def _share(
    tx: Transaction,
    incident: Incident,
    attachment: Attachment,
    upload: Upload,
    readers: list[Member],
) -> None:
    payload = {"incident": incident.id, "attachment": attachment.id}
    answered_there = await answered_on_whatsapp(tx, incident)
    on_whatsapp = [m for m in readers if m.id in answered_there or not m.telegram_id]
    await notify(tx, on_whatsapp, SHARED, payload, preferring=Channel.WHATSAPP, tried=[Channel.SMS])
    # Someone speaking rings; an album of photos must not ring ten times.
    priority = Priority.REPLY if upload.media_type.startswith("audio/") else Priority.CARD
    others = [member for member in readers if member not in on_whatsapp]
    await notify(tx, others, SHARED, payload, priority=priority)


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
