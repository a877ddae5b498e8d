"""The kinds of notice that buildings queue, and how one reaches an occupant."""

from collections.abc import Iterable
from datetime import timedelta

from acude.buildings.tables import Occupant
from acude.storage.outbox import Outgoing, Priority, enqueue
from acude.storage.schema import Json
from acude.storage.transaction import Transaction

GUIDANCE = "evacuation_guidance"
ROUTE_PICTURE = "evacuation_picture"
ALL_CLEAR = "evacuation_all_clear"
MESSAGE = "building_message"
DECLARED = "building_declared"
REPORTED = "building_reported"
IN_DANGER = "building_in_danger"
ENDED = "building_ended"

# Hundreds of these go at once, so they wait behind pages and behind the crews' own taps.
WORDS, PICTURES = Priority.GUIDANCE, Priority.GUIDANCE_PICTURE


async def tell_occupants(
    tx: Transaction,
    occupants: Iterable[Occupant],
    kind: str,
    payload: Json,
    *,
    priority: int = WORDS,
) -> None:
    """Guidance is worded when it leaves, so two that wait for one person become one."""
    await enqueue(
        tx,
        (
            Outgoing(
                department_id=occupant.department_id,
                kind=kind,
                payload={**payload, "occupant": occupant.id},
                channel=occupant.channel,
                address=occupant.address,
                priority=priority,
                slot=f"building:{payload['building']}",
                merge=kind != MESSAGE,
                lifetime=timedelta(hours=1),
            )
            for occupant in occupants
        ),
    )
