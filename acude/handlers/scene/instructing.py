"""Instructions to units, and their acknowledgement."""

import re
from collections.abc import Sequence

from acude.dispatch.aid.crossing import signature_of
from acude.dispatch.aid.same_scene import instruct_visitors, visiting_units
from acude.dispatch.core.tables import Assignment, Incident
from acude.dispatch.scene import notices
from acude.dispatch.scene.access import commanded_incident, commands
from acude.dispatch.scene.instructions import acknowledge_instruction, send_instruction
from acude.dispatch.scene.radio_codes import leading_units
from acude.dispatch.scene.seats import assignment_of
from acude.dispatch.scene.tables import Instruction
from acude.errors import InvalidError
from acude.fleet.tables import Unit
from acude.fleet.units import all_units
from acude.handlers.card.screens import View, main_screen, pressed_on_card, screen, show_again
from acude.handlers.core import phrases
from acude.handlers.core.chat import Chat
from acude.handlers.core.message import Bold, Message, button, in_rows
from acude.handlers.core.registry import command, on_button, wording
from acude.handlers.scene.acts import act, ask_text, done, on_a_call, open_screen
from acude.handlers.scene.standing import trips_of
from acude.i18n import N_, _
from acude.people.roles import Permission
from acude.storage.fence import Feature, optional
from acude.storage.outbox import Notice
from acude.storage.transaction import Transaction

USUAL = {
    "quiet": N_("Proceed without sirens"),
    "arrive_quiet": N_("Arrive without sirens"),
    "water": N_("Supply water"),
    "wait": N_("Stand by, checking"),
    "expand": N_("Expand the size-up"),
    "return": N_("Return to quarters"),
}
# A first word such as "Z-9".
_LIKE_A_UNIT = re.compile(r"[A-Za-z]{1,3}-\d{1,3}(?![\w-])")


@optional(Feature.AID, list)
async def _visitors(tx: Transaction, incident: Incident) -> list[Unit]:
    """The neighbours' units on the call. They are not rows of ours, and hold only a name."""
    return [Unit(name=name) for name, _department in await visiting_units(tx, incident)]


@screen("instruct", needs=Permission.RESPOND)
async def what_to_order(view: View, unit_id: str = "0") -> Message:
    if view.actor is None or not view.incident.is_active or not commands(view.actor, view.incident):
        return await main_screen(view)
    out = [unit for held, unit in await trips_of(view.tx, view.incident) if not held.is_back]
    chosen = next((unit for unit in out if str(unit.id) == unit_id), None)
    target = chosen.id if chosen else 0
    if chosen:
        question = _("Instruction to {unit}:", unit=chosen.name)
    else:
        question = _("Instruction to every unit, or pick one first:")
    units = [] if chosen else [view.go(f"🚒 {unit.name}", "instruct", unit.id) for unit in out[:16]]
    for visitor in [] if chosen else await _visitors(view.tx, view.incident):
        if len(visitor.name.encode()) <= 24 and ":" not in visitor.name:
            units.append(view.act(f"🤝 {visitor.name}", "do", "order_visitor", visitor.name))
    usual = (view.act(_(text), "order", target, key) for key, text in USUAL.items())
    other = view.act(_("✍️ A route, or something else"), "order", target, "")
    back = view.back("instruct") if chosen else view.back()
    return Message(
        [view.title, "", Bold(question)], [*in_rows(usual, 2), [other], *in_rows(units, 4), back]
    )


@on_button("order")
async def order_pressed(chat: Chat, incident_id: int, unit_id: int, key: str) -> None:
    incident = await commanded_incident(chat.tx, chat.actor, incident_id)
    units = [await chat.tx.find(Unit, unit_id, department_id=chat.department_id)] if unit_id else []
    await instruct(chat, incident, units, _(USUAL[key]) if key in USUAL else "")


@command("orden", "order", N_("Send units an instruction"), shown_to=Permission.ADD_NOTES)
async def order_typed(chat: Chat, text: str) -> None:
    units, _rest = leading_units(text, await all_units(chat.tx, chat.department_id))
    held = await assignment_of(chat.tx, units[0]) if units else None
    among = [await chat.tx.load(Incident, held.incident_id)] if held else None
    await on_a_call(chat, "order", text, among=among)


@act("order")
async def order_on(chat: Chat, incident: Incident, text: str) -> None:
    await commanded_incident(chat.tx, chat.actor, incident.id)
    visitors = await _visitors(chat.tx, incident)
    here = [unit for held, unit in await trips_of(chat.tx, incident) if not held.is_back]
    # Of two units with one name, the later in this list is meant.
    known = [*await all_units(chat.tx, chat.department_id), *visitors, *here]
    named, rest = leading_units(text, known)
    if not named and (unknown := _LIKE_A_UNIT.match(rest)):
        raise InvalidError(
            _("{unit} is not on this call, so nothing was sent.", unit=unknown[0].upper())
        )
    units = [unit for unit in named if unit not in visitors]
    names = [unit.name for unit in named if unit in visitors]
    if rest or names:
        await instruct(chat, incident, units, rest, visitors=names)
    else:
        await open_screen(chat, incident, "instruct", *(unit.id for unit in units[:1]))


