"""Starting a call from chat."""

import re

from acude.dispatch.calls.intake import FIELDS, edit_incident, open_intake
from acude.dispatch.core.call_types import active_call_types, leading_code, split_code
from acude.dispatch.core.tables import Card
from acude.handlers.card.editing import type_into
from acude.handlers.card.screens import show
from acude.handlers.core.chat import Chat
from acude.handlers.core.registry import command, listener
from acude.handlers.core.tables import Conversation
from acude.i18n import N_, _
from acude.people.roles import Permission
from acude.text import one_line


def split_address(text: str) -> tuple[str, str]:
    """The address runs to a line break or a semicolon, and the rest is details."""
    address, *details = re.split(r"[;\n]", text, maxsplit=1)
    address, limit = one_line(address), FIELDS["address"].limit
    # A call is never refused for a long first line: all of it goes into the details too.
    return (address[:limit], text) if len(address) > limit else (address, "".join(details))


@command(
    "llamado",
    "call",
    N_("Take a call: code and address, or alone to be guided"),
    shown_to=Permission.DISPATCH,
)
async def take_call(chat: Chat, text: str) -> None:
    incident = await open_intake(chat.tx, chat.actor, received_at=chat.incoming.at)
    first_line, _break, more = text.partition("\n")
    call_type, rest = split_code(first_line, await active_call_types(chat.tx, chat.department_id))
    if call_type is None and (code := leading_code(rest)):
        rest = rest.removeprefix(code)
        await chat.reply(
            "⚠️ " + _("“{code}” is not one of this department's call types.", code=code)
        )
    address, details = split_address(f"{rest}\n{more}".strip())
    await edit_incident(
        chat.tx,
        chat.actor,
        incident_id=incident.id,
        texts={"address": address, "details": details},
        call_type_id=call_type.id if call_type else None,
    )
    await show(chat, incident.id)


@listener(50)
async def take_text(chat: Chat, awaited: Conversation | None) -> bool:
    """Take a reply to a card, or a call typed with no command. False if it is neither."""
    tx, incoming = chat.tx, chat.incoming
    if not incoming.text:
        return False
    about = await chat.quoted()
    if "card" in about and (card := await tx.get(Card, about["card"])):
        await type_into(chat, card.incident_id)
        return True
    is_asked = awaited is not None and awaited.explicit
    if not is_asked and chat.actor.may(Permission.DISPATCH) and leading_code(incoming.text):
        call_type, _rest = split_code(
            incoming.text, await active_call_types(tx, chat.department_id)
        )
        if call_type:
            await take_call(chat, incoming.text)
            return True
    return False
