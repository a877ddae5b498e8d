"""Raising an alert, ringing it again and wider, and ending it.

A feature writes a `Rule`, lists it in `wiring/alerts.py` and words its kind of notice as any
other. It calls `insist` when the trouble begins and `settle` when it is over. The names of those
who could not be reached, the "Got it" button and the console's banner are added for it.
"""

from collections import defaultdict
from datetime import timedelta

from sqlalchemy import select

from acude.dispatch.alerts.circles import answered_on_whatsapp, circles_of, out_of_reach
from acude.dispatch.alerts.pace import Pace, pace_of
from acude.dispatch.alerts.rules import RULES, Circle, Rule
from acude.dispatch.alerts.tables import Alert
from acude.dispatch.core.tables import Incident
from acude.errors import ConflictError
from acude.i18n import _
from acude.people.actors import Actor, record, system_actor
from acude.people.reach import notify
from acude.people.roles import Permission
from acude.people.tables import Member
from acude.storage.log import log_topic
from acude.storage.outbox import Channel, Notice, NoticeState, Priority
from acude.storage.schema import Json
from acude.storage.timers import Timer, set_timer
from acude.storage.transaction import Transaction

RING_TIMER = "alert_ring"
# A channel that took the message may still not have been looked at, so they take turns.
_TURNS = (Channel.TELEGRAM, Channel.WHATSAPP, Channel.SMS)


async def standing_alert(
    tx: Transaction, rule: Rule, department_id: int, subject: str
) -> Alert | None:
    """The alert about that subject that has not ended, acknowledged or not."""
    return await tx.first(
        select(Alert).where(
            Alert.department_id == department_id,
            Alert.ended_at.is_(None),
            Alert.kind == rule.kind,
            Alert.subject == subject,
        )
    )


async def is_insisting(tx: Transaction, kind: str, incident: Incident) -> bool:
    """Whether an alert of that kind about the call awaits an answer."""
    return bool(
        await tx.count(
            Alert,
            Alert.department_id == incident.department_id,
            Alert.ended_at.is_(None),
            Alert.acknowledged_at.is_(None),
            Alert.kind == kind,
            Alert.incident_id == incident.id,
        )
    )


async def insist(
    tx: Transaction,
    rule: Rule,
    *,
    department_id: int,
    subject: str,
    incident_id: int | None = None,
    payload: Json | None = None,
    again: bool = False,
    after: timedelta | None = None,
    rings: int = 0,
) -> Alert:
    """Start ringing about a subject, such as "unit:7": now, or `after` a wait if still needed.

    While an alert about it stands, even acknowledged, this does nothing, unless `again` says that
    there is news. The payload goes into each notice, with `incident` and `alert` added; a member
    id under `but` is never rung. `rings` counts those that were made some other way.
    """
    alert = await standing_alert(tx, rule, department_id, subject)
    if alert and not again:
        return alert
    alert = alert or await tx.create(
        Alert(
            department_id=department_id,
            kind=rule.kind,
            subject=subject,
            incident_id=incident_id,
            payload={},
            raised_at=tx.now,
            rings=rings,
        )
    )
    alert.payload = {**({"incident": incident_id} if incident_id else {}), **(payload or {})}
    alert.acknowledged_at = alert.acknowledged_by_id = None
    if after is not None:
        await _ring_later(tx, alert, after)
    else:
        await _ring(tx, alert)
    return alert


async def settle(tx: Transaction, rule: Rule, *, department_id: int, subject: str) -> Alert | None:
    """End the alert about a subject, if there is one: its cause is gone, or it was answered."""
    if alert := await standing_alert(tx, rule, department_id, subject):
        _end(tx, alert)
    return alert


def _end(tx: Transaction, alert: Alert) -> None:
    alert.ended_at = tx.now
    tx.wake(log_topic(alert.department_id))


async def is_needed(tx: Transaction, alert: Alert) -> bool:
    check = RULES[alert.kind].is_needed
    return check is None or await check(tx, alert)


async def ring_again(tx: Transaction, timer: Timer) -> None:
    alert = await tx.load(Alert, timer.payload["alert"])
    if alert.ended_at or alert.rings != timer.payload["rings"]:
        return
    rule = RULES[alert.kind]
    if not await is_needed(tx, alert):
        _end(tx, alert)
    elif alert.is_ringing:
        await _ring(tx, alert)
    elif rule.is_needed:
        # Acknowledged. It ends with its cause, so that the same trouble can ring another day.
        await _ring_later(tx, alert, (await pace_of(tx, rule, alert.department_id)).slowly)


async def _ring(tx: Transaction, alert: Alert) -> None:
    pace = await pace_of(tx, RULES[alert.kind], alert.department_id)
    alert.rings += 1
    await _ring_circles(tx, alert, pace, repeats=True)
    await _ring_later(tx, alert, pace.every if pace.is_quick(alert.rings + 1) else pace.slowly)


async def _ring_later(tx: Transaction, alert: Alert, wait: timedelta) -> None:
    await set_timer(
        tx,
        RING_TIMER,
        department_id=alert.department_id,
        due_at=tx.now + wait,
        payload={"alert": alert.id, "rings": alert.rings},
    )


