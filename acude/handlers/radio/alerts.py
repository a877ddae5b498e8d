"""The wording of trouble with the radio, and of its end."""

from acude.dispatch.core.tables import Incident
from acude.dispatch.radio.orders import is_withdrawn
from acude.dispatch.radio.protocol import OrderState
from acude.dispatch.radio.reports import BRIDGE_NOTICE, ORDER_NOTICE, describe, is_in_hand
from acude.dispatch.radio.tables import Bridge, RadioOrder
from acude.handlers.core import phrases
from acude.handlers.core.message import Bold, Message, button
from acude.handlers.core.registry import wording
from acude.i18n import _
from acude.people.tables import Department
from acude.storage.outbox import Channel, Notice
from acude.storage.transaction import Transaction


def bridge_lines(department: Department, bridge: Bridge) -> list[str]:
    if bridge.seen_at is None:
        return [_("⚠️ {bridge} has never connected", bridge=bridge.name)]
    if not bridge.is_online:
        since = f"{department.local(bridge.seen_at):%Y-%m-%d %H:%M}"
        return [_("⚠️ {bridge} is offline since {time}", bridge=bridge.name, time=since)]
    if bridge.problems:
        return [_("⚠️ {bridge} has a fault", bridge=bridge.name), *bridge.problems]
    return [_("✅ {bridge} is connected", bridge=bridge.name)]


@wording(BRIDGE_NOTICE)
async def word_bridge(tx: Transaction, notice: Notice) -> Message | None:
    bridge = await tx.load(Bridge, notice.payload["bridge"])
    if bridge.is_revoked:
        return None
    state, *details = bridge_lines(await tx.load(Department, bridge.department_id), bridge)
    if not bridge.is_online:
        details.append(_("Its tones and relays will not work. Check its power and its network."))
    return Message([Bold(f"{state} · {_('📻 Radio')}"), *details])


@wording(ORDER_NOTICE)
async def word_order(tx: Transaction, notice: Notice) -> Message | None:
    order = await tx.load(RadioOrder, notice.payload["order"])
    incident = await tx.load(Incident, order.incident_id) if order.incident_id else None
    if is_withdrawn(order, incident):
        return None
    bridge = await tx.load(Bridge, order.bridge_id)
    call = f" · {phrases.number_of(incident)}" if incident else ""
    what = f"{bridge.name}: {describe(order)}"
    if order.state is OrderState.DONE:
        return Message([Bold(_("✅ It sounded after all") + call), what])
    if await is_in_hand(tx, order):
        title, cause = _("⚠️ The radio is running late"), ""
    else:
        title = (
            _("⚠️ The relays did not switch") if order.rule_ids else _("⚠️ The tones did not play")
        )
        cause = order.remark or _("The bridge does not answer.")
    advice = _("Switch them by hand.") if order.rule_ids else _("Call by voice on the radio.")
    rows = []
    if (
        incident
        and not order.rule_ids
        and order.state.is_end
        and notice.channel is Channel.TELEGRAM
    ):
        rows = [[button(_("🔁 Try again"), "radio_repeat", incident.id)]]
    return Message([Bold(title + call), what, *filter(None, [cause]), advice], rows)
