"""Opening a call by its number, and browsing past ones by day."""

import re
from datetime import date, timedelta

from acude.dispatch.core.incidents import call_type_of
from acude.dispatch.core.states import STATE_NAMES
from acude.dispatch.scene import archive
from acude.errors import InvalidError
from acude.handlers.card.screens import show
from acude.handlers.core import phrases
from acude.handlers.core.chat import Chat
from acude.handlers.core.message import Bold, Message, button, in_rows
from acude.handlers.core.registry import command, on_button
from acude.i18n import N_, _
from acude.sheets.values import parse_date
from acude.text import fold, shorten

_PER_PAGE = 12
_DAYS_AGO = {"hoy": 0, "today": 0, "ayer": 1, "yesterday": 1, "anteayer": 2}


@command("ver", "open", N_("Open a call by its number"))
async def open_by_number(chat: Chat, text: str) -> None:
    await show(chat, (await archive.incident_numbered(chat.tx, chat.actor, text)).id, anew=True)


@command("historial", "history", N_("Past calls, by date"))
async def browse(chat: Chat, text: str) -> None:
    today = chat.actor.department.local(chat.tx.now).date()
    if not text:
        day = (
            await archive.nearest_day(chat.tx, chat.actor, today + timedelta(days=1), later=False)
            or today
        )
    elif fold(text) in _DAYS_AGO:
        day = today - timedelta(days=_DAYS_AGO[fold(text)])
    else:
        day = _typed_day(text.strip(), today, day_first=chat.actor.department.country != "US")
    await show_day(chat, day.toordinal())


def _typed_day(text: str, today: date, *, day_first: bool) -> date:
    """With no year, the last time that day came."""
    if not re.fullmatch(r"\d\d?[-/.]\d\d?", text):
        return parse_date(text, day_first=day_first, today=today)
    day = parse_date(
        f"{text}{text.strip('0123456789')}{today.year}", day_first=day_first, today=today
    )
    if day > today and (day.month, day.day) != (2, 29):
        return day.replace(year=today.year - 1)
    return day


@on_button("calls_on")
async def show_day(chat: Chat, ordinal: int, page: int = 0) -> None:
    tx, actor = chat.tx, chat.actor
    if not date(1800, 1, 1).toordinal() < ordinal < date(9000, 1, 1).toordinal() or page < 0:
        raise InvalidError(_("Give a date, as in: /history 25/12/2025"))
    day = date.fromordinal(ordinal)
    incidents = await archive.incidents_on(tx, actor, day)
    shown = incidents[page * _PER_PAGE : (page + 1) * _PER_PAGE]
    lines: list[str] = [
        Bold(_("Calls on {day}: {count}", day=f"{day:%d/%m/%Y}", count=len(incidents)))
    ]
    for incident in shown:
        what = phrases.type_name(await call_type_of(tx, incident), 40)
        time = phrases.clock_time(actor.department, incident.received_at)
        lines.append(
            shorten(
                f"{time} {phrases.short_title(incident)} · {what} · "
                f"{_(STATE_NAMES[incident.state])}",
                200,
            )
        )
    rows = in_rows((button(phrases.number_of(i), "open", i.id) for i in shown), 4)
    if len(incidents) > (page + 1) * _PER_PAGE:
        rows.append([button(_("More »"), "calls_on", ordinal, page + 1)])
    turns = [
        button(
            f"{other:%d/%m/%Y} »" if later else f"« {other:%d/%m/%Y}", "calls_on", other.toordinal()
        )
        for later in (False, True)
        if (other := await archive.nearest_day(tx, actor, day, later=later))
    ]
    await chat.reply(Message(lines, [*rows, turns]), in_place=True)
