"""The live view of the latest incident, read from the service's own database."""

from sqlalchemy import select

from acude.demo.simulators.provider import Fields
from acude.demo.street_view import street_view
from acude.dispatch.core.incidents import call_type_of, units_on
from acude.dispatch.core.states import STATE_NAMES
from acude.dispatch.core.tables import Callout, Incident
from acude.dispatch.proposal.muster import muster_of
from acude.handlers.core import phrases
from acude.handlers.log.history import CHANNEL_NAMES, history_of
from acude.handlers.scene.standing import STATE_MARKS
from acude.i18n import _
from acude.people.stations import all_stations
from acude.people.tables import Member
from acude.storage.transaction import Transaction

_EVENTS_SHOWN = 40


async def board_of(tx: Transaction, department_id: int) -> Fields | None:
    incident = await tx.first(
        select(Incident)
        .where(
            Incident.department_id == department_id,
            Incident.number.is_not(None),
            Incident.merged_into_id.is_(None),
        )
        .order_by(Incident.id.desc())
    )
    if incident is None:
        return None
    call_type = await call_type_of(tx, incident)
    muster = await muster_of(tx, incident)
    roll = muster.roll
    history = (await history_of(tx, incident))[::-1][:_EVENTS_SHOWN]
    return {
        "number": phrases.number_of(incident),
        "state": _(STATE_NAMES[incident.state]),
        "open": incident.is_open,
        "severity": incident.severity,
        "severityName": phrases.severity_name(incident.severity),
        "type": f"{call_type.icon if call_type else ''} {phrases.type_name(call_type)}",
        "address": phrases.where(incident),
        "since": (incident.dispatched_at or incident.received_at).isoformat(),
        "until": incident.ended_at.isoformat() if incident.ended_at else None,
        "minimum": muster.minimum,
        "crewed": muster.is_crewed,
        "units": [
            f"{STATE_MARKS[unit.status]} {unit.name}" for unit in await units_on(tx, incident)
        ],
        "map": await street_view(tx, incident),
        "stations": [
            {"name": station.name, "people": people}
            for station in await all_stations(tx, department_id)
            if (people := [_person(c, m) for c, m in roll if m.station_id == station.id])
        ],
        "events": [{"at": e.at.isoformat(), "what": e.what, "by": e.by} for e in history],
    }


def _person(callout: Callout, member: Member) -> Fields:
    notes = [
        _("{minutes} min", minutes=callout.minutes) if callout.minutes else "",
        _(CHANNEL_NAMES[callout.answered_by])
        if callout.answered_by in ("whatsapp", "sms", "voice")
        else "",
        _("late") if callout.late else "",
    ]
    return {
        "name": f"{member.first_name} {member.last_name[:1]}.",
        "state": "unreachable" if callout.is_unreachable else callout.state,
        "note": " · ".join(filter(None, notes)),
    }
