"""Optional features hear a call's events from behind the fence, and again if they failed."""

from dataclasses import dataclass, fields
from datetime import datetime, timedelta
from typing import Any

from sqlalchemy import select

from acude.dispatch.core import events
from acude.dispatch.core.tables import Incident
from acude.fleet.tables import Unit
from acude.people.actors import Actor, system_actor
from acude.storage.fence import Feature, fence
from acude.storage.timers import Timer, set_timer
from acude.storage.transaction import Transaction

RETRY_TIMER = "event_retry"
_RETRY_AFTER = timedelta(seconds=2)
_ROWS: dict[str, type[Incident | Unit]] = {"Incident": Incident, "Unit": Unit}
_BY_NAME: dict[str, "Fenced"] = {}


@dataclass(frozen=True)
class Fenced:
    """A subscriber that belongs to an optional feature."""

    feature: Feature
    subscriber: events.Subscriber
    # It is skipped for a call that has no ties to other departments, which spares a savepoint.
    needs_aid: bool = False
    # It is not tried any later than this: a siren must not sound for a page of an hour ago.
    stale_after: timedelta = timedelta.max

    def __post_init__(self) -> None:
        _BY_NAME[self.name] = self

    @property
    def name(self) -> str:
        return f"{self.feature}.{self.subscriber.__name__}"

    async def __call__(self, tx: Transaction, event: events.Event) -> None:
        if self.needs_aid and not event.incident.has_aid:
            return
        async with fence(tx, self.feature, event.incident.department_id, writes=True) as step:
            await self.subscriber(tx, event)
        if step.failed:
            await self._retry_later(tx, event)

    async def _retry_later(self, tx: Transaction, event: events.Event) -> None:
        department_id = event.incident.department_id
        payload = {
            "feature": self.feature,
            "subscriber": self.name,
            "event": type(event).__name__,
            "fields": {field.name: _stored(getattr(event, field.name)) for field in fields(event)},
        }
        waiting = await tx.all(
            select(Timer.payload).where(
                Timer.fired_at.is_(None),
                Timer.kind == RETRY_TIMER,
                Timer.department_id == department_id,
            )
        )
        if not any(payload.items() <= other.items() for other in waiting):
            await set_timer(
                tx,
                RETRY_TIMER,
                department_id=department_id,
                due_at=tx.now + _RETRY_AFTER,
                payload={**payload, "at": tx.now.isoformat()},
            )


async def retry(tx: Transaction, timer: Timer) -> None:
    fenced = _BY_NAME[timer.payload["subscriber"]]
    if tx.now - datetime.fromisoformat(timer.payload["at"]) <= fenced.stale_after:
        given = {name: await _loaded(tx, value) for name, value in timer.payload["fields"].items()}
        await fenced.subscriber(tx, getattr(events, timer.payload["event"])(**given))


def _stored(value: object) -> object:
    if isinstance(value, Incident | Unit):
        return {"row": type(value).__name__, "id": value.id}
    if isinstance(value, Actor):
        return {"department": value.department.id}
    if isinstance(value, list | tuple | set | frozenset):
        return [_stored(item) for item in value]
    return value


async def _loaded(tx: Transaction, value: Any) -> object:
    if isinstance(value, list):
        return [await _loaded(tx, item) for item in value]
    if isinstance(value, dict) and "row" in value:
        return await tx.load(_ROWS[value["row"]], value["id"])
    if isinstance(value, dict):
        return await system_actor(tx, value["department"])
    return value
