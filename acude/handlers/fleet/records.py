"""The fleet, and each unit's record."""

from acude.dispatch.scene.movements import report_unit
from acude.errors import NotFoundError
from acude.fleet import servicing, trips
from acude.fleet.driving import answers_for, unit_in_hand
from acude.fleet.states import UNIT_STATE_NAMES
from acude.fleet.tables import Trip, Unit, UnitState
from acude.fleet.units import all_units, drivers_by_unit, set_drivers, unit_named
from acude.handlers.core.chat import Chat
from acude.handlers.core.dialogue import ask, back, paged, show
from acude.handlers.core.message import Bold, Button, Message, button, in_rows
from acude.handlers.core.phrases import listing, name_of
from acude.handlers.core.prompts import on_prompt
from acude.handlers.core.registry import command, on_button
from acude.handlers.shifts.phrases import moment_text, span_text
from acude.i18n import N_, _
from acude.people.members import member_named
from acude.people.roles import Permission
from acude.people.tables import Department
from acude.scheduling.pauses import given_reason
from acude.scheduling.spans import Span
from acude.text import shorten


def _title(unit: Unit) -> str:
    return " · ".join(
        filter(None, [unit.name, _(UNIT_STATE_NAMES[unit.status]), unit.state_reason])
    )


@command("flota", "fleet", N_("Vehicles: trips, odometers and services"))
async def show_fleet(chat: Chat, name: str) -> None:
    if name:
        await show_unit(chat, (await unit_named(chat.tx, chat.department_id, name[:60])).id)
    else:
        await list_units(chat, 0)


@on_button("fleet")
async def list_units(chat: Chat, page: int) -> None:
    chat.actor.require(Permission.RESPOND)
    units = await all_units(chat.tx, chat.department_id)
    if not units:
        raise NotFoundError(_("There are no units yet. Run: acude import units"))
    shown, turns = paged(units, page, "fleet", size=18)
    lines = [
        _title(unit)
        + (f" · {unit.odometer_km} km" if unit.odometer_km is not None else "")
        + (" 🔧" if servicing.is_due(unit, chat.actor.department) else "")
        for unit in shown
    ]
    rows = in_rows((button(unit.name, "vehicle", unit.id) for unit in shown), 3)
    await show(chat, Message([Bold(_("🚒 Fleet")), *lines], [*rows, turns]))


def _trip_line(department: Department, trip: Trip) -> str:
    purpose = _(trips.PURPOSE_NAMES[trip.purpose])
    if trip.back_at is None:
        return f"🛣 {purpose} · {moment_text(department, trip.out_at)} · {trip.out_km} km"
    when = span_text(department, Span(trip.out_at, trip.back_at))
    return f"🛣 {purpose} · {when} · {trip.out_km}–{trip.back_km or '?'} km"


def _upkeep_lines(unit: Unit, department: Department) -> list[str]:
    lines = []
    if unit.odometer_km is not None:
        lines.append(_("Odometer reading: {km} km", km=unit.odometer_km))
    if unit.serviced_on:
        lines.append(_("Last service: {date}", date=unit.serviced_on))
    if (since := servicing.km_since_service(unit)) is not None:
        left = department.options.service_every_km - since
        if left > 0:
            lines.append(_("Next service in {km} km", km=left))
        else:
            lines.append(_("🔧 Service due: {km} km since the last", km=since))
    return lines


