"""The buttons with which someone who has accepted takes a unit."""

from acude.dispatch.incidents import assignments_of
from acude.dispatch.scene.seats import ride_of
from acude.dispatch.tables import Incident
from acude.fleet.driving import may_drive
from acude.fleet.tables import UnitState
from acude.handlers.message import Button, button, in_rows
from acude.i18n import _
from acude.people.tables import Member
from acude.storage.transaction import Transaction

_MOST_OFFERED = 6


async def seat_rows(tx: Transaction, incident: Incident, member: Member) -> list[list[Button]]:
    """The units they may drive and their station's; once aboard, the way to that unit's card."""
    ride = await ride_of(tx, member.id)
    wheels, seats = [], []
    for held, unit in await assignments_of(tx, incident):
        is_leaving = held.released_at is None and unit.state in (
            UnitState.DISPATCHED,
            UnitState.EN_ROUTE,
        )
        if held is ride:
            return [
                [button(_("🚒 My unit: {unit}", unit=unit.name), "my_unit", incident.id, unit.id)]
            ]
        if is_leaving and held.driver_id is None and await may_drive(tx, member, unit):
            label = _("🚒 I drive {unit}", unit=unit.name)
            wheels.append(button(label, "drive", incident.id, unit.id, style="primary"))
        elif is_leaving and (
            None in (unit.station_id, member.station_id) or unit.station_id == member.station_id
        ):
            seats.append(button(_("I ride {unit}", unit=unit.name), "ride", incident.id, unit.id))
    return in_rows([*wheels, *seats][:_MOST_OFFERED], 2)
