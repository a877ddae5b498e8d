"""The one way that a department's lists are written: permission, change, log entry."""

from collections.abc import Mapping

from sqlalchemy.exc import IntegrityError

from acude.errors import ConflictError
from acude.i18n import _
from acude.people.actors import Actor, record
from acude.people.roles import Permission
from acude.storage.schema import Owned
from acude.storage.timers import TOPIC, Timer
from acude.storage.transaction import OwnedRow, Transaction

# Falls due at once, for `dispatch/` to act on.
ROSTER_TIMER = "roster_changed"
# The fields that decide who can fill which seat.
_CREWING = {"members": {"active", "station_id", "roles"}, "units": {"station_id", "minimum_crew"}}
ROSTER_TABLES = frozenset({*_CREWING, "stations"})


def roster_changed(tx: Transaction, department_id: int) -> None:
    """Have the calls, shifts and stations looked at again, once for the whole transaction."""
    if (ROSTER_TIMER, department_id) not in tx.memo:
        tx.memo[ROSTER_TIMER, department_id] = True
        tx.add(Timer(department_id=department_id, kind=ROSTER_TIMER, payload={}, due_at=tx.now))
        tx.wake(TOPIC)


async def add_rows(tx: Transaction, actor: Actor, rows: list[OwnedRow]) -> list[OwnedRow]:
    actor.require(Permission.ADMINISTER)
    if rows:
        for row in rows:
            row.department_id = actor.department.id
        tx.add_all(rows)
        await tx.flush()
        record(tx, actor, "added", table=rows[0].__tablename__, ids=[row.id for row in rows])
        if rows[0].__tablename__ in ROSTER_TABLES:
            roster_changed(tx, actor.department.id)
    return rows


def differences(row: Owned, values: Mapping[str, object]) -> dict[str, object]:
    return {name: value for name, value in values.items() if getattr(row, name) != value}


def change_row(tx: Transaction, actor: Actor, row: Owned, values: Mapping[str, object]) -> bool:
    """True if anything changed. The log names the fields, since values may be personal."""
    actor.require(Permission.ADMINISTER)
    changed = differences(row, values)
    for name, value in changed.items():
        setattr(row, name, value)
    if changed:
        record(tx, actor, "changed", table=row.__tablename__, id=row.id, fields=sorted(changed))
    if changed.keys() & _CREWING.get(row.__tablename__, ()):
        roster_changed(tx, row.department_id)
    return bool(changed)


async def remove_row(tx: Transaction, actor: Actor, row: Owned) -> None:
    """Refused while anything refers to it, and then the transaction must be given up."""
    actor.require(Permission.ADMINISTER)
    record(tx, actor, "removed", table=row.__tablename__, id=row.id)
    if row.__tablename__ == "stations":
        roster_changed(tx, row.department_id)
    try:
        await tx.delete(row)
        await tx.flush()
    except IntegrityError:
        raise ConflictError(
            _(
                "It cannot be deleted, because other records refer to it. Rename or "
                "disable it instead."
            )
        ) from None