@on_button("vehicle")
async def show_unit(chat: Chat, unit_id: int) -> None:
    chat.actor.require(Permission.RESPOND)
    tx, department = chat.tx, chat.actor.department
    unit = await tx.find(Unit, unit_id, department_id=department.id)
    facts = [", ".join(unit.types), unit.make, unit.model, unit.year, unit.plate]
    lines = [Bold(f"🚒 {_title(unit)}"), " · ".join(str(fact) for fact in facts if fact)]
    lines += _upkeep_lines(unit, department)
    if drivers := (await drivers_by_unit(tx, department.id))[unit.id]:
        names = sorted([await name_of(tx, member_id) for member_id in drivers])
        lines.append(_("Cleared to drive it: {names}", names=listing(names, 400)))
    recent = await trips.trips_of(tx, unit, limit=4)
    lines += [_trip_line(department, trip) for trip in recent]
    for service in await servicing.services_of(tx, unit, limit=4):
        kind = _(servicing.KIND_NAMES[service.kind])
        parts = [kind, service.done_on, f"{service.km} km", service.workshop, service.description]
        lines.append(shorten("🔧 " + " · ".join(str(part) for part in parts if part), 300))
    is_theirs = await answers_for(tx, chat.actor, unit)
    rows = _actions(unit, recent[0] if recent else None) if is_theirs else []
    last_row = [back("fleet", 0)]
    if chat.actor.may(Permission.ADMINISTER):
        last_row.append(button(_("Its drivers"), "vehicle_drivers", unit.id))
    await show(chat, Message(list(filter(None, lines)), [*rows, last_row]))


def _actions(unit: Unit, trip: Trip | None) -> list[list[Button]]:
    moves = []
    if unit.state is UnitState.AWAY:
        moves.append(button(_("🏠 It is back"), "trip_back", unit.id, style="success"))
    elif unit.state is UnitState.AVAILABLE:
        moves.append(button(_("🛣 Go on a trip"), "trip_why", unit.id))
        if trip and trip.back_km is None and trip.out_km == unit.odometer_km:
            moves.append(button(_("Reading on return"), "trip_back", unit.id))
    upkeep = [button(_("🔧 Record a service"), "service_kinds", unit.id)]
    if unit.status is UnitState.OUT_OF_SERVICE:
        upkeep.append(button(_("Back in service"), "vehicle_in", unit.id))
    elif unit.state is UnitState.AVAILABLE:
        upkeep.append(button(_("Take out of service"), "vehicle_out", unit.id))
    return [moves, upkeep]


@on_button("vehicle_out")
async def ask_why_out(chat: Chat, unit_id: int) -> None:
    unit = await unit_in_hand(chat.tx, chat.actor, unit_id)
    question = _("What is wrong with {unit}?", unit=unit.name)
    await ask(chat, question, "vehicle_out", unit.id, choices=[[back("vehicle", unit.id)]])


@on_prompt("vehicle_out")
async def take_out(chat: Chat, unit_id: int) -> None:
    state, reason = UnitState.OUT_OF_SERVICE, given_reason(chat.incoming.text)
    await report_unit(chat.tx, chat.actor, unit_id=unit_id, state=state, reason=reason)
    await show_unit(chat, unit_id)


@on_button("vehicle_in")
async def put_in_service(chat: Chat, unit_id: int) -> None:
    unit = await unit_in_hand(chat.tx, chat.actor, unit_id)
    # An old button must not free a unit that has since gone to a call.
    if unit.status is UnitState.OUT_OF_SERVICE:
        await report_unit(chat.tx, chat.actor, unit_id=unit.id, state=UnitState.AVAILABLE)
    await show_unit(chat, unit_id)


@on_button("vehicle_drivers")
async def ask_drivers(chat: Chat, unit_id: int) -> None:
    chat.actor.require(Permission.ADMINISTER)
    unit = await unit_in_hand(chat.tx, chat.actor, unit_id)
    question = _(
        "Who may drive {unit}? Type all their names with commas, or - for any "
        "driver of its station.",
        unit=unit.name,
    )
    await ask(chat, question, "vehicle_drivers", unit.id, choices=[[back("vehicle", unit.id)]])


@on_prompt("vehicle_drivers")
async def take_drivers(chat: Chat, unit_id: int) -> None:
    unit = await unit_in_hand(chat.tx, chat.actor, unit_id)
    names = [name for name in chat.incoming.text.split(",") if name.strip(" -")]
    members = [await member_named(chat.tx, chat.department_id, name) for name in names]
    await set_drivers(chat.tx, chat.actor, unit, {member.id for member in members})
    await show_unit(chat, unit_id)
