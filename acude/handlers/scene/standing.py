"""How an incident and its units stand, in lines that several messages share."""

from datetime import datetime

from acude.dispatch.agencies.requests import agencies_to_release
from acude.dispatch.core.incidents import assignments_of
from acude.dispatch.core.tables import Assignment, Incident
from acude.dispatch.proposal.alarms import describe_level
from acude.dispatch.scene.mayday import open_maydays
from acude.dispatch.scene.positions import Nearness, Whereabouts, whereabouts
from acude.dispatch.scene.reliefs import relief_of
from acude.dispatch.scene.seats import crew_on, leader_among
from acude.dispatch.scene.supplies import open_supplies
from acude.fleet.states import UNIT_STATE_NAMES
from acude.fleet.tables import Unit, UnitState
from acude.handlers.core import phrases
from acude.handlers.core.message import Bold
from acude.handlers.location.measures import distance_text, minutes_text
from acude.handlers.scene.accounted import roll_lines as roll_lines
from acude.handlers.scene.accounted import who_calls
from acude.i18n import _
from acude.people.licences import lapsed_licences
from acude.people.tables import Department, Member
from acude.storage.transaction import Transaction
from acude.text import shorten

STATE_MARKS = {
    UnitState.AVAILABLE: "✅",
    UnitState.PRE_ALERTED: "🟡",
    UnitState.DISPATCHED: "🔔",
    UnitState.REFUSED: "🚫",
    UnitState.EN_ROUTE: "🚒",
    UnitState.ON_SCENE: "📍",
    UnitState.TO_HOSPITAL: "🚑",
    UnitState.AT_HOSPITAL: "🏥",
    UnitState.HANDED_OVER: "🤲",
    UnitState.RETURNING: "↩️",
    UnitState.RESTOCKING: "⛽",
    UnitState.IN_QUARTERS: "🏠",
    UnitState.AWAY: "🛣",
    UnitState.OUT_OF_SERVICE: "⛔",
}
_COLOURS = {Nearness.BLUE: "🔵", Nearness.GREEN: "🟢", Nearness.BLACK: "⚫", Nearness.GREY: "⚪"}


def state_line(department: Department, unit: Unit) -> str:
    since = f" {phrases.clock_time(department, unit.state_at)}" if unit.state_at else ""
    reason = f" · {shorten(unit.state_reason, 80)}" if unit.state_reason else ""
    return (
        f"{STATE_MARKS[unit.status]} {unit.name} {_(UNIT_STATE_NAMES[unit.status])}{since}{reason}"
    )


def position_text(department: Department, found: Whereabouts) -> str:
    parts = [] if found.metres is None else [distance_text(found.metres)]
    if found.arrival and found.nearness is not Nearness.BLUE:
        parts.append(minutes_text(found.arrival))
    if found.is_stale or not parts:
        parts.append(_("position at {time}", time=phrases.clock_time(department, found.at)))
    return f"{_COLOURS[found.nearness]} {' · '.join(parts)}"


async def crew_text(tx: Transaction, held: Assignment) -> str:
    crew = await crew_on(tx, held)
    leader = leader_among(held, crew)
    lapsed = await lapsed_licences(tx, await tx.load(Department, held.department_id))
    names = []
    for member in crew:
        duties = [
            *([_("in charge")] if member is leader else []),
            *([_("drives")] if member.id == held.driver_id else []),
            *([_("⚠️ licence expired")] if member.id == held.driver_id in lapsed else []),
        ]
        names.append(f"{member.name} ({', '.join(duties)})" if duties else member.name)
    return phrases.listing(names, 400)


async def trips_of(tx: Transaction, incident: Incident) -> list[tuple[Assignment, Unit]]:
    """Each unit once, with its latest trip to the incident."""
    return list(
        {unit.id: (held, unit) for held, unit in await assignments_of(tx, incident)}.values()
    )


