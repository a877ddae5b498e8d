"""Publishing dispatches. Every outlet is worded from a bulletin, which holds nothing private."""

from datetime import timedelta

from sqlalchemy import select

from acude.dispatch.aid.links import is_anothers
from acude.dispatch.core.call_types import all_call_types, is_within
from acude.dispatch.core.incidents import assignments_of, call_type_of
from acude.dispatch.core.sites import site_of
from acude.dispatch.core.states import CALLED_OFF
from acude.dispatch.core.tables import CallType, Incident
from acude.dispatch.public.corners import public_place
from acude.dispatch.public.tables import Bulletin, Stage
from acude.dispatch.public.timers import publish_soon
from acude.people.actors import record, system_actor
from acude.people.changes import differences
from acude.people.reach import has_telegram
from acude.people.tables import Department
from acude.storage.outbox import Channel, Mode, Outgoing, Priority, enqueue
from acude.storage.timers import Timer
from acude.storage.transaction import Transaction

POST = "bulletin"
TOPIC = "bulletins"
IN_FEED_FOR = timedelta(hours=24)
_FEED_LENGTH = 200
# Positions snap to a grid of about 500 m.
_GRID_STEPS_A_DEGREE = 200
RADIUS_KM = 0.5


def _is_publishable(call_type: CallType | None, all_types: list[CallType]) -> bool:
    """A call with no type might be of any."""
    return call_type is not None and not any(
        other.sensitive and is_within(call_type.code, other.code) for other in all_types
    )


async def may_be_shown(tx: Transaction, incident: Incident) -> bool:
    if await is_anothers(tx, incident):
        return False
    ours = incident.department_id
    types = await tx.remembered(("call types", ours), lambda: all_call_types(tx, ours))
    return _is_publishable(await call_type_of(tx, incident), types)


async def bulletins_of(tx: Transaction, incident_id: int) -> list[Bulletin]:
    return await tx.all(
        select(Bulletin).where(Bulletin.incident_id == incident_id).order_by(Bulletin.id)
    )


async def _as_it_stands(tx: Transaction, incident: Incident) -> dict[str, object]:
    call_type = await call_type_of(tx, incident)
    if call_type is None or incident.state in CALLED_OFF or not await may_be_shown(tx, incident):
        nothing = {"what": "", "icon": "", "place": "", "units": "", "lat": None, "lon": None}
        return {"stage": Stage.WITHDRAWN, **nothing}
    units = (unit.name for held, unit in await assignments_of(tx, incident) if not held.refused_at)
    lat, lon = (
        None if degrees is None else round(degrees * _GRID_STEPS_A_DEGREE) / _GRID_STEPS_A_DEGREE
        for degrees in (incident.lat, incident.lon)
    )
    return {
        "stage": Stage.ACTIVE if incident.is_open else Stage.OVER,
        "what": call_type.name,
        "icon": call_type.icon,
        "place": site_of(incident).corner or public_place(incident.address),
        "units": ", ".join(dict.fromkeys(units)),
        "severity": incident.severity,
        "lat": lat,
        "lon": lon,
    }


async def publish(tx: Transaction, timer: Timer) -> None:
    """Add a bulletin if the public's view has changed, and look again while the call is open."""
    incident = await tx.load(Incident, timer.payload["incident"])
    department = await tx.load(Department, incident.department_id)
    if incident.is_open:
        await publish_soon(tx, department, incident)
    values, earlier = await _as_it_stands(tx, incident), await bulletins_of(tx, incident.id)
    is_withdrawn = values["stage"] is Stage.WITHDRAWN
    if not differences(earlier[-1], values) if earlier else is_withdrawn:
        return
    options = department.options
    bulletin = Bulletin(
        department_id=department.id,
        incident_id=incident.id,
        at=tx.now,
        to_announce=options.public_apprise and not earlier and incident.is_open,
        **{"severity": incident.severity, **values},
    )
    await tx.create(bulletin)
    tx.wake(TOPIC)
    system = await system_actor(tx, department.id)
    if is_withdrawn:
        record(tx, system, "publication_withdrawn", incident_id=incident.id)
    elif not earlier or earlier[-1].place != bulletin.place:
        record(tx, system, "published", incident_id=incident.id, place=bulletin.place or "—")
    if options.public_channel and has_telegram(tx.settings, department):
        post = Outgoing(
            department_id=department.id,
            kind=POST,
            payload={"incident": incident.id},
            channel=Channel.TELEGRAM,
            address=options.public_channel,
            priority=Priority.REMINDER,
            slot=f"bulletin:{incident.id}",
            mode=Mode.EDIT,
            merge=True,
        )
        await enqueue(tx, [post])


async def is_public(tx: Transaction, bulletin: Bulletin) -> bool:
    """Checked as it is read, so that a type marked sensitive leaves the feed at once."""
    incident = await tx.load(Incident, bulletin.incident_id)
    return bulletin.stage is Stage.WITHDRAWN or await may_be_shown(tx, incident)


async def current_bulletins(tx: Transaction, department: Department) -> list[Bulletin]:
    """The latest of each recent incident, newest first."""
    recent = await tx.all(
        select(Bulletin)
        .where(Bulletin.department_id == department.id, Bulletin.at > tx.now - IN_FEED_FOR)
        .order_by(Bulletin.id.desc())
        .limit(_FEED_LENGTH)
    )
    latest = {bulletin.incident_id: bulletin for bulletin in reversed(recent)}
    return [b for b in recent if latest[b.incident_id] is b and await is_public(tx, b)]
