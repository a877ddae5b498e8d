"""What the department's search has learnt from corrected pins."""

from collections.abc import Sequence

from sqlalchemy import select

from acude.geo.lessons import address_key, names_to_learn
from acude.geo.maps import loaded_map
from acude.geo.points import Point, distance_m
from acude.people.actors import Actor, record
from acude.people.roles import Permission
from acude.places.tables import LearntAddress
from acude.storage.transaction import Transaction

# A second pin this near the first confirms it.
_SAME_SPOT_M = 100


async def learnt_addresses(tx: Transaction, department_id: int) -> Sequence[LearntAddress]:
    """The newest first."""
    ours = LearntAddress.department_id == department_id
    return await tx.all(select(LearntAddress).where(ours).order_by(LearntAddress.id.desc()))


async def learn_address(
    tx: Transaction, actor: Actor, *, address: str, point: Point, incident_id: int
) -> None:
    """Remembers where an address is, in place of what was learnt of it before."""
    names = names_to_learn(address, loaded_map(tx.settings.data_dir, actor.department.id))
    if not names:
        return
    keys, is_confirmed = set(map(address_key, names)), False
    for old in await learnt_addresses(tx, actor.department.id):
        if keys & {address_key(name) for name in (old.address, old.map_name) if name}:
            is_again = old.is_confirmed or old.incident_id != incident_id
            is_confirmed |= is_again and distance_m(old.position, point) < _SAME_SPOT_M
            await tx.delete(old)
    await tx.create(
        LearntAddress(
            department_id=actor.department.id,
            address=address,
            map_name="".join(names[1:]),
            lat=round(point.lat, 6),
            lon=round(point.lon, 6),
            is_confirmed=is_confirmed,
            learnt_at=tx.now,
            taught_by=actor.member.name if actor.member else "",
            incident_id=incident_id,
        )
    )


async def confirm_learnt(tx: Transaction, actor: Actor, *, point: Point) -> None:
    """An operator has chosen this point among others: if it was learnt, it is asked no more."""
    for learnt in await learnt_addresses(tx, actor.department.id):
        learnt.is_confirmed |= distance_m(learnt.position, point) < 2


async def unlearn_from(tx: Transaction, incident_id: int, *, but: str | None = None) -> None:
    """Takes back what a call taught, once its pin is off or its address is no longer `but`."""
    taught = select(LearntAddress).where(LearntAddress.incident_id == incident_id)
    for learnt in await tx.all(taught):
        if but is None or address_key(learnt.address) != address_key(but):
            await tx.delete(learnt)


async def forget_address(tx: Transaction, actor: Actor, learnt: LearntAddress) -> None:
    actor.require(Permission.DISPATCH)
    await tx.delete(learnt)
    record(tx, actor, "address_forgotten")