async def unit_lines(
    tx: Transaction,
    department: Department,
    incident: Incident,
    *,
    crews: bool = False,
    positions: bool = False,
) -> list[str]:
    """One line of names, until there is something to say about one of them."""
    trips = await trips_of(tx, incident)
    placed = await whereabouts(tx, incident) if trips and positions else {}
    has_news = any(held.has_left or held.driver_id or held.refused_at for held, _unit in trips)
    if not (has_news or placed or crews):
        names = [unit.name for held, unit in trips if not held.released_at or not incident.is_open]
        return [f"🚒 {', '.join(names)}"] if names else []
    lines = []
    for held, unit in trips:
        if held.diverted_at:
            time = phrases.clock_time(department, held.diverted_at)
            lines.append(_("↪️ {unit} diverted {time}", unit=unit.name, time=time))
            continue
        if held.released_at:
            state = UnitState.REFUSED if held.refused_at else UnitState.AVAILABLE
            state = state if held.refused_at or held.available_at else UnitState.OUT_OF_SERVICE
            time = phrases.clock_time(department, held.released_at)
            lines.append(f"{STATE_MARKS[state]} {unit.name} {_(UNIT_STATE_NAMES[state])} {time}")
            continue
        parts = [state_line(department, unit)]
        parts += [f"🧭 {held.sector}"] if held.sector else []
        parts += [_("💧 Loads: {count}", count=held.loads)] if held.loads else []
        if unit.id in placed:
            parts.append(position_text(department, placed[unit.id]))
        if not crews and held.driver_id and not held.has_left:
            parts.append((await tx.load(Member, held.driver_id)).name)
        lines.append(" · ".join(parts))
        if crews and (crew := await crew_text(tx, held)):
            lines.append(f"      {crew}")
    return lines


async def mayday_lines(tx: Transaction, department: Department, incident: Incident) -> list[str]:
    lines: list[str] = []
    for mayday in await open_maydays(tx, department.id) if incident.dispatched_at else []:
        if mayday.incident_id == incident.id:
            who = (await who_calls(tx, mayday)).who
            lines.append(
                Bold(f"🆘 MAYDAY {phrases.clock_time(department, mayday.raised_at)} {who}")
            )
    return lines


async def scene_lines(tx: Transaction, department: Department, incident: Incident) -> list[str]:
    """Command, channel, size-up and the rest; none for a call that has none of them."""

    def time(moment: datetime) -> str:
        return phrases.clock_time(department, moment)

    lines = await mayday_lines(tx, department, incident)
    if incident.commander_id:
        names = (await tx.load(Member, incident.commander_id)).name
        lines.append(_("🎖 In command: {names}", names=names))
    if incident.command_post:
        lines.append(_("🎖 Command post: {text}", text=incident.command_post))
    if incident.radio_channel and incident.is_active:
        lines.append(f"📻 {incident.radio_channel}")
    if incident.alarm_level > 1:
        lines.append(f"🚨 {await describe_level(tx, incident, incident.alarm_level)}")
    if incident.size_up:
        lines.append(_("🔎 Size-up: {text}", text=shorten(incident.size_up, 400)))
    if incident.controlled_at:
        lines.append(f"{_('✅ Under control')} {time(incident.controlled_at)}")
    if incident.is_active and incident.departed_at:
        unmet = await open_supplies(tx, incident)
        lines += [_("📦 Asked for: {text}", text=request.text) for request in unmet]
        if relief := await relief_of(tx, incident):
            due = _("🔁 Relief at {time}", time=time(relief.due_at))
            lines.append(f"{due} · 🟢 {len(relief.coming)}")
    if incident.raised_at:
        lines.append(_("🏛 Raised to the emergency operations centre"))
    if incident.summary:
        lines.append(f"✍️ {shorten(incident.summary, 600)}")
    if incident.materials:
        lines.append(f"{_('Materials used')}: {shorten(incident.materials, 400)}")
    return lines


async def release_lines(tx: Transaction, incident: Incident) -> list[str]:
    names = [call.name for call in await agencies_to_release(tx, incident)]
    return [_("👋 Still to release: {names}", names=", ".join(names))] if names else []
