"""What the cards of a call with no unit say and offer."""

from acude.dispatch.calls.queue import offers_for, waiting_calls
from acude.dispatch.calls.sending_on import Diversion, diversions_for
from acude.dispatch.core.tables import Incident
from acude.fleet.tables import Unit
from acude.handlers.core import phrases
from acude.handlers.core.message import Button, Rows, button
from acude.i18n import _
from acude.storage.transaction import Transaction
from acude.text import shorten


def offer_button(incident: Incident, unit: Unit) -> Button:
    label = _("🚒 Send {unit} to {place}", unit=unit.name, place=phrases.where(incident))
    return button(label, "send_on", incident.id, unit.id, 0, style="success")


def diversion_line(one: Diversion) -> str:
    about = {"unit": one.unit.name, "call": phrases.short_title(one.source)}
    if one.is_done:
        return _("↪️ {unit} is no longer needed at {call}", **about)
    if one.remaining:
        others = ", ".join(unit.name for unit in one.remaining)
        return _("↪️ {unit} would leave {call} with {others}", others=others, **about)
    return _("↪️ {unit} would leave {call} with no unit, back in the queue", **about)


def diversion_button(incident: Incident, one: Diversion) -> Button:
    label = _("↪️ Divert {unit}", unit=one.unit.name)
    return button(label, "send_on", incident.id, one.unit.id, one.source.id, style="danger")


async def ways_to_a_unit(tx: Transaction, incident: Incident) -> tuple[list[str], Rows]:
    """Its place in the queue, and the free unit for it or else the two best to divert."""
    lines = []
    if incident.queued_at:
        calls = await waiting_calls(tx, incident.department_id)
        place = calls.index(incident) + 1
        lines.append(_("⏳ Waiting for a unit: {place} of {count}", place=place, count=len(calls)))
        if unit := dict(await offers_for(tx, calls)).get(incident):
            return lines, [[offer_button(incident, unit)]]
    diversions = (await diversions_for(tx, incident))[:2]
    lines += [shorten(diversion_line(one), 200) for one in diversions]
    return lines, [[diversion_button(incident, one) for one in diversions]]
