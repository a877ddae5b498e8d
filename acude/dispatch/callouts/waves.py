"""Widening a call when a seat cannot be filled in time by those who may still come."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import UTC, datetime, timedelta
from functools import partial
from math import inf

from sqlalchemy import bindparam, func, select
from sqlalchemy.orm import aliased

from acude.dispatch.callouts.paging import Reason, page
from acude.dispatch.callouts.shortage import report_seats
from acude.dispatch.core.cards import show_change
from acude.dispatch.core.choices import choices_of, choose
from acude.dispatch.core.states import ACTIVE
from acude.dispatch.core.tables import Callout, CalloutState, Delivery, Incident
from acude.dispatch.proposal.muster import Muster, muster_of
from acude.dispatch.proposal.proposing import Proposal, calling_order, pageable_members
from acude.dispatch.proposal.seating import Seating
from acude.fleet.units import all_units
from acude.geo.points import distance_m, point_or_none
from acude.people.actors import system_actor
from acude.people.stations import all_stations
from acude.people.tables import Member
from acude.scheduling.skills import CREW, DRIVER
from acude.scheduling.standing import Nearness
from acude.storage.timers import Timer, set_timer
from acude.storage.transaction import Transaction

REVIEW_TIMER = "crew_review"
# How long silence holds back the rest of the stations sent, and those who have said that they
# are available. Everyone else waits for the page's deadline.
PATIENCE = timedelta(seconds=30)
_WILLING: tuple[Reason, ...] = ("available", "stations", "willing")
# The corps comes twice: those who are free, and then those who said yes to another call.
_WAVES: tuple[Reason, ...] = (*_WILLING, "nearby", "corps", "corps", "drivers")

_CROWD, _CROWD_SECONDS = 40, 5
_HAS_CROWD = select(func.count() > _CROWD).where(
    Callout.incident_id == bindparam("incident"), Callout.state == CalloutState.PENDING
)
_OURS = aliased(Callout)
_SHARING_PEOPLE = select(Incident).where(
    Incident.department_id == bindparam("department"),
    Incident.state.in_(ACTIVE),
    Incident.id != bindparam("incident"),
    select(Callout.id)
    .join(_OURS, _OURS.member_id == Callout.member_id)
    .where(Callout.incident_id == Incident.id, _OURS.incident_id == bindparam("incident"))
    .where(Callout.state.in_((CalloutState.PENDING, CalloutState.ACCEPTED)))
    .exists(),
)


async def follow_first_wave(tx: Transaction, incident: Incident, proposal: Proposal) -> None:
    """Widen at once if those just paged are too few. A unit that was proposed short is no news."""
    crews = proposal.seating.crews
    choose(incident, known_short={unit.id for unit in proposal.units if crews[unit.id].lacks})
    if proposal.has_reserve:
        await _review_after_patience(tx, incident)
    unsent = (Callout.incident_id == incident.id, Callout.delivery == Delivery.FAILED)
    if not proposal.seating.is_full or await tx.count(Callout, *unsent):
        await send_next_waves(tx, incident)


async def review_soon(tx: Transaction, incident: Incident) -> None:
    """Once for all the answers that are handled together."""
    await tx.soon(("crew", incident.id), partial(_review, tx, incident))


async def _review(tx: Transaction, incident: Incident) -> None:
    """While a crowd is answering, the seats are looked at every few seconds and not at each tap."""
    if not await tx.scalar(_HAS_CROWD, {"incident": incident.id}):
        await send_next_waves(tx, incident)
        return
    period = int(tx.now.timestamp()) // _CROWD_SECONDS + 1
    await set_timer(
        tx,
        REVIEW_TIMER,
        department_id=incident.department_id,
        due_at=datetime.fromtimestamp(period * _CROWD_SECONDS, UTC),
        payload={"incident": incident.id},
        key=f"{REVIEW_TIMER}:{incident.id}:{period}",
    )


async def review_other_calls(tx: Transaction, incident: Incident) -> None:
    """Whoever joins or leaves this call is lost or won for the others that paged them."""
    await tx.soon(("other calls", incident.id), partial(_review_others, tx, incident))


async def _review_others(tx: Transaction, incident: Incident) -> None:
    ours = {"department": incident.department_id, "incident": incident.id}
    for other in (await tx.scalars(_SHARING_PEOPLE, ours)).all():
        await _review(tx, other)
        await show_change(tx, other)


async def _review_after_patience(tx: Transaction, incident: Incident) -> None:
    await set_timer(
        tx,
        REVIEW_TIMER,
        department_id=incident.department_id,
        due_at=tx.now + PATIENCE,
        payload={"incident": incident.id},
    )


async def review_crews(tx: Transaction, timer: Timer) -> None:
    await send_next_waves(tx, await tx.load(Incident, timer.payload["incident"]))


async def send_next_waves(tx: Transaction, incident: Incident) -> None:
    """Page those who could fill the empty seats, nearest first, and tell the operator."""
    if not incident.is_active or incident.dispatched_at is None or incident.held_at:
        return
    if choices_of(incident).sends_no_waves:
        return
    muster = await muster_of(tx, incident)
    waves: dict[Reason, int] = {}
    was_short = not muster.hoped().is_full
    for reason in _WAVES:
        hoped = muster.hoped(paged_after=tx.now - PATIENCE if reason in _WILLING else None)
        if hoped.is_full:
            continue
        members, report_to = await _wave(tx, muster, hoped, reason)
        if members:
            system = await system_actor(tx, incident.department_id)
            paged = await page(tx, system, incident, members, reason=reason, report_to=report_to)
            waves[reason] = waves.get(reason, 0) + len(paged)
            muster = await muster_of(tx, incident)
            if reason in _WILLING and muster.corps.known:
                await _review_after_patience(tx, incident)
    # Paging a few more while answers are awaited is routine, and rings no operator.
    await report_seats(tx, muster, waves if was_short else {})


async def _wave(
    tx: Transaction, muster: Muster, hoped: Seating, reason: Reason
) -> tuple[list[Member], dict[int, int]]:
    """Who is to be paged, and where those of them who are wanted at another station report."""
    corps, incident = muster.corps, muster.corps.incident
    called = {member.id for _callout, member in muster.roll}
    everyone = await tx.remembered(
        ("pageable", incident.id), lambda: pageable_members(tx, incident)
    )
    rest = [member for member in everyone if member.id not in called and not corps.is_out(member)]
    if not rest:
        return [], {}
    if reason == "drivers":
        return await _other_drivers(tx, muster, hoped, rest), {}
    of_use = dict(_of_use(muster, hoped, rest))
    free = [member for member in of_use if not corps.is_elsewhere(member)]
    homes: set[int | None] = {unit.station_id for unit in muster.waiting}
    homes = homes - {None} or {*choices_of(incident).stations_sent} or {None}
    if reason == "nearby":
        members = await _of_nearest_station(tx, muster, free, homes)
    elif reason == "willing":
        # Those on watch are their own station's crew, and are not taken from it this early.
        members = [m for m in free if m.is_crew and corps.nearness(m) is Nearness.AVAILABLE]
    elif reason == "corps":
        members = free or list(of_use)
    else:
        _nearest, near, own = calling_order(corps, free, homes, muster.waiting)
        members = near if reason == "available" else own
    return members, {member.id: to for member in members if (to := of_use[member])}


def _of_use(
    muster: Muster, hoped: Seating, members: Sequence[Member]
) -> Iterator[tuple[Member, int | None]]:
    """Those who could fill a seat, each with the station to go to if it is not their own."""
    corps, stations = muster.corps, {unit.id: unit.station_id for unit in muster.waiting}
    # Nobody is sent across town to a unit that nobody can drive.
    undriven = {
        unit.id
        for unit in muster.waiting
        if DRIVER in hoped.crews[unit.id].lacks
        if not any(corps.may_drive(member, unit) for member in members)
    }
    for member in members:
        person = corps.person(member, muster.waiting)
        seat = hoped.seat_for(person) or hoped.seat_for(person._replace(rides=list(stations)))
        if seat and (member.is_crew or seat.need == CREW):
            station_id = stations.get(seat.vehicle_id or 0)
            stays = seat.vehicle_id in undriven or station_id == corps.station_of(member)
            yield member, None if stays else station_id


async def _of_nearest_station(
    tx: Transaction, muster: Muster, members: Sequence[Member], homes: set[int | None]
) -> list[Member]:
    """Nobody if the distances are unknown, or if that station is all that is left of the corps."""
    corps = muster.corps
    stations = await all_stations(tx, corps.department.id)
    places = {s.id: point for s in stations if (point := point_or_none(s.lat, s.lon))}
    targets = [point for station_id, point in places.items() if station_id in homes]
    distances: Mapping[int | None, float] = {
        station_id: min(distance_m(point, target) for target in targets)
        for station_id, point in places.items()
        if targets
    }
    theirs = {corps.station_of(member) for member in members if member.is_crew}
    nearest = min(theirs, key=lambda station_id: distances.get(station_id, inf), default=None)
    has_begun = any(corps.station_of(m) not in homes and c.wave > 1 for c, m in muster.roll)
    if len(theirs) < 2 or nearest not in distances or has_begun:
        return []
    return [member for member in members if member.is_crew and corps.station_of(member) == nearest]


async def _other_drivers(
    tx: Transaction, muster: Muster, hoped: Seating, members: Sequence[Member]
) -> list[Member]:
    """With nobody left to drive a unit: those who could drive another of its type instead.

    If too few may come even by heads, the rest of those units' stations are paged with them.
    """
    corps = muster.corps
    stuck = [unit for unit in muster.waiting if DRIVER in hoped.crews[unit.id].lacks]
    kinds = {kind for unit in stuck for kind in unit.types[:1]}
    fleet = await all_units(tx, corps.department.id) if kinds else []
    spare = [unit for unit in fleet if unit.is_available and kinds.intersection(unit.types)]
    homes = {unit.station_id for unit in muster.waiting}
    places = [c.station_id or corps.station_of(m) for c, m in (*muster.going, *muster.deciding)]
    is_thin = sum(place in homes for place in places) < muster.minimum
    stations = {unit.station_id for unit in spare} if is_thin else set()
    return [
        member
        for member in members
        if not corps.is_elsewhere(member)
        if any(corps.may_drive(member, unit) for unit in spare)
        or (member.is_crew and corps.station_of(member) in stations)
    ]
