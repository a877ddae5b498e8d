"""What bridges report, what their silence means, and telling the operator of either."""

from datetime import timedelta

from sqlalchemy import select

from acude.dispatch.core.cards import operators_of, show_change
from acude.dispatch.core.tables import Incident, Severity
from acude.dispatch.radio.orders import check_again, is_withdrawn
from acude.dispatch.radio.protocol import HOLD_SECONDS, OrderState, Programme, Report
from acude.dispatch.radio.tables import Bridge, RadioOrder
from acude.i18n import _, speaking
from acude.people.actors import record, system_actor
from acude.people.members import members_with_role
from acude.people.reach import notify
from acude.people.roles import Role
from acude.people.tables import Member
from acude.storage.outbox import Priority
from acude.storage.timers import Timer
from acude.storage.transaction import Transaction
from acude.text import one_line

ORDER_NOTICE = "radio_order"
BRIDGE_NOTICE = "radio_bridge"

OFFLINE_AFTER = timedelta(seconds=3 * HOLD_SECONDS)
# An order that a bridge took and then said no more of.
_UNCONFIRMED_AFTER = timedelta(minutes=5)
_RECHECK = timedelta(seconds=15)
# Lets a loose cable settle into one message.
_SETTLING = timedelta(seconds=5)


async def hear_report(tx: Transaction, bridge: Bridge, report: Report) -> None:
    """A report may come twice, or late: hearing it again changes nothing."""
    problems = [one_line(problem) for problem in report.problems]
    came_back = bridge.seen_at is not None and not bridge.is_online
    is_news = came_back or problems != bridge.problems
    if is_news or not bridge.is_online:
        system = await system_actor(tx, bridge.department_id)
        record(tx, system, "bridge_online", bridge=bridge.name, problems=problems)
    bridge.seen_at, bridge.is_online, bridge.problems = tx.now, True, problems
    bridge.has_audio, bridge.relays = report.has_audio, [one_line(r) for r in report.relays]
    if is_news:
        await _tell_of_bridge(tx, bridge)
    for progress in report.progress:
        order = await tx.first(
            select(RadioOrder).where(
                RadioOrder.bridge_id == bridge.id, RadioOrder.key == one_line(progress.key)
            )
        )
        if order and progress.state.rank > order.state.rank:
            await _advance(tx, order, progress.state, one_line(progress.remark))


async def silent_bridges(tx: Transaction) -> list[Bridge]:
    return await tx.all(
        select(Bridge).where(Bridge.is_online, Bridge.seen_at <= tx.now - OFFLINE_AFTER)
    )


async def mark_offline(tx: Transaction, bridge: Bridge) -> None:
    bridge.is_online = False
    record(tx, await system_actor(tx, bridge.department_id), "bridge_offline", bridge=bridge.name)
    await _tell_of_bridge(tx, bridge)


async def check_order(tx: Transaction, timer: Timer) -> None:
    """Follow an order to its end, so that no tone fails in silence."""
    order = await tx.load(RadioOrder, timer.payload["order"])
    if order.state.is_end:
        return
    if is_withdrawn(order, await _incident_of(tx, order)):
        await _advance(tx, order, OrderState.WITHDRAWN)
    elif order.state is OrderState.WAITING and tx.now >= order.expires_at:
        await _advance(tx, order, OrderState.EXPIRED)
    elif order.state is OrderState.WAITING:
        await _log(tx, order, "radio_waiting")
        await _warn(tx, order)
        await check_again(tx, order, order.expires_at - tx.now)
    elif await is_in_hand(tx, order):
        if order.state is OrderState.TAKEN and tx.now >= order.expires_at and not order.warned:
            await _warn(tx, order)
        await check_again(tx, order, _RECHECK)
    else:
        await _log(tx, order, "radio_unconfirmed")
        await _warn(tx, order)


async def is_in_hand(tx: Transaction, order: RadioOrder) -> bool:
    """Whether its bridge has it, and may still be counted on to finish it."""
    is_held = order.state in (OrderState.TAKEN, OrderState.STARTED)
    is_recent = tx.now - order.created_at < _UNCONFIRMED_AFTER
    return is_held and is_recent and (await tx.load(Bridge, order.bridge_id)).is_online


def describe(order: RadioOrder) -> str:
    """Its tones or its relays, by name."""
    programme = Programme.model_validate(order.programme)
    names = [sound.name for sound in programme.sounds] + [p.relay for p in programme.pulses]
    return ", ".join([*dict.fromkeys(names), *([_("announcement")] if programme.speech else [])])


async def _advance(tx: Transaction, order: RadioOrder, state: OrderState, remark: str = "") -> None:
    was_known = order.warned and order.state is OrderState.WAITING
    order.state, order.remark = state, remark
    if not state.is_end:
        return
    played = "relays_switched" if order.rule_ids else "radio_played"
    await _log(tx, order, played if state is OrderState.DONE else f"radio_{state}")
    if state is OrderState.DONE and order.warned:
        await _tell_of_order(tx, order)
    elif state is OrderState.FAILED or (state is OrderState.EXPIRED and not was_known):
        await _warn(tx, order)


async def _log(tx: Transaction, order: RadioOrder, kind: str) -> None:
    system = await system_actor(tx, order.department_id)
    with speaking(system.department.options.language):
        what = describe(order)
    record(
        tx,
        system,
        kind,
        incident_id=order.incident_id,
        bridge=(await tx.load(Bridge, order.bridge_id)).name,
        what=what + (f" ({order.remark})" if order.remark else ""),
    )
    if incident := await _incident_of(tx, order):
        await show_change(tx, incident)


async def _incident_of(tx: Transaction, order: RadioOrder) -> Incident | None:
    return await tx.load(Incident, order.incident_id) if order.incident_id else None


async def _warn(tx: Transaction, order: RadioOrder) -> None:
    order.warned = True
    await _tell_of_order(tx, order)


async def _tell_of_order(tx: Transaction, order: RadioOrder) -> None:
    incident = await _incident_of(tx, order)
    if order.asked_by_id:
        members = [await tx.load(Member, order.asked_by_id)]
    elif incident:
        members = await operators_of(tx, incident)
    else:
        members = await members_with_role(tx, order.department_id, Role.OPERATOR, Role.CHIEF)
    await notify(
        tx,
        members,
        ORDER_NOTICE,
        {"order": order.id},
        urgent=incident is not None and incident.severity is Severity.HIGH,
        slot=f"radio_order:{order.id}",
        merge_for=timedelta(0),
    )


async def _tell_of_bridge(tx: Transaction, bridge: Bridge) -> None:
    is_well = bridge.is_online and not bridge.problems
    await notify(
        tx,
        await members_with_role(tx, bridge.department_id, Role.OPERATOR, Role.CHIEF),
        BRIDGE_NOTICE,
        {"bridge": bridge.id},
        priority=Priority.REMINDER if is_well else Priority.ALERT,
        slot=f"bridge:{bridge.id}",
        merge_for=_SETTLING,
    )
