"""The API for more calls than units: the queue, diverting, and the general alert."""

from datetime import datetime

from fastapi import APIRouter
from pydantic import BaseModel, Field

from acude.dispatch.calls import general_alert, queue
from acude.dispatch.calls.sending_on import diversions_for, send_on
from acude.dispatch.core.incidents import get_open_incident
from acude.fleet.units import unit_named
from acude.people.roles import Permission
from acude.web.access import Caller
from acude.web.api.incident_models import IncidentSummary, IncidentView, Text, summary_of
from acude.web.api.incidents import read_incident

router = APIRouter(tags=["incidents"])


class WaitingCall(IncidentSummary):
    offered_unit: str | None = Field(description="The free unit that suits it best")


class DiversionView(BaseModel):
    unit: str
    from_incident: int
    still_needed: bool
    remaining: list[str] = Field(description="The units that its call would be left with")


class SendingOn(BaseModel):
    unit: Text = Field(description="By name")
    from_incident: int | None = Field(default=None, description="The call to divert it from")


class Declaration(BaseModel):
    reason: Text


class GeneralAlertView(BaseModel):
    reason: str
    declared_at: datetime
    calls: int
    ended: int
    waiting: int
    members: int = Field(description="How many said that they would be at their station")


@router.get("/queue")
async def read_queue(caller: Caller) -> list[WaitingCall]:
    """The calls that wait for a unit: by danger to life, severity and age."""
    async with caller.acting(writes=False) as (tx, actor):
        actor.require(Permission.RESPOND)
        calls = await queue.waiting_calls(tx, actor.department.id)
        offers = {call: unit.name for call, unit in await queue.offers_for(tx, calls)}
        return [
            WaitingCall(**dict(await summary_of(tx, call)), offered_unit=offers.get(call))
            for call in calls
        ]


@router.post("/incidents/{incident_id}/queue")
async def put_in_queue(caller: Caller, incident_id: int) -> IncidentView:
    async with caller.acting() as (tx, actor):
        await queue.queue_call(tx, actor, incident_id=incident_id)
    return await read_incident(caller, incident_id)


@router.get("/incidents/{incident_id}/diversions")
async def read_diversions(caller: Caller, incident_id: int) -> list[DiversionView]:
    """The units that could be taken from lesser calls, those that cost least first."""
    async with caller.acting(writes=False) as (tx, actor):
        found = await diversions_for(tx, await get_open_incident(tx, actor, incident_id))
        return [
            DiversionView(
                unit=one.unit.name,
                from_incident=one.source.id,
                still_needed=not one.is_done,
                remaining=[unit.name for unit in one.remaining],
            )
            for one in found
        ]


@router.post("/incidents/{incident_id}/send-on")
async def send_unit_on(caller: Caller, incident_id: int, sending: SendingOn) -> IncidentView:
    """Send a free or a diverted unit, with the crew that is with it."""
    async with caller.acting() as (tx, actor):
        unit = await unit_named(tx, actor.department.id, sending.unit)
        await send_on(
            tx, actor, incident_id=incident_id, unit_id=unit.id, from_id=sending.from_incident
        )
    return await read_incident(caller, incident_id)


@router.get("/general-alert")
async def read_general_alert(caller: Caller) -> GeneralAlertView | None:
    async with caller.acting(writes=False) as (tx, actor):
        actor.require(Permission.RESPOND)
        alert = await general_alert.general_alert_of(tx, actor.department.id)
        if alert is None:
            return None
        counts = (await general_alert.summary_of(tx, alert))._asdict()
        return GeneralAlertView(reason=alert.reason, declared_at=alert.declared_at, **counts)


@router.post("/general-alert", status_code=201)
async def declare_general_alert(caller: Caller, said: Declaration) -> GeneralAlertView | None:
    async with caller.acting() as (tx, actor):
        await general_alert.declare_general_alert(tx, actor, reason=said.reason)
    return await read_general_alert(caller)


@router.post("/general-alert/end")
async def end_general_alert(caller: Caller) -> dict[str, int]:
    """Gives the counts of its summary."""
    async with caller.acting() as (tx, actor):
        return (await general_alert.end_general_alert(tx, actor))._asdict()
