"""Crews in a building: who needs help, the way to them, and their health profile."""

from acude.buildings.access import Access, ongoing_emergency
from acude.buildings.emergencies import get_emergency
from acude.buildings.graphs import graph_of
from acude.buildings.headcount import people_in, totals
from acude.buildings.health import read_profile
from acude.buildings.rescue import Approach, find_person, mark_rescued, way_to, whereabouts
from acude.buildings.tables import STILL_INSIDE, Building
from acude.handlers.buildings import phrases
from acude.handlers.buildings.buttons import back_to, point_at
from acude.handlers.core.chat import Chat
from acude.handlers.core.message import Bold, Message, button
from acude.handlers.core.registry import on_button, wording
from acude.i18n import _
from acude.storage.outbox import Notice
from acude.storage.transaction import Transaction

_WAY_PICTURE = "rescue_picture"
_PEOPLE_A_PAGE = 8


@on_button("rescue_list")
async def rescue_list(chat: Chat, building_id: int, page: int) -> None:
    chat.require_private()
    building, emergency = await get_emergency(chat.tx, chat.actor, building_id, Access.CREW)
    graph, people = await graph_of(chat.tx, building), await people_in(chat.tx, building.id)
    inside = [
        (presence, occupant) for presence, occupant in people if presence.situation in STILL_INSIDE
    ]
    start = max(page, 0) * _PEOPLE_A_PAGE
    lines = [
        Bold(f"{phrases.drill_mark(emergency)}{_('Rescue list')} · {building.name}"),
        *phrases.headcount_lines(totals(people)),
        "",
    ]
    rows = []
    for number, (presence, occupant) in enumerate(
        inside[start : start + _PEOPLE_A_PAGE], start + 1
    ):
        name = await phrases.name_of(chat.tx, occupant)
        lines.append(
            f"{number}. {_(phrases.SITUATIONS[presence.situation])} · {name} · "
            f"{graph.where(whereabouts(presence))}"
        )
        rows.append([button(f"{number}. {name}", "rescue_person", presence.id)])
    more = (
        [button(_("More »"), "rescue_list", building.id, page + 1)]
        if len(inside) > start + _PEOPLE_A_PAGE
        else []
    )
    refresh = button(_("🔄 Refresh"), "rescue_list", building.id, 0)
    await chat.reply(Message(lines, [*rows, more, [*back_to(building.id), refresh]]), in_place=True)


@on_button("rescue_person")
async def show_person(chat: Chat, presence_id: int) -> None:
    chat.require_private()
    presence, occupant = await find_person(chat.tx, chat.actor, presence_id)
    building, _emergency = await get_emergency(
        chat.tx, chat.actor, presence.building_id, Access.CREW
    )
    graph = await graph_of(chat.tx, building)
    minutes = int((chat.tx.now - presence.scanned_at).total_seconds() // 60)
    lines = [
        Bold(
            f"{_(phrases.SITUATIONS[presence.situation])} · "
            f"{await phrases.name_of(chat.tx, occupant)}"
        ),
        _(
            "Last known {minutes} min ago at: {place}",
            minutes=minutes,
            place=graph.where(presence.point),
        ),
    ]
    if whereabouts(presence) != presence.point:
        lines.append(_("Told to wait at: {place}", place=graph.where(whereabouts(presence))))
    if occupant.no_stairs:
        lines.append(_("♿ Cannot take stairs"))
    rows = [
        [
            button(_("🧭 The way there"), "rescue_reach", presence.id),
            button(_("🩺 Health"), "rescue_health", presence.id),
        ],
        [button(_("Rescued"), "rescued", presence.id, style="success")],
        [button(_("‹ Back"), "rescue_list", building.id, 0)],
    ]
    await chat.reply(Message(lines, rows), in_place=True)


@on_button("rescue_reach")
async def way_to_person(chat: Chat, presence_id: int) -> None:
    presence, _occupant = await find_person(chat.tx, chat.actor, presence_id)
    approach = await way_to(
        chat.tx, chat.actor, building_id=presence.building_id, point=whereabouts(presence)
    )
    await _send_way(chat, await chat.tx.load(Building, presence.building_id), approach)


@on_button("rescue_way")
async def way_to_point(chat: Chat, building_id: int, mark: str, position: int) -> None:
    building, _emergency = await get_emergency(chat.tx, chat.actor, building_id, Access.CREW)
    point = point_at(building, await graph_of(chat.tx, building), mark, position)
    await _send_way(
        chat, building, await way_to(chat.tx, chat.actor, building_id=building.id, point=point)
    )


async def _send_way(chat: Chat, building: Building, approach: Approach) -> None:
    chat.require_private()
    graph, path = await graph_of(chat.tx, building), approach.path
    lines: list[str] = [Bold(f"🧭 {graph.where(path[0])} → {graph.where(path[-1])}")]
    if approach.crosses_hazard:
        lines.append(_("⚠️ This way goes through fire or smoke. There is no other."))
    lines += phrases.step_lines(graph, graph.steps(path))
    lines += [
        f"🧯 {graph.spots[p].label}: {', '.join(graph.spots[p].equipment)}"
        for p in path
        if graph.spots[p].equipment
    ][:10]
    await chat.reply(Message(lines, [[button(_("Rescue list"), "rescue_list", building.id, 0)]]))
    if len(path) > 1:
        await chat.reply_with(_WAY_PICTURE, {"building": building.id, "path": path})


@wording(_WAY_PICTURE)
async def word_way_picture(tx: Transaction, notice: Notice) -> Message | None:
    building = await tx.load(Building, notice.payload["building"])
    emergency = await ongoing_emergency(tx, building.id)
    if emergency is None:
        return None
    picture = await phrases.way_picture(tx, building, notice.payload["path"], emergency.obstacles)
    return Message([_("Follow the green line, from the blue point.")], file=picture)


@on_button("rescue_health")
async def show_health(chat: Chat, presence_id: int) -> None:
    chat.require_private()
    facts = await read_profile(chat.tx, chat.actor, presence_id=presence_id)
    _presence, occupant = await find_person(chat.tx, chat.actor, presence_id)
    lines = [f"{label}: {value}" for label, value in facts.items()]
    lines.append(
        _("As they wrote it. Your reading was logged.")
        if facts
        else _("They keep no health profile.")
    )
    # In place, so that going back takes it off the phone.
    title = Bold(f"🩺 {await phrases.name_of(chat.tx, occupant)}")
    await chat.reply(
        Message([title, *lines], [[button(_("‹ Back"), "rescue_person", presence_id)]]),
        in_place=True,
    )


@on_button("rescued")
async def rescued(chat: Chat, presence_id: int) -> None:
    presence = await mark_rescued(chat.tx, chat.actor, presence_id=presence_id)
    await rescue_list(chat, presence.building_id, 0)
