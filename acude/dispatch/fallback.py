"""The channels of a page: Telegram, then WhatsApp, then SMS, then a voice call."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import timedelta
from typing import Literal, NamedTuple

from acude.dispatch import notices
from acude.dispatch.cards import alert_operator
from acude.dispatch.tables import Callout, Delivery, Incident, Severity
from acude.people.actors import record, system_actor
from acude.people.budget import afford
from acude.people.reach import paging_channels, routes_to
from acude.people.tables import Department, Member
from acude.storage.outbox import PAID_CHANNELS, Channel, Outgoing, Priority, enqueue
from acude.storage.transaction import Transaction

# Past this a page is no longer worth sending, and shows as failed.
PAGE_LIFETIME = timedelta(minutes=15)
# Failures come in bunches; the operator gets one message for the bunch.
GATHER_FAILURES = timedelta(seconds=2)

Called = tuple[Callout, Member]
Evidence = Literal["failed", "delayed", "silence", "severity"]


class Attempt(NamedTuple):
    callout: Callout
    channel: Channel
    address: str


def first_channels(
    routes: Sequence[Channel], *, severity: Severity, telegram_blocked: bool
) -> list[Channel]:
    """A blocked Telegram is still tried, in case it was unblocked, but is not waited for."""
    if not routes or routes[0] is not Channel.TELEGRAM:
        return list(routes[:1])
    also_whatsapp = severity is Severity.HIGH and Channel.WHATSAPP in routes
    return list(routes[: 2 if also_whatsapp or telegram_blocked else 1])


def next_channel(routes: Sequence[Channel], after: Channel | None) -> Channel | None:
    order = list(Channel)
    return next((c for c in routes if after is None or order.index(c) > order.index(after)), None)


def page_notice(attempt: Attempt, *, again: bool = False) -> Outgoing:
    callout = attempt.callout
    return Outgoing(
        department_id=callout.department_id,
        member_id=callout.member_id,
        kind=notices.PAGE,
        payload={"callout": callout.id, "again": again},
        channel=attempt.channel,
        address=attempt.address,
        priority=Priority.RING_AGAIN if again else Priority.PAGE,
        slot=callout.slot,
        lifetime=PAGE_LIFETIME,
    )


async def send_first_pages(tx: Transaction, incident: Incident, called: Sequence[Called]) -> None:
    channels = paging_channels(tx.settings)
    attempts = []
    for callout, member in called:
        routes = routes_to(member, channels)
        first = first_channels(
            list(routes), severity=incident.severity, telegram_blocked=member.telegram_blocked
        )
        attempts += [Attempt(callout, channel, routes[channel]) for channel in first]
    await _send(tx, incident, attempts)
    await give_up_on(tx, incident, [callout for callout, _ in called if callout.channel is None])


async def fall_back(
    tx: Transaction, incident: Incident, called: Sequence[Called], *, evidence: Evidence
) -> None:
    """Page each of them by the next channel that they have, if there is one."""
    channels = paging_channels(tx.settings)
    attempts = []
    for callout, member in called:
        routes = routes_to(member, channels) if member.active else {}
        if channel := next_channel(list(routes), callout.channel):
            attempts.append(Attempt(callout, channel, routes[channel]))
    members_by_channel = defaultdict[Channel, list[int]](list)
    for attempt in await _send(tx, incident, attempts):
        members_by_channel[attempt.channel].append(attempt.callout.member_id)
    system = await system_actor(tx, incident.department_id)
    for channel, members in members_by_channel.items():
        details = {"members": members, "via": channel, "evidence": evidence}
        record(tx, system, "fell_back", incident_id=incident.id, **details)


async def _send(tx: Transaction, incident: Incident, attempts: list[Attempt]) -> list[Attempt]:
    allowance = await afford(
        tx,
        await tx.load(Department, incident.department_id),
        sum(attempt.channel in PAID_CHANNELS for attempt in attempts),
        urgent=incident.severity is Severity.HIGH,
    )
    going = []
    for attempt in attempts:
        if attempt.channel in PAID_CHANNELS:
            allowance -= 1
            attempt.callout.over_budget = allowance < 0
            if allowance < 0:
                continue
        attempt.callout.channel = attempt.channel
        if attempt.callout.delivery is Delivery.FAILED:
            attempt.callout.delivery = Delivery.SENDING
        going.append(attempt)
    await enqueue(tx, map(page_notice, going))
    return going


async def give_up_on(tx: Transaction, incident: Incident, callouts: Sequence[Callout]) -> None:
    """No channel is left for these: say so, for the operator may know another way."""
    if not callouts:
        return
    for callout in callouts:
        callout.delivery = Delivery.FAILED
    system = await system_actor(tx, incident.department_id)
    members = [callout.member_id for callout in callouts]
    record(tx, system, "unreachable", incident_id=incident.id, members=members)
    await alert_operator(tx, incident, notices.UNREACHABLE, merge_for=GATHER_FAILURES)
