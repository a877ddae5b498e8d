"""The channels of a page: Telegram, then WhatsApp, the modem, SMS, then a voice call."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import timedelta
from typing import Literal, NamedTuple

from acude.dispatch.core import events, notices
from acude.dispatch.core.cards import alert_operator
from acude.dispatch.core.tables import Callout, Delivery, Incident, Severity, callout_slot
from acude.people.actors import record, system_actor
from acude.people.budget import afford
from acude.people.reach import paging_channels, routes_to
from acude.people.roles import Role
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
    member_id: int
    channel: Channel
    address: str
    # How many steps behind a driver's it goes.
    behind: int = 0


def _attempt(member: Member, channel: Channel, address: str) -> Attempt:
    """The modem takes seconds for each page, so it goes in the order of the seats."""
    seats = (member.has_role(Role.DRIVER), member.has_role(Role.OFFICER, Role.CHIEF), True)
    return Attempt(
        member.id, channel, address, seats.index(True) if channel is Channel.MODEM else 0
    )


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


def page_notice(
    incident: Incident,
    callout_id: int,
    attempt: Attempt,
    *,
    again: bool = False,
    stands_in: bool = False,
) -> Outgoing:
    """With `stands_in`, it is sent only because an earlier channel is late."""
    return Outgoing(
        department_id=incident.department_id,
        member_id=attempt.member_id,
        kind=notices.PAGE,
        payload={"callout": callout_id, "again": again}
        | ({"stands_in": True} if stands_in else {}),
        channel=attempt.channel,
        address=attempt.address,
        priority=Priority.RING_AGAIN if again else Priority.PAGE + attempt.behind,
        slot=callout_slot(callout_id),
        lifetime=PAGE_LIFETIME,
    )


async def first_attempts(
    tx: Transaction, incident: Incident, members: Sequence[Member]
) -> tuple[list[Attempt], set[int]]:
    """The pages to send, and the members of whom the budget holds one back."""
    department = await tx.load(Department, incident.department_id)
    channels, severity = paging_channels(tx.settings, department), incident.severity
    attempts = []
    for member in members:
        routes = routes_to(member, channels)
        first = first_channels(
            list(routes), severity=severity, telegram_blocked=member.telegram_blocked
        )
        attempts += [_attempt(member, channel, routes[channel]) for channel in first]
    return await _within_budget(tx, incident, attempts)


async def fall_back(
    tx: Transaction,
    incident: Incident,
    called: Sequence[Called],
    *,
    evidence: Evidence,
    by: Channel | None = None,
) -> None:
    """Page each of them by the next channel that they have, if there is one; or only `by` that."""
    channels = paging_channels(tx.settings, await tx.load(Department, incident.department_id))
    if evidence in ("silence", "severity"):
        await _press_again(tx, incident, called, is_silence=evidence == "silence")
    wanted = []
    for callout, member in called:
        routes = routes_to(member, [by] if by else channels) if member.may_be_paged(tx.now) else {}
        if evidence == "silence" and callout.channel is Channel.MODEM:
            # They have had an SMS.
            routes.pop(Channel.SMS, None)
        if channel := next_channel(list(routes), callout.channel):
            wanted.append(_attempt(member, channel, routes[channel]))
    attempts, held_back = await _within_budget(tx, incident, wanted)

    callouts = {member.id: callout for callout, member in called}
    for attempt in wanted:
        callouts[attempt.member_id].over_budget = attempt.member_id in held_back
    members_by_channel = defaultdict[Channel, list[int]](list)
    for attempt in attempts:
        callout = callouts[attempt.member_id]
        callout.channel = attempt.channel
        if callout.delivery is Delivery.FAILED:
            callout.delivery = Delivery.SENDING
        members_by_channel[attempt.channel].append(attempt.member_id)
    is_late = evidence == "delayed"
    await enqueue(
        tx,
        [page_notice(incident, callouts[a.member_id].id, a, stands_in=is_late) for a in attempts],
    )
    system = await system_actor(tx, incident.department_id)
    for channel, members in members_by_channel.items():
        details = {"members": members, "via": channel, "evidence": evidence}
        record(tx, system, "fell_back", incident_id=incident.id, **details)


async def _press_again(
    tx: Transaction, incident: Incident, called: Sequence[Called], *, is_silence: bool
) -> None:
    silent = [(c.id, member) for c, member in called if member.may_be_paged(tx.now)]
    texted = {m.id for c, m in called if is_silence and c.channel is Channel.MODEM}
    await events.announce(tx, events.Paged(incident, silent, is_repeat=True, by_modem=texted))


async def _within_budget(
    tx: Transaction, incident: Incident, attempts: list[Attempt]
) -> tuple[list[Attempt], set[int]]:
    paid = [attempt for attempt in attempts if attempt.channel in PAID_CHANNELS]
    department = await tx.load(Department, incident.department_id)
    allowed = await afford(tx, department, len(paid), urgent=incident.severity is Severity.HIGH)
    held_back = set(paid[allowed:])
    return [a for a in attempts if a not in held_back], {a.member_id for a in held_back}


async def report_unreachable(tx: Transaction, incident: Incident, member_ids: list[int]) -> None:
    """No channel is left for them: say so, for the operator may know another way."""
    system = await system_actor(tx, incident.department_id)
    record(tx, system, "unreachable", incident_id=incident.id, members=member_ids)
    await alert_operator(tx, incident, notices.UNREACHABLE, merge_for=GATHER_FAILURES)
