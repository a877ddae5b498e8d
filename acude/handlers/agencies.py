"""Asking for another agency, and following it until it is released."""

from acude.dispatch.agencies import requests as agencies
from acude.dispatch.agencies.requests import KIND_NAMES, STATE_NAMES
from acude.dispatch.agencies.tables import Agency, AgencyCall, AgencyKind, AgencyState
from acude.dispatch.core.incidents import get_incident
from acude.dispatch.core.states import OPEN
from acude.dispatch.core.tables import Incident
from acude.handlers.card.screens import View, screen, show
from acude.handlers.core import phrases
from acude.handlers.core.chat import Chat
from acude.handlers.core.held_words import find_words
from acude.handlers.core.message import Bold, Button, Message, button, in_rows
from acude.handlers.core.registry import command, on_button, wording
from acude.handlers.core.which_call import ask_which, calls_meant
from acude.i18n import N_, _
from acude.people.roles import Permission
from acude.people.tables import Department
from acude.storage.outbox import Notice
from acude.storage.transaction import Transaction
from acude.text import shorten

SCREEN = "agencies"
_ICONS = {
    AgencyKind.POLICE: "🚓",
    AgencyKind.AMBULANCE: "🚑",
    AgencyKind.ELECTRICITY: "⚡",
    AgencyKind.GAS: "💨",
    AgencyKind.WATER: "🚰",
    AgencyKind.INVESTIGATORS: "🔍",
    AgencyKind.OTHER: "🏢",
}
_UTILITIES = (AgencyKind.ELECTRICITY, AgencyKind.GAS, AgencyKind.WATER)
_NEXT_STEP = {
    AgencyState.REQUESTED: (AgencyState.NOTIFIED, N_("📞 Notified: {name}")),
    AgencyState.NOTIFIED: (AgencyState.ON_SCENE, N_("📍 Arrived: {name}")),
    AgencyState.ON_SCENE: (AgencyState.RELEASED, N_("👋 Release: {name}")),
}


@command("policia", "police", N_("Ask for the police"))
async def ask_for_police(chat: Chat, text: str) -> None:
    await ask_for_agency(chat, AgencyKind.POLICE, *await calls_meant(chat, text, OPEN))


@command("ambulancia", "ambulance", N_("Ask for an ambulance"))
async def ask_for_ambulance(chat: Chat, text: str) -> None:
    await ask_for_agency(chat, AgencyKind.AMBULANCE, *await calls_meant(chat, text, OPEN))


@command(
    "peritos",
    "investigators",
    N_("Ask for fire investigators"),
    shown_to=Permission.ADD_NOTES,
)
async def ask_for_investigators(chat: Chat, text: str) -> None:
    await ask_for_agency(chat, AgencyKind.INVESTIGATORS, *await calls_meant(chat, text, OPEN))


@command(
    "servicio",
    "utility",
    N_("Ask for a utility: power, gas or water"),
    shown_to=Permission.ADD_NOTES,
)
async def ask_for_utility(chat: Chat, text: str) -> None:
    incidents, rest = await calls_meant(chat, text, OPEN)
    first, _space, reason = rest.partition(" ")
    if (kind := agencies.kind_in(first)) and kind in _UTILITIES:
        await ask_for_agency(chat, kind, incidents, reason)
    elif (kind := agencies.kind_in(rest)) and kind in _UTILITIES:
        await ask_for_agency(chat, kind, incidents, rest)
    else:
        await _open_screen(chat, incidents)


@command(
    "apoyos",
    "agencies",
    N_("Police, ambulances and others on a call"),
    shown_to=Permission.ADD_NOTES,
)
async def show_agencies(chat: Chat, text: str) -> None:
    await _open_screen(chat, (await calls_meant(chat, text, OPEN))[0])


async def _open_screen(chat: Chat, incidents: list[Incident]) -> None:
    if len(incidents) == 1:
        await show(chat, incidents[0].id, SCREEN, anew=True)
    else:
        await ask_which(chat, incidents, "go", SCREEN)


async def ask_for_agency(
    chat: Chat, kind: AgencyKind, incidents: list[Incident], reason: str
) -> None:
    if len(incidents) == 1:
        await chat.reply(await _request(chat, incidents[0].id, kind, reason))
    else:
        await ask_which(chat, incidents, "agency_for", kind, words=reason)


@on_button("agency_for")
async def call_chosen(chat: Chat, incident_id: int, kind: AgencyKind, key: str = "") -> None:
    reason = await find_words(chat, key) or ""
    await chat.reply(await _request(chat, incident_id, kind, reason), in_place=True)


async def _request(chat: Chat, incident_id: int, kind: AgencyKind, reason: str) -> Message:
    tx, actor = chat.tx, chat.actor
    call = await agencies.request_agency(
        tx, actor, incident_id=incident_id, kind=kind, reason=reason
    )
    if actor.may(Permission.DISPATCH):
        return await _to_be_called(tx, call)
    title = phrases.short_title(await get_incident(tx, actor, incident_id))
    asked = _(
        "Asked of the operator: {name}. I will tell you when they have been called.",
        name=call.name,
    )
    return Message([f"{_ICONS[kind]} {asked}", title])


