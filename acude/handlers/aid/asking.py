"""Asking another department for aid, from the card or by a command."""

import re

from acude.dispatch.aid.asking import ask_for_aid, withdraw_aid
from acude.dispatch.aid.crossing import other_departments
from acude.dispatch.aid.links import requests_of
from acude.dispatch.aid.neighbours import neighbour_named, neighbours_of
from acude.dispatch.aid.ringing import pending_calls
from acude.dispatch.core.incidents import get_open_incident, list_incidents
from acude.dispatch.core.states import OPEN
from acude.dispatch.core.tables import Incident
from acude.errors import ConflictError
from acude.fleet.tables import UnitType
from acude.fleet.units import all_unit_types
from acude.handlers.aid.answering import plea_message
from acude.handlers.aid.card_parts import aid_lines
from acude.handlers.card.screens import View, screen, show
from acude.handlers.core.chat import Chat
from acude.handlers.core.message import Bold, Message, in_rows
from acude.handlers.core.prompts import Takes, on_prompt
from acude.handlers.core.registry import command, on_button
from acude.handlers.location.measures import distance_text
from acude.handlers.scene.acts import act, on_a_call
from acude.i18n import N_, _
from acude.people.departments import has_several
from acude.people.roles import Permission
from acude.text import one_line, shorten

_OFFERED = 6
_TYPES_OFFERED = 8


@command(
    "apoyo",
    "aid",
    N_("Ask another department for aid"),
    shown_to=Permission.DISPATCH,
    needs_others=True,
)
async def aid(chat: Chat, text: str) -> None:
    """Alone, it first brings back the requests that wait for our own answer."""
    waiting = await pending_calls(chat.tx, chat.actor)
    if not await has_several(chat.tx):
        raise ConflictError(_("There is no other department in this installation."))
    if waiting and not text:
        for call in waiting:
            await chat.reply(await plea_message(chat.tx, call) or _("Nothing to show."))
    else:
        await on_a_call(chat, "aid", text, among=await list_incidents(chat.tx, chat.actor, OPEN))


@act("aid")
async def aid_on(chat: Chat, incident: Incident, text: str) -> None:
    """The text is a department, a colon and what is needed; or else a name to look for."""
    await get_open_incident(chat.tx, chat.actor, incident.id)
    name, _colon, need = text.partition(":")
    if need.strip():
        helper = await neighbour_named(chat.tx, incident, name)
        await _ask(chat, incident.id, helper.id, need)
    else:
        await show(chat, incident.id, "aid", _search(name), anew=True)


def _search(text: str) -> str:
    return shorten(one_line(text), 60)


@screen("aid", asks="aid_search")
async def choose_helper(view: View, search: str = "") -> Message:
    found = await neighbours_of(view.tx, view.incident, search)
    lines = [view.title, *await aid_lines(view), "", Bold(_("Whom shall I ask for aid?"))]
    if not found:
        lines.append(_("No other department is named “{text}”.", text=search))
    if search or len(found) > _OFFERED:
        lines.append(_("✍️ For another, type part of its name."))
    rows = []
    for other in found[:_OFFERED]:
        far = "" if other.metres is None else f" · {distance_text(other.metres)}"
        rows.append([view.go(shorten(other.name, 48) + far, "aid_need", other.id)])
    names = await other_departments(view.tx, view.department.id)
    for request in await requests_of(view.tx, view.incident):
        if request.is_live:
            label = _("✖️ Withdraw: {department}", department=names[request.helper_id])
            rows.append([view.go(label, "aid_withdraw", request.id)])
    return Message(lines, [*rows, view.back()])


@on_prompt("aid_search")
async def search_helpers(chat: Chat, incident_id: int, *_search_before: str) -> None:
    incident = await get_open_incident(chat.tx, chat.actor, incident_id)
    await aid_on(chat, incident, chat.incoming.text)


def _id_in(text: str) -> int:
    return int(text) if re.fullmatch(r"[0-9]{1,18}", text) else 0


@screen("aid_need", asks="aid_need")
async def choose_need(view: View, helper: str = "") -> Message:
    name = (await other_departments(view.tx, view.department.id)).get(_id_in(helper))
    if name is None:
        return await choose_helper(view)
    lines = [
        view.title,
        "",
        Bold(_("What do you need from {department}?", department=name)),
        _("Tap it, or type it. A second line goes as a note."),
    ]
    kinds = (await all_unit_types(view.tx, view.department.id))[:_TYPES_OFFERED]
    needs = [view.act(f"1 × {kind.name}", "aid_ask", helper, kind.id) for kind in kinds]
    anything = view.act(_("Whatever they can send"), "aid_ask", helper, 0)
    return Message(lines, [*in_rows(needs, 2), [anything], view.back("aid")])


@on_button("aid_ask")
async def ask_for_a_unit(chat: Chat, incident_id: int, helper_id: int, type_id: int) -> None:
    need = _("Whatever you can send")
    if type_id:
        kind = await chat.tx.find(UnitType, type_id, department_id=chat.department_id)
        need = f"1 × {kind.name}"
    await _ask(chat, incident_id, helper_id, need)


@on_prompt("aid_need", takes=Takes.ANYTHING)
async def ask_in_words(chat: Chat, incident_id: int, helper: str = "", *_rest: str) -> None:
    await _ask(chat, incident_id, _id_in(helper), chat.incoming.text)


async def _ask(chat: Chat, incident_id: int, helper_id: int, text: str) -> None:
    need, _break, note = text.strip().partition("\n")
    await ask_for_aid(
        chat.tx, chat.actor, incident_id=incident_id, helper_id=helper_id, need=need, note=note
    )
    chat.toast = _("Asked. I will tell you what they answer.")
    await show(chat, incident_id)


@screen("aid_withdraw")
async def confirm_withdrawal(view: View, request_id: str = "") -> Message:
    names = await other_departments(view.tx, view.department.id)
    for request in await requests_of(view.tx, view.incident):
        if request.id == _id_in(request_id) and request.is_live:
            question = _(
                "Withdraw the request to {department}? Whatever they sent turns back.",
                department=names[request.helper_id],
            )
            yes = view.act(_("Yes, withdraw it"), "aid_withdraw", request.id, style="danger")
            return Message([view.title, "", Bold(question)], [[*view.back(), yes]])
    return await choose_helper(view)


@on_button("aid_withdraw")
async def withdraw(chat: Chat, incident_id: int, request_id: int) -> None:
    await withdraw_aid(chat.tx, chat.actor, incident_id=incident_id, request_id=request_id)
    await show(chat, incident_id)
