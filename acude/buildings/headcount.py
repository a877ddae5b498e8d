"""Who is in a building. It counts only those who scanned: zero never means empty."""

from collections import Counter
from datetime import timedelta

from sqlalchemy import select

from acude.buildings.access import ongoing_emergency
from acude.buildings.tables import IN_DANGER, STILL_INSIDE, Occupant, Presence, Situation
from acude.storage.transaction import Transaction

PRESENCE_LASTS = timedelta(hours=12)

Present = tuple[Presence, Occupant]
_URGENCY = {situation: rank for rank, situation in enumerate(Situation)}


async def people_in(tx: Transaction, building_id: int) -> list[Present]:
    """Most urgent first, and among equals whoever has waited longest."""
    query = (
        select(Presence, Occupant)
        .join(Occupant, Occupant.id == Presence.occupant_id)
        .where(Presence.building_id == building_id)
    )
    # Declaring an emergency clears those who had lapsed, and from then on nobody does.
    if not await ongoing_emergency(tx, building_id):
        query = query.where(Presence.scanned_at > tx.now - PRESENCE_LASTS)
    people = [(presence, occupant) for presence, occupant in await tx.execute(query)]
    return sorted(people, key=lambda p: (_URGENCY[p[0].situation], p[0].situation_since, p[0].id))


def totals(people: list[Present]) -> dict[str, int]:
    count = Counter(presence.situation for presence, _occupant in people)
    return {
        "inside": sum(count[situation] for situation in STILL_INSIDE),
        "safe": count[Situation.SAFE] + count[Situation.RESCUED],
        "in_danger": sum(count[situation] for situation in IN_DANGER),
        "rescuers": count[Situation.RESCUER],
    }
