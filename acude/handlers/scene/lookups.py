"""The questions that fill the radio, each answered by a tap."""

from collections.abc import Awaitable, Callable
from datetime import datetime
from typing import NamedTuple

from acude.dispatch.callouts import briefing
from acude.dispatch.core.incidents import assignments_of
from acude.dispatch.core.tables import Assignment, Incident
from acude.dispatch.scene.seats import ride_of
from acude.errors import InvalidError
from acude.fleet.states import UNIT_STATE_NAMES
from acude.fleet.tables import UnitState
from acude.geo.links import coordinates
from acude.handlers.card.screens import View, screen
from acude.handlers.core import phrases
from acude.handlers.core.chat import Chat
from acude.handlers.core.message import Bold, Button, Message, button, in_rows
from acude.handlers.location import surroundings
from acude.handlers.location.position import map_links
from acude.handlers.log.history import entry_in_words
from acude.handlers.scene.acts import act, call_command, open_screen
from acude.handlers.scene.fleet import available_lines
from acude.handlers.scene.standing import unit_lines
from acude.i18n import N_, _
from acude.people.roles import Permission
from acude.storage.log import incident_log
from acude.storage.transaction import Transaction
from acude.text import shorten, words

# What is worth hearing again.
_SPOKEN = (
    "note",
    "instruction",
    "size_up",
    "message",
    "message_from_unit",
    "radio_channel",
    "command_post",
    "evacuate",
)


async def _units(view: View) -> list[str]:
    attending = await unit_lines(
        view.tx, view.department, view.incident, crews=True, positions=True
    )
    available = await available_lines(view.tx, view.department)
    return [*(attending or ["—"]), "", Bold(_("Still available")), *(available or ["—"])]


def call_times(incident: Incident) -> list[tuple[str, datetime]]:
    times = {
        _("Call received"): incident.received_at,
        _("Called out"): incident.dispatched_at,
        _("First departure"): incident.departed_at,
        _("Under control"): incident.controlled_at,
        _("Ended"): incident.ended_at,
        _("All back"): incident.finished_at if incident.departed_at else None,
        _("Signed"): incident.signed_at,
    }
    return [(label, at) for label, at in times.items() if at]


def unit_times(held: Assignment) -> dict[UnitState, datetime | None]:
    return {
        UnitState.DISPATCHED: held.dispatched_at,
        UnitState.REFUSED: held.refused_at,
        UnitState.EN_ROUTE: held.en_route_at,
        UnitState.ON_SCENE: held.on_scene_at,
        UnitState.RETURNING: held.returning_at,
        UnitState.IN_QUARTERS: held.in_quarters_at,
        UnitState.AVAILABLE: held.available_at,
    }


async def _times(view: View) -> list[str]:
    department = view.department
    lines = [f"{department.local(at):%H:%M:%S} {label}" for label, at in call_times(view.incident)]
    for held, unit in await assignments_of(view.tx, view.incident):
        steps = (
            f"{_(UNIT_STATE_NAMES[state])} {phrases.clock_time(department, at)}"
            for state, at in unit_times(held).items()
            if at
        )
        lines.append(f"🚒 {unit.name}: {', '.join(steps)}")
    for entry in await incident_log(view.tx, view.incident.id):
        if entry.kind == "correction":
            lines.append(shorten(await entry_in_words(view.tx, entry), 300))
    return lines


async def _address(view: View) -> list[str]:
    lines = [phrases.where(view.incident), *phrases.particulars(view.incident, details=300)]
    if at := view.incident.position:
        lines += [coordinates(at), map_links(at)]
    return lines


async def _last(view: View) -> list[str]:
    """Instructions to other units are left out for someone who rides one."""
    ride = await ride_of(view.tx, view.actor.member_id if view.actor else None)
    spoken = [
        entry
        for entry in await incident_log(view.tx, view.incident.id)
        if entry.kind in _SPOKEN
        and not (entry.kind == "instruction" and ride and entry.data["unit"] != ride.unit_id)
    ]
    return [
        f"{phrases.clock_time(view.department, entry.at)} "
        f"{shorten(await entry_in_words(view.tx, entry), 500)}"
        for entry in spoken[:-6:-1]
    ]


def _nearby(
    *finders: Callable[[Transaction, Incident], Awaitable[list[str]]],
) -> Callable[[View], Awaitable[list[str]]]:
    async def answer(view: View) -> list[str]:
        if view.incident.position is None:
            return [_("This call has no position yet. The operator can share a pin for it.")]
        return [line for find in finders for line in await find(view.tx, view.incident)]

    return answer


class Topic(NamedTuple):
    label: str
    # Beginnings of the words that ask for it.
    spellings: str
    answer: Callable[[View], Awaitable[list[str]]]


TOPICS = {
    "units": Topic(N_("🚒 Attending"), "unit unidad carro concurr disponib availab", _units),
    "times": Topic(N_("🕐 Times"), "time hora", _times),
    "address": Topic(N_("📍 Address"), "address direcc", _address),
    "water": Topic(
        N_("🚰 Hydrants"), "water hydrant agua grifo hidrante", _nearby(surroundings.water_lines)
    ),
    "risks": Topic(
        N_("⚠️ Risks"),
        "risk riesgo hospital",
        _nearby(surroundings.risk_lines, surroundings.hospital_lines),
    ),
    "building": Topic(
        N_("🏢 Building"), "building edificio plan", _nearby(surroundings.place_lines)
    ),
    "last": Topic(N_("🔁 Say again"), "last again ultimo repit repet", _last),
}


def lookup_rows(view: View, *, chosen: str = "") -> list[list[Button]]:
    buttons = [
        view.go(_(topic.label), "info", name, style="primary" if name == chosen else None)
        for name, topic in TOPICS.items()
        if chosen or name != "last"
    ]
    return in_rows(buttons, 3)


@screen("info", needs=Permission.RESPOND)
async def look_up(view: View, name: str = "units") -> Message:
    name = name if name in TOPICS else "units"
    topic = TOPICS[name]
    answer = await topic.answer(view) or [_("Nothing is on record.")]
    rows = lookup_rows(view, chosen=name)
    rows[-1].append(view.go(_("📎 Plans, photos"), "files"))
    if view.incident.position and view.incident.is_active:
        rows[-1].append(view.act(_("🗺 Map"), "do", "map"))
    last_row = [*view.back(), button(_("☣️ Hazmat"), "hazmat")]
    return Message([view.title, "", Bold(_(topic.label)), *answer], [*rows, last_row])


@call_command(
    "info", "info", N_("Units, times, address, hydrants, risks"), shown_to=Permission.RESPOND
)
async def ask(chat: Chat, incident: Incident, text: str) -> None:
    fitting = [
        name
        for word in words(text)
        for name, topic in TOPICS.items()
        if word.startswith(tuple(topic.spellings.split()))
    ]
    if text and not fitting:
        raise InvalidError(
            _("After /info put one of: units, times, address, hydrants, risks, building, last.")
        )
    await open_screen(chat, incident, "info", *fitting[:1])


@act("map")
async def send_map(chat: Chat, incident: Incident, _text: str) -> None:
    await chat.reply_with(briefing.SURROUNDINGS, {"incident": incident.id})
