"""Water sources, as members report them."""

from sqlalchemy import select

from acude.errors import InvalidError
from acude.geo.points import Point
from acude.i18n import N_, _
from acude.people.actors import Actor, record
from acude.people.roles import Permission
from acude.places.nearby import water_near
from acude.places.tables import WaterSource, WaterType
from acude.storage.transaction import Transaction
from acude.text import one_line, within

MAX_NOTE = 300
# Two reports of one type this close are the same source.
SAME_SOURCE_M = 10

TYPE_NAMES = {
    WaterType.HYDRANT: N_("Hydrant"),
    WaterType.POOL: N_("Pool"),
    WaterType.WELL: N_("Well"),
    WaterType.CANAL: N_("Canal"),
    WaterType.TANK: N_("Tank"),
    WaterType.RIVER: N_("River or lake"),
}


def require_on_earth(point: Point) -> None:
    if not point.is_on_earth:
        raise InvalidError(_("That is not a position."))


async def all_water(tx: Transaction, department_id: int) -> list[WaterSource]:
    """Retired ones too."""
    return await tx.all(
        select(WaterSource)
        .where(WaterSource.department_id == department_id)
        .order_by(WaterSource.id)
    )


async def add_water_source(
    tx: Transaction, actor: Actor, *, type: WaterType, point: Point
) -> WaterSource:
    """Any member may. Adding one that is already there gives that one."""
    actor.require(Permission.RESPOND)
    require_on_earth(point)
    there = await water_near(tx, actor.department.id, point, radius_m=SAME_SOURCE_M, at_least=0)
    known = next((near.thing for near in there if near.thing.type is type), None)
    if known and known.id:
        return known
    source = known or WaterSource(type=type, lat=round(point.lat, 6), lon=round(point.lon, 6))
    source.department_id = actor.department.id
    await tx.create(source)
    record(tx, actor, "water_added", source=source.id, type=type)
    return source


async def mark_water_source(
    tx: Transaction, actor: Actor, *, source_id: int, in_service: bool
) -> WaterSource:
    source = await _reported(tx, actor, source_id)
    if source.in_service != in_service or source.is_unchecked:
        source.in_service, source.state_unknown = in_service, False
        record(tx, actor, "water_works" if in_service else "water_broken", source=source.id)
    return source


async def describe_water_source(
    tx: Transaction, actor: Actor, *, source_id: int, note: str
) -> WaterSource:
    source = await _reported(tx, actor, source_id)
    source.note = within(one_line(note), MAX_NOTE, name=_("Note"))
    record(tx, actor, "water_described", source=source.id)
    return source


async def _reported(tx: Transaction, actor: Actor, source_id: int) -> WaterSource:
    actor.require(Permission.RESPOND)
    return await tx.find(WaterSource, source_id, department_id=actor.department.id)
