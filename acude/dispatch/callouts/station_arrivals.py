"""Showing the operator who has reached a station since the call went out."""

from datetime import datetime

from sqlalchemy import select

from acude.dispatch.core.cards import show_change
from acude.dispatch.core.states import ACTIVE
from acude.dispatch.core.tables import Assignment, Callout, Incident
from acude.fleet.tables import Unit
from acude.people.actors import actor_for, record
from acude.people.tables import Member
from acude.scheduling.tables import Stay
from acude.storage.log import LogEntry
from acude.storage.timers import Timer
from acude.storage.transaction import Transaction

REACHED_STATION = "reached_station"


async def note_arrival(tx: Transaction, timer: Timer) -> None:
    """For each live call that paged the member, or that sent a unit from that station."""
    stay = await tx.load(Stay, timer.payload["stay"])
    paged = select(Callout.incident_id).where(Callout.member_id == stay.member_id)
    sent = (
        select(Assignment.incident_id)
        .join(Unit, Unit.id == Assignment.unit_id)
        .where(Unit.station_id == stay.station_id, Assignment.released_at.is_(None))
    )
    incidents = await tx.all(
        select(Incident)
        .where(Incident.department_id == stay.department_id, Incident.state.in_(ACTIVE))
        .where(
            Incident.dispatched_at <= timer.due_at, Incident.id.in_(paged) | Incident.id.in_(sent)
        )
    )
    for incident in incidents if stay.out_at is None else []:
        if all(member.id != stay.member_id for member, _at in await arrivals_for(tx, incident)):
            member = await tx.load(Member, stay.member_id)
            actor = await actor_for(tx, member, channel=timer.payload["by"])
            record(tx, actor, REACHED_STATION, incident_id=incident.id, station=stay.station_id)
            await show_change(tx, incident)


async def arrivals_for(tx: Transaction, incident: Incident) -> list[tuple[Member, datetime]]:
    rows = await tx.execute(
        select(Member, LogEntry.at)
        .join(LogEntry, LogEntry.member_id == Member.id)
        .where(LogEntry.incident_id == incident.id, LogEntry.kind == REACHED_STATION)
        .order_by(LogEntry.id)
    )
    return [(member, at) for member, at in rows]