@act("order_visitor")
async def order_a_visitor(chat: Chat, incident: Incident, text: str) -> None:
    await commanded_incident(chat.tx, chat.actor, incident.id)
    named, rest = leading_units(text, await _visitors(chat.tx, incident))
    if not named:
        raise InvalidError(_("That unit is not on this call."))
    if rest:
        await instruct(chat, incident, [], rest, visitors=[unit.name for unit in named])
    else:
        await ask_text(
            chat, incident, "order_visitor", _("Type the instruction."), start=f"{text} "
        )


async def instruct(
    chat: Chat,
    incident: Incident,
    units: Sequence[Unit],
    text: str,
    *,
    visitors: Sequence[str] = (),
) -> None:
    """With no unit named, it goes to all of ours and all of the neighbours'."""
    tx, to_all = chat.tx, not units and not visitors
    if not text:
        start = "".join(f"{name} " for name in (*(unit.name for unit in units), *visitors))
        await ask_text(chat, incident, "order", _("Type the instruction."), start=start)
        return
    theirs, reached = [], {}
    if visitors or (to_all and await _visitors(tx, incident)):
        theirs = await instruct_visitors(
            tx, chat.actor, incident_id=incident.id, text=text, names=visitors
        )
    has_own = any(not held.is_back for held, _unit in await trips_of(tx, incident))
    if units or (to_all and (has_own or not theirs)):
        reached = await send_instruction(
            tx, chat.actor, incident_id=incident.id, text=text, unit_ids=[unit.id for unit in units]
        )
    names = ", ".join([*(unit.name for unit in reached), *theirs])
    await done(chat, incident, _("📢 To {unit}: {text}", unit=names, text=text), "command")
    if by_radio := [unit.name for unit, in_chat in reached.items() if not in_chat]:
        await chat.reply(
            _("📻 Give it by radio to {units}: no crew is named there.", units=", ".join(by_radio))
        )


async def _unit_of(tx: Transaction, instruction: Instruction) -> Unit:
    return await tx.load(Unit, (await tx.load(Assignment, instruction.assignment_id)).unit_id)


@wording(notices.INSTRUCTION)
async def word_instruction(tx: Transaction, notice: Notice) -> Message | None:
    order = await tx.load(Instruction, notice.payload["instruction"])
    incident = await tx.load(Incident, order.incident_id)
    if not incident.is_active:
        return None
    byline = await phrases.byline(tx, order.sent_by_id, incident)
    lines = [
        Bold(f"📢 {(await _unit_of(tx, order)).name}: {order.text}"),
        f"{await signature_of(tx, order.origin)} · {byline}" if order.origin else byline,
    ]
    return Message(lines, [[button(_("👍 Understood"), "roger", order.id, style="success")]])


@on_button("roger")
async def acknowledge(chat: Chat, instruction_id: int) -> None:
    order = await acknowledge_instruction(chat.tx, chat.actor, instruction_id=instruction_id)
    if await pressed_on_card(chat):
        await show_again(chat, order.incident_id)
    else:
        name = (await _unit_of(chat.tx, order)).name
        await chat.reply(
            _("👍 {unit} acknowledged: {text}", unit=name, text=order.text), in_place=True
        )


@wording(notices.INSTRUCTION_HEARD)
async def word_heard(tx: Transaction, notice: Notice) -> Message:
    orders = [await tx.load(Instruction, n) for n in notice.payload["instructions"]]
    names = ", ".join([(await _unit_of(tx, order)).name for order in orders])
    return Message([_("👍 {unit} acknowledged: {text}", unit=names, text=orders[0].text)])


@wording(notices.INSTRUCTION_UNHEARD)
async def word_unheard(tx: Transaction, notice: Notice) -> Message | None:
    orders = [await tx.load(Instruction, n) for n in notice.payload["instructions"]]
    unheard = {o.id: (await _unit_of(tx, o)).name for o in orders if o.acknowledged_at is None}
    if not unheard:
        return None
    title = _("⏳ No answer from {units}. Try the radio.", units=", ".join(unheard.values()))
    rows = [
        [button(_("📻 {unit} answered by radio", unit=name), "roger", n)]
        for n, name in unheard.items()
    ]
    return Message([Bold(title), f"📢 {orders[0].text}"], rows)
