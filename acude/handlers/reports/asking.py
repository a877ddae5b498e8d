"""Asking for a report or a final sheet."""

from datetime import date

from acude.dispatch.core.incidents import get_incident
from acude.dispatch.scene.archive import incident_numbered
from acude.errors import InvalidError, NotFoundError
from acude.handlers.core.chat import Chat
from acude.handlers.core.message import Bold, Message, button, in_rows
from acude.handlers.core.prompts import on_prompt
from acude.handlers.core.registry import command, on_button
from acude.i18n import N_, _
from acude.people.roles import Permission
from acude.reports.catalogue import REPORTS, make_request, report_named
from acude.reports.formats import Format
from acude.reports.orders import order_report, order_sheet
from acude.reports.periods import NAMED, parse_period

_FORMATS = {"pdf": Format.PDF, "excel": Format.XLSX, "xlsx": Format.XLSX}


@command("informe", "report", N_("Figures, as PDF or Excel"), shown_to=Permission.REPORTS)
async def ask_for_report(chat: Chat, rest: str) -> None:
    """`/report times last month excel`; whatever is left out is asked for with buttons."""
    chat.actor.require(Permission.REPORTS)
    typed = rest.split()
    form = _FORMATS[typed.pop().lower()] if typed and typed[-1].lower() in _FORMATS else Format.PDF
    if not typed:
        await offer_reports(chat)
        return
    name, typed = _split_name(typed, _today(chat))
    if name == "history" and typed:
        await _order(chat, name, form, text=" ".join(typed))
    elif typed:
        await _order(chat, name, form, period=" ".join(typed))
    else:
        await offer_periods(chat, name, form)


def _split_name(typed: list[str], today: date) -> tuple[str, list[str]]:
    for length in (4, 3, 2, 1):
        try:
            return report_named(" ".join(typed[:length])), typed[length:]
        except NotFoundError:
            continue
    try:
        parse_period(" ".join(typed), today)
    except InvalidError:
        return report_named(typed[0]), []
    return "summary", typed


@on_button("reports")
async def offer_reports(chat: Chat) -> None:
    chat.actor.require(Permission.REPORTS)
    offers = (
        button(_(report.title), "report_named", name, Format.PDF)
        for name, report in REPORTS.items()
    )
    await chat.expect_nothing()
    await chat.reply(Message([Bold(_("Which report?"))], in_rows(offers, 2)), in_place=True)


@on_button("report_named")
async def offer_periods(chat: Chat, name: str, form: Format) -> None:
    chat.actor.require(Permission.REPORTS)
    report = REPORTS[report_named(name)]
    offers = (
        button(_(label), "report_of", name, form, key) for key, (label, *_rest) in NAMED.items()
    )
    lines = [
        Bold(_(report.title)),
        _("Choose a period, or type one: 2026-03, or 2026-03-01 to 2026-03-15."),
    ]
    if name == "history":
        lines.append(_("To find words: /report history Prat"))
    await chat.expect("report_period", name, form)
    await chat.reply(
        Message(lines, [*in_rows(offers, 2), [button(_("‹ Back"), "reports")]]), in_place=True
    )


@on_prompt("report_period")
async def take_period(chat: Chat, name: str, form: Format) -> None:
    await _order(chat, name, form, period=chat.incoming.text)


@on_button("report_of")
async def send_report(chat: Chat, name: str, form: Format, period: str) -> None:
    await _order(chat, name, form, period=period)


async def _order(
    chat: Chat, name: str, form: Format, *, period: str | None = None, text: str = ""
) -> None:
    request = make_request(name, _today(chat), period=period, text=text)
    await order_report(chat.tx, chat.actor, request, _sendable(form), address=_own_chat(chat))
    await chat.expect_nothing()
    chat.toast = _("I am preparing it.")


@command("parte", "sheet", N_("A call's final sheet"), shown_to=Permission.REPORTS)
async def ask_for_sheet(chat: Chat, rest: str) -> None:
    if not rest.strip():
        raise InvalidError(_("Add the call's number, as in: /sheet 2026-12"))
    incident = await incident_numbered(chat.tx, chat.actor, rest)
    await send_sheet(chat, incident.id, Format.PDF)


@on_button("final_sheet")
async def send_sheet(chat: Chat, incident_id: int, form: Format) -> None:
    incident = await get_incident(chat.tx, chat.actor, incident_id)
    await order_sheet(chat.tx, chat.actor, incident, _sendable(form), address=_own_chat(chat))
    chat.toast = _("I am preparing it.")


def _sendable(form: Format) -> Format:
    return form if form in _FORMATS.values() else Format.PDF


def _own_chat(chat: Chat) -> str:
    chat.require_private()
    return chat.incoming.address


def _today(chat: Chat) -> date:
    return chat.actor.department.local(chat.tx.now).date()
