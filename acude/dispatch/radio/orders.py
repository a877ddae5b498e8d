"""Orders for a bridge: placing them, handing them over, and taking them back."""

import uuid
from collections.abc import Collection, Sequence
from datetime import timedelta

from sqlalchemy import or_, select

from acude.dispatch.core.tables import Incident
from acude.dispatch.radio.bridges import TOPIC
from acude.dispatch.radio.protocol import Order, Orders, OrderState, OrdersWanted, Programme
from acude.dispatch.radio.tables import Bridge, RadioOrder
from acude.storage.timers import set_timer
from acude.storage.transaction import Transaction

CHECK_TIMER = "radio_check"
# A bridge that comes back later than this never hears of the order.
LIFETIME = timedelta(seconds=60)
# The operator is told of an order that no bridge has taken by then.
PATIENCE = timedelta(seconds=8)


async def place_order(
    tx: Transaction,
    bridge: Bridge,
    programme: Programme,
    *,
    incident_id: int | None = None,
    asked_by_id: int | None = None,
    rule_ids: Sequence[int] = (),
) -> RadioOrder:
    order = RadioOrder(
        department_id=bridge.department_id,
        key=uuid.uuid4().hex,
        bridge_id=bridge.id,
        incident_id=incident_id,
        asked_by_id=asked_by_id,
        programme=programme.model_dump(exclude_defaults=True),
        rule_ids=list(rule_ids),
        created_at=tx.now,
        expires_at=tx.now + LIFETIME,
    )
    await tx.create(order)
    await check_again(tx, order, PATIENCE if bridge.is_online else timedelta(0))
    tx.wake(TOPIC)
    return order


async def check_again(tx: Transaction, order: RadioOrder, after: timedelta) -> None:
    await set_timer(
        tx,
        CHECK_TIMER,
        department_id=order.department_id,
        due_at=tx.now + after,
        payload={"order": order.id},
    )


def is_withdrawn(order: RadioOrder, incident: Incident | None) -> bool:
    # A merged call goes on under another number, and still needs its crew.
    is_over = incident is not None and not incident.is_open and not incident.merged_into_id
    return order.stopped or is_over


async def orders_for(tx: Transaction, bridge: Bridge, wanted: OrdersWanted) -> Orders:
    """Writes nothing: an answer that is lost on its way is simply given again."""
    answer = Orders()
    for order, incident in await _fresh_or_among(tx, bridge, wanted.active):
        if is_withdrawn(order, incident):
            if order.key in wanted.active:
                answer.withdrawn.append(order.key)
        elif order.key not in (*wanted.known, *wanted.active):
            left = (order.expires_at - tx.now).total_seconds()
            answer.orders.append(Order(key=order.key, expires_in=left, **order.programme))
    return answer


async def _fresh_or_among(
    tx: Transaction, bridge: Bridge, keys: Collection[str]
) -> list[tuple[RadioOrder, Incident | None]]:
    unstarted = RadioOrder.state.in_((OrderState.WAITING, OrderState.TAKEN))
    fresh = (RadioOrder.expires_at > tx.now) & unstarted
    rows = await tx.execute(
        select(RadioOrder, Incident)
        .outerjoin(Incident, Incident.id == RadioOrder.incident_id)
        .where(
            RadioOrder.bridge_id == bridge.id,
            or_(fresh, RadioOrder.key.in_(keys)) if keys else fresh,
        )
        .order_by(RadioOrder.id)
    )
    return [(order, incident) for order, incident in rows]
