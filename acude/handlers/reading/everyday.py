"""Shifts, availability and the like, as people say them."""

from typing import NamedTuple

from acude.handlers.core.chat import Chat
from acude.handlers.core.held_words import offer_reading
from acude.handlers.core.message import Button, button
from acude.handlers.core.registry import COMMANDS, on_button
from acude.handlers.core.said import Said
from acude.handlers.shifts.presence import say_when
from acude.i18n import N_, _
from acude.language.meanings import EverydayAct as A
from acude.people.roles import Permission


class _Same(NamedTuple):
    """The command that does the same, and its label as a button."""

    command: str
    label: str


_COMMANDS = {
    A.AVAILABLE: _Same("available", N_("🟢 Available")),
    A.UNAVAILABLE: _Same("unavailable", N_("🔴 Unavailable")),
    A.WHO_IS_ON_DUTY: _Same("duty", N_("Who is on duty")),
    A.MY_SHIFTS: _Same("shifts", N_("My shifts")),
    A.CLOCK_IN: _Same("in", N_("🏠 I am at the station")),
    A.CLOCK_OUT: _Same("out", N_("🚪 Leaving")),
    A.ACTIVE_CALLS: _Same("active", N_("The calls in progress")),
    A.UNITS: _Same("units", N_("Where the units are")),
    A.HELP: _Same("help", N_("What I can do")),
}
# Those that change how someone is counted, and so wait for a tap when they were spoken.
_CHANGES = (A.AVAILABLE, A.UNAVAILABLE, A.CLOCK_IN, A.CLOCK_OUT)


async def take_everyday(chat: Chat, said: Said) -> bool:
    everyday = said.everyday
    if everyday is None or (everyday.act is not A.HELP and not chat.actor.may(Permission.RESPOND)):
        return False
    if chat.incoming.is_transcript and everyday.act in _CHANGES:
        label = " ".join(filter(None, (_(_COMMANDS[everyday.act].label), everyday.when)))
        await offer_reading(chat, said.text, label)
    elif everyday.when and everyday.act in (A.AVAILABLE, A.UNAVAILABLE):
        await say_when(chat, everyday.when, available=everyday.act is A.AVAILABLE)
    else:
        await do_everyday(chat, everyday.act)
    return True


def everyday_button(act: A) -> Button:
    return button(_(_COMMANDS[act].label), "everyday", act)


@on_button("everyday")
async def do_everyday(chat: Chat, act: A) -> None:
    if act is A.THANKS:
        await chat.reply("👍")
        return
    await COMMANDS[_COMMANDS[act].command].handler(chat, "")
    if act is A.WHO_IS_ON_DUTY:
        await COMMANDS["readiness"].handler(chat, "")
