"""Words that are, or may be, a call for help or for everyone to get out."""

from acude.dispatch.core.incidents import get_incident, list_incidents
from acude.dispatch.core.states import ACTIVE
from acude.dispatch.core.tables import Incident
from acude.dispatch.scene.access import commands
from acude.dispatch.scene.hearing import CRY, end_cry, pass_cry_on, pass_words_on
from acude.handlers.core import phrases
from acude.handlers.core.chat import Chat
from acude.handlers.core.held_words import ask_about, find_words, key_for
from acude.handlers.core.message import Bold, Button, Message, button
from acude.handlers.core.prompts import Takes
from acude.handlers.core.registry import on_button, wording
from acude.handlers.core.said import Said
from acude.handlers.public.members import report_emergency
from acude.handlers.reading.new_calls import is_new_call
from acude.handlers.scene.mayday import call_for_help, less_the_word
from acude.i18n import _
from acude.language.meanings import CryKind, EverydayAct
from acude.people.actors import actor_for
from acude.people.roles import Permission
from acude.people.tables import Member
from acude.storage.log import LogEntry
from acude.storage.outbox import Notice
from acude.storage.transaction import Transaction
from acude.text import shorten


async def hear_cry(chat: Chat, said: Said) -> bool:
    """The word itself raises a mayday. Anything else is offered as one, and command hears it.

    False also when there is more to do: a file to keep, a call to open or a note to take.
    """
    cry, incoming = said.cry, chat.incoming
    if cry is None or incoming.is_confirmed:
        return False
    if cry.sure and not (incoming.is_forwarded or incoming.is_transcript):
        said.is_passed_on = True
        await call_for_help(chat, less_the_word(said.text))
        return not incoming.files
    is_a_call = await is_new_call(chat, said)
    is_a_note = bool(said.question and said.question.prompt.takes is Takes.ANYTHING)
    if said.calls:
        await _from_a_call(chat, said, evacuate=cry.kind is CryKind.EVACUATE)
    elif is_a_call or is_a_note or (said.everyday and said.everyday.act is EverydayAct.HELP):
        return False
    else:
        await _from_elsewhere(chat, said, evacuate=cry.kind is CryKind.EVACUATE)
    return not (is_a_call or is_a_note or incoming.files)


async def _from_a_call(chat: Chat, said: Said, *, evacuate: bool) -> None:
    said.is_passed_on = True
    for incident in said.calls:
        await pass_cry_on(chat.tx, chat.actor, incident, said.text, evacuate=evacuate)
    commanded = [call for call in said.calls if commands(chat.actor, call)]
    if evacuate and commanded:
        question, rows = _("Order everyone out? Give the order by radio too."), _orders(commanded)
    else:
        question = _("Command has your words. Are you in danger?")
        rows = [[_mayday_button(said.text)]]
    rows.append([button(_("I am fine"), "cry_over", said.calls[0].id)])
    await ask_about(chat, said.text, Message([Bold(question)], rows))


async def _from_elsewhere(chat: Chat, said: Said, *, evacuate: bool) -> None:
    """The desk may be passing on what the radio says. Anyone else needs the desk."""
    rows = [[_mayday_button(said.text)]]
    question = _("Is someone in danger? A mayday rings command until they answer.")
    if not chat.actor.may(Permission.DISPATCH):
        await report_emergency(chat, said.text)
    elif evacuate and (calls := await list_incidents(chat.tx, chat.actor, ACTIVE)):
        question, rows = _("Order everyone out? Give the order by radio too."), _orders(calls[:5])
    else:
        rows.append([button(_("📞 Take it as a call"), "call_from", key_for(said.text))])
    await ask_about(chat, said.text, Message([Bold(question)], rows))


def _mayday_button(words: str) -> Button:
    return button(_("🆘 Yes: MAYDAY"), "cry_mayday", key_for(words), style="danger")


def _orders(calls: list[Incident]) -> list[list[Button]]:
    label = _("🚨 EVACUATE NOW")
    names = {call.id: f" · {phrases.short_title(call)}" if calls[1:] else "" for call in calls}
    return [
        [button(label + name, "do", n, "evacuate", style="danger")] for n, name in names.items()
    ]


@on_button("cry_mayday")
async def confirm_mayday(chat: Chat, key: str) -> None:
    """However late it is pressed, and whether or not the words are still held."""
    await call_for_help(chat, await find_words(chat, key) or "")


@on_button("cry_over")
async def take_it_back(chat: Chat, incident_id: int) -> None:
    incident = await get_incident(chat.tx, chat.actor, incident_id)
    if await end_cry(chat.tx, chat.actor, incident):
        await pass_words_on(chat.tx, chat.actor, incident, _("I am fine"))
    await chat.reply(_("Command is told that you are fine."), in_place=True)


@wording(CRY.kind)
async def word_cry(tx: Transaction, notice: Notice) -> Message:
    incident = await tx.load(Incident, notice.payload["incident"])
    entry = await tx.load(LogEntry, notice.payload["entry"])
    writer = await tx.load(Member, entry.member_id or 0)
    reader = await actor_for(
        tx, await tx.load(Member, notice.member_id or 0), channel=notice.channel
    )
    lines = [
        Bold(f"🆘 {writer.name}: {shorten(entry.data['text'], 3000)}"),
        _("It may be a call for help. Check by radio now."),
        " · ".join(filter(None, (phrases.short_title(incident), writer.phone))),
    ]
    may_order = notice.payload["evacuate"] and commands(reader, incident)
    return Message(lines, _orders([incident]) if may_order else [])
