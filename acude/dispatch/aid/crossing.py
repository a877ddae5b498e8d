"""All that passes between two departments. No other module reads the other side's rows.

Nothing here writes them either, so no transaction needs two departments' locks. A change sets a
timer, due at once, under the other department, which then reads how things stand in its own turn.
"""

from dataclasses import dataclass, replace
from datetime import datetime, timedelta

from pydantic import BaseModel
from sqlalchemy import func, select

from acude.dispatch.aid.tables import LIVE, AidCall, AidRequest, AidState
from acude.dispatch.core.incidents import assignments_of, call_type_of
from acude.dispatch.core.sites import site_of
from acude.dispatch.core.states import CALLED_OFF
from acude.dispatch.core.tables import Assignment, Incident, Seat, Severity
from acude.dispatch.scene.distress import Distress, distress_of
from acude.dispatch.scene.evacuation import unreached_by_order
from acude.dispatch.scene.roll_calls import current_roll, name_on
from acude.dispatch.scene.tables import Mayday, Presence
from acude.fleet.tables import Unit, UnitState, UnitType
from acude.geo.points import Point, point_or_none
from acude.people.tables import Department, Member, Station
from acude.storage.schema import Json
from acude.storage.timers import set_timer
from acude.storage.transaction import Transaction

FOR_HELPER_TIMER = "aid_for_helper"
FOR_ASKER_TIMER = "aid_for_asker"
# A position from before this, ahead of the unit's dispatch, belongs to some other errand.
_POSITION_SLACK = timedelta(minutes=2)


class Brief(BaseModel):
    """What the helper may know of the asker's incident."""

    code: str
    type: str
    severity: Severity
    address: str
    district: str
    floor: str
    landmark: str
    people_in_danger: str
    details: str
    position: Point | None
    radius_m: int


@dataclass(frozen=True, kw_only=True)
class Plea:
    """A request, as the helper sees it."""

    department: str
    need: str
    note: str
    asked_at: datetime
    # None once it is withdrawn, declined or over.
    brief: Brief | None
    # The incident came to its end, as against being called off or managing without the aid.
    is_closed: bool
    end_reason: str


@dataclass(frozen=True, kw_only=True)
class SharedUnit:
    """What the asker may know of a unit that was sent."""

    name: str
    kind: str
    state: UnitState
    crew: int
    position: Point | None
    positioned_at: datetime | None
    dispatched_at: datetime
    en_route_at: datetime | None
    on_scene_at: datetime | None
    released_at: datetime | None


@dataclass(frozen=True, kw_only=True)
class Reply:
    """The helper's side, as the asker sees it."""

    department: str
    state: AidState
    reason: str
    answered_at: datetime | None
    is_dispatched: bool
    units: list[SharedUnit]


@dataclass(frozen=True, kw_only=True)
class Mate:
    """Another department's call on the same scene."""

    department_id: int
    incident_id: int
    # Whether we are helping it, or it is helping us. Two helpers are neither to each other.
    is_host: bool = False
    is_helper: bool = False


@dataclass(frozen=True, kw_only=True)
class SharedRoll:
    """What the asker may know of a helper's roll call: it names only those to look for."""

    department: str
    present: int
    total: int
    missing: list[str]
    waiting: list[str]
    unreached: list[str]


async def plea_of(tx: Transaction, request_id: int) -> Plea:
    request = await tx.load(AidRequest, request_id)
    incident = await tx.load(Incident, request.incident_id)
    saw_the_end = request.state is AidState.ENDED and not incident.is_open
    return Plea(
        department=(await tx.load(Department, request.department_id)).name,
        need=request.need,
        note=request.note,
        asked_at=request.asked_at,
        brief=await _brief(tx, incident) if request.is_live else None,
        is_closed=saw_the_end and incident.state not in CALLED_OFF,
        end_reason=incident.end_reason if saw_the_end else "",
    )


async def _brief(tx: Transaction, incident: Incident) -> Brief:
    call_type = await call_type_of(tx, incident)
    return Brief(
        code=call_type.code if call_type else "",
        type=call_type.name if call_type else "",
        severity=incident.severity,
        address=incident.address,
        district=incident.district,
        floor=incident.floor,
        landmark=incident.landmark,
        people_in_danger=incident.people_in_danger,
        details=incident.details,
        position=incident.position,
        radius_m=site_of(incident).radius_m,
    )


async def accepted_before(tx: Transaction, call: AidCall) -> list[AidCall]:
    """The helper's own calls, still in force, that are about the same incident as this one."""
    request = await tx.load(AidRequest, call.request_id)
    return await tx.all(
        select(AidCall)
        .join(AidRequest, AidRequest.id == AidCall.request_id)
        .where(
            AidCall.department_id == call.department_id,
            AidCall.state == AidState.ACCEPTED,
            AidRequest.incident_id == request.incident_id,
            AidRequest.state.in_(LIVE),
        )
    )


async def reply_to(tx: Transaction, request: AidRequest) -> Reply:
    call = await tx.first(select(AidCall).where(AidCall.request_id == request.id))
    theirs = await tx.load(Incident, call.incident_id) if call and call.incident_id else None
    trips = {u.id: (held, u) for held, u in await assignments_of(tx, theirs)} if theirs else {}
    if call and call.is_merged and request.state is not AidState.ACCEPTED:
        # Their own call goes on without us.
        trips = {n: trip for n, trip in trips.items() if trip[1].name in request.units_seen}
    return Reply(
        department=(await tx.load(Department, request.helper_id)).name,
        state=call.state if call else AidState.WAITING,
        reason=call.reason if call else "",
        answered_at=call.answered_at if call else None,
        is_dispatched=bool(theirs and theirs.dispatched_at),
        units=[await _shared(tx, request, held, unit) for held, unit in trips.values()],
    )


