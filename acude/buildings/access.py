"""Finding buildings, and who may do what in each."""

from enum import IntEnum

from sqlalchemy import select

from acude.buildings.tables import Building, Emergency, SecurityOfficer
from acude.dispatch.core.tables import Callout, CalloutState, Incident
from acude.dispatch.scene.archive import after_merges
from acude.errors import NotAllowedError, NotFoundError
from acude.i18n import _
from acude.people.actors import Actor
from acude.people.roles import Permission
from acude.people.tables import Member
from acude.storage.transaction import Transaction
from acude.text import fold, natural_order


class Access(IntEnum):
    """Each includes those before it."""

    NONE = 0
    CREW = 1  # Responding to its emergency: see who is inside, rescue, reopen passages.
    OVERSEE = 2  # Operators: declare and end emergencies, send messages.
    MANAGE = 3  # Its security officers, and chiefs: change it and print its signs.


async def ongoing_emergency(tx: Transaction, building_id: int) -> Emergency | None:
    return await tx.first(
        select(Emergency).where(Emergency.building_id == building_id, Emergency.ended_at.is_(None))
    )


async def call_of(tx: Transaction, emergency: Emergency) -> Incident | None:
    """The call that it opened or joined, or the one that this was merged into."""
    return await after_merges(tx, emergency.incident_id) if emergency.incident_id else None


async def is_responding(
    tx: Transaction, member_id: int | None, emergency: Emergency | None
) -> bool:
    incident = await call_of(tx, emergency) if emergency else None
    if member_id is None or incident is None:
        return False
    is_theirs = (Callout.incident_id == incident.id, Callout.member_id == member_id)
    return await tx.count(Callout, *is_theirs, Callout.state == CalloutState.ACCEPTED) > 0


async def access_to(tx: Transaction, actor: Actor, building: Building) -> Access:
    if actor.may(Permission.ADMINISTER):
        return Access.MANAGE
    is_assigned = (
        SecurityOfficer.building_id == building.id,
        SecurityOfficer.member_id == actor.member_id,
    )
    if actor.may(Permission.BUILDINGS) and await tx.count(SecurityOfficer, *is_assigned):
        return Access.MANAGE
    if actor.may(Permission.DISPATCH):
        return Access.OVERSEE
    if actor.may(Permission.RESPOND) and await is_responding(
        tx, actor.member_id, await ongoing_emergency(tx, building.id)
    ):
        return Access.CREW
    return Access.NONE


async def get_building(tx: Transaction, actor: Actor, building_id: int, access: Access) -> Building:
    building = await tx.find(Building, building_id, department_id=actor.department.id)
    if await access_to(tx, actor, building) < access:
        raise NotAllowedError(_("You do not have permission for that in this building."))
    return building


async def all_buildings(tx: Transaction, department_id: int) -> list[Building]:
    buildings = await tx.all(select(Building).where(Building.department_id == department_id))
    return sorted(buildings, key=lambda building: natural_order(building.name))


async def buildings_for(tx: Transaction, actor: Actor, access: Access) -> list[Building]:
    buildings = await all_buildings(tx, actor.department.id)
    return [building for building in buildings if await access_to(tx, actor, building) >= access]


async def building_named(tx: Transaction, department_id: int, name: str) -> Building:
    buildings = await all_buildings(tx, department_id)
    matching = [b for b in buildings if fold(b.name) == fold(name)] or [
        b for b in buildings if str(b.id) == name
    ]
    if not matching:
        raise NotFoundError(
            _(
                "There is no building “{name}”. There are: {names}.",
                name=name,
                names=", ".join(b.name for b in buildings[:30]) or "—",
            )
        )
    return matching[0]


async def officers_of(tx: Transaction, building_id: int) -> list[Member]:
    return await tx.all(
        select(Member)
        .join(SecurityOfficer, SecurityOfficer.member_id == Member.id)
        .where(SecurityOfficer.building_id == building_id, Member.active)
        .order_by(Member.id)
    )
