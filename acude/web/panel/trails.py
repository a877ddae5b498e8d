"""Where a call's units have been. Callers have checked that whoever asks commands it."""

from collections import defaultdict
from math import ceil

from sqlalchemy import func, or_, select

from acude.dispatch.core.tables import Incident
from acude.dispatch.scene.positions import ARRIVING_M
from acude.dispatch.scene.tables import Fix
from acude.fleet.tables import Unit
from acude.storage.schema import Json
from acude.storage.transaction import Transaction

MOST_POINTS = 600
# About 20 m across. A unit that stays in one has not moved.
_CELLS_PER_DEGREE = 5000


async def trails_of(tx: Transaction, incident: Incident) -> list[Json]:
    """As trails.js draws them. The database thins them, since a parked unit reports for hours."""
    cells = [func.round(degrees * _CELLS_PER_DEGREE) for degrees in (Fix.lat, Fix.lon)]
    has_moved = or_(
        *(
            cell.is_distinct_from(
                func.lag(cell).over(partition_by=Fix.unit_id, order_by=(Fix.at, Fix.id))
            )
            for cell in cells
        )
    )
    fixes = (
        select(Fix.id, Fix.unit_id, Fix.at, Fix.lat, Fix.lon, has_moved.label("has_moved"))
        .where(Fix.incident_id == incident.id, Fix.unit_id.is_not(None))
        .where(func.coalesce(Fix.accuracy_m, 0) <= ARRIVING_M)
        .subquery()
    )
    points = defaultdict[str, list[tuple[float, float]]](list)
    for unit, lat, lon in await tx.execute(
        select(Unit.name, fixes.c.lat, fixes.c.lon)
        .join_from(fixes, Unit, Unit.id == fixes.c.unit_id)
        .where(fixes.c.has_moved)
        .order_by(fixes.c.at, fixes.c.id)
    ):
        points[unit].append((lat, lon))
    return [
        {"unit": unit, "line": [*line[: -1 : ceil(len(line) / MOST_POINTS)], line[-1]]}
        for unit, line in points.items()
        if len(line) > 1
    ]
