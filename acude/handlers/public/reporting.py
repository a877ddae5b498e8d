"""A citizen reporting an emergency. Every reply puts the emergency number first."""

from dataclasses import replace

from acude.dispatch.core.tables import Incident
from acude.dispatch.core.words import vocabulary_of
from acude.dispatch.public import reports
from acude.dispatch.public.tables import CitizenReport, ReportState
from acude.dispatch.public.waiting import STANDING
from acude.handlers.core.message import Bold, Message, button
from acude.handlers.core.registry import wording
from acude.handlers.files import note_files
from acude.handlers.members import strangers
from acude.handlers.members.visitors import Visit, on_start, on_visitor_button
from acude.i18n import _, speaking
from acude.language.cries import read_cry
from acude.language.everyday import read_everyday
from acude.language.meanings import EverydayAct
from acude.people.tables import Department
from acude.storage.outbox import Channel, Notice
from acude.storage.transaction import Transaction
from acude.text import one_line, shorten

_UNSENT = (ReportState.GREETED, ReportState.STARTED)


def _call_first(department: Department) -> str:
    if number := department.options.emergency_number:
        return Bold(_("🚨 In an emergency, call {number} now.", number=number))
    return Bold("🚨 " + _("In an emergency, call your emergency number."))


async def _report_of(visit: Visit, named: str = "") -> tuple[CitizenReport, Department] | None:
    """The one in hand, or a new one. None if no department takes reports."""
    tx, incoming = visit.tx, visit.incoming
    taking = {
        d.id: d
        for d in await strangers.departments_behind(tx, incoming)
        if d.options.citizen_reports
    }
    if not taking:
        return None
    report = await reports.report_in_hand(tx, incoming.channel, incoming.address)
    if report is None or report.department_id not in taking:
        report = await tx.create(
            CitizenReport(
                department_id=next(iter(taking)),
                is_placed=len(taking) == 1,
                channel=incoming.channel,
                address=incoming.address,
                name=shorten(one_line(f"{incoming.first_name} {incoming.last_name}"), 100),
                phone=incoming.sender[:30] if incoming.sender.startswith("+") else "",
                written_at=tx.now,
            )
        )
    chosen = next((n for n in taking if str(n) == named), None)
    if report.state in _UNSENT and not report.is_placed and incoming.location and not chosen:
        chosen = await reports.nearest_department(tx, taking, incoming.location)
    if chosen and report.state in _UNSENT:
        report.department_id, report.is_placed = chosen, True
    report.written_at = tx.now
    return report, taking[report.department_id]


@on_start("aviso")
async def open_link(visit: Visit, department_id: str) -> None:
    if found := await _report_of(visit, department_id):
        await _greet(visit, found[1])
    else:
        await _turn_away(visit)


async def hear_citizen(visit: Visit) -> bool:
    incoming = visit.incoming
    if not (found := await _report_of(visit)):
        return False
    report, department = found
    if report.state is ReportState.GREETED and incoming.shares_contact:
        return False
    with speaking(department.options.language):
        if report.messages >= reports.MAX_MESSAGES:
            if visit.recent <= strangers.MESSAGES_A_MINUTE:
                await visit.reply(_cannot_take(department))
            return True
        is_greeting = report.state is ReportState.GREETED and await _is_greeting(visit, department)
        has_words = await _add(visit, report, is_greeting=is_greeting)
        has_files = await _add_files(visit, report)
        if is_greeting:
            await _greet(visit, department)
        elif report.state in _UNSENT:
            report.state = ReportState.STARTED
            await _submit_or_ask(visit, report, department)
        elif incoming.text.startswith("/") or not (has_words or incoming.text or incoming.files):
            await visit.reply(_standing(report, department))
        elif not has_words and not has_files:
            await visit.reply(_cannot_take(department))
        else:
            await reports.pass_on_news(visit.tx, report, has_words=has_words)
            await visit.reply(_("Added to your report."))
    return True


async def _is_greeting(visit: Visit, department: Department) -> bool:
    """Anything more than a hello or a command goes to the operator, with no tap."""
    incoming = visit.incoming
    if incoming.location or incoming.files:
        return False
    if incoming.is_gesture or incoming.text.startswith("/") or not incoming.text:
        return True
    vocabulary = await vocabulary_of(visit.tx, department)
    everyday = read_everyday(incoming.text, vocabulary)
    is_small_talk = everyday is not None and everyday.act in (EverydayAct.HELP, EverydayAct.THANKS)
    return is_small_talk and read_cry(incoming.text, vocabulary) is None


