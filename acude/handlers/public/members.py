"""An emergency told by a member who may not dispatch. It rings the desk as a citizen's does."""

from acude.dispatch.public import reports
from acude.dispatch.public.tables import CitizenReport
from acude.handlers.core.chat import Chat
from acude.handlers.core.held_words import held_words
from acude.handlers.core.message import Bold, Message
from acude.handlers.core.registry import on_button
from acude.handlers.core.said import Said
from acude.handlers.files import note_files
from acude.handlers.location.reports import place_shared
from acude.i18n import _
from acude.people.roles import Permission
from acude.storage.uploads import MAX_BYTES
from acude.text import shorten


async def _in_hand(chat: Chat) -> CitizenReport | None:
    report = await reports.report_in_hand(chat.tx, chat.incoming.channel, chat.incoming.address)
    return report if report and report.member_id == chat.member.id else None


async def _add(chat: Chat, report: CitizenReport, text: str) -> None:
    incoming = chat.incoming
    # Past the limit the oldest words make room, since the desk has had those.
    report.text = f"{report.text}\n{text}".strip()[-reports.MAX_MEMBER_TEXT :]
    report.written_at = chat.tx.now
    if incoming.location and incoming.location.is_on_earth:
        report.lat, report.lon = incoming.location
    if all(file.size <= MAX_BYTES for file in incoming.files):
        await note_files(chat.tx, incoming, department_id=report.department_id, report_id=report.id)


async def report_emergency(chat: Chat, text: str) -> None:
    """More words are added to a report that still rings. After that they ring anew."""
    tx, incoming, member = chat.tx, chat.incoming, chat.member
    chat.actor.require(Permission.RESPOND)
    report = await _in_hand(chat)
    if report and report.is_waiting:
        await _add(chat, report, text)
        await reports.pass_on_news(tx, report, has_words=True)
    else:
        shared = await place_shared(chat)
        report = await tx.create(
            CitizenReport(
                department_id=chat.department_id,
                member_id=member.id,
                is_placed=True,
                channel=incoming.channel,
                address=incoming.address,
                name=shorten(member.name, 100),
                phone=member.phone or "",
                text="",
                written_at=tx.now,
            )
        )
        if shared:
            report.lat, report.lon = shared
        await _add(chat, report, text)
        await reports.submit_report(tx, report, written_at=incoming.at)
    await chat.expect_nothing()
    lines = [
        Bold(_("📨 I am ringing those who can dispatch, until one of them takes it.")),
        _("Add what and where, your location or a photo. Use the radio too."),
    ]
    await chat.reply(Message(lines), in_place=True)


@on_button("report_from")
async def report_held_words(chat: Chat, key: str) -> None:
    await report_emergency(chat, await held_words(chat, key))


async def add_to_report(chat: Chat, said: Said) -> bool:
    """What they send next belongs to their report, until they are on a call."""
    report = None if said.calls else await _in_hand(chat)
    if report is None:
        return False
    await _add(chat, report, said.text)
    has_words = bool(said.text or chat.incoming.location)
    await reports.pass_on_news(chat.tx, report, has_words=has_words)
    await chat.reply(_("Added to your report."))
    return True
