"""Where handlers say what they answer to: a command, a button, or a notice to word."""

import inspect
import re
from collections.abc import Awaitable, Callable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any, TypeVar

from acude.errors import InvalidError
from acude.handlers.core.chat import Chat
from acude.handlers.core.message import Message
from acude.i18n import _
from acude.people.roles import Permission
from acude.storage.outbox import Notice
from acude.storage.transaction import Transaction
from acude.text import fold

Handler = Callable[..., Awaitable[None]]
AnyHandler = TypeVar("AnyHandler", bound=Handler)
CommandHandler = Callable[[Chat, str], Awaitable[None]]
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
WORDINGS: dict[str, Wording] = {}

_COMMAND = re.compile(r"/\s?([^\s@]+)(?:@\w+)?\s*(.*)", re.DOTALL)


def split_command(text: str) -> tuple[str, str] | None:
    """The name after a slash, with no accents or capitals, and whatever follows it."""
    match = _COMMAND.fullmatch(text)
    return (fold(match[1]), match[2]) if match else None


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
            add_once(COMMANDS, name, entry)
        return handler

    return register


def on_button(verb: str) -> Callable[[AnyHandler], AnyHandler]:
    """The handler takes the chat and the button's arguments, converted as annotated."""
    return registering(BUTTONS, verb)


def wording(kind: str) -> Callable[[Wording], Wording]:
    def register(function: Wording) -> Wording:
        add_once(WORDINGS, kind, function)
        return function

    return register


def registering(table: dict[str, Handler], name: str) -> Callable[[AnyHandler], AnyHandler]:
    def register(handler: AnyHandler) -> AnyHandler:
        add_once(table, name, handler)
        return handler

    return register


def add_once(table: dict[str, Any], name: str, entry: object) -> None:
    if name in table:
        raise RuntimeError(f"{name!r} is registered twice")
    table[name] = entry


_signature_of = cache(inspect.signature)


async def call_with(handler: Handler | None, chat: Chat, arguments: Sequence[str]) -> None:
    """Run the handler of a button or prompt on its stored arguments."""
    try:
        if handler is None:
            raise ValueError
        converted = convert_arguments(handler, arguments)
    except (TypeError, ValueError):
        raise InvalidError(
            _("That button no longer works. Send /active to see the calls.")
        ) from None
    await handler(chat, *converted)


def convert_arguments(handler: Handler, arguments: Sequence[str]) -> list[object]:
    """Button data can be forged: raises ValueError or TypeError if it does not fit."""
    signature = _signature_of(handler)
    converted: list[object] = []
    for name, given in list(signature.bind(None, *arguments).arguments.items())[1:]:
        kind = signature.parameters[name].annotation
        for value in given if isinstance(given, tuple) else [given]:
            converted.append(bool(int(value)) if kind is bool else kind(value))
    if any(isinstance(value, int) and abs(value) >= 2**63 for value in converted):
        raise ValueError("too large for the database")
    return converted
