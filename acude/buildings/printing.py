"""Preparing a building's signs for the printer."""

from collections.abc import Callable

from acude.buildings.graphs import graph_of
from acude.buildings.signs import issue_signs
from acude.buildings.tables import Building
from acude.people.actors import Actor
from acude.storage.bots import bot_username
from acude.storage.transaction import Transaction


async def prepare_signs(
    tx: Transaction, actor: Actor, *, building_id: int, floor: str | None = None
) -> Callable[[], bytes]:
    """Issues the codes. What it returns draws the PDF, slowly: call it after the transaction."""
    codes = await issue_signs(tx, actor, building_id=building_id)
    building = await tx.load(Building, building_id)
    graph = await graph_of(tx, building)
    wanted = {
        point: code for point, code in codes.items() if floor in (None, graph.spots[point].floor)
    }
    username, number = (
        await bot_username(tx, actor.department.bot_id),
        tx.settings.twilio_whatsapp_from,
    )

    def draw() -> bytes:
        from acude.buildings.sign_sheets import Doors, sign_sheets

        return sign_sheets(building.name, graph, wanted, Doors(username, number))

    return draw
