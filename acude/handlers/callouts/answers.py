"""Answering a page, by button or by typing."""

import re
from typing import NamedTuple

from acude.dispatch.callouts.answers import (
    answer_callout,
    give_minutes,
    open_callouts,
    volunteer,
)
from acude.dispatch.core.tables import Callout, CalloutState, Incident
from acude.handlers.callouts.own_answer import standing
from acude.handlers.callouts.receipts import receipt, show_answer
from acude.handlers.core import phrases
from acude.handlers.core.chat import Chat
from acude.handlers.core.identity import recognise_all
from acude.handlers.core.incoming import Incoming
from acude.handlers.core.message import Message, button
from acude.handlers.core.registry import listener, on_button
from acude.handlers.core.tables import Conversation
from acude.i18n import _
from acude.people.actors import actor_for
from acude.people.options import Options
from acude.people.tables import Department
from acude.storage.outbox import behind_message
from acude.storage.transaction import Transaction
from acude.text import words


class Reading(NamedTuple):
    accept: bool
    # False for text that could as well be the reply to a prompt.
    certain: bool


def read_answer(text: str, options: Options) -> Reading | None:
    if text.rstrip().endswith("?"):
        return None
    said = " ".join(words(text))
    declining = {"no voy", "not going", " ".join(words(options.decline_word))} - {""}
    accepting = {"voy", "going", " ".join(words(options.accept_word))} - {""}
    if said in declining | accepting:
        return Reading(said in accepting, certain=True)
    if said in {"1", "si", "yes", "si voy", "ya voy", "yo voy", "en camino", "on my way"}:
        return Reading(True, certain=False)
    if said in {"2", "no", "no puedo", "no puedo ir", "yo no voy", "cannot", "can t"}:
        return Reading(False, certain=False)
    if len(said) <= 40 and any(said.startswith(f"{start} ") for start in declining):
        return Reading(False, certain=False)
    hedged = {"no", "not", "pero", "but"} & set(said.split())
    if len(said) <= 40 and not hedged and any(said.startswith(f"{start} ") for start in accepting):
        return Reading(True, certain=False)
    return None


@listener(10)
async def take_typed_answer(chat: Chat, awaited: Conversation | None) -> bool:
    """False if the text is not an answer to a page."""
    departments = [await chat.tx.load(Department, m.department_id) for m in chat.memberships]
    readings = (read_answer(chat.incoming.text, department.options) for department in departments)
    reading = next(filter(None, readings), None)
    if reading is None:
        return False
    quoted = await _quoted_callout(chat)
    callouts = await open_callouts(chat.tx, [member.id for member in chat.memberships])
    pending = [callout for callout in callouts if callout.state is CalloutState.PENDING]
    if awaited and awaited.asked_at and not quoted and not reading.certain:
        paged_since = any(callout.paged_at > awaited.asked_at for callout in pending)
        if not paged_since and (awaited.explicit or not pending):
            return False

    candidates = [quoted] if quoted else pending or callouts
    if not candidates:
        await chat.reply(_("You have no open page to answer. /active lists the calls."))
    elif len(candidates) == 1:
        await answer(chat, candidates[0].id, reading.accept)
    else:
        await _ask_which(chat, candidates, accept=reading.accept)
    return True


async def _quoted_callout(chat: Chat) -> Callout | None:
    incoming = chat.incoming
    if incoming.about_message is None:
        return None
    notice = await behind_message(
        chat.tx, incoming.bot_id, incoming.address, incoming.about_message
    )
    if notice is None or "callout" not in notice.payload:
        return None
    return await chat.tx.load(Callout, notice.payload["callout"])


async def _ask_which(chat: Chat, callouts: list[Callout], *, accept: bool) -> None:
    rows = []
    for callout in callouts[:10]:
        title = phrases.short_title(await chat.tx.load(Incident, callout.incident_id))
        rows.append([button(title, "which", callout.id, accept)])
    if accept:
        question = _("You have several pages. Which one are you going to?")
    else:
        question = _("You have several pages. Which one are you not going to?")
    await chat.reply(Message([question], rows))


async def _speak_as_owner(chat: Chat, callout_id: int) -> None:
    """Someone in two departments answers as the member who was paged."""
    if len(chat.memberships) > 1 and 0 < callout_id < 2**63:
        callout = await chat.tx.get(Callout, callout_id)
        for member in chat.memberships:
            if callout and callout.member_id == member.id:
                chat.member = member
                chat.actor = await actor_for(chat.tx, member, channel=chat.actor.channel)


async def _answer(chat: Chat, callout_id: int, accept: bool) -> Callout:
    await _speak_as_owner(chat, callout_id)
    at = chat.incoming.at
    return await answer_callout(chat.tx, chat.actor, callout_id=callout_id, accept=accept, at=at)


async def read_answers_ahead(tx: Transaction, department_id: int, presses: list[Incoming]) -> None:
    """For many that came to one bot, in a few queries for all."""
    await tx.lock(department_id)
    await recognise_all(tx, presses[0].bot_id, (press.sender for press in presses))
    named = (re.match(r"\d+:\w+:(\d{1,18}):", press.button or "", re.ASCII) for press in presses)
    await tx.load_all(Callout, (int(match[1]) for match in named if match))


@on_button("answer")
async def answer(chat: Chat, callout_id: int, accept: bool) -> None:
    await show_answer(chat, await _answer(chat, callout_id, accept))


@on_button("which")
async def answer_chosen(chat: Chat, callout_id: int, accept: bool) -> None:
    await chat.reply(await receipt(chat, await _answer(chat, callout_id, accept)), in_place=True)


@on_button("minutes")
async def say_minutes(chat: Chat, callout_id: int, minutes: int) -> None:
    await _speak_as_owner(chat, callout_id)
    callout = await give_minutes(chat.tx, chat.actor, callout_id=callout_id, minutes=minutes)
    await show_answer(chat, callout)


@on_button("join")
async def join(chat: Chat, incident_id: int, accept: bool) -> None:
    callout = await volunteer(chat.tx, chat.actor, incident_id=incident_id, accept=accept)
    await chat.confirm(standing(callout))
