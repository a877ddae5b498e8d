"""The ids with which units' trackers report. An id is a tracker's only credential."""

from sqlalchemy import select

from acude.errors import NotFoundError
from acude.fleet.tables import Unit
from acude.i18n import _
from acude.people.actors import Actor, record
from acude.people.roles import Permission
from acude.people.secrets import hash_secret, new_secret
from acude.storage.transaction import Transaction


async def add_tracker(tx: Transaction, actor: Actor, *, unit_id: int) -> str:
    """The new id, which replaces any earlier one and cannot be shown again."""
    actor.require(Permission.ADMINISTER)
    unit = await tx.find(Unit, unit_id, department_id=actor.department.id)
    secret = new_secret()
    unit.tracker_hash = hash_secret(secret)
    record(tx, actor, "tracker_added", unit=unit.id)
    return secret


async def remove_tracker(tx: Transaction, actor: Actor, *, unit_id: int) -> None:
    actor.require(Permission.ADMINISTER)
    unit = await tx.find(Unit, unit_id, department_id=actor.department.id)
    if unit.tracker_hash is None:
        raise NotFoundError(_("{unit} has no tracker.", unit=unit.name))
    unit.tracker_hash = None
    record(tx, actor, "tracker_removed", unit=unit.id)


async def unit_tracked_by(tx: Transaction, device_id: str) -> Unit | None:
    return await tx.first(select(Unit).where(Unit.tracker_hash == hash_secret(device_id)))
