"""From what someone said to the handler that deals with it."""

import re
from dataclasses import dataclass, replace

from acude.errors import NotAllowedError
from acude.handlers import features
from acude.handlers.core.chat import Chat, reply_to
from acude.handlers.core.choices import chosen_by_letter
from acude.handlers.core.identity import memberships_of, note_contact
from acude.handlers.core.incoming import Incoming
from acude.handlers.core.registry import BUTTONS, COMMANDS, call_with, split_command
from acude.handlers.members import strangers, visitors
from acude.handlers.members.enrolment import enrol, is_enrolling, welcome_on_whatsapp
from acude.handlers.reading import precedence
from acude.handlers.scene import positions
from acude.handlers.scene.acts import ACTS
from acude.i18n import _, speaking
from acude.people.actors import actor_for
from acude.people.tables import Member
from acude.storage.bots import forget_menu
from acude.storage.inbox import Update
from acude.storage.transaction import Transaction

features.load()


@dataclass(frozen=True)
class Toast:
    text: str = ""
    # Stays on screen until it is dismissed.
    is_alert: bool = False


async def handle(tx: Transaction, update: Update, incoming: Incoming) -> Toast:
    """Raises a refusal for the caller to roll back, and then to pass to `explain`."""
    memberships = await memberships_of(tx, incoming)
    is_reaction = incoming.is_gesture and incoming.about_message
    if not memberships and (incoming.is_live_update or is_reaction):
        return Toast()
    if chosen := await chosen_by_letter(tx, incoming):
        incoming = replace(incoming, button=chosen, text="")
    readers = precedence.OCCUPANTS if memberships else precedence.STRANGERS
    if visit := await visitors.hear(tx, update, incoming, readers, is_member=bool(memberships)):
        return Toast(visit.toast)
    if not memberships and not await strangers.is_within_rate(tx, update, incoming):
        return Toast()
    if is_enrolling(incoming):
        await enrol(tx, incoming)
        await forget_menu(tx, incoming.bot_id, int(incoming.sender))
        return Toast()
    if not memberships:
        return Toast(await strangers.turn_away(tx, incoming), is_alert=True)

    member = _membership_meant(memberships, incoming)
    for membership in sorted(memberships, key=lambda m: m.department_id):
        await tx.lock(membership.department_id)
        note_contact(membership, incoming)
    update.department_id = member.department_id
    actor = await actor_for(tx, member, channel=incoming.channel)
    chat = Chat(tx, incoming, actor, member, memberships)
    with speaking(actor.department.options.language):
        if member.department_id != (_department_of(incoming) or member.department_id):
            raise NotAllowedError(_("That button is for another department."))
        await _route(chat)
    return Toast(chat.toast)


async def explain(tx: Transaction, incoming: Incoming, problem: str | None) -> Toast:
    """Tell the person why nothing was done. With no `problem`, the fault was ours."""
    memberships = await memberships_of(tx, incoming)
    member = memberships[0] if memberships else None
    if member:
        note_contact(member, incoming)
    language = await (
        strangers.language_for(tx, member) if member else strangers.language_at(tx, incoming.bot_id)
    )
    with speaking(language):
        text = problem or _("Something failed and that was not done. Try again, or use the radio.")
    if incoming.button and incoming.about_message and incoming.channel == "telegram" and problem:
        return Toast(text, is_alert=True)
    if member or await visitors.can_reply(tx, incoming):
        await reply_to(tx, incoming, f"⚠️ {text}", member=member)
    return Toast()


async def rescue(tx: Transaction, incoming: Incoming) -> None:
    """After a refusal or a fault, see that the words of someone on a call still reach command."""
    memberships = await memberships_of(tx, incoming) if _concerns_a_call(incoming) else []
    if memberships:
        await tx.lock(memberships[0].department_id)
        actor = await actor_for(tx, memberships[0], channel=incoming.channel)
        with speaking(actor.department.options.language):
            await precedence.rescue(Chat(tx, incoming, actor, memberships[0], memberships))


def _department_of(incoming: Incoming) -> int | None:
    match = re.match(r"(\d{1,18}):", incoming.button or "")
    return int(match[1]) if match else None


def _membership_meant(memberships: list[Member], incoming: Incoming) -> Member:
    named = (m for m in memberships if m.department_id == _department_of(incoming))
    return next(named, memberships[0])


async def _route(chat: Chat) -> None:
    incoming = chat.incoming
    is_own_typing = not (incoming.edit or incoming.is_transcript)
    if incoming.is_live_update:
        await positions.follow(chat)
    elif incoming.button is not None:
        verb, *arguments = incoming.button.split(":")[1:] or [""]
        await call_with(BUTTONS.get(verb), chat, arguments)
    elif is_own_typing and (typed := split_command(incoming.text)):
        await _run_command(chat, *typed)
    elif not incoming.in_group:
        await precedence.read(chat)


async def _run_command(chat: Chat, name: str, rest: str) -> None:
    found = COMMANDS.get("ayuda" if name == "start" else name)
    if name == "start" and chat.incoming.channel == "telegram":
        await forget_menu(chat.tx, chat.incoming.bot_id, int(chat.incoming.sender))
    if name == "start" and chat.incoming.channel == "whatsapp":
        await welcome_on_whatsapp(chat)
    elif chat.incoming.in_group:
        # In a group, an unknown command may be another bot's.
        if found and found.works_in_groups:
            await found.handler(chat, rest)
        elif found and name != "start":
            await chat.reply(_("Send me that one in a private chat."))
    elif found:
        await found.handler(chat, rest)
    else:
        # A slash before ordinary words, as in "/voy".
        await precedence.read(chat)


def _concerns_a_call(incoming: Incoming) -> bool:
    """Whether it is free words, or a command that acts on a call."""
    if incoming.button is not None or incoming.in_group or incoming.is_gesture:
        return False
    typed = split_command(incoming.text)
    found = COMMANDS.get(typed[0]) if typed else None
    return found is None or found.english in (*ACTS, "mayday", "call")
