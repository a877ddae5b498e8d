"""A building's plans, for those who are sent to it."""

from acude.buildings.graphs import graph_of
from acude.buildings.register import building_to_consult, buildings_at
from acude.buildings.tables import Building
from acude.dispatch.core.tables import Incident
from acude.handlers.core.chat import Chat
from acude.handlers.core.message import Bold, Button, File, Message, button, in_rows
from acude.handlers.core.registry import on_button
from acude.i18n import _
from acude.storage.transaction import Transaction
from acude.storage.uploads import Upload
from acude.text import shorten

_PLAN_PART = 3500


async def building_buttons(tx: Transaction, incident: Incident) -> list[Button]:
    return [
        button(f"🏢 {b.name}", "building_plans", b.id)
        for b in (await buildings_at(tx, incident))[:2]
    ]


@on_button("building_plans")
async def offer_plans(chat: Chat, building_id: int) -> None:
    chat.require_private()
    building, is_evacuating = await building_to_consult(chat.tx, chat.actor, building_id)
    graph = await graph_of(chat.tx, building)
    equipment = [
        f"🧯 {graph.where(spot.id)}: {', '.join(spot.equipment)}"
        for spot in graph.layout.points
        if spot.equipment
    ]
    lines = [
        Bold(f"🏢 {building.name}"),
        _(
            "Floors: {floors} · exits: {exits} · lifts: {lifts}",
            floors=len(graph.floor_names),
            exits=building.exits,
            lifts=building.lifts,
        ),
        *equipment[:20],
    ]
    floors = [
        button(f"🗺 {name}", "building_image", building.id, n)
        for n, (floor, name) in enumerate(graph.floor_names.items())
        if floor in building.images
    ]
    rows = [
        [button(_("Who is inside"), "building", building.id, True, style="danger")]
        if is_evacuating
        else [],
        *in_rows(floors[:60], 3),
        *(
            [button(f"📄 {plan['title']}", "building_text", building.id, n)]
            for n, plan in enumerate(building.plans)
        ),
    ]
    await chat.reply(Message(lines, rows))


async def _consulted(chat: Chat, building_id: int) -> Building:
    chat.require_private()
    return (await building_to_consult(chat.tx, chat.actor, building_id))[0]


@on_button("building_image")
async def send_image(chat: Chat, building_id: int, position: int) -> None:
    building = await _consulted(chat, building_id)
    for n, (floor, name) in enumerate((await graph_of(chat.tx, building)).floor_names.items()):
        if n == position and floor in building.images:
            upload = await chat.tx.load(Upload, building.images[floor]["upload"])
            await chat.reply(Message([f"{building.name} · {name}"], file=File.stored(upload)))


@on_button("building_text")
async def send_text(chat: Chat, building_id: int, position: int) -> None:
    building = await _consulted(chat, building_id)
    for plan in building.plans[max(position, 0) :][:1]:
        for start in range(0, len(plan["text"]), _PLAN_PART):
            await chat.reply(
                Message(
                    [
                        Bold(shorten(f"📄 {plan['title']}", 100)),
                        plan["text"][start : start + _PLAN_PART],
                    ]
                )
            )
