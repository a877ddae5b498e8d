"""Citizens' reports, as the operator sees them."""

from acude.dispatch.location.locating import pin_incident
from acude.dispatch.public import reports
from acude.dispatch.public.tables import CitizenReport, ReportState
from acude.errors import NotFoundError
from acude.handlers.card.screens import show
from acude.handlers.core import phrases
from acude.handlers.core.ages import age_lines
from acude.handlers.core.chat import Chat
from acude.handlers.core.message import Bold, Message, button
from acude.handlers.core.registry import command, on_button, wording
from acude.handlers.location.position import map_link
from acude.i18n import N_, _
from acude.people.roles import Permission
from acude.people.tables import Department
from acude.storage.outbox import Notice
from acude.storage.transaction import Transaction


async def _described(tx: Transaction, report: CitizenReport, title: str) -> Message:
    department = await tx.load(Department, report.department_id)
    when = phrases.clock_time(department, report.submitted_at or report.written_at)
    files = len(await reports.files_of(tx, report))
    said = [
        Bold(title),
        report.text and f"“{report.text}”",
        *age_lines(department, report.submitted_at or report.written_at, tx.now),
        map_link(report.position) if report.position else "",
        " · ".join(filter(None, (report.name, report.phone, when, f"📎 {files}" if files else ""))),
    ]
    lines = list(filter(None, said))
    if incident := await reports.incident_behind(tx, report):
        row = [phrases.open_button(incident)]
        if report.position and report.position != incident.position:
            row.append(button(_("📍 Use this position"), "report_pin", report.id))
        return Message([*lines, phrases.short_title(incident)], [row])
    row = [
        button(_("Take it"), "report_take", report.id, style="success"),
        button(_("Dismiss…"), "report_doubt", report.id),
    ]
    return Message(lines, [row])


async def _waiting(tx: Transaction, report: CitizenReport) -> Message:
    title = _("📨 A MEMBER REPORTS") if report.member_id else _("📨 CITIZEN'S REPORT, unverified")
    if minutes := int((tx.now - (report.submitted_at or tx.now)).total_seconds() // 60):
        title += " · " + _("waiting for {minutes} min", minutes=minutes)
    return await _described(tx, report, title)


@wording(reports.RING)
async def word_ring(tx: Transaction, notice: Notice) -> Message | None:
    report = await tx.load(CitizenReport, notice.payload["report"])
    return await _waiting(tx, report) if report.state is ReportState.WAITING else None


@wording(reports.NEWS)
async def word_news(tx: Transaction, notice: Notice) -> Message | None:
    report = await tx.load(CitizenReport, notice.payload["report"])
    if report.state is ReportState.DISMISSED:
        return None
    if report.member_id:
        return await _described(tx, report, _("📨 The member added to their report"))
    return await _described(tx, report, _("📨 The citizen added to their report"))


@command(
    "ciudadanos", "citizens", N_("Citizens' reports that are waiting"), shown_to=Permission.DISPATCH
)
async def list_waiting(chat: Chat, _rest: str) -> None:
    waiting = await reports.waiting_reports(chat.tx, chat.actor)
    for report in waiting:
        await chat.reply(await _waiting(chat.tx, report))
    if not waiting:
        await chat.reply(_("No citizen's report is waiting."))


@on_button("report_take")
async def take(chat: Chat, report_id: int) -> None:
    incident = await reports.take_report(chat.tx, chat.actor, report_id=report_id)
    await show(chat, incident.id)


@on_button("report_doubt")
async def ask_before_dismissing(chat: Chat, report_id: int) -> None:
    report = await reports.get_report(chat.tx, chat.actor, report_id)
    question = _("Dismiss it? The person will be told that nobody is sent.")
    row = [
        button(_("Take it"), "report_take", report.id, style="success"),
        button(_("Yes, dismiss it"), "report_dismiss", report.id, style="danger"),
    ]
    lines = (await _described(chat.tx, report, question)).lines
    await chat.reply(Message(lines, [row]), in_place=True)


@on_button("report_dismiss")
async def dismiss(chat: Chat, report_id: int) -> None:
    await reports.dismiss_report(chat.tx, chat.actor, report_id=report_id)
    await chat.reply(_("✖️ The citizen's report was dismissed."), in_place=True)


@on_button("report_pin")
async def use_position(chat: Chat, report_id: int) -> None:
    report = await reports.get_report(chat.tx, chat.actor, report_id)
    incident = await reports.incident_behind(chat.tx, report)
    if incident is None or report.position is None:
        raise NotFoundError(_("That does not exist, or no longer does."))
    await pin_incident(chat.tx, chat.actor, incident_id=incident.id, point=report.position)
    await show(chat, incident.id)
