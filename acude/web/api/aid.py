"""The API of mutual aid."""

from datetime import datetime

from fastapi import APIRouter
from pydantic import BaseModel, Field

from acude.dispatch.aid import asking, giving
from acude.dispatch.aid.crossing import plea_of, reply_to
from acude.dispatch.aid.links import requests_of
from acude.dispatch.aid.neighbours import neighbour_named, neighbours_of
from acude.dispatch.aid.ringing import pending_calls
from acude.dispatch.aid.tables import AidRequest, AidState
from acude.dispatch.core.incidents import get_incident, get_open_incident
from acude.dispatch.core.tables import Severity
from acude.dispatch.scene.access import commands
from acude.fleet.tables import UnitState
from acude.geo.points import Point
from acude.storage.transaction import Transaction
from acude.web.access import Caller
from acude.web.api.incident_models import IncidentView, Text
from acude.web.api.incidents import read_incident
from acude.web.api.paging import Limit

router = APIRouter(tags=["mutual aid"])


class Helper(BaseModel):
    name: str
    km: float | None = Field(description="In a straight line")


class NewAidRequest(BaseModel):
    department: Text = Field(description="Its name, or enough of it")
    need: Text = Field(examples=["2 tankers"])
    note: Text = ""


class AidUnitView(BaseModel):
    name: str
    kind: str
    state: UnitState
    crew: int
    lat: float | None
    lon: float | None
    positioned_at: datetime | None


class AidRequestView(BaseModel):
    id: int
    department: str
    need: str
    note: str
    state: AidState
    reason: str = Field(description="Given for declining")
    asked_at: datetime
    answered_at: datetime | None
    units: list[AidUnitView]


class AidCallView(BaseModel):
    id: int
    department: str
    need: str
    note: str
    asked_at: datetime
    code: str = Field(description="In the asker's own table")
    type: str
    severity: Severity
    address: str
    district: str
    floor: str
    landmark: str
    people_in_danger: str
    details: str
    lat: float | None
    lon: float | None


class AidRefusal(BaseModel):
    reason: Text = ""


class AidAnswer(BaseModel):
    id: int
    state: AidState


def _coordinates(position: Point | None) -> dict[str, float | None]:
    return {"lat": position.lat if position else None, "lon": position.lon if position else None}


async def _view_of(tx: Transaction, request: AidRequest, *, positions: bool) -> AidRequestView:
    reply = await reply_to(tx, request)
    units = (vars(unit) | _coordinates(unit.position) for unit in reply.units)
    hidden = {} if positions else dict.fromkeys(("lat", "lon", "positioned_at"))
    return AidRequestView(
        id=request.id,
        department=reply.department,
        need=request.need,
        note=request.note,
        state=request.state,
        reason=request.reason,
        asked_at=request.asked_at,
        answered_at=request.answered_at,
        units=[AidUnitView(**unit | hidden) for unit in units],
    )


@router.get("/incidents/{incident_id}/aid/departments")
async def read_helpers(
    caller: Caller, incident_id: int, search: str = "", limit: Limit = 100
) -> list[Helper]:
    """Those that can be asked: the last two asked, then the nearest."""
    async with caller.acting(writes=False) as (tx, actor):
        found = await neighbours_of(tx, await get_open_incident(tx, actor, incident_id), search)
    return [Helper(name=n.name, km=n.metres and round(n.metres / 1000, 1)) for n in found[:limit]]


@router.post("/incidents/{incident_id}/aid", status_code=201)
async def ask_for_aid(caller: Caller, incident_id: int, new: NewAidRequest) -> AidRequestView:
    async with caller.acting() as (tx, actor):
        incident = await get_open_incident(tx, actor, incident_id)
        helper = await neighbour_named(tx, incident, new.department)
        request = await asking.ask_for_aid(
            tx, actor, incident_id=incident.id, helper_id=helper.id, need=new.need, note=new.note
        )
        return await _view_of(tx, request, positions=True)


@router.get("/incidents/{incident_id}/aid")
async def read_aid(caller: Caller, incident_id: int) -> list[AidRequestView]:
    """What was asked, and the units sent. Positions are for a token that may dispatch."""
    async with caller.acting(writes=False) as (tx, actor):
        incident = await get_incident(tx, actor, incident_id)
        return [
            await _view_of(tx, request, positions=commands(actor, incident))
            for request in await requests_of(tx, incident)
        ]


@router.post("/incidents/{incident_id}/aid/{request_id}/withdraw")
async def withdraw_aid(caller: Caller, incident_id: int, request_id: int) -> AidRequestView:
    async with caller.acting() as (tx, actor):
        request = await asking.withdraw_aid(
            tx, actor, incident_id=incident_id, request_id=request_id
        )
        return await _view_of(tx, request, positions=True)


@router.get("/aid")
async def read_aid_wanted(caller: Caller) -> list[AidCallView]:
    """Other departments' requests that wait for this one's answer."""
    async with caller.acting(writes=False) as (tx, actor):
        pleas = {c.id: await plea_of(tx, c.request_id) for c in await pending_calls(tx, actor)}
    return [
        AidCallView(id=call_id, **vars(plea) | dict(brief) | _coordinates(brief.position))
        for call_id, plea in pleas.items()
        if (brief := plea.brief)
    ]


@router.post("/aid/{call_id}/accept")
async def accept_aid(caller: Caller, call_id: int) -> IncidentView:
    """Answers with this department's own incident for it, which is yet to be dispatched."""
    async with caller.acting() as (tx, actor):
        incident = await giving.accept_aid(tx, actor, call_id=call_id)
    return await read_incident(caller, incident.id)


@router.post("/aid/{call_id}/decline")
async def decline_aid(caller: Caller, call_id: int, why: AidRefusal | None = None) -> AidAnswer:
    async with caller.acting() as (tx, actor):
        call = await giving.decline_aid(
            tx, actor, call_id=call_id, reason=why.reason if why else ""
        )
    return AidAnswer(id=call.id, state=call.state)