async def _ring_circles(tx: Transaction, alert: Alert, pace: Pace, *, repeats: bool) -> None:
    """Ring the circles that are due, and the next ones too until somebody can be reached."""
    circles, due = await circles_of(tx, alert), {Circle.FIRST, *pace.circles_at(alert.rings)}
    listeners: dict[int, Member] = {}
    unreached = set(alert.unreached)
    for circle in sorted(circles, key=lambda circle: circle not in due):
        if circle not in due and listeners.keys() - unreached:
            break
        listeners |= {member.id: member for member in circles[circle]}
        unreached.update(await out_of_reach(tx, alert, circles[circle]))
    before, alert.rung = alert.rung, list(listeners)
    on_whatsapp = await answered_on_whatsapp(tx, alert.incident_id) if alert.incident_id else []
    by_channel = defaultdict[Channel, list[Member]](list)
    for member in listeners.values():
        if repeats or member.id not in before:
            turn = alert.rings - 1 if member.id in before and _takes_turns(alert, pace) else 0
            by_channel[_TURNS[(turn + (member.id in on_whatsapp)) % len(_TURNS)]].append(member)
    for channel, members in by_channel.items():
        await _notify(tx, alert, members, channel, is_quick=_takes_turns(alert, pace))
    await _note_unreached(tx, alert, [n for n in listeners if n in unreached])


def _takes_turns(alert: Alert, pace: Pace) -> bool:
    return pace.is_quick(alert.rings) or RULES[alert.kind].priority is Priority.MAYDAY


async def _notify(
    tx: Transaction, alert: Alert, members: list[Member], channel: Channel, *, is_quick: bool
) -> None:
    rule = RULES[alert.kind]
    await notify(
        tx,
        members,
        alert.kind,
        {**alert.payload, "alert": alert.id, "ring": alert.rings},
        priority=rule.priority if is_quick or rule.past_budget else Priority.REMINDER,
        urgent=rule.past_budget and is_quick,
        slot=alert.subject,
        preferring=channel,
    )


async def _note_unreached(tx: Transaction, alert: Alert, member_ids: list[int]) -> None:
    new = [n for n in member_ids if n not in alert.unreached]
    alert.unreached = member_ids
    tx.wake(log_topic(alert.department_id))
    if new and alert.incident_id:
        system = await system_actor(tx, alert.department_id)
        record(tx, system, "unreachable", incident_id=alert.incident_id, members=new)
    if new and (react := RULES[alert.kind].when_unreached):
        await react(tx, alert)


async def ring_went_out(tx: Transaction, notice: Notice) -> None:
    alert = await tx.load(Alert, notice.payload["alert"])
    if notice.member_id in alert.unreached:
        await _note_unreached(tx, alert, [n for n in alert.unreached if n != notice.member_id])


async def _has_another_way(tx: Transaction, notice: Notice) -> bool:
    """Whether this ring, or a later one, has left for them by some channel or is about to."""
    return bool(
        await tx.count(
            Notice,
            Notice.slot == notice.slot,
            Notice.kind == notice.kind,
            Notice.member_id == notice.member_id,
            Notice.id > notice.id,
            Notice.state.in_((NoticeState.SENT, NoticeState.DELIVERED))
            | (Notice.finished_at.is_(None) & ~Notice.stalled),
        )
    )


async def is_superseded(tx: Transaction, notice: Notice) -> bool:
    """Whether a ring was held up until a later one waits behind it, so that one is enough."""
    return notice.stalled and bool(
        await tx.count(
            Notice,
            Notice.slot == notice.slot,
            Notice.address == notice.address,
            Notice.kind == notice.kind,
            Notice.channel == notice.channel,
            Notice.id > notice.id,
            Notice.finished_at.is_(None),
        )
    )


async def ring_in_trouble(tx: Transaction, notice: Notice) -> None:
    """A ring failed or is late. If no channel is left for them, widen without waiting."""
    alert = await tx.load(Alert, notice.payload["alert"])
    member_id = notice.member_id or 0
    is_news = alert.is_ringing and member_id in alert.rung and member_id not in alert.unreached
    if not is_news or await _has_another_way(tx, notice):
        return
    await _note_unreached(tx, alert, [*alert.unreached, member_id])
    pace = await pace_of(tx, RULES[alert.kind], alert.department_id)
    await _ring_circles(tx, alert, pace, repeats=False)


async def ringing_alerts(tx: Transaction, department_id: int) -> list[Alert]:
    """Those that have rung and still need an answer, oldest first."""
    standing = await tx.all(
        select(Alert)
        .where(Alert.department_id == department_id, Alert.ended_at.is_(None))
        .where(Alert.acknowledged_at.is_(None), Alert.rings > 0)
        .order_by(Alert.id)
    )
    return [alert for alert in standing if await is_needed(tx, alert)]


async def may_acknowledge(tx: Transaction, actor: Actor, alert: Alert) -> bool:
    """Those who dispatch, and the commander of its call."""
    if actor.may(Permission.DISPATCH):
        return True
    incident = await tx.load(Incident, alert.incident_id) if alert.incident_id else None
    return bool(incident and actor.member and actor.member_id == incident.commander_id)


async def acknowledge_alert(tx: Transaction, actor: Actor, *, alert_id: int) -> Alert:
    """Stop the ringing: this person takes care of it."""
    alert = await tx.find(Alert, alert_id, department_id=actor.department.id)
    rule = RULES[alert.kind]
    was_rung = actor.member_id in alert.rung and not rule.has_own_answer
    if not was_rung and not await may_acknowledge(tx, actor, alert):
        actor.require(Permission.DISPATCH)
    if alert.acknowledged_by_id:
        name = (await tx.load(Member, alert.acknowledged_by_id)).name
        raise ConflictError(_("{name} is already seeing to that.", name=name))
    if not alert.is_ringing or rule.has_own_answer:
        raise ConflictError(_("That no longer needs an answer."))
    alert.acknowledged_at, alert.acknowledged_by_id = tx.now, actor.member_id
    record(tx, actor, "alert_acknowledged", incident_id=alert.incident_id, alert=alert.kind)
    return alert
