"""Working out which member is speaking."""

import re
from collections.abc import Iterable
from datetime import UTC, datetime
from typing import NamedTuple

from sqlalchemy import and_, or_, select

from acude.dispatch.core.tables import Callout
from acude.dispatch.core.words import vocabulary_of
from acude.dispatch.scene.seats import incidents_of
from acude.handlers.core.incoming import Incoming
from acude.handlers.core.registry import COMMANDS, split_command
from acude.handlers.core.tables import Conversation
from acude.language.cries import read_cry
from acude.people.actors import actor_for
from acude.people.departments import served_by
from acude.people.phones import phone_key
from acude.people.tables import Member, Station
from acude.storage.outbox import Channel, Notice, behind_message
from acude.storage.transaction import Transaction

_NEVER = datetime.min.replace(tzinfo=UTC)


async def memberships_of(tx: Transaction, incoming: Incoming) -> list[Member]:
    """The speaker's active memberships, the one that is meant first."""
    known: list[Member] = tx.memo.get(("speaker", incoming.bot_id, incoming.sender), [])
    if len(known) == 1:
        return known
    if incoming.channel is Channel.TELEGRAM:
        is_theirs = Member.telegram_id == int(incoming.sender)
        is_speaker = and_(is_theirs, served_by(incoming.bot_id, Member))
    elif re.fullmatch(r"\+\d+", incoming.sender):
        is_speaker = Member.phone_key == phone_key(incoming.sender)
    else:
        # WhatsApp may hide the number, but a reply shows whom we had written to.
        replied_to = select(Notice.member_id).where(
            Notice.channel == incoming.channel, Notice.provider_id == (incoming.about_message or "")
        )
        is_speaker = or_(Member.whatsapp_address == incoming.sender, Member.id.in_(replied_to))
    members = await tx.all(select(Member).where(is_speaker, Member.active).order_by(Member.id))
    if len(members) > 1:
        claims = {member: await _claim_of(tx, member, incoming) for member in members}
        members.sort(key=claims.__getitem__, reverse=True)
    return members


async def recognise_all(tx: Transaction, bot_id: int | None, senders: Iterable[str]) -> None:
    """Many who spoke to one Telegram bot, in one query, for `memberships_of` to have at hand."""
    are_speakers = Member.telegram_id.in_(set(map(int, senders)))
    for member in await tx.all(
        select(Member).where(are_speakers, served_by(bot_id, Member), Member.active)
    ):
        tx.memo.setdefault(("speaker", bot_id, str(member.telegram_id)), []).append(member)
        tx.memo[Member, member.id] = member


class _Claim(NamedTuple):
    """Why a message might be for one of someone's departments, the strongest reason first."""

    is_in_danger_there: bool
    is_its_group: bool
    is_its_message: bool
    has_the_command: bool
    # When they last chose it, took a call in it, or joined one that is still active.
    worked_at: datetime


async def _claim_of(tx: Transaction, member: Member, incoming: Incoming) -> _Claim:
    ours = member.department_id
    typed = split_command(incoming.text)
    entry = COMMANDS.get(typed[0]) if typed else None
    actor = await actor_for(tx, member, channel=incoming.channel)
    quoted = incoming.about_message and await behind_message(
        tx, incoming.bot_id, incoming.address, incoming.about_message
    )
    group = incoming.in_group and await tx.count(
        Station, Station.department_id == ours, Station.telegram_group == int(incoming.address)
    )
    chosen = await tx.first(
        select(Conversation.chosen_at).where(Conversation.member_id == member.id)
    )
    calls = await incidents_of(tx, member)
    answered = await tx.all(
        select(Callout.answered_at).where(
            Callout.member_id == member.id, Callout.incident_id.in_([call.id for call in calls])
        )
    )
    joined = [*answered, *(call.dispatched_at for call in calls)]
    return _Claim(
        is_in_danger_there=bool(
            calls and read_cry(incoming.text, await vocabulary_of(tx, actor.department))
        ),
        is_its_group=bool(group),
        is_its_message=bool(quoted and quoted.department_id == ours),
        has_the_command=bool(entry and entry.shown_to and actor.may(entry.shown_to)),
        worked_at=max(filter(None, (chosen, *joined)), default=_NEVER),
    )


def note_contact(member: Member, incoming: Incoming) -> None:
    """Hearing from someone tells us how they can be reached."""
    if incoming.channel is Channel.WHATSAPP:
        member.whatsapp_address = incoming.sender
        member.whatsapp_seen_at = incoming.at
    elif incoming.channel is Channel.TELEGRAM and not incoming.in_group:
        member.telegram_blocked = False