async def _add(visit: Visit, report: CitizenReport, *, is_greeting: bool) -> bool:
    """True if there is something new besides files."""
    incoming = visit.incoming
    before = report.text, report.position, report.phone
    text = "" if incoming.text.startswith("/") else incoming.text or incoming.caption
    if not is_greeting:
        text = f"✏️ {text}" if incoming.edit else text
        report.text = shorten(f"{report.text}\n{text}".strip(), reports.MAX_TEXT)
    if incoming.location and incoming.location.is_on_earth:
        report.lat, report.lon = incoming.location
    if incoming.own_phone:
        report.phone = "+" + incoming.own_phone.removeprefix("+")[:30]
    if not is_greeting:
        report.messages += 1
    return before != (report.text, report.position, report.phone)


async def _add_files(visit: Visit, report: CitizenReport) -> bool:
    tx, incoming = visit.tx, visit.incoming
    if not incoming.files or len(await reports.files_of(tx, report)) >= reports.MAX_FILES:
        return False
    await note_files(tx, incoming, department_id=report.department_id, report_id=report.id)
    return True


async def _greet(visit: Visit, department: Department) -> None:
    if visit.recent > strangers.MESSAGES_A_MINUTE:
        return
    rows = [[button(_("Report an emergency"), "report", style="danger")]]
    if visit.incoming.channel is Channel.TELEGRAM and not visit.is_member:
        rows.append([button(_("I am a member"), "not_a_report")])
    lines = [
        _call_first(department),
        _(
            "Calling is faster and surer. If you cannot call, report it here, and "
            "an operator will read it."
        ),
    ]
    await visit.reply(Message(lines, rows))


@on_visitor_button("not_a_report")
async def _turn_away(visit: Visit) -> None:
    await strangers.turn_away(visit.tx, replace(visit.incoming, button=None))


@on_visitor_button("report")
async def start_report(visit: Visit) -> None:
    # What a member types next would not come here, and they have better ways.
    if visit.is_member:
        await visit.reply(_("Members report by radio, or by phone to the operator."))
        return
    if not (found := await _report_of(visit)):
        await _turn_away(visit)
        return
    report, department = found
    with speaking(department.options.language):
        if report.state not in _UNSENT:
            await visit.reply(_standing(report, department))
        elif await reports.is_over_limit(visit.tx, report):
            await visit.reply(_cannot_take(department))
        else:
            report.state = ReportState.STARTED
            await _submit_or_ask(visit, report, department)


async def _submit_or_ask(visit: Visit, report: CitizenReport, department: Department) -> None:
    """It goes as soon as there is anything to go on: the person may not write again."""
    if report.is_placed and (report.position or report.text or visit.incoming.files):
        if await reports.is_over_limit(visit.tx, report):
            await visit.reply(_cannot_take(department))
            return
        await reports.submit_report(visit.tx, report, written_at=visit.incoming.at)
        await visit.reply(_standing(report, department))
    elif report.position:
        await visit.reply(_cannot_take(department))
    else:
        question = (
            _("Where is it? Send your location, or type the address.")
            if report.is_placed
            else _("Where is it? Send your location, so that I know whom to tell.")
        )
        await visit.reply(
            Message([_call_first(department), question], location_key=_send_location())
        )


def _send_location() -> str:
    return _("📍 Send my location")


def _cannot_take(department: Department) -> Message:
    refusal = _("I cannot pass this on, and nobody has been told of it.")
    return Message([_call_first(department), refusal], contact_key="")


def _standing(report: CitizenReport, department: Department) -> Message:
    states = {
        ReportState.WAITING: _(
            "Your report is ringing at {name}. No operator has read it yet, and "
            "nobody has been sent.",
            name=department.name,
        ),
        ReportState.TAKEN: _(
            "An operator at {name} has read your report, and may call you.",
            name=department.name,
        ),
        ReportState.DISMISSED: _(
            "An operator at {name} closed your report, and is sending nobody because of it.",
            name=department.name,
        ),
    }
    lines = [_call_first(department), states[report.state]]
    if report.state is ReportState.DISMISSED:
        return Message(lines, contact_key="")
    lines.append(
        _("Get to safety first. Then add where it is and what is happening, or send a photo.")
    )
    return Message(
        lines,
        location_key=None if report.position else _send_location(),
        contact_key="" if report.phone else _("📱 Share my number"),
    )


@wording(reports.OUTCOME)
async def word_outcome(tx: Transaction, notice: Notice) -> Message:
    report = await tx.load(CitizenReport, notice.payload["report"])
    return _standing(report, await tx.load(Department, report.department_id))


@wording(STANDING)
async def word_standing(tx: Transaction, notice: Notice) -> Message | None:
    call = await tx.load(Incident, notice.payload["call"])
    if not call.is_active:
        return None
    if call.queued_at is None:
        return Message([_("A unit has been sent to your call, No. {number}.", number=call.number)])
    waits = _(
        "Every unit is busy. Your call is No. {number}, and is waiting for one. "
        "I will write when it is sent. Tell us if things get worse.",
        number=call.number,
    )
    return Message([waits, _call_first(await tx.load(Department, call.department_id))])
