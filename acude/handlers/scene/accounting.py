"""Roll calls."""

from acude.dispatch.core.tables import Incident
from acude.dispatch.scene import notices, roll_calls
from acude.dispatch.scene.access import commands
from acude.dispatch.scene.tables import Presence, RollCall
from acude.errors import InvalidError
from acude.fleet.tables import Unit
from acude.handlers.card.screens import View, main_screen, pressed_on_card, screen, show_again
from acude.handlers.core import phrases
from acude.handlers.core.chat import Chat
from acude.handlers.core.message import Bold, Button, Message, button
from acude.handlers.core.registry import on_button, wording
from acude.handlers.scene.accounted import roll_lines
from acude.handlers.scene.acts import call_command, open_screen
from acude.i18n import N_, _
from acude.people.roles import Permission
from acude.people.tables import Department, Member
from acude.storage.outbox import Notice
from acude.storage.transaction import Transaction

_INTERVALS = (10, 20, 30, 0)
_MARKS = {Presence.PRESENT: "✅", Presence.MISSING: "🆘", Presence.WAITING: "⏳"}


@call_command("recuento", "rollcall", N_("Call the roll now, or every so many minutes"))
async def call_the_roll(chat: Chat, incident: Incident, minutes: str) -> None:
    if not minutes:
        await roll_calls.start_roll_call(chat.tx, chat.actor, incident_id=incident.id)
    elif minutes.isdecimal() and len(minutes) < 5:
        await roll_calls.set_roll_call_interval(
            chat.tx, chat.actor, incident_id=incident.id, minutes=int(minutes)
        )
    else:
        raise InvalidError(
            _(
                "Send /rollcall for one now, /rollcall 20 for one every 20 minutes, or "
                "0 to stop them."
            )
        )
    await open_screen(chat, incident, "roll")


@screen("roll", needs=Permission.RESPOND)
async def roll_screen(view: View, page: str = "0") -> Message:
    tx, incident = view.tx, view.incident
    if not incident.is_active:
        return await main_screen(view)
    lines = [
        view.title,
        "",
        *(await roll_lines(tx, view.department, incident) or [_("There has been no roll call.")]),
    ]
    if view.actor is None or not commands(view.actor, incident):
        return Message(lines, [view.back()])
    roll_call = await roll_calls.latest_roll_call(tx, incident)
    roll = await roll_calls.lines_of(tx, roll_call) if roll_call else []
    unsure = [line for line in roll if line.presence is not Presence.PRESENT]
    waiting = (
        line.unit_id for line in unsure if line.presence is Presence.WAITING and line.member_id
    )
    rows = [
        [await _crew_button(tx, roll[0].roll_call_id, unit_id)]
        for unit_id in dict.fromkeys(waiting)
        if unit_id
    ]
    shown, turns = view.paged(unsure, page, "roll")
    for line in shown:
        row = [button(f"✅ {await roll_calls.name_on(tx, line)}", "account", line.id, True)]
        if line.presence is Presence.WAITING:
            row.append(button(_("🆘 Missing"), "account", line.id, False))
        rows.append(row)
    if unsure:
        lines.append(_("Mark what you hear by radio."))
    every = await roll_calls.interval_of(tx, incident)
    timers = [
        view.act(
            f"⏱ {n}" if n else _("No timer"),
            "do",
            "rollcall",
            n,
            style="primary" if n == every else None,
        )
        for n in _INTERVALS
    ]
    start = view.act(_("📋 Call the roll now"), "do", "rollcall")
    return Message(lines, [*rows, turns, [start], timers, view.back("command")])


async def _crew_button(tx: Transaction, roll_call_id: int, unit_id: int) -> Button:
    label = _("✅ {unit} complete", unit=(await tx.load(Unit, unit_id)).name)
    return button(label, "account_crew", roll_call_id, unit_id, style="success")


async def _question(tx: Transaction, roll_call: RollCall, member_id: int | None) -> Message | None:
    """What one person is asked: about their crew if they have one, or else about themselves."""
    roll = await roll_calls.lines_of(tx, roll_call)
    own = next((line for line in roll if line.member_id == member_id), None)
    if own is None:
        return None
    incident = await tx.load(Incident, roll_call.incident_id)
    crew = [line for line in roll if line.unit_id == own.unit_id] if own.unit_id else [own]
    names = {line: (await tx.load(Member, line.member_id)).name for line in crew if line.member_id}
    is_waiting = any(line.presence is Presence.WAITING for line in crew)
    if not is_waiting:
        title = _("📋 Roll call")
    elif own.unit_id:
        title = _("📋 ROLL CALL: is your whole crew with you?")
    else:
        title = _("📋 ROLL CALL: are you safe?")
    lines = [
        Bold(title),
        *(f"{_MARKS[line.presence]} {name}" for line, name in names.items()),
        phrases.short_title(incident),
    ]
    rows = []
    if is_waiting and own.unit_id:
        rows.append([await _crew_button(tx, roll_call.id, own.unit_id)])
    elif is_waiting:
        rows.append([button(_("✅ I am safe"), "account", own.id, True, style="success")])
    for line, name in names.items():
        if line.presence is Presence.MISSING:
            rows.append([button(_("✅ Found: {name}", name=name), "account", line.id, True)])
        elif line is not own:
            rows.append([button(_("🆘 Missing: {name}", name=name), "account", line.id, False)])
    return Message(lines, rows)


@wording(notices.ROLL_CALL)
async def word_roll_call(tx: Transaction, notice: Notice) -> Message | None:
    roll_call = await tx.load(RollCall, notice.payload["roll_call"])
    incident = await tx.load(Incident, roll_call.incident_id)
    is_current = incident.is_active and roll_call is await roll_calls.latest_roll_call(tx, incident)
    return await _question(tx, roll_call, notice.member_id) if is_current else None


@on_button("account_crew")
async def crew_is_complete(chat: Chat, roll_call_id: int, unit_id: int) -> None:
    await roll_calls.account_for_crew(
        chat.tx, chat.actor, roll_call_id=roll_call_id, unit_id=unit_id
    )
    await _show_marks(chat, await chat.tx.load(RollCall, roll_call_id))


@on_button("account")
async def mark_one(chat: Chat, line_id: int, present: bool) -> None:
    roll_call = await roll_calls.account_for(chat.tx, chat.actor, line_id=line_id, present=present)
    await _show_marks(chat, roll_call)


async def _show_marks(chat: Chat, roll_call: RollCall) -> None:
    incident = await chat.tx.load(Incident, roll_call.incident_id)
    own = await _question(chat.tx, roll_call, chat.member.id)
    if await pressed_on_card(chat):
        await show_again(chat, incident.id)
    elif own and (chat.pressed_message or not commands(chat.actor, incident)):
        await chat.reply(own, in_place=True)
    else:
        await open_screen(chat, incident, "roll")


@wording(notices.ROLL_RESULT)
async def word_roll_result(tx: Transaction, notice: Notice) -> Message | None:
    incident = await tx.load(Incident, notice.payload["incident"])
    if not incident.is_active:
        return None
    lines = await roll_lines(tx, await tx.load(Department, incident.department_id), incident)
    if not lines:
        return None
    first, *rest = lines
    rows = [[button(_("Open the roll call"), "do", incident.id, "screen", "roll")]] if rest else []
    return Message([Bold(first), *rest, phrases.short_title(incident)], rows)
