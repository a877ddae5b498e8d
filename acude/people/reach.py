"""How a member is reached, and what is tried next when that fails."""

from collections.abc import Iterable, Sequence
from datetime import timedelta

from acude.people.actors import record, system_actor
from acude.people.budget import affordable
from acude.people.members import members_with_role
from acude.people.phones import whatsapp_spelling
from acude.people.roles import Role
from acude.people.tables import Department, Member
from acude.settings import Settings
from acude.storage.outbox import (
    MEMBER_CHANNELS,
    Channel,
    Notice,
    Outgoing,
    Priority,
    enqueue,
)
from acude.storage.schema import Json
from acude.storage.templates import NEWS, usable_templates
from acude.storage.timers import Timer
from acude.storage.transaction import Transaction

# WhatsApp takes free text for 24 hours after the person's last message; we keep a margin.
WHATSAPP_WINDOW = timedelta(hours=23, minutes=30)

# In a payload: with no other way to reach them, it may borrow the WhatsApp template of a page.
AS_PAGE = "as_page"
# In a payload: it is tried on a chat that is thought to be blocked, beside any other channel.
DESPITE_BLOCK = "despite_block"
# In a payload: Telegram may be what is failing, so any other channel is tried before it.
TELEGRAM_LAST = "telegram_last"

MEMBER_BLOCKED = "member_blocked"
BUDGET_WARNING = "budget_warning"
GROUP_LOST = "group_lost"
GROUP_REFUSES = "group_refuses"


def has_telegram(settings: Settings, department: Department | None) -> bool:
    return bool(settings.telegram_token or (department and department.bot_id))


def chat_channel(settings: Settings, department: Department) -> Channel:
    """Where a department's routine messages go."""
    return Channel.TELEGRAM if has_telegram(settings, department) else Channel.WHATSAPP


def paging_channels(settings: Settings, department: Department | None) -> list[Channel]:
    """With no department, those that every department has."""
    configured = {
        Channel.TELEGRAM: has_telegram(settings, department),
        Channel.WHATSAPP: settings.twilio_whatsapp_from and settings.twilio_callout_template,
        Channel.MODEM: settings.modem_port,
        Channel.SMS: settings.twilio_sms_from,
        Channel.VOICE: settings.twilio_voice_from or settings.twilio_sms_from,
    }
    return [channel for channel in MEMBER_CHANNELS if configured[channel]]


def address_on(member: Member, channel: Channel) -> str | None:
    if channel is Channel.TELEGRAM:
        return str(member.telegram_id) if member.telegram_id else None
    if channel is Channel.WHATSAPP:
        return member.whatsapp_address or (member.phone and whatsapp_spelling(member.phone))
    return member.phone


def routes_to(member: Member, channels: Iterable[Channel]) -> dict[Channel, str]:
    """The member's address on each of the channels where they have one."""
    return {channel: address for channel in channels if (address := address_on(member, channel))}


def is_reachable(member: Member, settings: Settings, department: Department) -> bool:
    routes = routes_to(member, paging_channels(settings, department))
    return any(channel is not Channel.TELEGRAM or not member.telegram_blocked for channel in routes)


def whatsapp_window_is_open(tx: Transaction, member: Member) -> bool:
    return bool(member.whatsapp_seen_at and tx.now - member.whatsapp_seen_at < WHATSAPP_WINDOW)


async def text_routes(tx: Transaction, member: Member) -> dict[Channel, str]:
    """The routes that can carry any text now, cheapest first."""
    settings, department = tx.settings, await tx.load(Department, member.department_id)
    usable = {
        Channel.TELEGRAM: has_telegram(settings, department) and not member.telegram_blocked,
        Channel.WHATSAPP: settings.twilio_whatsapp_from
        and (
            settings.twilio_notice_template
            or whatsapp_window_is_open(tx, member)
            or NEWS in await usable_templates(tx, department.options.language)
        ),
        Channel.MODEM: settings.modem_port,
        Channel.SMS: settings.twilio_sms_from,
    }
    return routes_to(member, (channel for channel, works in usable.items() if works))


