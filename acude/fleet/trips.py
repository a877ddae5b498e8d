"""Trips that are no incident. A unit that is away is not proposed for a call."""

from datetime import datetime

from sqlalchemy import select

from acude.errors import ConflictError, InvalidError
from acude.fleet.driving import unit_in_hand
from acude.fleet.odometer import advance_odometer
from acude.fleet.states import move_unit
from acude.fleet.tables import Trip, TripPurpose, Unit, UnitState
from acude.i18n import N_, _
from acude.people.actors import Actor, record
from acude.storage.transaction import Transaction

PURPOSE_NAMES = {
    TripPurpose.DRILL: N_("Training drill"),
    TripPurpose.MAINTENANCE: N_("Maintenance"),
    TripPurpose.REPAIR: N_("Repair"),
    TripPurpose.WORKSHOP: N_("Workshop"),
}


async def trips_of(tx: Transaction, unit: Unit, *, limit: int | None = None) -> list[Trip]:
    """The newest first."""
    query = select(Trip).where(Trip.unit_id == unit.id).order_by(Trip.id.desc())
    return await tx.all(query.limit(limit))


async def open_trip(tx: Transaction, unit: Unit) -> Trip | None:
    return await tx.first(select(Trip).where(Trip.unit_id == unit.id, Trip.back_at.is_(None)))


def _moment(tx: Transaction, at: datetime | None, *, after: datetime | None) -> datetime:
    if at and (at > tx.now or (after and at < after)):
        raise InvalidError(_("That time is still to come, or before the unit's last trip."))
    return at or tx.now


async def start_trip(
    tx: Transaction,
    actor: Actor,
    *,
    unit_id: int,
    purpose: TripPurpose,
    km: int,
    confirmed: bool = False,
    at: datetime | None = None,
) -> Trip:
    """`confirmed` takes a reading that looks implausible."""
    unit = await unit_in_hand(tx, actor, unit_id)
    earlier = await trips_of(tx, unit, limit=1)
    out_at = _moment(tx, at, after=earlier[0].back_at if earlier else None)
    advance_odometer(tx, actor, unit, km, confirmed=confirmed)
    if unit.status is UnitState.OUT_OF_SERVICE:
        # It goes to be mended, and is still out of service when it comes back.
        unit.state, unit.state_at = UnitState.AWAY, out_at
    else:
        move_unit(tx, actor, unit, UnitState.AWAY, at=out_at)
    trip = await tx.create(
        Trip(
            department_id=unit.department_id,
            unit_id=unit.id,
            member_id=actor.member_id,
            purpose=purpose,
            out_at=out_at,
            out_km=km,
        )
    )
    record(tx, actor, "trip_started", unit=unit.id, trip=trip.id, purpose=purpose)
    return trip


async def end_trip(
    tx: Transaction,
    actor: Actor,
    *,
    unit_id: int,
    km: int | None,
    confirmed: bool = False,
    at: datetime | None = None,
) -> Trip:
    """With no reading the unit is back all the same, and the reading may follow."""
    unit = await unit_in_hand(tx, actor, unit_id)
    trip = next(iter(await trips_of(tx, unit, limit=1)), None)
    if trip is None or (trip.back_at and (km is None or trip.back_km is not None)):
        raise ConflictError(_("{unit} is not on a trip.", unit=unit.name))
    back_at = _moment(tx, at, after=trip.out_at)
    if km is not None:
        advance_odometer(tx, actor, unit, km, confirmed=confirmed)
    if trip.back_at is None:
        move_unit(tx, actor, unit, UnitState.AVAILABLE, at=back_at, reason=unit.state_reason)
    trip.back_at, trip.back_km = trip.back_at or back_at, km
    record(tx, actor, "trip_ended", unit=unit.id, trip=trip.id)
    return trip
