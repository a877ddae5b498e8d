"""The commander's card, and taking command, sizing up and marking under control."""

from acude.dispatch.core.tables import Assignment, Incident
from acude.dispatch.scene import command as actions
from acude.dispatch.scene.access import (
    attended_incident,
    commanded_incident,
    commands,
    is_commander,
    reports_from,
)
from acude.dispatch.scene.asking import open_requests
from acude.dispatch.scene.instructions import instructions_of
from acude.dispatch.scene.mayday import open_maydays
from acude.dispatch.scene.radio_codes import leading_units
from acude.dispatch.scene.seats import people_on, ride_of
from acude.errors import InvalidError
from acude.fleet.tables import Unit
from acude.fleet.units import all_units
from acude.handlers.aid.card_parts import aid_lines
from acude.handlers.callouts.pages import page_lines
from acude.handlers.card.screens import View, main_screen, screen, show
from acude.handlers.core import phrases
from acude.handlers.core.chat import Chat
from acude.handlers.core.folding import pinned
from acude.handlers.core.message import Bold, Button, Message, button, in_rows
from acude.handlers.core.registry import on_button
from acude.handlers.scene import standing
from acude.handlers.scene.acts import act, ask_text, call_command, done, open_screen
from acude.handlers.scene.lookups import lookup_rows
from acude.handlers.scene.requests import request_text
from acude.i18n import N_, _
from acude.people.actors import Actor
from acude.people.members import member_named, members_with_role
from acude.people.roles import Permission, Role
from acude.text import shorten


@screen("command", needs=Permission.RESPOND)
async def command_card(view: View) -> Message:
    tx, incident, actor = view.tx, view.incident, view.actor
    if actor is None or not incident.is_active or incident.dispatched_at is None:
        return await main_screen(view)
    lines = [
        view.title,
        phrases.number_of(incident),
        *page_lines(view),
        *await standing.scene_lines(tx, view.department, incident),
    ]
    if incident.commander_id is None:
        lines.append(_("🎖 Nobody is in command yet"))
    lines += [
        "",
        *await standing.unit_lines(
            tx, view.department, incident, positions=commands(actor, incident)
        ),
        *await aid_lines(view),
        *await _pending(view),
    ]
    lines += await standing.roll_lines(tx, view.department, incident)

    rows = await mayday_rows(view)
    more: list[list[Button]] = []
    if not is_commander(actor, incident) and actor.may(Permission.COMMAND):
        rows.append([view.act(_("🎖 I take command"), "do", "command", style="primary")])
    if commands(actor, incident):
        first, more = await _commanders_rows(view, actor)
        rows += first
    elif await reports_from(tx, actor, incident):
        rows.append([_size_up_button(view), view.go(_("🙋 Ask for…"), "request")])
        rows.append(
            [view.go(_("🚨 Evacuate"), "evacuate")] if actor.may(Permission.COMMAND) else []
        )
    to_the_call = [view.go(_("‹ The call"), "call")]
    if is_commander(actor, incident):
        return Message(lines, rows, more=[*more, to_the_call])
    return Message(lines, [*rows, pinned(to_the_call)], more=more)


def _size_up_button(view: View) -> Button:
    return view.act(_("🔎 Size-up"), "do", "sizeup")


async def _commanders_rows(
    view: View, actor: Actor
) -> tuple[list[list[Button]], list[list[Button]]]:
    """The rows for this moment, and the rest. The next step is size-up, control, then closing."""
    incident = view.incident
    size_up = _size_up_button(view)
    if incident.controlled_at:
        ending = view.go(_("Close"), "close")
    else:
        ending = view.act(_("✅ Controlled"), "do", "controlled")
    step, other = (
        (ending, size_up) if incident.size_up or incident.controlled_at else (size_up, ending)
    )
    ride = await ride_of(view.tx, actor.member_id)
    is_riding = ride is not None and ride.incident_id == incident.id
    own = [unit_button(view, await view.tx.load(Unit, ride.unit_id))] if ride and is_riding else []
    evacuate = view.go(_("🚨 Evacuate"), "evacuate", style="danger")
    handing = _("🎖 Hand over") if incident.commander_id else _("🎖 Name one")
    first = [
        [step, view.go(_("🙋 Ask for…"), "request")],
        own,
        [view.go(_("📢 Instruction"), "instruct")],
        pinned([view.go(_("📋 Roll call"), "roll"), evacuate]),
    ]
    return first, [
        [other, view.go(_("🚓 Agencies"), "agencies")],
        *lookup_rows(view),
        [view.act(_("🔁 Relief"), "do", "relief")] if incident.departed_at else [],
        [view.act(_("⛺ Post"), "do", "post"), view.go(handing, "commander")],
    ]


def unit_button(view: View, unit: Unit) -> Button:
    return view.go(f"{standing.STATE_MARKS[unit.status]} {unit.name} ›", "unit", unit.id)


async def mayday_rows(view: View) -> list[list[Button]]:
    if view.actor is None or not commands(view.actor, view.incident):
        return []
    return [
        pinned([button(_("🆘 MAYDAY received"), "mayday_heard", mayday.id, style="danger")])
        for mayday in await open_maydays(view.tx, view.department.id)
        if mayday.incident_id == view.incident.id and mayday.member_id != view.actor.member_id
    ]


