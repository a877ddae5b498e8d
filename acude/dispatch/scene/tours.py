"""Each person's time in and time out on a call."""

from datetime import datetime, timedelta
from typing import NamedTuple

from sqlalchemy import select

from acude.dispatch.alerts.insisting import insist
from acude.dispatch.alerts.rules import Rule
from acude.dispatch.alerts.tables import Alert
from acude.dispatch.callouts.answers import answer_for
from acude.dispatch.callouts.paging import update_pages
from acude.dispatch.core import events
from acude.dispatch.core.cards import callout_of, show_change
from acude.dispatch.core.incidents import assignments_of, roll_of
from acude.dispatch.core.tables import Assignment, CalloutState, Incident
from acude.dispatch.scene.access import commanded_incident, require_command, running_incident
from acude.dispatch.scene.roll_calls import current_roll
from acude.dispatch.scene.seats import crew_on, people_on, unseat
from acude.dispatch.scene.tables import Presence, Tour
from acude.dispatch.scene.telling import command_of, tell_members
from acude.errors import ConflictError
from acude.i18n import N_, _
from acude.people.actors import Actor, record, system_actor
from acude.people.tables import Member
from acude.storage.outbox import Priority
from acude.storage.timers import Timer, set_timer
from acude.storage.transaction import Transaction

LEFT = "member_left"
SIGNED_OUT = "signed_out_of_call"
LONG_TIMER = "long_tours"
LONGEST_TOUR = timedelta(hours=6)


class Stay(NamedTuple):
    """A stretch that one person spent on a call, or is spending."""

    member: Member
    unit_id: int | None
    drove: bool
    in_at: datetime
    out_at: datetime | None


async def stays_on(tx: Transaction, incident: Incident) -> list[Stay]:
    """Everyone's, earliest first. Whoever did not leave by name left with their unit."""
    tours = await tx.all(select(Tour).where(Tour.incident_id == incident.id).order_by(Tour.id))
    stays = [
        Stay(await tx.load(Member, t.member_id), t.unit_id, t.drove, t.in_at, t.out_at)
        for t in tours
    ]
    return sorted([*stays, *await _last_stays(tx, incident)], key=lambda stay: stay.in_at)


async def _last_stays(tx: Transaction, incident: Incident) -> list[Stay]:
    roll = {member: callout for callout, member in await roll_of(tx, incident)}
    rides: dict[Member, Assignment | None] = {
        member: None for member, callout in roll.items() if callout.state is CalloutState.ACCEPTED
    }
    for trip, _unit in await assignments_of(tx, incident):
        if trip.has_left or not trip.released_at:
            rides |= dict.fromkeys(await crew_on(tx, trip), trip)
    if incident.commander_id:
        rides.setdefault(await tx.load(Member, incident.commander_id), None)
    stays = []
    for member, ride in rides.items():
        callout = roll.get(member)
        if callout and callout.left_at:
            continue
        since = (callout and callout.answered_at) or incident.dispatched_at or incident.received_at
        out_at = (ride.in_quarters_at or ride.released_at) if ride else incident.ended_at
        drove = ride is not None and ride.driver_id == member.id
        stays.append(Stay(member, ride.unit_id if ride else None, drove, since, out_at))
    return stays


async def still_out(tx: Transaction, incident: Incident) -> list[Stay]:
    return [stay for stay in await stays_on(tx, incident) if stay.out_at is None]


async def end_tour(
    tx: Transaction, incident: Incident, member: Member, *, keeps_seat: bool = False
) -> None:
    """Take someone off the count, the roll call and the evacuation list, and keep their times.

    `keeps_seat` is for a crew that leaves with its unit, and so stays on that trip's record.
    """
    for stay in await _last_stays(tx, incident):
        if stay.member is member:
            tour = Tour(
                department_id=incident.department_id,
                incident_id=incident.id,
                member_id=member.id,
                unit_id=stay.unit_id,
                drove=stay.drove,
                in_at=stay.in_at,
                out_at=stay.out_at or tx.now,
            )
            tx.add(tour)
    if callout := await callout_of(tx, incident, member.id):
        callout.left_at = tx.now
        await update_pages(tx, [(callout, member)], priority=Priority.RECEIPT)
    if incident.commander_id == member.id:
        incident.commander_id = None
    for trip, _unit in [] if keeps_seat else await assignments_of(tx, incident):
        if not trip.released_at and member in await crew_on(tx, trip):
            await unseat(tx, await system_actor(tx, incident.department_id), trip, member.id)
    # Someone who is reported missing stays so until they are found.
    for line in await current_roll(tx, incident):
        if line.member_id == member.id and line.presence is Presence.WAITING:
            await tx.delete(line)


