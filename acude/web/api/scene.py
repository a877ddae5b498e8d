"""The API for what happens after the page: unit reports, command and the service card."""

import asyncio

from fastapi import APIRouter, Response
from pydantic import BaseModel, Field

from acude.dispatch.core.incidents import get_incident
from acude.dispatch.scene.command import name_commander
from acude.dispatch.scene.crews import give_odometer
from acude.dispatch.scene.movements import report_unit
from acude.dispatch.scene.signing import correct_incident
from acude.errors import RefusalError
from acude.fleet.tables import UnitState
from acude.fleet.units import unit_named
from acude.handlers.scene.service_card import service_card_of
from acude.people.members import members_with_ids
from acude.reports.service_card import draw_service_card
from acude.web.access import Caller
from acude.web.api.incident_models import IncidentView, Text
from acude.web.api.incidents import read_incident

router = APIRouter(tags=["incidents"])


class UnitReport(BaseModel):
    unit: Text = Field(description="By name")
    state: UnitState
    checked: bool = Field(default=False, description="Its leader confirms water, fuel and supplies")
    reason: Text = ""
    odometer_km: int | None = None


class UnitStanding(BaseModel):
    unit: str
    state: UnitState
    # Why the reading was not taken. The report itself stands.
    odometer_problem: str | None = None


class Commander(BaseModel):
    member_id: Text


class Correction(BaseModel):
    text: Text
    reason: Text


@router.post("/unit-reports", status_code=201)
async def report(caller: Caller, said: UnitReport) -> UnitStanding:
    """What a unit reported by radio, on a call or off one."""
    problem = None
    async with caller.acting() as (tx, actor):
        unit = await unit_named(tx, actor.department.id, said.unit)
        await report_unit(
            tx, actor, unit_id=unit.id, state=said.state, checked=said.checked, reason=said.reason
        )
        if said.odometer_km is not None:
            try:
                await give_odometer(tx, actor, unit_id=unit.id, km=said.odometer_km)
            except RefusalError as refusal:
                problem = str(refusal)
    return UnitStanding(unit=unit.name, state=unit.status, odometer_problem=problem)


@router.post("/incidents/{incident_id}/commander")
async def set_commander(caller: Caller, incident_id: int, commander: Commander) -> IncidentView:
    async with caller.acting() as (tx, actor):
        [member] = await members_with_ids(tx, actor.department.id, [commander.member_id])
        await name_commander(tx, actor, incident_id=incident_id, member_id=member.id)
    return await read_incident(caller, incident_id)


@router.post("/incidents/{incident_id}/corrections", status_code=201)
async def correct(caller: Caller, incident_id: int, correction: Correction) -> IncidentView:
    """Adds a log entry. The number and the recorded times do not change."""
    async with caller.acting() as (tx, actor):
        await correct_incident(
            tx, actor, incident_id=incident_id, text=correction.text, reason=correction.reason
        )
    return await read_incident(caller, incident_id)


@router.get("/incidents/{incident_id}/card", response_class=Response)
async def service_card(caller: Caller, incident_id: int) -> Response:
    """The service card, as a PDF."""
    async with caller.acting(writes=False) as (tx, actor):
        card = await service_card_of(tx, await get_incident(tx, actor, incident_id))
    return Response(await asyncio.to_thread(draw_service_card, card), media_type="application/pdf")
