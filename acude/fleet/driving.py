"""Who may drive a unit, and who answers for it."""

from collections.abc import Collection

from sqlalchemy import select

from acude.errors import NotAllowedError
from acude.fleet.tables import Clearance, Unit
from acude.i18n import _
from acude.people.actors import Actor
from acude.people.roles import Permission, Role
from acude.people.tables import Member
from acude.storage.transaction import Transaction


def is_cleared(member: Member, unit: Unit, listed: Collection[int]) -> bool:
    """A unit that lists no drivers may be driven by those of its station."""
    if listed:
        return member.id in listed
    return member.has_role(Role.DRIVER) and share_a_station(member, unit)


def share_a_station(member: Member, unit: Unit) -> bool:
    return None in (unit.station_id, member.station_id) or unit.station_id == member.station_id


async def may_drive(tx: Transaction, member: Member, unit: Unit) -> bool:
    listed = await tx.all(select(Clearance.member_id).where(Clearance.unit_id == unit.id))
    return is_cleared(member, unit, listed)


async def answers_for(tx: Transaction, actor: Actor, unit: Unit) -> bool:
    """The dispatch room, the unit's drivers and its station's officers."""
    member = actor.member
    if actor.may(Permission.DISPATCH):
        return True
    if member is None or not actor.may(Permission.RESPOND):
        return False
    is_its_officer = actor.may(Permission.COMMAND) and share_a_station(member, unit)
    return is_its_officer or await may_drive(tx, member, unit)


async def unit_in_hand(tx: Transaction, actor: Actor, unit_id: int) -> Unit:
    unit = await tx.find(Unit, unit_id, department_id=actor.department.id)
    if not await answers_for(tx, actor, unit):
        raise not_yours(unit)
    return unit


def not_yours(unit: Unit) -> NotAllowedError:
    return NotAllowedError(
        _(
            "Only its crew, its drivers and officers, or the operator can report for {unit}.",
            unit=unit.name,
        )
    )
