"""The API for a call that lasts: who is there, reliefs, sectors, supplies, and patients' notes."""

from datetime import datetime

from fastapi import APIRouter
from pydantic import AwareDatetime, BaseModel, Field

from acude.dispatch.core.incidents import get_incident
from acude.dispatch.core.tables import Incident
from acude.dispatch.scene import patients, reliefs, supplies, tours
from acude.dispatch.scene.command import assign_sector
from acude.errors import ConflictError
from acude.fleet.tables import Unit
from acude.fleet.units import unit_named
from acude.i18n import _
from acude.people.actors import Actor
from acude.people.members import members_with_ids
from acude.people.tables import Member
from acude.storage.transaction import Transaction
from acude.web.access import Caller
from acude.web.api.incident_models import IncidentView, Text
from acude.web.api.incidents import read_incident

router = APIRouter(prefix="/incidents/{incident_id}", tags=["incidents"])


class StayView(BaseModel):
    member_id: str | None
    name: str
    unit: str | None
    in_at: datetime
    out_at: datetime | None


class Attendance(BaseModel):
    member_id: Text
    present: bool = Field(description="True checks them in; false says that they have left")


class NewRelief(BaseModel):
    at: AwareDatetime


class ReliefAnswer(BaseModel):
    member_id: Text
    coming: bool


class ReliefView(BaseModel):
    due_at: datetime
    asked: int
    coming: list[str]


class Sector(BaseModel):
    unit: Text = Field(description="By name")
    sector: Text = Field(description="Empty for none")


class Words(BaseModel):
    text: Text


class SupplyView(BaseModel):
    id: int
    text: str
    asked_at: datetime


class PatientNoteView(BaseModel):
    text: str
    written_at: datetime


async def _member_id(tx: Transaction, actor: Actor, ref: str) -> int:
    [member] = await members_with_ids(tx, actor.department.id, [ref])
    return member.id


async def _relief_id(tx: Transaction, incident: Incident) -> int:
    if relief := await reliefs.relief_of(tx, incident):
        return relief.id
    raise ConflictError(_("No relief has been asked for."))


@router.get("/people")
async def read_people(caller: Caller, incident_id: int) -> list[StayView]:
    """Each stretch that someone spent on the call."""
    async with caller.acting(writes=False) as (tx, actor):
        return [
            StayView(
                member_id=stay.member.ref,
                name=stay.member.name,
                unit=(await tx.load(Unit, stay.unit_id)).name if stay.unit_id else None,
                in_at=stay.in_at,
                out_at=stay.out_at,
            )
            for stay in await tours.stays_on(tx, await get_incident(tx, actor, incident_id))
        ]


@router.post("/people")
async def check_in_or_out(caller: Caller, incident_id: int, said: Attendance) -> list[StayView]:
    async with caller.acting() as (tx, actor):
        act = tours.check_in if said.present else tours.leave_call
        await act(
            tx,
            actor,
            incident_id=incident_id,
            member_id=await _member_id(tx, actor, said.member_id),
        )
    return await read_people(caller, incident_id)


@router.get("/relief")
async def read_relief(caller: Caller, incident_id: int) -> ReliefView | None:
    async with caller.acting(writes=False) as (tx, actor):
        relief = await reliefs.relief_of(tx, await get_incident(tx, actor, incident_id))
        if relief is None:
            return None
        coming = [(await tx.load(Member, member_id)).name for member_id in relief.coming]
        return ReliefView(due_at=relief.due_at, asked=len(relief.asked), coming=coming)


@router.post("/relief", status_code=201)
async def ask_for_relief(caller: Caller, incident_id: int, new: NewRelief) -> ReliefView | None:
    async with caller.acting() as (tx, actor):
        await reliefs.ask_for_relief(tx, actor, incident_id=incident_id, at=new.at)
    return await read_relief(caller, incident_id)


@router.post("/relief/answers")
async def answer_relief(caller: Caller, incident_id: int, said: ReliefAnswer) -> ReliefView | None:
    async with caller.acting() as (tx, actor):
        await reliefs.answer_relief(
            tx,
            actor,
            relief_id=await _relief_id(tx, await get_incident(tx, actor, incident_id)),
            member_id=await _member_id(tx, actor, said.member_id),
            coming=said.coming,
        )
    return await read_relief(caller, incident_id)


@router.post("/relief/handover")
async def carry_out_relief(caller: Caller, incident_id: int) -> list[StayView]:
    async with caller.acting() as (tx, actor):
        relief_id = await _relief_id(tx, await get_incident(tx, actor, incident_id))
        await reliefs.carry_out_relief(tx, actor, relief_id=relief_id)
    return await read_people(caller, incident_id)


@router.post("/sectors")
async def give_sector(caller: Caller, incident_id: int, given: Sector) -> IncidentView:
    async with caller.acting() as (tx, actor):
        unit = await unit_named(tx, actor.department.id, given.unit)
        await assign_sector(tx, actor, incident_id=incident_id, unit_id=unit.id, text=given.sector)
    return await read_incident(caller, incident_id)


@router.get("/supplies")
async def read_supplies(caller: Caller, incident_id: int) -> list[SupplyView]:
    """The requests that have not been met."""
    async with caller.acting(writes=False) as (tx, actor):
        unmet = await supplies.open_supplies(tx, await get_incident(tx, actor, incident_id))
        return [SupplyView(id=one.id, text=one.text, asked_at=one.asked_at) for one in unmet]


@router.post("/supplies", status_code=201)
async def ask_for_supplies(caller: Caller, incident_id: int, said: Words) -> list[SupplyView]:
    async with caller.acting() as (tx, actor):
        await supplies.ask_for_supplies(tx, actor, incident_id=incident_id, text=said.text)
    return await read_supplies(caller, incident_id)


@router.post("/supplies/{request_id}/met")
async def mark_supplied(caller: Caller, incident_id: int, request_id: int) -> list[SupplyView]:
    async with caller.acting() as (tx, actor):
        await get_incident(tx, actor, incident_id)
        await supplies.mark_supplied(tx, actor, request_id=request_id)
    return await read_supplies(caller, incident_id)


@router.get("/patient-notes")
async def read_patient_notes(caller: Caller, incident_id: int) -> list[PatientNoteView]:
    """It takes a token with the scope `patients:read`."""
    async with caller.acting(writes=False) as (tx, actor):
        notes = await patients.patient_notes(tx, actor, incident_id=incident_id)
        return [PatientNoteView(text=note.text, written_at=note.written_at) for note in notes]


@router.post("/patient-notes", status_code=201)
async def note_patient(caller: Caller, incident_id: int, said: Words) -> Words:
    async with caller.acting() as (tx, actor):
        await patients.note_patient(tx, actor, incident_id=incident_id, text=said.text)
    return said
