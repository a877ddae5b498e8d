"""A department's bridges and their tokens."""

from sqlalchemy import select

from acude.dispatch.radio.names import free_name
from acude.dispatch.radio.tables import Bridge
from acude.people.actors import Actor, record
from acude.people.changes import add_rows, change_row
from acude.people.roles import Permission
from acude.people.secrets import hash_secret, new_secret
from acude.people.tables import Station
from acude.storage.transaction import Transaction

# Wakes the bridges that are waiting for orders.
TOPIC = "radio"


async def all_bridges(tx: Transaction, department_id: int) -> list[Bridge]:
    return await tx.all(
        select(Bridge).where(Bridge.department_id == department_id).order_by(Bridge.id)
    )


async def bridges_in_use(tx: Transaction, department_id: int) -> list[Bridge]:
    return [bridge for bridge in await all_bridges(tx, department_id) if not bridge.is_revoked]


async def add_bridge(
    tx: Transaction,
    actor: Actor,
    *,
    name: str,
    station_id: int | None = None,
    announces: bool = False,
) -> tuple[Bridge, str]:
    """Returns its token too, which cannot be shown again."""
    actor.require(Permission.ADMINISTER)
    bridge = Bridge(name=free_name(name, await all_bridges(tx, actor.department.id)))
    await add_rows(tx, actor, [bridge])
    await edit_bridge(tx, actor, bridge_id=bridge.id, station_id=station_id, announces=announces)
    return bridge, await renew_bridge_token(tx, actor, bridge_id=bridge.id)


async def edit_bridge(
    tx: Transaction, actor: Actor, *, bridge_id: int, station_id: int | None, announces: bool
) -> None:
    bridge = await _bridge(tx, actor, bridge_id)
    if station_id is not None:
        await tx.find(Station, station_id, department_id=bridge.department_id)
    change_row(tx, actor, bridge, {"station_id": station_id, "announces": announces})


async def renew_bridge_token(tx: Transaction, actor: Actor, *, bridge_id: int) -> str:
    """The earlier token stops working, and a revoked bridge is in use again."""
    bridge = await _bridge(tx, actor, bridge_id)
    token = f"bridge_{new_secret()}"
    bridge.secret_hash = hash_secret(token)
    record(tx, actor, "bridge_token_created", bridge=bridge.name)
    tx.wake(TOPIC)
    return token


async def revoke_bridge(tx: Transaction, actor: Actor, *, bridge_id: int) -> None:
    bridge = await _bridge(tx, actor, bridge_id)
    bridge.secret_hash, bridge.is_online, bridge.seen_at, bridge.problems = None, False, None, []
    record(tx, actor, "bridge_revoked", bridge=bridge.name)
    tx.wake(TOPIC)


async def bridge_with_token(tx: Transaction, token: str) -> Bridge | None:
    return await tx.first(select(Bridge).where(Bridge.secret_hash == hash_secret(token)))


async def _bridge(tx: Transaction, actor: Actor, bridge_id: int) -> Bridge:
    actor.require(Permission.ADMINISTER)
    return await tx.find(Bridge, bridge_id, department_id=actor.department.id)