@screen(SCREEN, needs=Permission.RESPOND)
async def agencies_screen(view: View, page: str = "0") -> Message:
    tx, incident = view.tx, view.incident
    calls = await agencies.agency_calls_of(tx, incident)
    lines = [view.title, "", Bold(_("Other agencies"))]
    rows: list[list[Button]] = []
    for call in calls:
        lines.append(_standing(view.department, call))
        if call.state is AgencyState.REQUESTED and incident.is_open:
            lines += map(_contact, await agencies.contacts_for(tx, call))
        if call.state is not AgencyState.RELEASED:
            step = _NEXT_STEP[call.state if incident.is_open else AgencyState.ON_SCENE]
            label = _(step[1], name=call.name)
            rows.append([button(label, "agency_step", call.id, step[0])])
            if step[0] is not AgencyState.RELEASED:
                to, label = _NEXT_STEP[AgencyState.ON_SCENE]
                rows[-1].append(button(_(label, name=call.name), "agency_step", call.id, to))
    if not (view.actor and await agencies.deals_with_agencies(tx, view.actor, incident)):
        return Message(lines, [view.back()])
    offers = await _offers(view, calls) if incident.is_open else []
    shown, turns = view.paged(offers, page, SCREEN)
    if offers:
        lines += [*([""] if calls else []), _("Tap one to ask for it.")]
    return Message(lines, [*rows[-20:], *in_rows(shown, 2), turns, view.back()])


async def _offers(view: View, calls: list[AgencyCall]) -> list[Button]:
    asked = [call for call in calls if call.state is not AgencyState.RELEASED]
    kinds = [
        view.act(f"{_ICONS[kind]} {_(KIND_NAMES[kind])}", "agency_ask", kind)
        for kind in AgencyKind
        if kind is not AgencyKind.OTHER and all(call.kind is not kind for call in asked)
    ]
    return kinds + [
        view.act(f"{_ICONS[agency.kind]} {agency.name}", "agency_ask", agency.kind, agency.id)
        for agency in await agencies.all_agencies(view.tx, view.department.id)
        if agency.active
        and agency.kind is AgencyKind.OTHER
        and all(call.agency_id != agency.id for call in asked)
    ]


@on_button("agency_ask")
async def ask_on_card(chat: Chat, incident_id: int, kind: AgencyKind, agency_id: int = 0) -> None:
    await agencies.request_agency(
        chat.tx, chat.actor, incident_id=incident_id, kind=kind, agency_id=agency_id or None
    )
    await show(chat, incident_id, SCREEN)


@on_button("agency_step")
async def step_on_card(chat: Chat, call_id: int, to: AgencyState) -> None:
    call = await agencies.move_agency(chat.tx, chat.actor, call_id=call_id, to=to)
    await show(chat, call.incident_id, SCREEN)


@on_button("agency_move")
async def step_on_alert(chat: Chat, call_id: int, to: AgencyState, agency_id: int = 0) -> None:
    call = await agencies.move_agency(
        chat.tx, chat.actor, call_id=call_id, to=to, agency_id=agency_id or None
    )
    await chat.reply(await _news(chat.tx, call), in_place=True)


def _standing(department: Department, call: AgencyCall) -> str:
    since = phrases.clock_time(department, getattr(call, f"{call.state}_at"))
    reason = f" · {shorten(call.reason, 100)}" if call.reason else ""
    return f"{_ICONS[call.kind]} {call.name}: {_(STATE_NAMES[call.state])} ({since}){reason}"


def _contact(agency: Agency) -> str:
    return "☎️ " + " · ".join(filter(None, (agency.name, agency.phone, agency.notes)))


async def _to_be_called(tx: Transaction, call: AgencyCall) -> Message:
    incident = await tx.load(Incident, call.incident_id)
    contacts = (await agencies.contacts_for(tx, call))[:8]
    lines = [
        Bold(f"{_ICONS[call.kind]} " + _("Call now: {name}", name=call.name)),
        phrases.short_title(incident),
        " · ".join(filter(None, (await phrases.name_of(tx, call.requested_by_id), call.reason))),
        *map(_contact, contacts),
    ]
    to, label = _NEXT_STEP[AgencyState.REQUESTED]
    whom = [(agency.name, agency.id) for agency in contacts] or [(call.name, 0)]
    rows = [
        [button(_(label, name=name), "agency_move", call.id, to, agency_id, style="success")]
        for name, agency_id in whom
    ]
    return Message(list(filter(None, lines)), rows)


async def _news(tx: Transaction, call: AgencyCall) -> Message:
    department = await tx.load(Department, call.department_id)
    incident = await tx.load(Incident, call.incident_id)
    lines = [Bold(_standing(department, call)), phrases.short_title(incident)]
    if call.state is AgencyState.RELEASED:
        return Message(lines)
    to, label = _NEXT_STEP[call.state]
    return Message(lines, [[button(_(label, name=call.name), "agency_move", call.id, to)]])


@wording(agencies.WANTED)
async def word_wanted(tx: Transaction, notice: Notice) -> Message | None:
    call = await tx.load(AgencyCall, notice.payload["call"])
    return await _to_be_called(tx, call) if call.state is AgencyState.REQUESTED else None


@wording(agencies.MOVED)
async def word_moved(tx: Transaction, notice: Notice) -> Message:
    return await _news(tx, await tx.load(AgencyCall, notice.payload["call"]))
