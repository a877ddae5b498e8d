"""Words that nothing else took, from someone on no call: offer the likeliest acts, and a person."""

from acude.dispatch.core.incidents import list_incidents
from acude.dispatch.core.states import ACTIVE
from acude.dispatch.scene.telling import dispatch_room
from acude.handlers.card.commands import note
from acude.handlers.core import phrases
from acude.handlers.core.chat import Chat
from acude.handlers.core.held_words import ask_about, held_words, key_for
from acude.handlers.core.message import Bold, Button, Message, button
from acude.handlers.core.registry import on_button, wording
from acude.handlers.core.said import Said
from acude.handlers.reading.everyday import everyday_button
from acude.i18n import _
from acude.language.everyday import likeliest
from acude.language.meanings import EverydayAct
from acude.people.members import members_with_role
from acude.people.reach import notify
from acude.people.roles import Permission, Role
from acude.people.tables import Member
from acude.storage.outbox import Notice
from acude.storage.transaction import Transaction
from acude.text import shorten

PASSED_ON = "words_passed_on"


async def offer_guesses(chat: Chat, said: Said) -> bool:
    key = key_for(said.text)
    if chat.actor.may(Permission.DISPATCH):
        emergency = button(_("📞 Take it as a call"), "call_from", key)
    else:
        emergency = button(_("🚨 It is an emergency"), "report_from", key)
    rows = [[emergency], [await _likeliest(chat, said, key)]]
    rows.append([button(_("🙋 Pass it to a person"), "to_person", key)])
    if said.answer and said.answer.coming is not None and not said.answer.generic:
        title = _("You have no open page to answer. /active lists the calls.")
    elif said.text.startswith("/"):
        title = _("I do not know that command. Send /help to see yours.")
    else:
        title = _("I am not sure what you need. Is it one of these?")
    await ask_about(chat, said.text, Message([title], rows))
    return True


async def _likeliest(chat: Chat, said: Said, key: str) -> Button:
    """While calls run, someone who may add notes most likely means one."""
    if chat.actor.may(Permission.ADD_NOTES) and await list_incidents(chat.tx, chat.actor, ACTIVE):
        return button(_("📝 Send it as a note"), "note_from", key)
    acts = (act for act in likeliest(said.text, said.vocabulary) if act is not EverydayAct.THANKS)
    return everyday_button(next(acts, EverydayAct.HELP))


@on_button("note_from")
async def send_as_note(chat: Chat, key: str) -> None:
    await note(chat, await held_words(chat, key))


@on_button("to_person")
async def pass_to_person(chat: Chat, key: str) -> None:
    """To the desk; from the desk, to the chiefs."""
    tx, text = chat.tx, await held_words(chat, key)
    desk = await dispatch_room(tx, chat.department_id)
    if chat.member in desk:
        desk += await members_with_role(tx, chat.department_id, Role.CHIEF)
    readers = [member for member in dict.fromkeys(desk) if member is not chat.member]
    if not readers:
        await chat.reply(_("There is no other operator or chief to pass it to."), in_place=True)
        return
    await notify(tx, readers, PASSED_ON, {"member": chat.member.id, "words": text})
    names = phrases.listing([member.name for member in readers], 200)
    await chat.reply(_("💬 Passed to {names}.", names=names), in_place=True)


@wording(PASSED_ON)
async def word_passed_on(tx: Transaction, notice: Notice) -> Message:
    writer = await tx.load(Member, notice.payload["member"])
    title = _("💬 {name} wrote, and asks for a person", name=writer.name)
    lines = [Bold(title), shorten(notice.payload["words"], 3500), writer.phone or ""]
    return Message(list(filter(None, lines)))
