"""The buttons with which someone who has accepted takes a unit."""

from collections.abc import Collection

from sqlalchemy import bindparam, select

from acude.dispatch.core.tables import Assignment, Incident
from acude.dispatch.proposal.corps import cleared_drivers
from acude.dispatch.scene.seats import ride_to, wheel_is_free
from acude.fleet.driving import is_cleared, share_a_station
from acude.fleet.tables import Unit, UnitState
from acude.handlers.core.message import Button, button, in_rows
from acude.i18n import _
from acude.people.tables import Member
from acude.storage.transaction import Transaction

_MOST_OFFERED = 6
_LEAVING = (UnitState.DISPATCHED, UnitState.EN_ROUTE)
_SENT = (
    select(Assignment, Unit)
    .join(Unit, Unit.id == Assignment.unit_id)
    .where(Assignment.incident_id.in_(bindparam("ids", expanding=True)))
    .order_by(Assignment.id)
)


async def read_units_sent(tx: Transaction, incidents: Collection[Incident]) -> None:
    """In one query, for all the pages that are worded together."""
    if not incidents:
        return
    for incident in incidents:
        tx.memo["units sent", incident.id] = []
    for held, unit in await tx.execute(_SENT, {"ids": [incident.id for incident in incidents]}):
        tx.memo["units sent", held.incident_id].append((held, unit))


async def units_sent(tx: Transaction, incident: Incident) -> list[tuple[Assignment, Unit]]:
    if ("units sent", incident.id) not in tx.memo:
        await read_units_sent(tx, [incident])
    return list(tx.memo["units sent", incident.id])


async def seat_rows(
    tx: Transaction, incident: Incident, member: Member, *, offers_own: bool = True
) -> list[list[Button]]:
    """The units they may drive and their station's; once aboard, the way to that unit's card."""
    sent = await units_sent(tx, incident)
    ride = await ride_to(tx, incident, member.id) if sent else None
    # A passenger may still take the wheel of a unit that has no driver.
    may_change = ride is None or not (ride.has_left or ride.driver_id == member.id)
    own, wheels, seats = [], [], []
    for held, unit in sent:
        is_leaving = held.released_at is None and unit.state in _LEAVING
        if held is ride and offers_own:
            label = _("🚒 My unit: {unit}", unit=unit.name)
            own.append(button(label, "my_unit", incident.id, unit.id))
        is_offered = is_leaving and may_change and await wheel_is_free(tx, held)
        if is_offered and await _may_drive(tx, member, unit):
            label = _("🚒 I drive {unit}", unit=unit.name)
            wheels.append(button(label, "drive", incident.id, unit.id, style="primary"))
        elif is_leaving and ride is None and share_a_station(member, unit):
            seats.append(button(_("I ride {unit}", unit=unit.name), "ride", incident.id, unit.id))
    return in_rows([*own, *wheels, *seats][:_MOST_OFFERED], 2)


async def _may_drive(tx: Transaction, member: Member, unit: Unit) -> bool:
    listed = await cleared_drivers(tx, unit.department_id)
    return is_cleared(member, unit, listed.get(unit.id, ()))
