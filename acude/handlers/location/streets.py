"""Closing a street for a while."""

import asyncio
from typing import TYPE_CHECKING

from acude.dispatch.location.locating import survey_open_incidents
from acude.errors import ConflictError, NotFoundError
from acude.geo.answers import Stretch
from acude.geo.maps import has_map, loaded_map
from acude.geo.points import Point
from acude.handlers.core.chat import Chat
from acude.handlers.core.message import Bold, Message, button
from acude.handlers.core.registry import command, on_button
from acude.i18n import N_, _
from acude.people.roles import Permission
from acude.places import closures
from acude.places.tables import Closure
from acude.places.water import require_on_earth

if TYPE_CHECKING:
    from acude.geo.map import Map

DEFAULT_HOURS = 4
_MOST_LISTED = 30


def _town(chat: Chat) -> "Map":
    chat.actor.require(Permission.DISPATCH)
    data_dir = chat.tx.settings.data_dir
    if town := loaded_map(data_dir, chat.department_id):
        return town
    if has_map(data_dir, chat.department_id):
        raise ConflictError(_("The map is not loaded yet. Try again."))
    raise ConflictError(_("Closing a street needs a map: acude map import"))


def _line(chat: Chat, closure: Closure) -> str:
    department = chat.actor.department
    until = department.local(closure.until)
    is_today = until.date() == department.local(chat.tx.now).date()
    line = _(
        "🚧 {street}: closed until {time}",
        street=closure.label,
        time=f"{until:%H:%M}" if is_today else f"{until:%Y-%m-%d %H:%M}",
    )
    return " · ".join(filter(None, (line, closure.reason)))


@command(
    "calle",
    "street",
    N_("Close a street for a while, or list those closed"),
    shown_to=Permission.DISPATCH,
)
async def close_or_list(chat: Chat, text: str) -> None:
    street, _mark, reason = text.replace("\n", ";").partition(";")
    if street.strip():
        await _close(chat, await asyncio.to_thread(_town(chat).stretch, street), reason)
        return
    chat.actor.require(Permission.RESPOND)
    closed = (await closures.current_closures(chat.tx, chat.department_id))[-_MOST_LISTED:]
    lines = [_line(chat, c) for c in closed] or [_("No street is closed.")]
    rows = []
    if chat.actor.may(Permission.DISPATCH):
        lines += ["", _("To close one: /street Prat between Freire and Maipú; market")]
        rows = [[button(_("Open {street}", street=c.label), "street_open", c.id)] for c in closed]
    await chat.reply(Message(lines, rows))


@on_button("street_at")
async def close_here(chat: Chat, lat: float, lon: float) -> None:
    require_on_earth(Point(lat, lon))
    await _close(chat, await asyncio.to_thread(_town(chat).stretch_at, Point(lat, lon)))


async def _close(chat: Chat, stretch: Stretch | None, reason: str = "") -> None:
    if stretch is None:
        raise NotFoundError(
            _(
                "I cannot tell which stretch that is. Name the street and two corners, "
                "or share a location on it."
            )
        )
    closure = await closures.close_street(
        chat.tx, chat.actor, stretch=stretch, hours=DEFAULT_HOURS, reason=reason
    )
    await _show(chat, closure)


async def _show(chat: Chat, closure: Closure) -> None:
    await survey_open_incidents(chat.tx, chat.department_id)
    spans = {1: "1 h", 4: "4 h", 12: "12 h", 24: "24 h", 168: _("7 days"), 720: _("30 days")}
    times = [button(label, "street_for", closure.id, hours) for hours, label in spans.items()]
    hint = _("Routes now avoid it. For how long?")
    reopen = button(_("Open it again"), "street_open", closure.id)
    message = Message([Bold(_line(chat, closure)), hint], [times[:3], times[3:], [reopen]])
    await chat.reply(message, in_place=True)


@on_button("street_for")
async def change_time(chat: Chat, closure_id: int, hours: int) -> None:
    await _show(
        chat, await closures.keep_closed(chat.tx, chat.actor, closure_id=closure_id, hours=hours)
    )


@on_button("street_open")
async def reopen(chat: Chat, closure_id: int) -> None:
    closure = await closures.reopen_street(chat.tx, chat.actor, closure_id=closure_id)
    await survey_open_incidents(chat.tx, chat.department_id)
    await chat.reply(_("✅ {street} is open again.", street=closure.label), in_place=True)
