"""The incident API. Each route calls the same actions as the bot."""

from typing import Annotated

from fastapi import APIRouter, Header, Query, Request, Response

from acude.dispatch.callouts.answers import record_answer
from acude.dispatch.callouts.notes import add_note
from acude.dispatch.calls import ending, intake, sending
from acude.dispatch.core.call_types import call_type_coded
from acude.dispatch.core.incidents import get_incident, list_incidents
from acude.dispatch.core.states import ACTIVE, IncidentState
from acude.dispatch.location import locating
from acude.dispatch.location.geocoding import survey_ahead
from acude.dispatch.proposal import picking
from acude.fleet.units import unit_named
from acude.handlers.log.history import history_of
from acude.people.actors import Actor
from acude.people.members import member_named, members_with_ids
from acude.people.roles import Permission
from acude.people.stations import station_named
from acude.storage.transaction import Transaction
from acude.web.access import Caller
from acude.web.api.incident_models import (
    Answer,
    Cancellation,
    Closing,
    IncidentChanges,
    IncidentEdit,
    IncidentSummary,
    IncidentView,
    LogEntryView,
    NewIncident,
    NewNote,
    Recipients,
    summary_of,
    view_of,
)
from acude.web.api.paging import Limit, link_next

router = APIRouter(prefix="/incidents", tags=["incidents"])


@router.post("", status_code=201)
async def create_incident(
    caller: Caller,
    new: NewIncident,
    idempotency_key: Annotated[str | None, Header(max_length=255)] = None,
) -> IncidentView:
    """Answers once the incident, and its pages, are stored. A repeated key changes nothing."""
    findings = await survey_ahead(
        caller.database, caller.token.department_id, address=new.address or "", position=new.pin
    )
    async with caller.acting() as (tx, actor):
        incident = (
            await intake.incident_with_key(tx, actor, idempotency_key) if idempotency_key else None
        )
        if incident is None:
            incident = await intake.open_intake(tx, actor, idempotency_key=idempotency_key or None)
            await _edit(tx, actor, incident.id, new)
            if findings:
                await locating.take_findings(tx, actor, incident, findings)
            await picking.pick_alarm_level(
                tx, actor, incident_id=incident.id, level=new.alarm_level
            )
            await _pick(tx, actor, incident.id, new)
            if new.dispatch:
                await sending.dispatch_incident(tx, actor, incident_id=incident.id)
            else:
                await intake.record_incident(tx, actor, incident_id=incident.id)
    return await read_incident(caller, incident.id)


@router.get("")
async def read_incidents(
    caller: Caller,
    request: Request,
    response: Response,
    state: Annotated[
        list[IncidentState] | None, Query(description="Active ones, unless given")
    ] = None,
    limit: Limit = 100,
    before: Annotated[int | None, Query(ge=1, lt=2**63, description="An id, to page on")] = None,
) -> list[IncidentSummary]:
    """Newest first."""
    async with caller.acting(writes=False) as (tx, actor):
        found = await list_incidents(tx, actor, state or ACTIVE, limit=limit + 1, before_id=before)
        if found[limit:]:
            link_next(request, response, before=found[limit - 1].id)
        return [await summary_of(tx, incident) for incident in found[:limit]]


@router.get("/{incident_id}")
async def read_incident(caller: Caller, incident_id: int) -> IncidentView:
    async with caller.acting(writes=False) as (tx, actor):
        return await view_of(tx, await get_incident(tx, actor, incident_id))


@router.get("/{incident_id}/log")
async def read_log(caller: Caller, incident_id: int) -> list[LogEntryView]:
    async with caller.acting(writes=False) as (tx, actor):
        history = await history_of(tx, await get_incident(tx, actor, incident_id))
    return [
        LogEntryView(at=e.at, kind=e.kind, channel=e.channel, by=e.who, text=e.what)
        for e in history
    ]


@router.patch("/{incident_id}")
async def edit_incident(caller: Caller, incident_id: int, changes: IncidentEdit) -> IncidentView:
    async with caller.acting() as (tx, actor):
        await _edit(tx, actor, incident_id, changes)
    return await read_incident(caller, incident_id)


