"""Waiting for a typed reply. `Chat.expect` names a prompt, and its handler gets the reply."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from enum import Enum, auto

from acude.handlers.core.chat import PROMPT_LIFETIME, Chat
from acude.handlers.core.registry import AnyHandler, Handler, add_once


class Takes(Enum):
    """What plausibly answers a prompt. A cry for help or a new call never does."""

    # Words that do not plainly mean something else, such as a unit's arrival.
    WORDS = auto()
    # The same, but from someone on a call they must hold a digit.
    NUMBER = auto()
    # Text about a call, which may well sound like a report from its scene. The prompt's first
    # argument is the call's id.
    ANYTHING = auto()
    # It only remembers something for the next message, such as a place.
    NOTHING = auto()


@dataclass(frozen=True)
class Prompt:
    handler: Handler | None
    takes: Takes
    lasts: timedelta
    # Its reply is personal, and stays out of the log of a call that the member is on.
    is_private: bool = False


@dataclass(frozen=True)
class Question:
    """A prompt that is open for one member."""

    name: str
    arguments: Sequence[str]
    prompt: Prompt
    asked_at: datetime
    # They asked to type it, so even "1" or "no" is meant for it.
    explicit: bool


PROMPTS: dict[str, Prompt] = {}
# Open while a call is being taken, so that whatever is typed adds to it.
CARD_PROMPT = "card"


def on_prompt(
    name: str,
    *,
    takes: Takes = Takes.WORDS,
    lasts: timedelta = PROMPT_LIFETIME,
    is_private: bool = False,
) -> Callable[[AnyHandler], AnyHandler]:
    """The handler takes the chat, whose text is the reply, and the prompt's arguments."""

    def register(handler: AnyHandler) -> AnyHandler:
        add_once(PROMPTS, name, Prompt(handler, takes, lasts, is_private))
        return handler

    return register


def remembering(name: str, *, lasts: timedelta) -> str:
    """Register a prompt that takes no reply, and return its name."""
    add_once(PROMPTS, name, Prompt(None, Takes.NOTHING, lasts))
    return name


async def open_question(chat: Chat, paged_at: datetime | None) -> Question | None:
    """None once it has expired. A page ends any question that is not about a call."""
    conversation = await chat.awaited()
    if conversation is None or conversation.asked_at is None:
        return None
    name, *arguments = conversation.prompt
    prompt, asked_at = PROMPTS.get(name), conversation.asked_at
    if prompt is None or chat.incoming.at - asked_at > prompt.lasts:
        return None
    if paged_at and paged_at > asked_at and prompt.takes is not Takes.ANYTHING:
        return None
    return Question(name, arguments, prompt, asked_at, conversation.explicit)
