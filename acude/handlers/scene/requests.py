"""Asking for more, and the operator's one tap to send it."""

from acude.dispatch.agencies.requests import MAX_REASON
from acude.dispatch.agencies.tables import AgencyKind
from acude.dispatch.calls.granting import decide_request
from acude.dispatch.calls.sending import dispatch_units
from acude.dispatch.core.cards import operators_of
from acude.dispatch.core.tables import Incident
from acude.dispatch.core.words import vocabulary_of
from acude.dispatch.proposal.alarms import describe_level, units_of_types
from acude.dispatch.scene import notices
from acude.dispatch.scene.access import attended_incident, commands
from acude.dispatch.scene.asking import ALARMS, ask_for_help, plan_for, type_names
from acude.dispatch.scene.supplies import open_supplies
from acude.dispatch.scene.tables import HelpRequest, Need
from acude.errors import NotFoundError
from acude.fleet.tables import Unit, UnitType
from acude.fleet.units import all_unit_types, all_units
from acude.handlers.agencies import ask_for_agency
from acude.handlers.card.screens import View, main_screen, screen
from acude.handlers.core import phrases
from acude.handlers.core.chat import Chat
from acude.handlers.core.message import Bold, Message, button, in_rows
from acude.handlers.core.registry import on_button, wording
from acude.handlers.log.scene import SCENE_ENTRIES
from acude.handlers.scene.acts import call_command, done, open_screen
from acude.handlers.scene.reliefs import ask_for_relief, hour_in
from acude.handlers.scene.supplies import ask_for_supplies, supplied_button
from acude.i18n import N_, _
from acude.language.long_calls import read_long_call
from acude.language.meanings import LongCallAct, Wanted
from acude.language.scene import read_wanted
from acude.people.actors import actor_for
from acude.people.roles import Permission
from acude.people.tables import Member
from acude.storage.outbox import Notice
from acude.storage.transaction import Transaction
from acude.text import shorten

_MOST_UNITS = 20
# Their ids must fit in one button.
_MOST_NAMED = 4
_LABELS = {
    Need.PEOPLE: N_("👥 More people"),
    Need.ALARM: N_("🚨 Next alarm"),
    Need.STATION: N_("Full station"),
    Need.GENERAL: N_("General alarm"),
}


async def _type_names(tx: Transaction, department_id: int) -> dict[str, str]:
    return {kind.code: kind.name for kind in await all_unit_types(tx, department_id)}


async def request_text(tx: Transaction, request: HelpRequest) -> str:
    name = await type_names(tx, request.department_id, request.types)
    return _(SCENE_ENTRIES[f"asked_{request.need}"], name=name)


@screen("request", needs=Permission.RESPOND)
async def what_to_ask(view: View, page: str = "0") -> Message:
    if not view.incident.is_active:
        return await main_screen(view)
    fleet = await all_units(view.tx, view.department.id)
    types = [
        t
        for t in await all_unit_types(view.tx, view.department.id)
        if any(t.code in u.types for u in fleet)
    ]
    shown, turns = view.paged(types, page, "request")
    units = (
        view.act(
            f"{kind.name} ({sum(u.is_available and kind.code in u.types for u in fleet)})",
            "ask_unit",
            kind.id,
        )
        for kind in shown
    )
    needs = (view.act(_(label), "ask_for", need) for need, label in _LABELS.items())
    lines = [view.title, "", Bold(_("What do you need? In brackets, how many are free."))]
    unmet = [[supplied_button(one)] for one in await open_supplies(view.tx, view.incident)]
    return Message(lines, [*in_rows(units, 2), turns, *in_rows(needs, 2), *unmet[:6], view.back()])


@call_command("pedir", "request", N_("Ask for a unit, people or an alarm"))
async def request_by_name(chat: Chat, incident: Incident, text: str) -> None:
    if not text:
        await attended_incident(chat.tx, chat.actor, incident.id)
        await open_screen(chat, incident, "request")
        return
    vocabulary = await vocabulary_of(chat.tx, chat.actor.department)
    wanted, meant = read_wanted(text, vocabulary), read_long_call(text, vocabulary)
    leads = commands(chat.actor, incident) or (
        incident.commander_id is None and chat.actor.may(Permission.COMMAND)
    )
    if meant and meant.act is LongCallAct.RELIEF and meant.sure and leads and incident.departed_at:
        await ask_for_relief(chat, incident, hour_in(chat, meant.rest))
        return
    if wanted == Wanted():
        try:
            # It may name a type that only this department has.
            await _ask(chat, incident.id, Need.UNIT, text)
        except NotFoundError:
            await ask_for_supplies(chat, incident, text)
        return
    named = [u for u in await all_units(chat.tx, chat.department_id) if u.name in wanted.units]
    if named and chat.actor.may(Permission.DISPATCH):
        await _offer_to_send(chat, incident, named)
        named = []
    if types := [*wanted.unit_types, *(unit.types[0] for unit in named if unit.types)]:
        await _ask(chat, incident.id, Need.UNIT, *types[:_MOST_UNITS])
    if wanted.alarm or wanted.people:
        await _ask(chat, incident.id, Need(wanted.alarm or Need.PEOPLE))
    for kind in wanted.agencies:
        await ask_for_agency(chat, AgencyKind(kind), [incident], shorten(text, MAX_REASON))