@router.post("/{incident_id}/dispatch")
async def dispatch(caller: Caller, incident_id: int, to: Recipients | None = None) -> IncidentView:
    """Dispatch a recorded incident, or send more units and people to a dispatched one."""
    to = to or Recipients()
    async with caller.acting() as (tx, actor):
        incident = await get_incident(tx, actor, incident_id)
        if incident.dispatched_at and (to.units or to.stations or to.members):
            units, stations, members = await _ids_of(tx, actor, to)
            if units:
                await sending.dispatch_units(tx, actor, incident_id=incident_id, unit_ids=units)
            await sending.page_more(
                tx, actor, incident_id=incident_id, member_ids=members, station_ids=stations
            )
        else:
            await _pick(tx, actor, incident_id, to)
            await sending.dispatch_incident(tx, actor, incident_id=incident_id)
    return await read_incident(caller, incident_id)


@router.post("/{incident_id}/notes", status_code=201)
async def create_note(caller: Caller, incident_id: int, note: NewNote) -> IncidentView:
    async with caller.acting() as (tx, actor):
        await add_note(tx, actor, incident_id=incident_id, text=note.text)
    return await read_incident(caller, incident_id)


@router.post("/{incident_id}/answers")
async def create_answer(caller: Caller, incident_id: int, answer: Answer) -> IncidentView:
    """Record what a member said by radio, by phone or in person."""
    async with caller.acting() as (tx, actor):
        actor.require(Permission.DISPATCH)
        member = await member_named(tx, actor.department.id, answer.member_id)
        await record_answer(
            tx,
            actor,
            incident_id=incident_id,
            member_id=member.id,
            accept=answer.going,
            minutes=answer.minutes,
        )
    return await read_incident(caller, incident_id)


@router.post("/{incident_id}/cancel")
async def cancel(caller: Caller, incident_id: int, cancellation: Cancellation) -> IncidentView:
    async with caller.acting() as (tx, actor):
        await ending.cancel_incident(tx, actor, incident_id=incident_id, reason=cancellation.reason)
    return await read_incident(caller, incident_id)


@router.post("/{incident_id}/close")
async def close(caller: Caller, incident_id: int, closing: Closing | None = None) -> IncidentView:
    agrees = closing is not None and closing.commander_agrees
    async with caller.acting() as (tx, actor):
        await ending.close_incident(tx, actor, incident_id=incident_id, commander_agrees=agrees)
    return await read_incident(caller, incident_id)


async def _edit(tx: Transaction, actor: Actor, incident_id: int, changes: IncidentChanges) -> None:
    call_type = (
        await call_type_coded(tx, actor.department.id, changes.code) if changes.code else None
    )
    await intake.edit_incident(
        tx,
        actor,
        incident_id=incident_id,
        texts=changes.texts,
        call_type_id=call_type.id if call_type else None,
        severity=changes.severity,
        source=changes.source,
        seen=changes.seen if isinstance(changes, IncidentEdit) else None,
    )
    if changes.pin:
        await locating.pin_incident(tx, actor, incident_id=incident_id, point=changes.pin)


async def _ids_of(
    tx: Transaction, actor: Actor, to: Recipients
) -> tuple[list[int], list[int], list[int]]:
    department_id = actor.department.id
    return (
        [(await unit_named(tx, department_id, name)).id for name in to.units or []],
        [(await station_named(tx, department_id, name)).id for name in to.stations or []],
        [member.id for member in await members_with_ids(tx, department_id, to.members or [])],
    )


async def _pick(tx: Transaction, actor: Actor, incident_id: int, to: Recipients) -> None:
    units, stations, members = await _ids_of(tx, actor, to)
    if to.units is not None:
        await picking.pick_units(tx, actor, incident_id=incident_id, unit_ids=units)
    if stations or members:
        await picking.pick_only(
            tx, actor, incident_id=incident_id, member_ids=members, station_ids=stations
        )
