"""Streets closed for a while."""

from datetime import timedelta

from sqlalchemy import select

from acude.errors import ConflictError, InvalidError
from acude.geo.answers import Stretch
from acude.geo.points import Point
from acude.i18n import _
from acude.people.actors import Actor, record
from acude.people.roles import Permission
from acude.places.tables import Closure
from acude.storage.transaction import Transaction
from acude.text import one_line, within

MAX_HOURS = 24 * 365
MAX_REASON = 200


async def current_closures(tx: Transaction, department_id: int) -> list[Closure]:
    return await tx.all(
        select(Closure)
        .where(Closure.department_id == department_id, Closure.until > tx.now)
        .order_by(Closure.id)
    )


async def closed_stretches(tx: Transaction, department_id: int) -> list[Stretch]:
    return [
        Stretch(c.label, tuple(tuple(Point(*p) for p in line) for line in c.stretch["lines"]))
        for c in await current_closures(tx, department_id)
    ]


def _duration(hours: float) -> timedelta:
    if not 0 < hours <= MAX_HOURS:
        raise InvalidError(_("A street can be closed for up to a year."))
    return timedelta(hours=hours)


async def close_street(
    tx: Transaction, actor: Actor, *, stretch: Stretch, hours: float, reason: str = ""
) -> Closure:
    """Closing again a stretch that is closed changes its time."""
    actor.require(Permission.DISPATCH)
    stored = {"lines": [[list(point) for point in line] for line in stretch.lines]}
    same = (c for c in await current_closures(tx, actor.department.id) if c.stretch == stored)
    closure = next(same, None) or Closure(
        department_id=actor.department.id, label=stretch.label, stretch=stored, closed_at=tx.now
    )
    closure.until = tx.now + _duration(hours)
    closure.reason = within(one_line(reason), MAX_REASON, name=_("Reason")) or closure.reason or ""
    await tx.create(closure)
    record(tx, actor, "street_closed", closure=closure.id, label=closure.label, hours=hours)
    return closure


async def _in_force(tx: Transaction, actor: Actor, closure_id: int) -> Closure:
    actor.require(Permission.DISPATCH)
    closure = await tx.find(Closure, closure_id, department_id=actor.department.id)
    if closure.until <= tx.now:
        raise ConflictError(_("{street} is already open.", street=closure.label))
    return closure


async def keep_closed(tx: Transaction, actor: Actor, *, closure_id: int, hours: float) -> Closure:
    closure = await _in_force(tx, actor, closure_id)
    closure.until = tx.now + _duration(hours)
    record(tx, actor, "street_closed", closure=closure.id, label=closure.label, hours=hours)
    return closure


async def reopen_street(tx: Transaction, actor: Actor, *, closure_id: int) -> Closure:
    closure = await _in_force(tx, actor, closure_id)
    closure.until = tx.now
    record(tx, actor, "street_reopened", closure=closure.id, label=closure.label)
    return closure
