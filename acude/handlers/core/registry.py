"""Where handlers say what they answer to: a command, a button, a prompt, or a notice to word."""

import inspect
from collections.abc import Awaitable, Callable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any, TypeVar

from acude.handlers.core.chat import Chat
from acude.handlers.core.message import Message
from acude.handlers.core.tables import Conversation
from acude.people.roles import Permission
from acude.storage.outbox import Notice
from acude.storage.transaction import Transaction

Handler = Callable[..., Awaitable[None]]
AnyHandler = TypeVar("AnyHandler", bound=Handler)
CommandHandler = Callable[[Chat, str], Awaitable[None]]
# Returns whether it took the message. The second argument is the prompt awaited, if any.
Listener = Callable[[Chat, Conversation | None], Awaitable[bool]]
# None means that there is no longer anything to say.
Wording = Callable[[Transaction, Notice], Awaitable[Message | None]]


@dataclass(frozen=True)
class Command:
    spanish: str
    english: str
    summary: str
    # Decides only who is shown the command. The actions check for themselves.
    shown_to: Permission | None
    handler: CommandHandler
    works_in_groups: bool
    # It is in no menu: `/help` offers it where there are several departments.
    needs_others: bool


COMMANDS: dict[str, Command] = {}
BUTTONS: dict[str, Handler] = {}
PROMPTS: dict[str, Handler] = {}
LISTENERS: list[tuple[int, Listener]] = []
LIVE_LISTENERS: list[Callable[[Chat], Awaitable[None]]] = []
WORDINGS: dict[str, Wording] = {}


def command(
    spanish: str,
    english: str,
    summary: str,
    *,
    shown_to: Permission | None = Permission.RESPOND,
    works_in_groups: bool = False,
    needs_others: bool = False,
) -> Callable[[CommandHandler], CommandHandler]:
    """The handler takes the chat and whatever follows the command."""

    def register(handler: CommandHandler) -> CommandHandler:
        entry = Command(spanish, english, summary, shown_to, handler, works_in_groups, needs_others)
        for name in {spanish, english}:
            _add(COMMANDS, name, entry)
        return handler

    return register


def on_button(verb: str) -> Callable[[AnyHandler], AnyHandler]:
    """The handler takes the chat and the button's arguments, converted as annotated."""
    return registering(BUTTONS, verb)


def on_prompt(name: str) -> Callable[[AnyHandler], AnyHandler]:
    """The handler takes the chat, whose text is the reply, and the prompt's arguments."""
    return registering(PROMPTS, name)


def listener(order: int) -> Callable[[Listener], Listener]:
    """Hears whatever is neither a command nor a press: lowest order first, until one takes it."""

    def register(function: Listener) -> Listener:
        LISTENERS.append((order, function))
        LISTENERS.sort(key=lambda entry: entry[0])
        return function

    return register


def on_live_update(function: Callable[[Chat], Awaitable[None]]) -> Handler:
    """Hears each move of a member's live location, which no `listener` does."""
    LIVE_LISTENERS.append(function)
    return function


def wording(kind: str) -> Callable[[Wording], Wording]:
    def register(function: Wording) -> Wording:
        _add(WORDINGS, kind, function)
        return function

    return register


def registering(table: dict[str, Handler], name: str) -> Callable[[AnyHandler], AnyHandler]:
    def register(handler: AnyHandler) -> AnyHandler:
        _add(table, name, handler)
        return handler

    return register


def _add(table: dict[str, Any], name: str, entry: object) -> None:
    if name in table:
        raise RuntimeError(f"{name!r} is registered twice")
    table[name] = entry


_signature_of = cache(inspect.signature)


def convert_arguments(handler: Handler, arguments: Sequence[str]) -> list[object]:
    """Button data can be forged: raises ValueError or TypeError if it does not fit."""
    signature = _signature_of(handler)
    converted: list[object] = []
    for name, given in list(signature.bind(None, *arguments).arguments.items())[1:]:
        kind = signature.parameters[name].annotation
        for value in given if isinstance(given, tuple) else [given]:
            converted.append(bool(int(value)) if kind is bool else kind(value))
    return converted
