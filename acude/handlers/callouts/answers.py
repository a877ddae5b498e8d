"""Answering a page with its buttons."""

import re

from acude.dispatch.callouts.answers import (
    answer_callout,
    give_minutes,
    volunteer,
)
from acude.dispatch.core.tables import Callout
from acude.handlers.callouts.own_answer import standing
from acude.handlers.callouts.receipts import receipt, show_answer
from acude.handlers.core.chat import Chat
from acude.handlers.core.identity import recognise_all
from acude.handlers.core.incoming import Incoming
from acude.handlers.core.registry import on_button
from acude.people.actors import actor_for
from acude.storage.transaction import Transaction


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


async def give_answer(
    chat: Chat, callout_id: int, accept: bool, *, direct: bool, minutes: int | None
) -> None:
    """An answer in words, which may say more than a button does."""
    await _speak_as_owner(chat, callout_id)
    callout = await answer_callout(
        chat.tx,
        chat.actor,
        callout_id=callout_id,
        accept=accept,
        at=chat.incoming.at,
        direct=direct,
        minutes=minutes,
    )
    await show_answer(chat, callout)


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