async def _offer_to_send(chat: Chat, incident: Incident, units: list[Unit]) -> None:
    label = _("🚒 Send {unit}", unit=", ".join(unit.name for unit in units[:_MOST_NAMED]))
    ids = [unit.id for unit in units[:_MOST_NAMED]]
    send = button(label, "replace_unit", incident.id, *ids, style="danger")
    await chat.reply(Message([phrases.short_title(incident)], [[send]]))


@on_button("ask_for")
async def request_pressed(chat: Chat, incident_id: int, need: Need) -> None:
    await _ask(chat, incident_id, need)


@on_button("ask_unit")
async def unit_type_pressed(chat: Chat, incident_id: int, type_id: int) -> None:
    kind = await chat.tx.find(UnitType, type_id, department_id=chat.department_id)
    await _ask(chat, incident_id, Need.UNIT, kind.code)


async def _ask(chat: Chat, incident_id: int, need: Need, *unit_types: str) -> None:
    request = await ask_for_help(
        chat.tx, chat.actor, incident_id=incident_id, need=need, unit_types=unit_types
    )
    incident = await chat.tx.load(Incident, incident_id)
    # The operator gets the request itself, with its button.
    if chat.pressed_message or chat.member not in await operators_of(chat.tx, incident):
        await done(chat, incident, await request_text(chat.tx, request))


@wording(notices.HELP_ASKED)
async def word_request(tx: Transaction, notice: Notice) -> Message | None:
    request = await tx.load(HelpRequest, notice.payload["request"])
    incident = await tx.load(Incident, request.incident_id)
    if request.decided_at or not incident.is_active:
        return None
    plan = await plan_for(tx, incident, request)
    lines = [
        Bold(await request_text(tx, request)),
        await phrases.byline(tx, request.asked_by_id, incident),
    ]
    if request.need in ALARMS:
        lines.append(f"🚨 {await describe_level(tx, incident, plan.level)}")
    if plan.selection and plan.selection.units:
        units = ", ".join(unit.name for unit in plan.selection.units)
        lines.append(_("🚒 It would send: {units}", units=units))
    if plan.selection and plan.selection.unfilled:
        names = await _type_names(tx, incident.department_id)
        missing = ", ".join(
            f"{n} × {names.get(code, code)}" for code, n in plan.selection.unfilled.items()
        )
        lines.append("⚠️ " + _("Missing: {units}", units=missing))
    answers = [
        button(_("Approve"), "decide", request.id, True, style="danger"),
        button(_("Turn down"), "decide", request.id, False),
    ]
    return Message(lines, [answers])


@on_button("decide")
async def decide(chat: Chat, request_id: int, approve: bool) -> None:
    units, paged = await decide_request(chat.tx, chat.actor, request_id=request_id, approve=approve)
    request = await chat.tx.load(HelpRequest, request_id)
    sent = ", ".join(unit.name for unit in units) or "—"
    outcome = _(
        SCENE_ENTRIES["help_approved" if approve else "help_denied"], sent=sent, count=paged
    )
    await done(chat, await chat.tx.load(Incident, request.incident_id), outcome, "call")


@wording(notices.UNIT_LOST)
async def word_unit_lost(tx: Transaction, notice: Notice) -> Message | None:
    incident = await tx.load(Incident, notice.payload["incident"])
    if not incident.is_active or notice.member_id is None:
        return None
    unit = await tx.load(Unit, notice.payload["unit"])
    what = _(SCENE_ENTRIES[f"unit_{notice.payload['state']}"], unit=unit.name)
    lines = [Bold(what), *filter(None, [notice.payload["reason"]]), phrases.short_title(incident)]
    reader = await actor_for(tx, await tx.load(Member, notice.member_id), channel=notice.channel)
    if not reader.may(Permission.DISPATCH):
        return Message(lines)
    others = (await units_of_types(tx, incident, {unit.types[0]: 1})).units if unit.types else []
    if not others:
        lines.append(_("No other of its type is available."))
    rows = [
        [
            button(
                _("Send {unit} instead", unit=other.name),
                "replace_unit",
                incident.id,
                other.id,
                style="danger",
            )
        ]
        for other in others
    ]
    return Message(lines, [*rows, [phrases.open_button(incident)]])


@on_button("replace_unit")
async def send_units(chat: Chat, incident_id: int, *unit_ids: int) -> None:
    await dispatch_units(chat.tx, chat.actor, incident_id=incident_id, unit_ids=list(unit_ids))
    names = ", ".join([(await chat.tx.load(Unit, unit_id)).name for unit_id in unit_ids])
    await done(chat, await chat.tx.load(Incident, incident_id), _("🚒 {unit} sent", unit=names))
