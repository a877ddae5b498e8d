"""Showing someone their own answer: on their page, or where that cannot be edited, in a reply."""

from acude.dispatch.callouts.paging import update_pages
from acude.dispatch.core.cards import PAGE_SCREEN, card_for, turn_to_page
from acude.dispatch.core.tables import Callout, CalloutState, Incident
from acude.handlers.callouts.own_answer import accepted_rows, how_long, standing
from acude.handlers.core import phrases
from acude.handlers.core.chat import Chat
from acude.handlers.core.folding import folded
from acude.handlers.core.message import Bold, Message
from acude.storage.outbox import SMS_CHANNELS, Channel, Mode, Priority


async def show_answer(chat: Chat, callout: Callout) -> None:
    """The copy of the page that was pressed shows it. After typing, the page moves down."""
    incoming = chat.incoming
    if chat.pressed_message:
        chat.toast = standing(callout)
    if await _pressed_on_another_card(chat, callout):
        return
    if incoming.channel is Channel.TELEGRAM and not incoming.in_group:
        await turn_to_page(chat.tx, callout)
        await update_pages(
            chat.tx,
            [(callout, chat.member)],
            priority=Priority.RECEIPT,
            mode=Mode.EDIT if chat.pressed_message else Mode.MOVE,
            provider_id=chat.pressed_message,
        )
    elif not chat.pressed_message:
        await chat.reply(await receipt(chat, callout))


async def _pressed_on_another_card(chat: Chat, callout: Callout) -> bool:
    """A card apart from the page is redrawn like any other, and the page must not cover it."""
    card = await card_for(chat.tx, callout)
    if card is None or card.callout_id or not chat.pressed_message:
        return False
    return "card" in await chat.quoted()


async def receipt(chat: Chat, callout: Callout) -> Message:
    incident = await chat.tx.load(Incident, callout.incident_id)
    lines: list[str] = [Bold(f"{standing(callout)} · {phrases.number_of(incident)}")]
    if callout.state is CalloutState.ACCEPTED:
        # The address may have been corrected since their page.
        lines.append(f"📍 {phrases.where(incident)}")
    # An SMS is paid by length, and minutes are optional.
    is_bare = chat.incoming.channel in SMS_CHANNELS or chat.incoming.in_group
    if callout.state is not CalloutState.ACCEPTED or is_bare:
        return Message(lines)
    lines += [how_long(chat.actor.department)] if callout.minutes is None else []
    rows, more = await accepted_rows(chat.tx, incident, callout, chat.member, room=5)
    return folded(Message(lines, rows, more=more), incident.id, PAGE_SCREEN)
