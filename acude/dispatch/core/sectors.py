"""The sectors that a department's area is divided into."""

from sqlalchemy import select

from acude.dispatch.core.run_card_tables import Sector
from acude.geo.points import Point
from acude.places.outlines import contains, rings_of
from acude.storage.schema import Json
from acude.storage.transaction import Transaction
from acude.text import natural_order


async def all_sectors(tx: Transaction, department_id: int) -> list[Sector]:
    sectors = await tx.all(select(Sector).where(Sector.department_id == department_id))
    return sorted(sectors, key=lambda sector: natural_order(sector.name))


def shape_values(outline: Json) -> dict[str, object]:
    """The columns of a sector that follow from its outline."""
    lats, lons = zip(*(corner for ring in rings_of(outline) for corner in ring), strict=True)
    box = {"south": min(lats), "west": min(lons), "north": max(lats), "east": max(lons)}
    return {"outline": outline, **box}


async def sector_at(tx: Transaction, department_id: int, point: Point) -> Sector | None:
    """Where sectors overlap, the smaller: a hill drawn over a grid overrides it."""
    around = await tx.all(
        select(Sector)
        .where(Sector.department_id == department_id, Sector.active)
        .where(Sector.south <= point.lat, Sector.north >= point.lat)
        .where(Sector.west <= point.lon, Sector.east >= point.lon)
        .order_by((Sector.north - Sector.south) * (Sector.east - Sector.west), Sector.id)
    )
    return next((sector for sector in around if contains(sector.outline, point)), None)


async def has_sectors(tx: Transaction, department_id: int) -> bool:
    query = select(Sector.id).where(Sector.department_id == department_id, Sector.active)
    return await tx.first(query) is not None
