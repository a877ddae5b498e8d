"""Sending the map, the water and the risks to whoever is coming."""

from collections.abc import Sequence

from acude.dispatch.callouts.fallback import Called
from acude.dispatch.core.tables import Incident, Severity
from acude.people.budget import affordable
from acude.people.reach import text_routes, whatsapp_window_is_open
from acude.storage.outbox import Channel, Outgoing, Priority, enqueue_soon
from acude.storage.transaction import Transaction

SURROUNDINGS = "surroundings"
POSITION_CHANGED = "position_changed"


async def brief(tx: Transaction, incident: Incident, coming: Sequence[Called]) -> None:
    """Behind every page, and on the app where each of them answered."""
    if incident.position is None:
        return
    notices = []
    for callout, member in coming:
        routes = await text_routes(tx, member)
        on_whatsapp = callout.answered_by == Channel.WHATSAPP and whatsapp_window_is_open(
            tx, member
        )
        channel = Channel.WHATSAPP if on_whatsapp else Channel.TELEGRAM
        if channel in routes:
            notices.append(
                Outgoing(
                    department_id=incident.department_id,
                    member_id=member.id,
                    kind=SURROUNDINGS,
                    payload={"incident": incident.id, "callout": callout.id},
                    channel=channel,
                    address=routes[channel],
                    priority=Priority.CARD,
                    slot=f"surroundings:{incident.id}",
                    merge=True,
                )
            )
    await enqueue_soon(tx, await affordable(tx, notices, urgent=incident.severity is Severity.HIGH))
