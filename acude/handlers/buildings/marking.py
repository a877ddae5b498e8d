"""Pointing at a place in a building: to sound the alarm, mark a hazard or reopen a passage."""

from acude.buildings import emergencies
from acude.buildings.access import Access, get_building, ongoing_emergency
from acude.buildings.graphs import graph_of
from acude.buildings.tables import Building, Hazard
from acude.handlers.buildings.buttons import back_to, mark_of, page_of, point_at
from acude.handlers.buildings.staff import show_building
from acude.handlers.core.chat import Chat
from acude.handlers.core.message import Bold, Button, Message, button
from acude.handlers.core.registry import on_button
from acude.i18n import _


def _question(purpose: str) -> str:
    return _("Where to?") if purpose == "way" else _("Where is the fire or the smoke?")


def _escape_row(building: Building, purpose: str) -> list[Button]:
    """Not knowing where the fire is must not hold up the alarm."""
    if purpose not in ("declare", "drill"):
        return []
    return [
        button(
            _("Not known: evacuate now"),
            "building_alarm",
            building.id,
            purpose == "drill",
            style="danger",
        )
    ]


@on_button("building_floors")
async def choose_floor(chat: Chat, building_id: int, purpose: str, page: int) -> None:
    chat.require_private()
    building = await get_building(chat.tx, chat.actor, building_id, Access.CREW)
    floors = (await graph_of(chat.tx, building)).floor_names.values()
    if len(floors) == 1:
        await choose_point(chat, building.id, purpose, 0, 0)
        return
    buttons = [
        button(name, "building_points", building.id, purpose[:8], n, 0)
        for n, name in enumerate(floors)
    ]
    rows = [
        _escape_row(building, purpose),
        *page_of(buttons, page, "building_floors", building.id, purpose[:8]),
        back_to(building.id),
    ]
    await chat.reply(Message([Bold(building.name), _question(purpose)], rows), in_place=True)


@on_button("building_points")
async def choose_point(chat: Chat, building_id: int, purpose: str, floor: int, page: int) -> None:
    chat.require_private()
    building = await get_building(chat.tx, chat.actor, building_id, Access.CREW)
    graph, emergency = (
        await graph_of(chat.tx, building),
        await ongoing_emergency(chat.tx, building.id),
    )
    floor_id = next((name for n, name in enumerate(graph.floor_names) if n == floor), None)
    marks = {
        point: "🔥 " if kind == Hazard.FIRE else "💨 "
        for point, kind in (emergency.hazards if emergency else {}).items()
    }
    verb = ("rescue_way",) if purpose == "way" else ("building_point", purpose[:8])
    buttons = [
        button(marks.get(spot.id, "") + spot.label, *verb, building.id, mark_of(building), n)
        for n, spot in enumerate(graph.layout.points)
        if spot.floor == floor_id
    ]
    rows = [
        _escape_row(building, purpose),
        *page_of(buttons, page, "building_points", building.id, purpose[:8], floor),
        back_to(building.id),
    ]
    await chat.reply(Message([Bold(building.name), _question(purpose)], rows), in_place=True)


@on_button("building_point")
async def point_chosen(
    chat: Chat, purpose: str, building_id: int, mark: str, position: int
) -> None:
    chat.require_private()
    building = await get_building(chat.tx, chat.actor, building_id, Access.CREW)
    graph = await graph_of(chat.tx, building)
    point = point_at(building, graph, mark, position)
    kinds = {Hazard.FIRE.value: _("🔥 Fire"), Hazard.SMOKE.value: _("💨 Smoke")}
    if purpose == "mark":
        kinds["clear"] = _("Clear")
    buttons = [
        button(label, "building_mark", purpose[:8], building.id, mark, position, kind)
        for kind, label in kinds.items()
    ]
    question = (
        _("What is there?")
        if purpose == "mark"
        else _("What is there? Your answer sounds the alarm.")
    )
    await chat.reply(
        Message([Bold(graph.where(point)), question], [buttons, back_to(building.id)]),
        in_place=True,
    )


@on_button("building_mark")
async def mark_point(
    chat: Chat, purpose: str, building_id: int, mark: str, position: int, kind: str
) -> None:
    tx, actor = chat.tx, chat.actor
    building = await get_building(tx, actor, building_id, Access.CREW)
    point = point_at(building, await graph_of(tx, building), mark, position)
    hazard = next((hazard for hazard in Hazard if hazard == kind), None)
    emergency = await ongoing_emergency(tx, building.id)
    # Someone else may have sounded the alarm meanwhile; where the fire is still matters.
    is_sounded = emergency and (purpose == "drill") == emergency.is_drill
    if purpose in ("declare", "drill") and hazard and not is_sounded:
        await emergencies.declare_emergency(
            tx, actor, building_id=building.id, hazards={point: hazard}, is_drill=purpose == "drill"
        )
    else:
        await emergencies.mark_hazard(
            tx, actor, building_id=building.id, point=point, hazard=hazard
        )
    await show_building(chat, building.id, False)


@on_button("building_alarm")
async def sound_alarm(chat: Chat, building_id: int, is_drill: bool) -> None:
    await emergencies.declare_emergency(
        chat.tx, chat.actor, building_id=building_id, hazards={}, is_drill=is_drill
    )
    await show_building(chat, building_id, False)


@on_button("building_blocked")
async def list_blocked(chat: Chat, building_id: int, page: int) -> None:
    chat.require_private()
    building, emergency = await emergencies.get_emergency(
        chat.tx, chat.actor, building_id, Access.CREW
    )
    graph = await graph_of(chat.tx, building)
    position = {point: n for n, point in enumerate(graph.spots)}
    buttons = [
        button(
            f"{graph.spots[a].label} ↔ {graph.spots[b].label}",
            "building_reopen",
            building.id,
            mark_of(building),
            position[a],
            position[b],
        )
        for a, b in (passage.values() for passage in emergency.blocked)
    ]
    rows = [*page_of(buttons, page, "building_blocked", building.id), back_to(building.id)]
    await chat.reply(
        Message([Bold(building.name), _("Tap a passage that is open again.")], rows), in_place=True
    )


@on_button("building_reopen")
async def reopen(chat: Chat, building_id: int, mark: str, first: int, second: int) -> None:
    building = await get_building(chat.tx, chat.actor, building_id, Access.CREW)
    graph = await graph_of(chat.tx, building)
    start, end = (point_at(building, graph, mark, position) for position in (first, second))
    await emergencies.set_passage(
        chat.tx, chat.actor, building_id=building.id, start=start, end=end, blocked=False
    )
    await show_building(chat, building.id, False)