async def _pending(view: View) -> list[str]:
    """Requests that wait for the operator, and each unit's latest instruction."""
    tx = view.tx
    lines = [f"⏳ {await request_text(tx, r)}" for r in await open_requests(tx, view.incident)]
    latest = {order.assignment_id: order for order in await instructions_of(tx, view.incident)}
    by_text: dict[str, list[str]] = {}
    for order in latest.values():
        held = await tx.load(Assignment, order.assignment_id)
        if not held.is_back:
            name = (await tx.load(Unit, held.unit_id)).name
            by_text.setdefault(order.text, []).append(
                f"{name} {'👍' if order.acknowledged_at else '⏳'}"
            )
    return lines + [
        f"📢 {shorten(text, 80)}: {', '.join(units)}" for text, units in by_text.items()
    ]


@call_command("mando", "command", N_("Take command, or give it to someone"))
async def take_command(chat: Chat, incident: Incident, name: str) -> None:
    if name:
        await give_command(
            chat, incident.id, (await member_named(chat.tx, chat.department_id, name)).id
        )
    elif is_commander(chat.actor, incident):
        await open_screen(chat, incident)
    elif not chat.member.is_crew:
        await open_screen(chat, incident, "commander")
    else:
        await actions.name_commander(
            chat.tx, chat.actor, incident_id=incident.id, member_id=chat.member.id
        )
        await open_screen(chat, incident)


@screen("commander", needs=Permission.RESPOND)
async def choose_commander(view: View, page: str = "0") -> Message:
    incident = view.incident
    if view.actor is None or not incident.is_active or not commands(view.actor, incident):
        return await main_screen(view)
    there = await people_on(view.tx, incident)
    ranks = (Role.CHIEF, Role.OFFICER)
    officers = await members_with_role(view.tx, view.department.id, *ranks)
    everyone = dict.fromkeys([*sorted(there, key=lambda m: not m.has_role(*ranks)), *officers])
    shown, turns = view.paged(
        [m for m in everyone if m.id != incident.commander_id], page, "commander"
    )
    buttons = (
        view.act(("🟢 " if m in there else "") + m.name, "give_command", m.id) for m in shown
    )
    lines = [view.title, "", Bold(_("Who takes command?"))]
    return Message(lines, [*in_rows(buttons, 2), turns, view.back("command")])


@on_button("give_command")
async def give_command(chat: Chat, incident_id: int, member_id: int) -> None:
    member = await actions.name_commander(
        chat.tx, chat.actor, incident_id=incident_id, member_id=member_id
    )
    await done(
        chat,
        await chat.tx.load(Incident, incident_id),
        _("🎖 In command: {names}", names=member.name),
    )


@call_command("puesto", "post", N_("Say where the command post is"))
async def set_post(chat: Chat, incident: Incident, text: str) -> None:
    """An officer who sets up the post of a call with no commander takes command with it."""
    tx, actor = chat.tx, chat.actor
    takes_command = incident.commander_id is None and actor.may(Permission.COMMAND)
    if takes_command:
        await actions.name_commander(tx, actor, incident_id=incident.id, member_id=chat.member.id)
    await commanded_incident(tx, actor, incident.id)
    if not text:
        await ask_text(chat, incident, "post", _("Where is the command post?"))
        return
    await actions.set_command_post(tx, actor, incident_id=incident.id, text=text)
    if takes_command and not chat.incoming.in_group:
        await show(chat, incident.id, anew=True)
    else:
        await done(chat, incident, _("🎖 Command post: {text}", text=incident.command_post))


@call_command("sector", "sector", N_("Give units a sector or a flank"))
async def give_sector(chat: Chat, incident: Incident, text: str) -> None:
    units, sector = leading_units(text, await all_units(chat.tx, chat.department_id))
    if not units:
        raise InvalidError(_("Name the unit first, as in: /sector B-1 north flank"))
    for unit in units:
        await actions.assign_sector(
            chat.tx, chat.actor, incident_id=incident.id, unit_id=unit.id, text=sector
        )
    names = ", ".join(unit.name for unit in units)
    await done(chat, incident, _("🧭 {unit} works: {text}", unit=names, text=sector or "—"))


@call_command("preinforme", "sizeup", N_("Tell what the incident is"))
async def size_up(chat: Chat, incident: Incident, text: str) -> None:
    if not text:
        await attended_incident(chat.tx, chat.actor, incident.id)
        await ask_text(chat, incident, "sizeup", _("What do you see? Type the size-up."))
        return
    await actions.give_size_up(chat.tx, chat.actor, incident_id=incident.id, text=text)
    await done(chat, incident, _("🔎 Size-up sent."))


@call_command("controlado", "controlled", N_("Mark the call as under control"))
async def under_control(chat: Chat, incident: Incident, _text: str) -> None:
    await actions.mark_under_control(chat.tx, chat.actor, incident_id=incident.id)
    await done(chat, incident, _("✅ Under control"))


@call_command(
    "mensaje", "message", N_("Write to the commander and the operator"), shown_to=Permission.RESPOND
)
async def write_to_command(chat: Chat, incident: Incident, text: str) -> None:
    text = text or _("Asks for instructions")
    await actions.message_command(chat.tx, chat.actor, incident_id=incident.id, text=text)
    await done(chat, incident, _("💬 Sent to command: {text}", text=shorten(text, 120)))


@act("ask_to_close")
async def ask_to_close(chat: Chat, incident: Incident, _text: str) -> None:
    commander = await actions.ask_to_close(chat.tx, chat.actor, incident_id=incident.id)
    await done(chat, incident, _("I have asked {name}.", name=commander.name))
