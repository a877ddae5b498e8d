"""The whole fleet at a glance, and one unit wherever it is."""

from acude.dispatch.core.tables import Incident
from acude.dispatch.scene.positions import whereabouts
from acude.dispatch.scene.radio_codes import leading_units
from acude.dispatch.scene.seats import assignment_of, last_assignment_of, ride_of
from acude.errors import InvalidError
from acude.fleet.driving import is_cleared
from acude.fleet.tables import Unit
from acude.fleet.units import all_units, drivers_by_unit, unit_named
from acude.handlers.core import phrases
from acude.handlers.core.chat import Chat
from acude.handlers.core.message import Bold, Message, button, in_rows
from acude.handlers.core.registry import command, on_button
from acude.handlers.location.position import map_link
from acude.handlers.scene import standing
from acude.handlers.scene.odometer import ask_km, take_km
from acude.handlers.scene.steps import step_rows
from acude.i18n import N_, _
from acude.people.members import active_members
from acude.people.roles import Permission
from acude.people.tables import Department
from acude.storage.transaction import Transaction

_PER_MESSAGE = 24


async def available_lines(tx: Transaction, department: Department) -> list[str]:
    """Each available unit, with its drivers who are on no other."""
    cleared = await drivers_by_unit(tx, department.id)
    members = await active_members(tx, department.id)
    lines = []
    for unit in await all_units(tx, department.id):
        if unit.is_available:
            drivers = [member for member in members if is_cleared(member, unit, cleared[unit.id])]
            free = [member.name for member in drivers if not await ride_of(tx, member.id)]
            names = phrases.listing(free, 80) or _("no free driver")
            lines.append(f"{standing.STATE_MARKS[unit.status]} {unit.name} · {names}")
    return lines


async def _unit_line(tx: Transaction, department: Department, unit: Unit) -> str:
    parts = [standing.state_line(department, unit)]
    if held := await assignment_of(tx, unit):
        incident = await tx.load(Incident, held.incident_id)
        parts.append(phrases.number_of(incident))
        if found := (await whereabouts(tx, incident)).get(unit.id):
            parts.append(standing.position_text(department, found))
    return " · ".join(parts)


@command("unidades", "units", N_("Where each unit is, and which are free"))
async def list_units(chat: Chat, text: str) -> None:
    chat.actor.require(Permission.RESPOND)
    tx, department = chat.tx, chat.actor.department
    if text:
        await show_unit(chat, (await unit_named(tx, department.id, text)).id)
        return
    fleet = await all_units(tx, department.id)
    if not fleet:
        await chat.reply(_("No units are listed yet."))
    free = iter(await available_lines(tx, department))
    for start in range(0, len(fleet), _PER_MESSAGE):
        shown = fleet[start : start + _PER_MESSAGE]
        lines = [
            next(free) if u.is_available else await _unit_line(tx, department, u) for u in shown
        ]
        title = _(
            "{units}: {free} of {total} available",
            units=phrases.unit_word(department.options),
            free=sum(unit.is_available for unit in fleet),
            total=len(fleet),
        )
        buttons = (button(unit.name, "unit", unit.id) for unit in shown)
        await chat.reply(Message([Bold(title), *lines], in_rows(buttons, 4)))


@on_button("unit")
async def show_unit(chat: Chat, unit_id: int) -> None:
    chat.actor.require(Permission.RESPOND)
    tx = chat.tx
    unit = await tx.find(Unit, unit_id, department_id=chat.department_id)
    lines: list[str] = [Bold(await _unit_line(tx, chat.actor.department, unit))]
    rows = await step_rows(tx, chat.actor, unit)
    if held := await assignment_of(tx, unit):
        incident = await tx.load(Incident, held.incident_id)
        lines.append(phrases.where(incident))
        if crew := await standing.crew_text(tx, held):
            lines.append(f"👥 {crew}")
        if found := (await whereabouts(tx, incident)).get(unit.id):
            lines.append(map_link(found.position))
        rows.append([button(_("Open its card"), "my_unit", incident.id, unit.id)])
    await chat.reply(Message(lines, rows))


@command("km", "odometer", N_("Record a unit's odometer"))
async def give_km(chat: Chat, text: str) -> None:
    chat.actor.require(Permission.RESPOND)
    tx = chat.tx
    fleet = await all_units(tx, chat.department_id)
    units, reading = leading_units(text, fleet)
    if not units and (ride := await ride_of(tx, chat.member.id)):
        units = [await tx.load(Unit, ride.unit_id)]
    if not units:
        trips = {unit: await last_assignment_of(tx, unit) for unit in fleet}
        driven = {
            u: t.dispatched_at for u, t in trips.items() if t and t.driver_id == chat.member.id
        }
        units = sorted(driven, key=lambda unit: driven[unit])[-1:]
    if len(units) != 1:
        raise InvalidError(_("Name the unit too, as in: /odometer B-1 45210"))
    await (take_km(chat, units[0].id, reading) if reading else ask_km(chat, units[0].id))