async def notify(
    tx: Transaction,
    members: Iterable[Member],
    kind: str,
    payload: Json,
    *,
    priority: Priority = Priority.ALERT,
    urgent: bool = False,
    slot: str | None = None,
    merge_for: timedelta | None = None,
    preferring: Channel = Channel.TELEGRAM,
    tried: Sequence[str] = (),
) -> None:
    """Tell members of one department something, each by their cheapest channel that works.

    Where there is Telegram only alerts are worth paying for, and anywhere only urgent ones past
    the budget. An urgent one is also tried on a blocked Telegram chat. With `merge_for`, the
    notice waits that long, and others of its kind and slot meanwhile become one with it.
    """
    members = list(members)
    order = [preferring, *MEMBER_CHANNELS]
    if priority > Priority.ALERT and members:
        order = [chat_channel(tx.settings, await tx.load(Department, members[0].department_id))]
    if payload.get(TELEGRAM_LAST):
        order.sort(key=lambda channel: channel is Channel.TELEGRAM)
    allowed = [channel for channel in order if channel not in tried]
    tries_blocked = (urgent or priority <= Priority.PAGE) and Channel.TELEGRAM in allowed
    notices = []

    def add(member: Member, channel: Channel, address: str, marks: Json) -> None:
        notices.append(
            Outgoing(
                department_id=member.department_id,
                member_id=member.id,
                kind=kind,
                payload={**payload, "urgent": urgent, **marks},
                channel=channel,
                address=address,
                priority=priority,
                slot=slot,
                merge=merge_for is not None,
                delay=merge_for or timedelta(0),
            )
        )

    for member in members:
        if tries_blocked and await _has_blocked_chat(tx, member):
            add(member, Channel.TELEGRAM, str(member.telegram_id), {DESPITE_BLOCK: True})
        routes = await text_routes(tx, member) if member.active else {}
        is_stuck = member.active and routes.keys().isdisjoint(allowed)
        if (
            is_stuck
            and AS_PAGE in payload
            and Channel.WHATSAPP in paging_channels(tx.settings, None)
        ):
            routes = routes_to(member, [Channel.WHATSAPP])
        if channel := next((channel for channel in allowed if channel in routes), None):
            also = [Channel.TELEGRAM] if tries_blocked and member.telegram_blocked else []
            add(member, channel, routes[channel], {"tried": [*tried, *also, channel]})
    await enqueue(tx, await affordable(tx, notices, urgent=urgent))


async def _has_blocked_chat(tx: Transaction, member: Member) -> bool:
    if not (member.active and member.telegram_id and member.telegram_blocked):
        return False
    return has_telegram(tx.settings, await tx.load(Department, member.department_id))


async def notify_another_way(tx: Transaction, notice: Notice) -> None:
    """Repeat on the next channel an alert that did not get through."""
    if notice.member_id and "tried" in notice.payload and notice.priority <= Priority.ALERT:
        await notify(
            tx,
            [await tx.load(Member, notice.member_id)],
            notice.kind,
            notice.payload,
            priority=Priority(notice.priority),
            urgent=notice.payload["urgent"],
            slot=notice.slot,
            tried=notice.payload["tried"],
        )


async def set_blocked(tx: Transaction, member: Member, *, blocked: bool) -> None:
    """Note that Telegram does, or no longer does, refuse our messages to the member."""
    if member.telegram_blocked == blocked:
        return
    member.telegram_blocked = blocked
    kind = "telegram_blocked" if blocked else "telegram_unblocked"
    record(tx, await system_actor(tx, member.department_id), kind, member=member.id)
    if blocked and member.active:
        await notify(
            tx,
            await members_with_role(tx, member.department_id, Role.CHIEF, Role.OPERATOR),
            MEMBER_BLOCKED,
            {},
            priority=Priority.REMINDER,
            slot=f"blocked:{member.department_id}",
            merge_for=timedelta(0),
        )


async def warn_of_budget(tx: Transaction, timer: Timer) -> None:
    chiefs = await members_with_role(tx, timer.department_id, Role.CHIEF)
    record(tx, await system_actor(tx, timer.department_id), "budget_warning", **timer.payload)
    await notify(tx, chiefs, BUDGET_WARNING, timer.payload, urgent=True)
