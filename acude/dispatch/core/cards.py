"""Keeping an incident's cards live, and telling its operator what needs attention."""

from collections.abc import Iterable
from datetime import timedelta

from sqlalchemy import select

from acude.dispatch.core import events, notices
from acude.dispatch.core.tables import Callout, Card, Incident, Severity
from acude.people.departments import served_by
from acude.people.members import active_members, members_with_role
from acude.people.reach import has_telegram, notify
from acude.people.roles import Role
from acude.people.tables import Department, Member, Station
from acude.storage.outbox import Channel, Mode, Outgoing, Priority, enqueue
from acude.storage.schema import Json
from acude.storage.transaction import Transaction

PAGE_SCREEN = "page"


async def find_card(
    tx: Transaction, incident_id: int, *, channel: Channel, address: str
) -> Card | None:
    return await tx.first(
        select(Card).where(
            Card.incident_id == incident_id, Card.channel == channel, Card.address == address
        )
    )


async def card_in(
    tx: Transaction,
    incident: Incident,
    *,
    channel: Channel,
    address: str,
    member_id: int | None,
    takes_page: bool = False,
) -> Card:
    """Find or make a chat's card. With `takes_page`, a new one replaces its owner's page."""
    if card := await find_card(tx, incident.id, channel=channel, address=address):
        return card
    callout = await callout_of(tx, incident, member_id) if takes_page else None
    tx.memo.pop(("cards", incident.id), None)
    return await tx.create(
        Card(
            department_id=incident.department_id,
            incident_id=incident.id,
            channel=channel,
            address=address,
            member_id=member_id,
            callout_id=callout.id if callout else None,
        )
    )


async def callout_of(tx: Transaction, incident: Incident, member_id: int | None) -> Callout | None:
    return await tx.first(
        select(Callout).where(Callout.incident_id == incident.id, Callout.member_id == member_id)
    )


async def card_for(tx: Transaction, callout: Callout) -> Card | None:
    """The Telegram card of whoever was paged, if they have one. One query serves a whole wave."""

    async def by_member() -> dict[int | None, Card]:
        cards = select(Card).where(
            Card.incident_id == callout.incident_id, Card.channel == Channel.TELEGRAM
        )
        return {card.member_id: card for card in await tx.all(cards.order_by(Card.id))}

    return (await tx.remembered(("cards", callout.incident_id), by_member)).get(callout.member_id)


async def turn_to_page(tx: Transaction, callout: Callout) -> None:
    """Have a card that took a page's message show the page again."""
    card = await card_for(tx, callout)
    if card and card.callout_id:
        card.view = [PAGE_SCREEN]


def card_notice(
    card: Card,
    *,
    priority: Priority = Priority.CARD,
    mode: Mode = Mode.EDIT,
    provider_id: str | None = None,
) -> Outgoing:
    return Outgoing(
        department_id=card.department_id,
        member_id=card.member_id,
        kind=notices.CARD,
        payload={"card": card.id} | ({"callout": card.callout_id} if card.callout_id else {}),
        channel=card.channel,
        address=card.address,
        priority=priority,
        slot=card.slot,
        mode=mode,
        merge=True,
        provider_id=provider_id,
    )


async def show_change(tx: Transaction, incident: Incident) -> None:
    """Announce that the incident changed, and redraw its cards."""
    await events.announce(tx, events.Changed(incident))
    await redraw_cards(tx, incident)


async def redraw_cards(tx: Transaction, incident: Incident) -> None:
    """Cards are worded when they are sent, so once in a transaction is enough."""
    if ("refreshed", incident.id) in tx.memo:
        return
    tx.memo["refreshed", incident.id] = True
    # Only Telegram can edit a message.
    cards = await tx.all(
        select(Card).where(Card.incident_id == incident.id, Card.channel == Channel.TELEGRAM)
    )
    await enqueue(tx, map(card_notice, cards))


async def show_in_groups(tx: Transaction, incident: Incident, station_ids: Iterable[int]) -> None:
    groups = await tx.all(select(Station.telegram_group).where(Station.id.in_(station_ids)))
    await _show(tx, incident, {group: None for group in groups if group})


async def show_to_operators(tx: Transaction, incident: Incident) -> None:
    operators = await operators_of(tx, incident)
    await _show(tx, incident, {m.telegram_id: m.id for m in operators if m.telegram_id})


async def _show(tx: Transaction, incident: Incident, chats: dict[int, int | None]) -> None:
    if has_telegram(tx.settings, await tx.load(Department, incident.department_id)):
        cards = [
            await card_in(
                tx, incident, channel=Channel.TELEGRAM, address=str(chat), member_id=owner
            )
            for chat, owner in chats.items()
        ]
        await enqueue(tx, map(card_notice, cards))


async def follow_group(
    tx: Transaction, bot_id: int | None, *, address: str, new_address: str | None
) -> None:
    """Move a group's cards to its new chat, or remove them with the group."""
    in_groups = select(Card).where(Card.member_id.is_(None), served_by(bot_id, Card))
    there = {
        card.incident_id for card in await tx.all(in_groups.where(Card.address == new_address))
    }
    for card in await tx.all(in_groups.where(Card.address == address)):
        if new_address is None or card.incident_id in there:
            await tx.delete(card)
        else:
            card.address = new_address
            if (await tx.load(Incident, card.incident_id)).is_open:
                await enqueue(tx, [card_notice(card)])


async def operators_of(tx: Transaction, incident: Incident) -> list[Member]:
    """Whoever took the call; for one from the API, those at the desk, or else the chiefs."""
    if incident.operator_id:
        operator = await tx.load(Member, incident.operator_id)
        if operator.active:
            return [operator]
    members = await active_members(tx, incident.department_id)
    operators = [member for member in members if Role.OPERATOR in member.roles_at(tx.now)]
    return operators or await members_with_role(tx, incident.department_id, Role.CHIEF)


async def alert_operator(
    tx: Transaction,
    incident: Incident,
    kind: str,
    payload: Json | None = None,
    *,
    merge_for: timedelta | None = None,
) -> None:
    await notify(
        tx,
        await operators_of(tx, incident),
        kind,
        {"incident": incident.id, **(payload or {})},
        urgent=incident.severity is Severity.HIGH,
        slot=f"incident:{incident.id}",
        merge_for=merge_for,
    )
