"""After a change to the lists: a lone station takes everyone, and the disabled are let go."""

from sqlalchemy import select, update

from acude.dispatch.callouts.waves import send_next_waves
from acude.dispatch.core.cards import show_change
from acude.dispatch.core.incidents import roll_of
from acude.dispatch.core.states import ACTIVE
from acude.dispatch.core.tables import CalloutState, Incident
from acude.dispatch.scene.seats import ride_of, unseat
from acude.fleet.tables import Unit
from acude.people.actors import Actor, record, system_actor
from acude.people.reach import text_routes
from acude.people.stations import all_stations
from acude.people.tables import Member
from acude.scheduling import notices
from acude.scheduling.leaving import free_from_rota
from acude.scheduling.tables import Shift, Stay, Stint
from acude.storage.outbox import Outgoing, Priority, enqueue
from acude.storage.timers import Timer
from acude.storage.transaction import Transaction

TAKEN_OFF = "taken_off_call"


async def follow_roster(tx: Transaction, timer: Timer) -> None:
    system = await system_actor(tx, timer.department_id)
    await _house_in_lone_station(tx, timer.department_id)
    await free_from_rota(tx, system)
    for incident in await tx.all(
        select(Incident)
        .where(Incident.department_id == timer.department_id, Incident.state.in_(ACTIVE))
        .where(Incident.dispatched_at.is_not(None))
    ):
        await _take_off_the_disabled(tx, system, incident)
        await send_next_waves(tx, incident)
        await show_change(tx, incident)
    await notices.cover_changed(tx, timer.department_id)


async def _house_in_lone_station(tx: Transaction, department_id: int) -> None:
    """It is stored, so that they stay there when a second station is added."""
    stations = await all_stations(tx, department_id)
    for table in (Member, Unit, Shift, Stint, Stay) if len(stations) == 1 else ():
        homeless = (table.department_id == department_id, table.station_id.is_(None))
        await tx.execute(update(table).where(*homeless).values(station_id=stations[0].id))


async def _take_off_the_disabled(tx: Transaction, system: Actor, incident: Incident) -> None:
    """One who is already out stays aboard, for the roll call, and comes back with the unit."""
    for callout, member in await roll_of(tx, incident):
        if member.active or callout.state not in (CalloutState.PENDING, CalloutState.ACCEPTED):
            continue
        ride = await ride_of(tx, member.id)
        if ride and ride.incident_id == incident.id:
            if ride.has_left:
                continue
            await unseat(tx, system, ride, member.id)
        callout.state = CalloutState.CANCELLED
        record(tx, system, TAKEN_OFF, incident_id=incident.id, members=[member.id])
        routes = await text_routes(tx, member)
        # `notify` writes to no disabled member, and this is the one thing that they must hear.
        await enqueue(
            tx,
            [
                Outgoing(
                    department_id=incident.department_id,
                    member_id=member.id,
                    kind=TAKEN_OFF,
                    payload={"incident": incident.id},
                    channel=channel,
                    address=routes[channel],
                    priority=Priority.ALERT,
                )
                for channel in list(routes)[:1]
            ],
        )
