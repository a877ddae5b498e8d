"""Things done to a call. Each is reached alike by a command, a button or a radio code."""

from collections.abc import Awaitable, Callable
from datetime import timedelta

from acude.dispatch.core.incidents import get_incident
from acude.dispatch.core.states import ACTIVE
from acude.dispatch.core.tables import Incident
from acude.errors import InvalidError
from acude.handlers.card.screens import pressed_on_card, show
from acude.handlers.core import phrases
from acude.handlers.core.chat import Chat
from acude.handlers.core.dialogue import ask
from acude.handlers.core.held_words import held_words
from acude.handlers.core.message import Bold, Message
from acude.handlers.core.prompts import Takes, on_prompt
from acude.handlers.core.registry import command, on_button
from acude.handlers.core.which_call import ask_which, calls_meant
from acude.i18n import _
from acude.people.roles import Permission

# The text is what was typed with it, and may be empty.
Act = Callable[[Chat, Incident, str], Awaitable[None]]
ACTS: dict[str, Act] = {}

_TYPING = "typing_for"


def act(name: str) -> Callable[[Act], Act]:
    def register(function: Act) -> Act:
        ACTS[name] = function
        return function

    return register


def call_command(
    spanish: str, english: str, summary: str, *, shown_to: Permission | None = Permission.ADD_NOTES
) -> Callable[[Act], Act]:
    """An act, named as its English command, on the call that the speaker means."""

    def register(function: Act) -> Act:
        @command(spanish, english, summary, shown_to=shown_to)
        async def run(chat: Chat, text: str) -> None:
            await on_a_call(chat, english, text)

        # The menu groups commands by where they are written.
        run.__module__ = function.__module__
        return act(english)(function)

    return register


async def on_a_call(
    chat: Chat, name: str, text: str, *, among: list[Incident] | None = None
) -> None:
    """Act on the call named as #12, or on the only one meant; with several, ask which."""
    incidents, text = await calls_meant(chat, text, ACTIVE, among=among)
    if len(incidents) == 1:
        await ACTS[name](chat, incidents[0], text.strip())
        return
    await ask_which(chat, incidents, "meant", name, words=text.strip())


@on_button("meant")
async def call_chosen(chat: Chat, incident_id: int, name: str, key: str = "") -> None:
    await do(chat, incident_id, name, await held_words(chat, key))


@on_button("do")
async def do(chat: Chat, incident_id: int, name: str, text: str = "") -> None:
    if name not in ACTS:
        raise InvalidError(_("That button no longer works. Send /active to see the calls."))
    await ACTS[name](chat, await get_incident(chat.tx, chat.actor, incident_id), text)


async def ask_text(
    chat: Chat, incident: Incident, name: str, question: str, *, start: str = ""
) -> None:
    """The answer comes back to the same act, after `start`."""
    lines = [Bold(f"✍️ {question}"), phrases.short_title(incident)]
    await ask(chat, lines, _TYPING, incident.id, name, start, in_place=False)


@on_prompt(_TYPING, takes=Takes.ANYTHING, lasts=timedelta(minutes=10))
async def text_given(chat: Chat, incident_id: int, name: str, start: str) -> None:
    await chat.expect_nothing()
    await do(chat, incident_id, name, start + chat.incoming.text)


async def done(chat: Chat, incident: Incident, text: str, *view: object) -> None:
    """Say what was done: on the card if it was pressed there, and in a line otherwise."""
    if await pressed_on_card(chat):
        chat.toast = text
        await show(chat, incident.id, *view)
    else:
        await chat.reply(Message([text, phrases.short_title(incident)]), in_place=True)


async def open_screen(chat: Chat, incident: Incident, *view: object) -> None:
    await show(chat, incident.id, *view, anew=not await pressed_on_card(chat))


@act("screen")
async def open_named_screen(chat: Chat, incident: Incident, name: str) -> None:
    """From an alert, which stays in the chat while the card opens below it."""
    await open_screen(chat, incident, *([name] if name else []))