async def _shared(tx: Transaction, request: AidRequest, held: Assignment, unit: Unit) -> SharedUnit:
    """Once it is released, what the unit does next is no longer the asker's to see."""
    freed = UnitState.REFUSED if held.refused_at else UnitState.AVAILABLE
    is_followed = (
        request.is_live
        and not held.is_back
        and unit.positioned_at is not None
        and unit.positioned_at >= held.dispatched_at - _POSITION_SLACK
    )
    code = next(iter(unit.types), "")
    kind = await tx.first(
        select(UnitType.name).where(
            UnitType.department_id == unit.department_id, UnitType.code == code
        )
    )
    return SharedUnit(
        name=unit.name,
        kind=kind or code,
        state=freed if held.released_at else unit.state,
        crew=await tx.count(Seat, Seat.assignment_id == held.id),
        position=point_or_none(unit.lat, unit.lon) if is_followed else None,
        positioned_at=unit.positioned_at if is_followed else None,
        dispatched_at=held.dispatched_at,
        en_route_at=held.en_route_at,
        on_scene_at=held.on_scene_at,
        released_at=held.released_at,
    )


async def scene_mates(tx: Transaction, incident: Incident) -> list[Mate]:
    """A helper that has been released counts until its own call ends: its crews may be there."""
    if not incident.has_aid:
        return []
    is_there = (AidCall.state == AidState.ACCEPTED) | (
        (AidCall.state == AidState.ENDED) & ~AidCall.is_merged
    )
    ties = (
        select(AidRequest.incident_id, AidCall.incident_id)
        .join(AidCall, AidCall.request_id == AidRequest.id)
        .where(is_there, AidCall.incident_id.is_not(None))
    )
    hosts = set(
        await tx.all(
            ties.where(AidCall.incident_id == incident.id).with_only_columns(AidRequest.incident_id)
        )
    )
    pairs = (await tx.execute(ties.where(AidRequest.incident_id.in_({incident.id, *hosts})))).all()
    helpers = {helper for host, helper in pairs if host == incident.id}
    others = await tx.load_all(Incident, {*hosts, *(helper for _host, helper in pairs)})
    return [
        Mate(
            department_id=other.department_id,
            incident_id=other.id,
            is_host=other.id in hosts,
            is_helper=other.id in helpers,
        )
        for other in sorted(others, key=lambda other: other.id)
        if other.is_open and other.department_id != incident.department_id
    ]


async def distress_behind(tx: Transaction, mayday_id: int) -> Distress:
    """Of another department's mayday on our scene: who, on which unit, and where."""
    mayday = await tx.load(Mayday, mayday_id)
    department = await tx.load(Department, mayday.department_id)
    return replace(await distress_of(tx, mayday), department=department.name)


async def signature_of(tx: Transaction, sender: Json) -> str:
    """Who gave an order in another department. It is stored by id, so that erasing them works."""
    department = (await tx.load(Department, sender["department"])).name
    member = await tx.load(Member, sender["member"]) if sender["member"] else None
    return f"{member.name} ({department})" if member else department


async def helpers_rolls(tx: Transaction, incident: Incident) -> list[SharedRoll]:
    rolls = []
    for mate in await scene_mates(tx, incident):
        theirs = await tx.load(Incident, mate.incident_id)
        if mate.is_helper and (roll := await current_roll(tx, theirs)):
            names = {
                presence: [await name_on(tx, line) for line in roll if line.presence is presence]
                for presence in (Presence.MISSING, Presence.WAITING)
            }
            unreached = await tx.load_all(Member, await unreached_by_order(tx, theirs))
            rolls.append(
                SharedRoll(
                    department=(await tx.load(Department, mate.department_id)).name,
                    present=sum(line.presence is Presence.PRESENT for line in roll),
                    total=len(roll),
                    missing=names[Presence.MISSING],
                    waiting=names[Presence.WAITING],
                    unreached=[member.name for member in unreached],
                )
            )
    return rolls


async def other_departments(tx: Transaction, department_id: int) -> dict[int, str]:
    rows = await tx.execute(
        select(Department.id, Department.name).where(Department.id != department_id)
    )
    return {row.id: row.name for row in rows}


async def department_centres(tx: Transaction) -> dict[int, Point]:
    """The middle of each department's stations, which serves only to say how far it is."""
    rows = await tx.execute(
        select(Station.department_id, func.avg(Station.lat), func.avg(Station.lon))
        .where(Station.lat.is_not(None), Station.lon.is_not(None))
        .group_by(Station.department_id)
    )
    return {department_id: Point(lat, lon) for department_id, lat, lon in rows}


async def nudge_helper(tx: Transaction, request: AidRequest) -> None:
    await _nudge(tx, FOR_HELPER_TIMER, request.helper_id, request.id)


async def nudge_asker(tx: Transaction, call: AidCall) -> None:
    request = await tx.load(AidRequest, call.request_id)
    await _nudge(tx, FOR_ASKER_TIMER, request.department_id, request.id)


async def _nudge(tx: Transaction, kind: str, department_id: int, request_id: int) -> None:
    """Once in a transaction is enough."""
    payload = {"request": request_id}
    await tx.remembered(
        (kind, request_id),
        lambda: set_timer(tx, kind, department_id=department_id, due_at=tx.now, payload=payload),
    )
