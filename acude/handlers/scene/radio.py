"""Radio codes, typed instead of spoken: `B-1 6-3`."""

import re

from acude.dispatch.core.call_types import leading_code
from acude.dispatch.core.tables import Incident
from acude.dispatch.scene.command import message_command
from acude.dispatch.scene.radio_codes import STATE_OF, RadioLine, all_radio_codes, read_radio_line
from acude.dispatch.scene.seats import assignment_of, ride_of
from acude.dispatch.scene.tables import RadioAction as A
from acude.dispatch.scene.tables import RadioCode
from acude.errors import InvalidError
from acude.fleet.tables import Unit, UnitState
from acude.fleet.units import all_units
from acude.handlers.core.chat import Chat
from acude.handlers.core.message import Bold, Message
from acude.handlers.core.registry import COMMANDS, command
from acude.handlers.core.said import Said
from acude.handlers.scene.acts import done, on_a_call
from acude.handlers.scene.fleet import list_units, show_unit
from acude.handlers.scene.odometer import take_km
from acude.handlers.scene.steps import report
from acude.i18n import N_, _
from acude.people.roles import Permission
from acude.text import shorten, words

_LONGEST_LINE = 2200
_PER_MESSAGE = 40
# The act behind each, and what it is given besides the code's own argument and the typed rest.
_ACTS = {
    A.COMMAND: ("post", ""),
    A.SIZE_UP: ("sizeup", ""),
    A.UNDER_CONTROL: ("controlled", ""),
    A.EVACUATE: ("evacuate", ""),
    A.MORE_PEOPLE: ("request", "people"),
    A.SEND_UNIT: ("request", ""),
    A.CHANNEL: ("channel", ""),
    A.ADDRESS: ("info", "address"),
    A.HYDRANTS: ("info", "water"),
    A.TIMES: ("info", "times"),
    A.REPEAT: ("info", "last"),
}
_AGENCY_COMMANDS = ("police", "ambulance", "utility", "investigators")
_READING = re.compile(r"(?i)(km\s*)?\d[\d., ]*\s*(kms?)?")


async def _line_in(chat: Chat) -> RadioLine | None:
    text = chat.incoming.text
    # A bare digit always answers a page.
    is_digit = text.strip(".").isdecimal() and len(text) < 3
    if is_digit or len(text) > _LONGEST_LINE or not chat.actor.may(Permission.RESPOND):
        return None
    fleet = await all_units(chat.tx, chat.department_id)
    return read_radio_line(text, fleet, await all_radio_codes(chat.tx, chat.department_id))


async def take_radio_code(chat: Chat, said: Said) -> bool:
    """With a question open, a line must look like nothing but a radio message."""
    line = await _line_in(chat)
    if line is None or line.code is None or said.has_call_code:
        return False
    if said.question and said.is_a_reply:
        is_whole = bool(line.units) and not line.rest
        if not (is_whole or (not said.question.explicit and (line.units or not line.rest))):
            return False
    await _carry_out(chat, line, line.code)
    return True


async def show_named_unit(chat: Chat, _said: Said) -> bool:
    """A unit's name alone shows how it stands."""
    line = await _line_in(chat)
    if line is None or not line.units or not any(map(str.isalpha, line.units[0].name)):
        return False
    if leading_code(line.rest):
        raise InvalidError(
            _(
                "“{text}” is not one of your radio codes. /codes lists them.",
                text=shorten(line.rest, 40),
            )
        )
    if not line.rest:
        await show_unit(chat, line.units[0].id)
    return not line.rest


async def _carry_out(chat: Chat, line: RadioLine, code: RadioCode) -> None:
    tx, units = chat.tx, line.units
    held = await assignment_of(tx, units[0]) if units else None
    among = [await tx.load(Incident, held.incident_id)] if held else None
    said = f"{code.meaning.rstrip('.')} {line.rest}".strip()
    if code.action in STATE_OF:
        await _report_state(chat, line, code)
    elif code.action is A.WHERE:
        await (show_unit(chat, units[0].id) if units else list_units(chat, ""))
    elif code.action is A.INSTRUCTION:
        await on_a_call(
            chat, "order", " ".join([*(unit.name for unit in units), said]), among=among
        )
    elif code.action is A.AGENCY:
        name = code.argument if code.argument in _AGENCY_COMMANDS else "agencies"
        number = f"#{among[0].number} " if among else ""
        await COMMANDS[name].handler(chat, number + line.rest)
    elif code.action in _ACTS:
        name, fixed = _ACTS[code.action]
        await on_a_call(chat, name, fixed or code.argument or line.rest, among=among)
    elif among:
        await message_command(
            tx, chat.actor, incident_id=among[0].id, text=said, unit_id=units[0].id
        )
        await done(chat, among[0], _("💬 {unit}: {text}", unit=units[0].name, text=said))
    else:
        await on_a_call(chat, "message", " ".join([*(unit.name for unit in units), said]))


async def _report_state(chat: Chat, line: RadioLine, code: RadioCode) -> None:
    ride = await ride_of(chat.tx, chat.member.id)
    units = line.units or ([await chat.tx.load(Unit, ride.unit_id)] if ride else [])
    if not units:
        raise InvalidError(_("Put the unit first, as in: B-1 {code}", code=code.code))
    await report_states(chat, units, STATE_OF[code.action], line.rest, reason=code.argument)


async def report_states(
    chat: Chat, units: list[Unit], state: UnitState, rest: str, *, reason: str = ""
) -> None:
    """What follows the state is an odometer reading or a reason, such as "in panne"."""
    has_reading = len(units) == 1 and len(rest) >= 3 and _READING.fullmatch(rest)
    for unit in units:
        await report(chat, unit, state, reason=reason if has_reading else rest or reason)
    if has_reading:
        await take_km(chat, units[0].id, rest)


@command("claves", "codes", N_("The radio codes that you can type"))
async def list_codes(chat: Chat, text: str) -> None:
    chat.actor.require(Permission.RESPOND)
    wanted = words(text)
    lines = [
        f"{code.code} · {shorten(code.meaning, 70)}"
        for code in await all_radio_codes(chat.tx, chat.department_id)
        if code.active and set(wanted) <= set(words(f"{code.code} {code.meaning}"))
    ]
    how = _(
        "Type the unit and a code, or plain words: B-1 en route, on scene, "
        "returning, in quarters, available."
    )
    for start in range(0, max(len(lines), 1), _PER_MESSAGE):
        await chat.reply(
            Message([*([] if start else [Bold(how)]), *lines[start : start + _PER_MESSAGE]])
        )
