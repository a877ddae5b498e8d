"""Files that members send, and an incident's list of them."""

from contextlib import nullcontext, suppress

from acude.dispatch.core.incidents import list_incidents
from acude.dispatch.core.states import OPEN
from acude.dispatch.core.tables import Incident
from acude.dispatch.files import attachments, voice_notes
from acude.dispatch.files.tables import Attachment
from acude.dispatch.public.tables import CitizenReport
from acude.dispatch.scene.seats import incidents_of
from acude.errors import NotFoundError, RefusalError
from acude.handlers.card.screens import View, screen
from acude.handlers.core import phrases
from acude.handlers.core.chat import Chat
from acude.handlers.core.incoming import Incoming
from acude.handlers.core.message import Bold, File, Message, button
from acude.handlers.core.registry import on_button, wording
from acude.handlers.core.which_call import ask_which
from acude.i18n import _
from acude.people.roles import Permission
from acude.people.tables import Member
from acude.storage.outbox import Notice
from acude.storage.transaction import Transaction
from acude.storage.uploads import Upload, check_size
from acude.text import one_line, shorten

_ICONS = {"image": "📷", "audio": "🎤", "video": "🎬"}
_CAPTION = 800


async def note_files(
    tx: Transaction, incoming: Incoming, *, department_id: int, **owner: int | None
) -> list[Attachment]:
    """Rows for what was sent, not yet to be downloaded."""
    for file in incoming.files:
        check_size(file.size)
    return [
        await tx.create(
            Attachment(
                department_id=department_id,
                channel=incoming.channel,
                address=incoming.address,
                reference=file.reference,
                name=shorten(file.name, 200),
                caption=shorten(incoming.caption, _CAPTION),
                sent_at=incoming.at,
                is_voice=file.is_voice,
                is_forwarded=incoming.is_forwarded,
                about_message=incoming.about_message,
                **owner,
            )
        )
        for file in incoming.files
    ]


async def take_files(chat: Chat) -> bool:
    if not chat.incoming.files:
        return False
    tx, actor = chat.tx, chat.actor
    incidents = await _incidents_meant(chat)
    is_voice = all(file.is_voice for file in chat.incoming.files)
    if not incidents and not is_voice:
        raise NotFoundError(
            _(
                "The file was not kept, because you are on no call. Send it as a reply "
                "to the call's message."
            )
        )
    held = await attachments.held_files(tx, actor)
    files = await note_files(
        tx, chat.incoming, department_id=chat.department_id, member_id=chat.member.id
    )
    if is_voice:
        # It waits for no tap and is never refused: with no call to join, it goes to the desk.
        for file in files:
            attachments.fetch_soon(tx, file)
    if len(incidents) == 1:
        with suppress(RefusalError) if is_voice else nullcontext():
            await attachments.attach_files(tx, actor, incident_id=incidents[0].id, files=files)
    # An album comes as several messages at once, and gets one question.
    elif incidents and (not held or (chat.incoming.at - held[-1].sent_at).total_seconds() > 10):
        await ask_which(chat, incidents, "files_for", files[0].id)
    return True


async def _incidents_meant(chat: Chat) -> list[Incident]:
    if quoted := await chat.quoted_incident():
        return [quoted]
    own = await incidents_of(chat.tx, chat.member)
    if own or not chat.actor.may(Permission.ADD_NOTES):
        return own
    return await list_incidents(chat.tx, chat.actor, OPEN)


@on_button("files_for")
async def call_chosen(chat: Chat, incident_id: int, first_id: int = 0) -> None:
    held = await attachments.held_files(chat.tx, chat.actor)
    # A voice note from before the question has gone to the desk, and was about something else.
    files = [file for file in held if not file.is_voice or file.id >= first_id]
    if not files:
        raise NotFoundError(_("No file is waiting. Send it again."))
    incident = await attachments.attach_files(
        chat.tx, chat.actor, incident_id=incident_id, files=files
    )
    if chat.pressed_message:
        await chat.reply(f"📎 {phrases.short_title(incident)}", in_place=True)


