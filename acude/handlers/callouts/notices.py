"""Wording a notice as it leaves, and acting on how its sending went."""

import re
from collections.abc import Sequence
from datetime import timedelta

from sqlalchemy import select

from acude.dispatch.alerts import insisting
from acude.dispatch.callouts import delivery, stand_downs
from acude.dispatch.core import notices as kinds
from acude.dispatch.core.cards import follow_group, turn_to_page
from acude.dispatch.core.tables import Callout, CallType, Incident
from acude.dispatch.readiness.roster import TAKEN_OFF
from acude.handlers.alerts import as_ring, is_silenced
from acude.handlers.callouts.bare import bare_form, has_bare_form
from acude.handlers.core.chat import REPLY
from acude.handlers.core.message import Message
from acude.handlers.core.registry import WORDINGS, wording
from acude.handlers.scene.seat_buttons import read_units_sent
from acude.i18n import Language, speaking
from acude.people import reach
from acude.people.departments import served_by
from acude.people.members import members_with_role
from acude.people.roles import Role
from acude.people.stations import move_group
from acude.people.tables import Department, Member, Station
from acude.storage.claims import read_slots
from acude.storage.fence import Feature, optional, watching_parts
from acude.storage.outbox import Channel, Notice, Priority
from acude.storage.transaction import Transaction

# Telegram's words when a group keeps the bot, but does not let it write.
_GROUP_REFUSAL = re.compile(
    r"topic_\w+|(not enough|have no|need administrator) rights|chat_(write|restricted|send)\w*"
    r"|message thread not found",
    re.IGNORECASE,
)
_TELL_AGAIN_AFTER = timedelta(hours=12)


@wording(REPLY)
async def word_reply(tx: Transaction, notice: Notice) -> Message:
    return Message.from_json(notice.payload)


async def language_of(tx: Transaction, notice: Notice) -> Language:
    if notice.department_id is None:
        return tx.settings.language
    return (await tx.load(Department, notice.department_id)).options.language


async def read_ahead(tx: Transaction, several: Sequence[Notice]) -> None:
    """What wording them takes, in a few queries for all."""
    if len(several) > 1:
        members, callouts = await people_paged(tx, several)
        await tx.load_all(Department, (notice.department_id for notice in several))
        await tx.load_all(Station, (member.station_id for member in members))
        incidents = await tx.load_all(Incident, (callout.incident_id for callout in callouts))
        await tx.load_all(CallType, (incident.call_type_id for incident in incidents))
        await read_units_sent(tx, incidents)
        await read_slots(tx, [notice for notice in several if notice.replaces])


async def people_paged(
    tx: Transaction, several: Sequence[Notice]
) -> tuple[list[Member], list[Callout]]:
    pages = (notice for notice in several if notice.kind in (kinds.PAGE, kinds.PAGE_UPDATE))
    return (
        await tx.load_all(Member, (notice.member_id for notice in several)),
        await tx.load_all(Callout, (notice.payload["callout"] for notice in pages)),
    )


async def word(tx: Transaction, notice: Notice) -> Message | None:
    """None if there is nothing left to say, or nobody to say it to."""
    is_disabled = notice.member_id and not (await tx.load(Member, notice.member_id)).active
    if is_disabled and notice.kind != TAKEN_OFF:
        return None
    with speaking(await language_of(tx, notice)):
        async with watching_parts(tx, notice.department_id):
            if "alert" not in notice.payload:
                return await own_words(tx, notice)
            message = None if await is_silenced(tx, notice) else await own_words(tx, notice)
            return message and await as_ring(tx, notice, message)


async def own_words(tx: Transaction, notice: Notice) -> Message | None:
    if not has_bare_form(notice):
        return await WORDINGS[notice.kind](tx, notice)
    worded = await _in_full(tx, notice)
    return worded[0] if worded else await bare_form(tx, notice)


@optional(Feature.WORDING, list)
async def _in_full(tx: Transaction, notice: Notice) -> list[Message | None]:
    """In a list, which is empty if the wording failed."""
    return [await WORDINGS[notice.kind](tx, notice)]


async def went_out(tx: Transaction, notice: Notice) -> None:
    if notice.kind == kinds.PAGE:
        await delivery.page_went_out(tx, notice)
        if notice.member_id and notice.channel is Channel.TELEGRAM:
            await reach.set_blocked(tx, await tx.load(Member, notice.member_id), blocked=False)
            # A repeated page takes the card's place, and the next redraw must not cover it.
            if notice.payload["again"]:
                await turn_to_page(tx, await tx.load(Callout, notice.payload["callout"]))
    elif "alert" in notice.payload:
        await insisting.ring_went_out(tx, notice)


async def in_trouble(tx: Transaction, notice: Notice, *, first_time: bool = True) -> None:
    """The notice failed, or is too late to count on."""
    if notice.address.startswith("-") and (refusal := _GROUP_REFUSAL.search(notice.error or "")):
        await group_refuses(tx, notice.bot_id, chat_id=int(notice.address), reason=refusal[0])
    if notice.kind == kinds.PAGE:
        await delivery.page_in_trouble(tx, notice)
    elif first_time:
        await reach.notify_another_way(tx, notice)
    if "alert" in notice.payload:
        await insisting.ring_in_trouble(tx, notice)
    elif notice.kind in stand_downs.KINDS and notice.member_id:
        incident = await tx.load(Incident, notice.payload["incident"])
        await stand_downs.check_stand_down(tx, incident, [notice.member_id])


async def group_moved(
    tx: Transaction, bot_id: int | None, *, chat_id: int, new_chat_id: int | None
) -> None:
    """A group became a supergroup, or, with no new id, no longer takes our messages."""
    stations = await move_group(tx, bot_id, chat_id=chat_id, new_chat_id=new_chat_id)
    await follow_group(
        tx, bot_id, address=str(chat_id), new_address=str(new_chat_id) if new_chat_id else None
    )
    for station in stations if new_chat_id is None else []:
        chiefs = await members_with_role(tx, station.department_id, Role.CHIEF)
        payload = {"station": station.name}
        await reach.notify(tx, chiefs, reach.GROUP_LOST, payload, priority=Priority.REMINDER)


async def group_refuses(tx: Transaction, bot_id: int | None, *, chat_id: int, reason: str) -> None:
    """Tell the chiefs. The link stays, so that calls show again once the group allows it."""
    linked = select(Station).where(Station.telegram_group == chat_id, served_by(bot_id, Station))
    for station in await tx.all(linked):
        slot = f"group:{station.id}"
        if not await tx.count(
            Notice, Notice.slot == slot, Notice.created_at > tx.now - _TELL_AGAIN_AFTER
        ):
            chiefs = await members_with_role(tx, station.department_id, Role.CHIEF)
            payload = {"station": station.name, "reason": reason}
            await reach.notify(tx, chiefs, reach.GROUP_REFUSES, payload, slot=slot)
