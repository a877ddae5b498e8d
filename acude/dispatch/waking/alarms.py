"""Sounding a member's alarms with their page, and stopping those that can be stopped."""

from collections import defaultdict
from datetime import timedelta
from functools import partial

from sqlalchemy import select

from acude.dispatch.core import events
from acude.dispatch.core.tables import Callout, Incident
from acude.dispatch.waking.quotas import check_quotas_soon
from acude.people.alarms import alarms_of, wants_waking
from acude.people.tables import Department
from acude.storage.fence import Feature, fence
from acude.storage.outbox import Channel, Notice, Outgoing, Priority, enqueue
from acude.storage.schema import Json
from acude.storage.transaction import Transaction

ALARM, TEST_ALARM, HUSH = "wake", "wake_test", "hush"
# Any later, it would wake someone for a truck that has left.
_LIFETIME = timedelta(minutes=5)


def _slot(incident: Incident) -> str:
    return f"wake:{incident.id}"


def alarm_notice(
    kind: str, department_id: int, member_id: int, to: tuple[Channel, str], slot: str, payload: Json
) -> Outgoing:
    channel, address = to
    # A ring holds the modem for long, so every text that someone awaits goes first.
    priority = Priority.RECEIPT if channel is Channel.RING else Priority.PAGE
    return Outgoing(
        department_id=department_id,
        member_id=member_id,
        kind=kind,
        payload=payload,
        channel=channel,
        address=address,
        priority=priority if kind == ALARM else max(priority, Priority.REPLY),
        slot=slot,
        lifetime=_LIFETIME,
    )


def hush_notice(alarm: Notice) -> Outgoing:
    """Less urgent than the alarm, so that it waits for one that is on its way."""
    return Outgoing(
        department_id=alarm.department_id,
        member_id=alarm.member_id,
        kind=HUSH,
        payload={"tag": alarm.payload["tag"]},
        channel=alarm.channel,
        address=alarm.address,
        priority=Priority.REPLY,
        slot=alarm.slot,
    )


async def sound_alarms(tx: Transaction, event: events.Paged) -> None:
    """The fence costs a savepoint, which a page to people with no alarm is spared."""
    if event.by_modem or any(alarms_of(member, tx.settings) for _id, member in event.called):
        async with fence(tx, Feature.WAKING, event.incident.department_id, writes=True):
            await _sound(tx, event)


async def _sound(tx: Transaction, event: events.Paged) -> None:
    incident = event.incident
    department = await tx.load(Department, incident.department_id)
    # Members who share a topic, as a whole station may, cost one message.
    sleepers = defaultdict[tuple[Channel, str], list[tuple[int, int]]](list)
    for callout_id, member in event.called:
        is_wanted = wants_waking(member, department, incident.severity, tx.now)
        alarms = alarms_of(member, tx.settings) if is_wanted else {}
        if member.id in event.by_modem and member.phone:
            alarms[Channel.RING] = member.phone
        for to in alarms.items():
            sleepers[to].append((callout_id, member.id))
    if event.is_repeat:
        sounded = select(Notice.channel, Notice.address).where(Notice.slot == _slot(incident))
        for channel, address in await tx.execute(sounded):
            sleepers.pop((channel, address), None)
    notices = []
    for to, called in sleepers.items():
        callout_id, member_id = called[0]
        payload = {
            "callouts": [each for each, _member_id in called],
            "severity": incident.severity,
            # Installations may share a token, and their ids would then meet.
            "tag": f"c{callout_id}t{tx.now.timestamp():.0f}",
        }
        notices.append(alarm_notice(ALARM, department.id, member_id, to, _slot(incident), payload))
    await enqueue(tx, notices)
    if notices:
        await check_quotas_soon(tx, department.id)


async def is_needed(tx: Transaction, alarm: Notice) -> bool:
    """Whether someone whom it wakes has yet to answer a call that goes on."""
    callouts = await tx.load_all(Callout, alarm.payload["callouts"])
    waiting = [callout for callout in callouts if callout.is_unanswered]
    return bool(waiting) and (await tx.load(Incident, waiting[0].incident_id)).is_active


async def hush_answered(tx: Transaction, event: events.Changed) -> None:
    """Stop Pushover for those who have answered, and for all when the call ends."""
    if tx.settings.pushover_token and event.incident.dispatched_at:
        await tx.soon((HUSH, event.incident.id), partial(_hush, tx, event.incident))


async def _hush(tx: Transaction, incident: Incident) -> None:
    async with fence(tx, Feature.WAKING, incident.department_id):
        sent = await tx.all(
            select(Notice).where(Notice.slot == _slot(incident), Notice.channel == Channel.PUSHOVER)
        )
        hushed = {notice.payload["tag"] for notice in sent if notice.kind == HUSH}
        ringing = [notice for notice in sent if notice.payload["tag"] not in hushed]
        await tx.load_all(Callout, (n for alarm in ringing for n in alarm.payload["callouts"]))
        await enqueue(tx, [hush_notice(a) for a in ringing if not await is_needed(tx, a)])
