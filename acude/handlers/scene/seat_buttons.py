"""The buttons with which someone who has accepted takes a unit."""

from acude.dispatch.incidents import assignments_of
from acude.dispatch.scene.seats import ride_of
from acude.dispatch.tables import Incident
from acude.fleet.driving import may_drive, share_a_station
from acude.fleet.tables import UnitState
from acude.handlers.message import Button, button, in_rows
from acude.i18n import _
from acude.people.tables import Member
from acude.storage.transaction import Transaction

_MOST_OFFERED = 6
_LEAVING = (UnitState.DISPATCHED, UnitState.EN_ROUTE)


async def seat_rows(tx: Transaction, incident: Incident, member: Member) -> list[list[Button]]:
    """The units they may drive and their station's; once aboard, the way to that unit's card."""
    ride = await ride_of(tx, member.id)
    ride = ride if ride and ride.incident_id == incident.id else None
    # A passenger may still take the wheel of a unit that has no driver.
    may_change = ride is None or not (ride.has_left or ride.driver_id == member.id)
    own, wheels, seats = [], [], []
    for held, unit in await assignments_of(tx, incident):
        is_leaving = held.released_at is None and unit.state in _LEAVING
        if held is ride:
            label = _("🚒 My unit: {unit}", unit=unit.name)
            own.append(button(label, "my_unit", incident.id, unit.id))
        if is_leaving and may_change and not held.driver_id and await may_drive(tx, member, unit):
            label = _("🚒 I drive {unit}", unit=unit.name)
            wheels.append(button(label, "drive", incident.id, unit.id, style="primary"))
        elif is_leaving and ride is None and share_a_station(member, unit):
            seats.append(button(_("I ride {unit}", unit=unit.name), "ride", incident.id, unit.id))
    return in_rows([*own, *wheels, *seats][:_MOST_OFFERED], 2)
