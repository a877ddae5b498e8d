"""The notice board."""

from acude.handlers.core.chat import Chat
from acude.handlers.core.dialogue import paged, show
from acude.handlers.core.message import Bold, Message, button, in_rows
from acude.handlers.core.registry import command, on_button
from acude.i18n import N_, _
from acude.people import board
from acude.people.roles import Permission


@command("pizarra", "board", N_("The notice board"))
async def read_or_post(chat: Chat, text: str) -> None:
    if text:
        await board.post(chat.tx, chat.actor, text=text)
    await show_board(chat, 0)


@on_button("board")
async def show_board(chat: Chat, page: int) -> None:
    chat.actor.require(Permission.RESPOND)
    found = await board.postings(chat.tx, chat.department_id)
    shown, turns = paged(list(enumerate(found, 1)), page, "board", size=10)
    lines = [f"{number}. {posting.text}" for number, posting in shown]
    lines = lines or [_("There are no notices.")]
    removals = []
    if chat.actor.may(Permission.ADMINISTER):
        lines += ["", _("To put one up: /board and its text.")]
        removals = [button(f"🗑 {n}", "board_remove", p.id) for n, p in shown if not p.key]
    title = Bold(_("📌 Notice board"))
    await show(chat, Message([title, *lines], [*in_rows(removals, 5), turns]))


@on_button("board_remove")
async def take_down(chat: Chat, posting_id: int) -> None:
    await board.take_down(chat.tx, chat.actor, posting_id=posting_id)
    await show_board(chat, 0)
