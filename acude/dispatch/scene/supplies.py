"""Requests for anything that is neither a unit nor people. Each stays open until it is met."""

from datetime import timedelta

from sqlalchemy import select

from acude.dispatch.alerts.insisting import insist
from acude.dispatch.alerts.rules import Rule
from acude.dispatch.alerts.tables import Alert
from acude.dispatch.core.cards import operators_of
from acude.dispatch.core.tables import Incident
from acude.dispatch.scene.access import attended_incident
from acude.dispatch.scene.tables import SupplyRequest
from acude.dispatch.scene.telling import announce, command_of
from acude.errors import ConflictError, InvalidError
from acude.i18n import N_, _
from acude.people.actors import Actor
from acude.people.tables import Member
from acude.storage.transaction import Transaction
from acude.text import fold, one_line, within

MAX_TEXT = 200


async def open_supplies(tx: Transaction, incident: Incident) -> list[SupplyRequest]:
    return await tx.all(
        select(SupplyRequest)
        .where(SupplyRequest.incident_id == incident.id, SupplyRequest.met_at.is_(None))
        .order_by(SupplyRequest.id)
    )


async def _is_unmet(tx: Transaction, alert: Alert) -> bool:
    request = await tx.load(SupplyRequest, alert.payload["supply"])
    return request.met_at is None and (await tx.load(Incident, request.incident_id)).is_active


async def _operators(tx: Transaction, alert: Alert) -> list[Member]:
    return await operators_of(tx, await tx.load(Incident, alert.payload["incident"]))


SUPPLY_WANTED = Rule(
    kind="supply_wanted",
    title=N_("A request has not been met"),
    is_needed=_is_unmet,
    first=_operators,
    every=timedelta(minutes=10),
    quick_rings=3,
    slowly=timedelta(minutes=30),
    past_budget=False,
)


async def ask_for_supplies(
    tx: Transaction, actor: Actor, *, incident_id: int, text: str
) -> SupplyRequest:
    incident = await attended_incident(tx, actor, incident_id)
    text = within(one_line(text), MAX_TEXT, name=_("Message"))
    if not text:
        raise InvalidError(_("The message is empty."))
    if any(fold(other.text) == fold(text) for other in await open_supplies(tx, incident)):
        raise ConflictError(_("That has been asked for, and is waiting for the operator."))
    request = await tx.create(
        SupplyRequest(
            department_id=incident.department_id,
            incident_id=incident.id,
            text=text,
            asked_by_id=actor.member_id,
            asked_at=tx.now,
        )
    )
    operators = await operators_of(tx, incident)
    told = [member for member in await command_of(tx, incident) if member not in operators]
    await announce(tx, actor, incident, told, "supply_asked", text=text)
    await insist(
        tx,
        SUPPLY_WANTED,
        department_id=incident.department_id,
        subject=f"supply:{request.id}",
        incident_id=incident.id,
        payload={"supply": request.id},
    )
    return request


async def mark_supplied(tx: Transaction, actor: Actor, *, request_id: int) -> SupplyRequest:
    request = await tx.find(SupplyRequest, request_id, department_id=actor.department.id)
    incident = await attended_incident(tx, actor, request.incident_id)
    if request.met_at:
        raise ConflictError(_("That request has already been answered."))
    request.met_at = tx.now
    told = [*await command_of(tx, incident), *await tx.load_all(Member, [request.asked_by_id])]
    await announce(tx, actor, incident, told, "supply_met", text=request.text)
    return request