async def _described(tx: Transaction, attachment: Attachment, upload: Upload) -> str:
    icon = _ICONS.get(upload.media_type.partition("/")[0], "📄")
    member_id = attachment.member_id
    if member_id is None:
        report = await tx.load(CitizenReport, attachment.report_id or 0)
        if (member_id := report.member_id) is None:
            # Once on an incident the crews see it too, and the name is not for them.
            who = [] if attachment.incident_id else [report.name or report.phone]
            return " · ".join([f"{icon} " + _("From a citizen"), *who])
    return f"{icon} {(await tx.load(Member, member_id)).name}"


async def _title(tx: Transaction, attachment: Attachment, upload: Upload) -> str:
    title = await _described(tx, attachment, upload)
    if attachment.incident_id:
        title += f" · {phrases.short_title(await tx.load(Incident, attachment.incident_id))}"
    return title


def _heard(attachment: Attachment) -> str:
    if not attachment.transcript:
        return ""
    return _("Automatic transcript: “{text}”", text=attachment.transcript)


async def _with_file(tx: Transaction, attachment: Attachment, *more: str) -> Message:
    upload = await tx.load(Upload, attachment.upload_id or 0)
    lines = [Bold(await _title(tx, attachment, upload)), attachment.caption, *more]
    return Message(list(filter(None, lines)), file=File.stored(upload))


@wording(attachments.SHARED)
async def word_shared(tx: Transaction, notice: Notice) -> Message:
    return await _with_file(tx, await tx.load(Attachment, notice.payload["attachment"]))


@wording(attachments.TRANSCRIPT)
async def word_transcript(tx: Transaction, notice: Notice) -> Message:
    note = await tx.load(Attachment, notice.payload["attachment"])
    if notice.member_id == note.member_id:
        return Message([f"🎤 {_heard(note)}"])
    title = await _title(tx, note, await tx.load(Upload, note.upload_id or 0))
    return Message([Bold(title), _heard(note)])


@wording(voice_notes.UNHEARD.kind)
async def word_unheard(tx: Transaction, notice: Notice) -> Message:
    note = await tx.load(Attachment, notice.payload["attachment"])
    phone = (await tx.load(Member, note.member_id or 0)).phone
    advice = _("Listen to this voice note, or call them: it may be an emergency.")
    return await _with_file(tx, note, advice, phone or "")


@wording(voice_notes.RECEIPT)
async def word_voice_receipt(tx: Transaction, notice: Notice) -> Message:
    names = phrases.listing([await phrases.name_of(tx, n) for n in notice.payload["to"]], 200)
    sent = _("🎤 Your voice note is on its way to {names}.", names=names)
    if not notice.payload.get("is_unheard"):
        return Message([sent if names else _("🎤 Transcribing…")])
    return Message(
        [
            sent if names else _("⚠️ Your voice note was kept, but was sent to nobody."),
            _("I could not turn it into text. If it cannot wait, write it or use the buttons."),
        ]
    )


@wording(attachments.RECEIPT)
async def word_receipt(tx: Transaction, notice: Notice) -> Message:
    attachment = await tx.load(Attachment, notice.payload["attachment"])
    if attachment.error:
        return Message([_("⚠️ The file was not kept. {cause}", cause=attachment.error)])
    incident = await tx.load(Incident, notice.payload["incident"])
    return Message([_("📎 Added to {title}", title=phrases.short_title(incident))])


@screen("files", needs=Permission.RESPOND)
async def files_screen(view: View, page: str = "0") -> Message:
    newest_first = (await attachments.attachments_of(view.tx, view.incident))[::-1]
    shown, turns = view.paged(newest_first, page, "files")
    rows = []
    for attachment, upload in shown:
        parts = (
            await _described(view.tx, attachment, upload),
            phrases.clock_time(view.department, attachment.sent_at),
            one_line(attachment.caption or attachment.transcript or attachment.name),
        )
        rows.append([button(" · ".join(filter(None, parts)), "file", attachment.id)])
    lines = [
        view.title,
        "",
        Bold(_("Photos and files: {count}", count=len(newest_first))),
        _("To add one, send it as a reply to this message."),
    ]
    return Message(lines, [*rows, turns, view.back()])


@on_button("file")
async def send_again(chat: Chat, attachment_id: int) -> None:
    attachment = await attachments.get_attachment(chat.tx, chat.actor, attachment_id)
    chat.require_private(NotFoundError)
    await chat.reply(await _with_file(chat.tx, attachment, _heard(attachment)))
