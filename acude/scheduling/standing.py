"""How close at hand each member is, right now."""

from datetime import datetime
from enum import IntEnum
from typing import NamedTuple

from sqlalchemy import and_, bindparam, or_, select

from acude.people.tables import Department, Member
from acude.scheduling.tables import Availability, Stay, Stint
from acude.scheduling.weeks import includes
from acude.storage.schema import UtcDateTime
from acude.storage.transaction import Transaction


class Nearness(IntEnum):
    AT_STATION = 0
    ON_DUTY = 1
    AVAILABLE = 2
    UNKNOWN = 3
    UNAVAILABLE = 4


class Standing(NamedTuple):
    nearness: Nearness
    # Where they are, or are on duty; otherwise their own station.
    station_id: int | None
    # For someone at a station.
    arrived_at: datetime | None = None


_NOW = bindparam("now", type_=UtcDateTime)
_ON_TURN = and_(Member.duty_from <= _NOW, Member.duty_until > _NOW)
# Built once, and one query: it runs between the operator's tap and the first page.
_STANDINGS = (
    select(
        *(Member.id, Member.station_id, _ON_TURN.label("on_turn")),
        *(Stay.id.label("stay"), Stay.station_id.label("stay_station"), Stay.in_at),
        *(Stint.id.label("stint"), Stint.station_id.label("stint_station"), Stint.absent_since),
        *(Availability.week, Availability.next_week, Availability.next_from),
        *(Availability.said_available, Availability.said_from, Availability.said_until),
    )
    .outerjoin(Availability, Availability.member_id == Member.id)
    .outerjoin(
        Stay, and_(Stay.member_id == Member.id, Stay.out_at.is_(None), Stay.counts_until > _NOW)
    )
    .outerjoin(
        Stint, and_(Stint.member_id == Member.id, Stint.ends_at > _NOW, Stint.starts_at <= _NOW)
    )
    .where(Member.department_id == bindparam("department"), Member.active)
    .where(or_(Availability.id.is_not(None), Stay.id.is_not(None), Stint.id.is_not(None), _ON_TURN))
)


async def standings(tx: Transaction, department: Department) -> dict[int, Standing]:
    """By member id, for those of whom anything is known. Pauses are on the member."""
    now, local = tx.now, department.local(tx.now)
    found = {}
    for row in await tx.execute(_STANDINGS, {"now": now, "department": department.id}):
        holds = row.said_until and (row.said_from or now) <= now < row.said_until
        said = row.said_available if holds else None
        week = row.next_week if row.next_from and row.next_from <= now else row.week
        if said is False:
            found[row.id] = Standing(Nearness.UNAVAILABLE, row.station_id)
        elif row.stay:
            found[row.id] = Standing(Nearness.AT_STATION, row.stay_station, row.in_at)
        elif row.absent_since:
            found[row.id] = Standing(Nearness.UNAVAILABLE, row.station_id)
        elif row.stint or row.on_turn:
            found[row.id] = Standing(Nearness.ON_DUTY, row.stint_station or row.station_id)
        elif said or includes(week or [], local):
            found[row.id] = Standing(Nearness.AVAILABLE, row.station_id)
    return found
