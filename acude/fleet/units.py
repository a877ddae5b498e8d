"""Finding units, and saying who drives them."""

from collections import defaultdict

from sqlalchemy import delete, select

from acude.errors import NotFoundError
from acude.fleet.tables import Clearance, Unit, UnitType
from acude.i18n import _
from acude.people.actors import Actor, record
from acude.people.roles import Permission
from acude.storage.transaction import Transaction
from acude.text import natural_order, words


def unit_key(name: str) -> str:
    """B-1, b1 and B 1 are one unit; B-1-1 and B-11 are two."""
    return "-".join(
        text or str(number) for word in words(name) for number, text in natural_order(word)
    )


async def all_units(tx: Transaction, department_id: int) -> list[Unit]:
    units = await tx.all(select(Unit).where(Unit.department_id == department_id))
    return sorted(units, key=lambda unit: natural_order(unit.name))


async def all_unit_types(tx: Transaction, department_id: int) -> list[UnitType]:
    return await tx.all(
        select(UnitType).where(UnitType.department_id == department_id).order_by(UnitType.id)
    )


async def is_ambulance(tx: Transaction, unit: Unit) -> bool:
    kinds = await all_unit_types(tx, unit.department_id)
    return any(kind.code in unit.types and "ambulanc" in kind.name.lower() for kind in kinds)


async def unit_named(tx: Transaction, department_id: int, name: str) -> Unit:
    for unit in await all_units(tx, department_id):
        if unit_key(unit.name) == unit_key(name):
            return unit
    raise NotFoundError(_("There is no unit “{name}”.", name=name))


async def drivers_by_unit(tx: Transaction, department_id: int) -> defaultdict[int, set[int]]:
    drivers = defaultdict[int, set[int]](set)
    for row in await tx.all(select(Clearance).where(Clearance.department_id == department_id)):
        drivers[row.unit_id].add(row.member_id)
    return drivers


async def set_drivers(tx: Transaction, actor: Actor, unit: Unit, member_ids: set[int]) -> None:
    actor.require(Permission.ADMINISTER)
    await tx.execute(delete(Clearance).where(Clearance.unit_id == unit.id))
    tx.add_all(
        Clearance(department_id=unit.department_id, unit_id=unit.id, member_id=member_id)
        for member_id in member_ids
    )
    record(tx, actor, "drivers_set", unit=unit.id, members=sorted(member_ids))
