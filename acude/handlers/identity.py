"""Working out which member is speaking."""

import re

from sqlalchemy import and_, or_, select

from acude.handlers.incoming import Incoming
from acude.handlers.tables import Conversation
from acude.people.departments import served_by
from acude.people.phones import phone_key
from acude.people.tables import Member
from acude.storage.outbox import Channel, Notice
from acude.storage.transaction import Transaction


async def memberships_of(tx: Transaction, incoming: Incoming) -> list[Member]:
    """The speaker's active memberships, the one they last worked in first."""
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
    return await tx.all(
        select(Member)
        .outerjoin(Conversation, Conversation.member_id == Member.id)
        .where(is_speaker, Member.active)
        .order_by(Conversation.chosen_at.desc().nulls_last(), Member.id)
    )


def note_contact(member: Member, incoming: Incoming) -> None:
    """Hearing from someone tells us how they can be reached."""
    if incoming.channel is Channel.WHATSAPP:
        member.whatsapp_address = incoming.sender
        member.whatsapp_seen_at = incoming.at
    elif incoming.channel is Channel.TELEGRAM and not incoming.in_group:
        member.telegram_blocked = False
