"""Getting everyone out. The order rings each person until they are accounted for."""

from datetime import datetime, timedelta

from acude.dispatch.alerts.insisting import insist, standing_alert
from acude.dispatch.alerts.rules import Circle, Rule
from acude.dispatch.alerts.tables import Alert
from acude.dispatch.callouts.notes import responders_of
from acude.dispatch.core import events
from acude.dispatch.core.cards import show_change
from acude.dispatch.core.tables import Incident
from acude.dispatch.scene import notices
from acude.dispatch.scene.access import attended_incident, require_command
from acude.dispatch.scene.roll_calls import TIME_TO_ANSWER, call_the_roll, current_roll
from acude.dispatch.scene.tables import Presence
from acude.dispatch.scene.telling import command_of, everyone_on, refuse_repeat
from acude.i18n import N_
from acude.people.actors import Actor, record
from acude.people.roles import Permission
from acude.people.tables import Member
from acude.storage.outbox import Priority
from acude.storage.schema import Json
from acude.storage.transaction import Transaction

# After this the order is old news to the crews, and only command is rung.
_ORDER_LASTS = timedelta(minutes=30)


def _subject(incident_id: int | None) -> str:
    return f"incident:{incident_id}"


async def _still_inside(tx: Transaction, alert: Alert) -> list[Member]:
    """At first everyone who is told; then those whom the roll call has not accounted for."""
    if alert.rings <= 1:
        return [await tx.load(Member, member_id) for member_id in alert.payload["told"]]
    roll = await current_roll(tx, await tx.load(Incident, alert.payload["incident"]))
    return [
        await tx.load(Member, line.member_id)
        for line in roll
        if line.member_id and line.presence is not Presence.PRESENT
    ]


async def _is_in_force(tx: Transaction, alert: Alert) -> bool:
    incident = await tx.load(Incident, alert.payload["incident"])
    roll = await current_roll(tx, incident) if incident.is_active else []
    is_recent = tx.now - alert.raised_at < _ORDER_LASTS
    return is_recent and any(line.presence is not Presence.PRESENT for line in roll)


async def unreached_by_order(tx: Transaction, incident: Incident) -> list[int]:
    """The ids of those whom the order has not reached, and who are not accounted for."""
    order = await order_on(tx, incident)
    if order is None or not order.unreached:
        return []
    roll = await current_roll(tx, incident)
    safe = {line.member_id for line in roll if line.presence is Presence.PRESENT}
    return [member_id for member_id in order.unreached if member_id not in safe]


async def order_on(tx: Transaction, incident: Incident) -> Alert | None:
    return await standing_alert(tx, EVACUATION, incident.department_id, _subject(incident.id))


async def _needs_command(tx: Transaction, alert: Alert) -> bool:
    incident = await tx.load(Incident, alert.payload["incident"])
    if not incident.is_active:
        return False
    is_short = any(
        line.presence is not Presence.PRESENT for line in await current_roll(tx, incident)
    )
    return is_short or bool(await unreached_by_order(tx, incident))


async def _command_and_sender(tx: Transaction, alert: Alert) -> list[Member]:
    incident = await tx.load(Incident, alert.payload["incident"])
    return [*await command_of(tx, incident), *await tx.load_all(Member, [alert.payload["by"]])]


async def _alert_command(tx: Transaction, order: Alert, *, after: timedelta = timedelta(0)) -> None:
    incident = await tx.load(Incident, order.payload["incident"])
    await insist(
        tx,
        UNACCOUNTED,
        department_id=incident.department_id,
        subject=_subject(incident.id),
        incident_id=incident.id,
        payload={"by": order.payload["by"]},
        again=True,
        after=after,
    )
    if not after:
        await show_change(tx, incident)
        await events.announce(tx, events.RollReported(incident, is_grave=True))


EVACUATION = Rule(
    kind=notices.EVACUATE,
    title=N_("Order to evacuate"),
    is_needed=_is_in_force,
    first=_still_inside,
    when_unreached=_alert_command,
    widens={},
    every=timedelta(seconds=30),
    slowly=timedelta(minutes=2),
    priority=Priority.MAYDAY,
    has_own_answer=True,
)
UNACCOUNTED = Rule(
    kind=notices.UNACCOUNTED,
    title=N_("Not accounted for after an evacuation"),
    is_needed=_needs_command,
    first=_command_and_sender,
    widens={Circle.OPERATORS: 2, Circle.DUTY_OFFICER: 2, Circle.CHIEFS: 3},
    priority=Priority.MAYDAY,
)


async def order_evacuation(
    tx: Transaction, actor: Actor, *, incident_id: int, at: datetime | None = None
) -> int:
    """Command or any officer there. A roll call follows. Returns how many can be reached."""
    incident = await attended_incident(tx, actor, incident_id)
    if not actor.may(Permission.COMMAND):
        require_command(actor, incident)
    await refuse_repeat(tx, actor, incident, "evacuate")
    record(tx, actor, "evacuate", incident_id=incident.id)
    order = await evacuate(tx, actor, incident, at=at or tx.now)
    await events.announce(tx, events.EvacuationOrdered(incident, by_id=actor.member_id))
    return len(order.rung) - len(order.unreached)


async def evacuate(
    tx: Transaction, actor: Actor, incident: Incident, *, at: datetime, sender: Json | None = None
) -> Alert:
    """Give the order to this department's people. `sender` is for one given by another."""
    silent = [member for _callout, member in await responders_of(tx, incident, but=None)]
    everyone = dict.fromkeys([*await everyone_on(tx, incident), *silent])
    if earlier := await order_on(tx, incident):
        earlier.ended_at = tx.now
    await call_the_roll(tx, actor, incident)
    order = await insist(
        tx,
        EVACUATION,
        department_id=incident.department_id,
        subject=_subject(incident.id),
        incident_id=incident.id,
        payload={
            "by": actor.member_id,
            "but": actor.member_id,
            "sender": sender,
            "at": at.isoformat(),
            "told": [member.id for member in everyone],
        },
    )
    if not order.unreached:
        await _alert_command(tx, order, after=TIME_TO_ANSWER)
    return order