async def leave_call(tx: Transaction, actor: Actor, *, incident_id: int, member_id: int) -> Member:
    """A member goes home, or command says that they have. Nobody is paged in their place."""
    incident = await running_incident(tx, actor, incident_id)
    if member_id != actor.member_id:
        require_command(actor, incident)
    member = await tx.find(Member, member_id, department_id=incident.department_id)
    if member not in await people_on(tx, incident):
        raise ConflictError(_("{name} is not on this call.", name=member.name))
    if incident.departed_at is None:
        raise ConflictError(_("No unit has left yet. Change the answer to the page instead."))
    await sign_out(tx, actor, incident, member)
    return member


async def sign_out(tx: Transaction, actor: Actor, incident: Incident, member: Member) -> None:
    """Tell command, and the member too, who can undo another's mistake with a tap."""
    about = {"member": member.id, "commanded": incident.commander_id == member.id}
    await end_tour(tx, incident, member)
    record(tx, actor, "left_call", incident_id=incident.id, members=[member.id])
    await tell_members(
        tx, incident, await command_of(tx, incident), LEFT, about, but=actor.member_id
    )
    await tell_members(tx, incident, [member], SIGNED_OUT, but=actor.member_id)
    await show_change(tx, incident)


async def go_home(tx: Transaction, event: events.WentHome) -> None:
    if event.actor.member:
        await sign_out(tx, event.actor, event.incident, event.actor.member)


async def check_in(tx: Transaction, actor: Actor, *, incident_id: int, member_id: int) -> Member:
    """Count someone who is there, whatever they answered or did not."""
    is_own = member_id == actor.member_id
    incident = await (running_incident if is_own else commanded_incident)(tx, actor, incident_id)
    member = await tx.find(Member, member_id, department_id=incident.department_id)
    # Whoever stayed behind when their unit was diverted is on foot from now on.
    for trip, _unit in await assignments_of(tx, incident):
        if trip.diverted_at and member in await crew_on(tx, trip):
            await unseat(tx, actor, trip, member.id)
    await answer_for(tx, actor, incident, member, accept=True, minutes=0)
    return member


async def out_too_long(tx: Transaction, incident: Incident) -> list[Stay]:
    trips = [trip for trip, _unit in await assignments_of(tx, incident)]
    if not incident.is_active or all(trip.is_back for trip in trips):
        return []
    return [stay for stay in await still_out(tx, incident) if tx.now - stay.in_at >= LONGEST_TOUR]


async def _has_tired(tx: Transaction, alert: Alert) -> bool:
    return bool(await out_too_long(tx, await tx.load(Incident, alert.payload["incident"])))


TOO_LONG = Rule(
    kind="out_too_long",
    title=N_("People have been out too long"),
    is_needed=_has_tired,
    every=timedelta(minutes=15),
    quick_rings=2,
    slowly=timedelta(hours=1),
    past_budget=False,
)


async def watch_tours(
    tx: Transaction, incident: Incident, *, at: datetime, warned: list[int] | None = None
) -> None:
    await set_timer(
        tx,
        LONG_TIMER,
        department_id=incident.department_id,
        due_at=at,
        payload={"call": incident.id, "warned": warned or []},
    )


async def warn_of_long_tours(tx: Transaction, timer: Timer) -> None:
    incident = await tx.load(Incident, timer.payload["call"])
    if not incident.is_active:
        return
    tired = [] if incident.held_at else [s.member.id for s in await out_too_long(tx, incident)]
    if set(tired) - set(timer.payload["warned"]):
        await insist(
            tx,
            TOO_LONG,
            department_id=incident.department_id,
            subject=f"tours:{incident.id}",
            incident_id=incident.id,
            again=True,
        )
    limits = [stay.in_at + LONGEST_TOUR for stay in await still_out(tx, incident)]
    soonest = min((at for at in limits if at > tx.now), default=tx.now + LONGEST_TOUR)
    # A crew's members reach the limit minutes apart, and are one warning.
    await watch_tours(tx, incident, at=soonest + timedelta(minutes=15), warned=tired)
