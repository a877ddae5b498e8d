"""The QR codes on the walls. Each is a random code, so that none can be guessed from another."""

import secrets
from collections.abc import Collection

from sqlalchemy import select

from acude.buildings.access import Access, get_building
from acude.buildings.events import note_event
from acude.buildings.graphs import graph_of
from acude.buildings.tables import Building, Sign
from acude.errors import NotFoundError
from acude.i18n import _
from acude.people.actors import Actor
from acude.storage.transaction import Transaction

PREFIX = "b_"


async def _live_signs(tx: Transaction, building: Building) -> list[Sign]:
    return await tx.all(
        select(Sign).where(Sign.building_id == building.id, Sign.retired_at.is_(None))
    )


async def issue_signs(tx: Transaction, actor: Actor, *, building_id: int) -> dict[str, str]:
    """Every point's code. Printing again gives the same ones."""
    building = await get_building(tx, actor, building_id, Access.MANAGE)
    codes = {sign.point: sign.code for sign in await _live_signs(tx, building)}
    points = (await graph_of(tx, building)).spots
    new = {point: PREFIX + secrets.token_hex(10) for point in points if point not in codes}
    if new:
        ours = {"department_id": building.department_id, "building_id": building.id}
        await tx.execute(
            tx.upsert(Sign), [{**ours, "point": p, "code": code} for p, code in new.items()]
        )
    codes |= new
    return {point: codes[point] for point in points}


async def retire_sign(tx: Transaction, actor: Actor, *, building_id: int, point: str) -> None:
    """For a code that has leaked. The next printing has a new one."""
    building = await get_building(tx, actor, building_id, Access.MANAGE)
    signs = [sign for sign in await _live_signs(tx, building) if sign.point == point]
    if not signs:
        raise NotFoundError(_("The point “{point}” has no sign in use.", point=point[:60]))
    for sign in signs:
        sign.retired_at = tx.now
    await note_event(tx, building, "sign_retired", by=actor, point=point)


async def retire_orphan_signs(tx: Transaction, building: Building, points: Collection[str]) -> None:
    for sign in await _live_signs(tx, building):
        if sign.point not in points:
            sign.retired_at = tx.now


async def read_sign(tx: Transaction, code: str) -> Sign:
    sign = await tx.first(select(Sign).where(Sign.code == code.lower()))
    if sign is None:
        raise NotFoundError(
            _("I do not know that QR code. Scan another sign, or follow the exit signs.")
        )
    if sign.retired_at:
        raise NotFoundError(
            _("That sign is no longer in use. Scan another, or follow the exit signs.")
        )
    return sign
