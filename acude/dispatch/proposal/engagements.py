"""Which call each member is on. A person counts for one call at a time."""

from typing import NamedTuple

from sqlalchemy import bindparam, select

from acude.dispatch.core.states import ACTIVE
from acude.dispatch.core.tables import Assignment, Callout, CalloutState, Incident, Seat
from acude.storage.transaction import Transaction


class Engagement(NamedTuple):
    incident_id: int
    # The unit that they have boarded, if any, and whether it has left.
    unit_id: int | None = None
    is_out: bool = False


_LIVE = (Incident.department_id == bindparam("department"), Incident.state.in_(ACTIVE))
# Built once: they run between the operator's tap and the first page.
_ACCEPTED = (
    select(Callout.member_id, Callout.incident_id)
    .join(Incident, Incident.id == Callout.incident_id)
    .where(*_LIVE, Callout.state == CalloutState.ACCEPTED, Callout.left_at.is_(None))
    .order_by(Callout.answered_at, Callout.id)
)
_TRIPS = (
    select(Assignment, Seat.member_id)
    .join(Incident, Incident.id == Assignment.incident_id)
    .outerjoin(Seat, Seat.assignment_id == Assignment.id)
    .where(*_LIVE)
    .order_by(Seat.id)
)


async def engagements(tx: Transaction, department_id: int) -> dict[int, Engagement]:
    """By member id: the call whose unit they last boarded, or else the last that they accepted.

    A call lets go of someone when their unit turns for home, or when all its units have.
    """
    ours = {"department": department_id}
    trips = (await tx.execute(_TRIPS, ours)).all()
    working = {trip for trip, _member_id in trips if not (trip.is_back or trip.returning_at)}
    went = [(trip, member_id) for trip, member_id in trips if trip.has_left]
    over = {trip.incident_id for trip, _member_id in went} - {trip.incident_id for trip in working}
    done = {(member_id, trip.incident_id) for trip, member_id in went if trip not in working}
    accepted = {
        member_id: Engagement(incident_id)
        for member_id, incident_id in await tx.execute(_ACCEPTED, ours)
        if incident_id not in over and (member_id, incident_id) not in done
    }
    return accepted | {
        member_id: Engagement(trip.incident_id, trip.unit_id, trip.has_left)
        for trip, member_id in trips
        if member_id and trip in working
    }
