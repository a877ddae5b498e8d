"""Logging what the other department did, and telling whoever runs the incident."""

from collections.abc import Iterable

from acude.dispatch.aid import notices
from acude.dispatch.core.tables import Incident
from acude.dispatch.scene.telling import command_of
from acude.people.actors import record, system_actor
from acude.people.reach import AS_PAGE, notify
from acude.people.tables import Member
from acude.storage.transaction import Transaction


async def tell_of(
    tx: Transaction, incident: Incident, kind: str, also: Iterable[Member] = (), /, **data: str
) -> None:
    system = await system_actor(tx, incident.department_id)
    entry = record(tx, system, kind, incident_id=incident.id, **data)
    await tx.flush()
    await notify(
        tx,
        dict.fromkeys([*await command_of(tx, incident), *also]),
        notices.NEWS,
        {"incident": incident.id, "entry": entry.id, AS_PAGE: True},
        urgent=True,
        slot=f"incident:{incident.id}",
    )
