"""The steps of a conversation that edits one message: show, ask, turn the page, go back."""

from collections.abc import Sequence
from typing import TypeVar

from acude.handlers.core.chat import Chat
from acude.handlers.core.message import Button, Message, button
from acude.handlers.core.registry import on_button
from acude.i18n import _

T = TypeVar("T")


def paged(
    items: Sequence[T], page: int, verb: str, *arguments: object, size: int = 12
) -> tuple[Sequence[T], list[Button]]:
    """A page of the items, and buttons to its neighbours. The page is the last argument."""
    last = max(len(items) - 1, 0) // size
    page = min(max(page, 0), last)
    turns = [
        button(label, verb, *arguments, other)
        for label, other in (("◀️", page - 1), ("▶️", page + 1))
        if 0 <= other <= last
    ]
    return items[page * size : (page + 1) * size], turns


def back(verb: str, *arguments: object) -> Button:
    return button(_("‹ Back"), verb, *arguments)


async def show(chat: Chat, message: Message | str) -> None:
    """End whatever was being asked, and answer in place of the message that was pressed."""
    await chat.expect_nothing()
    await chat.reply(message, in_place=True)


async def ask(
    chat: Chat,
    question: str | Sequence[str],
    prompt: str,
    *arguments: object,
    choices: Sequence[Sequence[Button]] = (),
    in_place: bool = True,
) -> None:
    lines = [question] if isinstance(question, str) else question
    await chat.expect(prompt, *arguments)
    leave = [[button(_("Never mind"), "never_mind")]]
    await chat.reply(Message(lines, choices or leave), in_place=in_place)


@on_button("never_mind")
async def never_mind(chat: Chat) -> None:
    await show(chat, _("Left as it was."))
