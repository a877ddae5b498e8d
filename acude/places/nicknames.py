"""The department's own names for places, which an address may use."""

from collections.abc import Sequence
from pathlib import Path

from sqlalchemy import func, select

from acude.errors import InvalidError
from acude.geo.answers import Lesson, Nickname
from acude.geo.points import Point
from acude.i18n import _
from acude.people.actors import Actor, record
from acude.people.roles import Permission
from acude.places.lessons import learnt_addresses
from acude.places.nearby import places_near
from acude.places.tables import LearntAddress, Place
from acude.places.water import require_on_earth
from acude.storage.transaction import Transaction
from acude.text import fold, one_line, within

MAX_NAME = 200
_SPOT_M = 30

# Reading thousands of places for every call would hold up its pages.
_read: dict[tuple[Path, int], tuple[object, Sequence[Nickname]]] = {}


async def nicknames_of(tx: Transaction, department_id: int) -> Sequence[Nickname]:
    """Every name and nickname of its places, and then the addresses that it has learnt."""
    ours = (Place.department_id == department_id, Place.active)
    summary = select(func.count(), func.sum(Place.id), func.sum(Place.revision)).where(*ours)
    learnt = select(
        func.count(),
        func.count().filter(LearntAddress.is_confirmed),
        func.sum(LearntAddress.incident_id),
        func.sum(LearntAddress.lat + 2 * LearntAddress.lon),
    ).where(LearntAddress.department_id == department_id)
    stamp = [tuple((await tx.execute(query)).one()) for query in (summary, learnt)]
    key = tx.settings.data_dir, department_id
    if key not in _read or _read[key][0] != stamp:
        rows = await tx.execute(
            select(Place.name, Place.nicknames, Place.lat, Place.lon, Place.reach_m)
            .where(*ours)
            .order_by(Place.id)
        )
        names = [
            Nickname(name, Point(lat, lon), max(round(reach), _SPOT_M))
            for own, others, lat, lon, reach in rows
            for name in (own, *others)
        ]
        names += [
            Lesson(row.address, row.position, _SPOT_M, row.map_name, row.is_confirmed)
            for row in reversed(await learnt_addresses(tx, department_id))
        ]
        _read[key] = stamp, names
    return _read[key][1]


async def name_place(tx: Transaction, actor: Actor, *, name: str, point: Point) -> Place:
    actor.require(Permission.DISPATCH)
    require_on_earth(point)
    name = within(one_line(name), MAX_NAME, name=_("Name"))
    if not any(character.isalpha() for character in name):
        raise InvalidError(_("A place's name needs letters."))
    for near in await places_near(tx, actor.department.id, point, radius_m=_SPOT_M):
        if near.thing.id and fold(near.thing.name) == fold(name):
            return near.thing
    place = await tx.create(
        Place(department_id=actor.department.id, name=name, lat=point.lat, lon=point.lon)
    )
    record(tx, actor, "place_named", place=place.id)
    return place
