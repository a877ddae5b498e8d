"""An incident's ties to other departments, kept up as it changes, merges and ends."""

from sqlalchemy import select

from acude.dispatch.aid.crossing import nudge_asker, nudge_helper
from acude.dispatch.aid.tables import AidCall, AidRequest, AidState
from acude.dispatch.core import events
from acude.dispatch.core.tables import Incident
from acude.storage.transaction import Transaction


async def requests_of(tx: Transaction, incident: Incident) -> list[AidRequest]:
    query = select(AidRequest).where(AidRequest.incident_id == incident.id)
    return await tx.all(query.order_by(AidRequest.id)) if incident.has_aid else []


async def calls_of(tx: Transaction, incident: Incident) -> list[AidCall]:
    query = select(AidCall).where(AidCall.incident_id == incident.id)
    return await tx.all(query.order_by(AidCall.id)) if incident.has_aid else []


async def is_anothers(tx: Transaction, incident: Incident) -> bool:
    """Whether the incident exists only to help at another department's."""
    return any(not call.is_merged for call in await calls_of(tx, incident))


def conclude(call: AidCall, state: AidState) -> None:
    call.state, call.brief = state, {}


async def pass_on(tx: Transaction, change: events.Changed) -> None:
    """Tell the departments that share the incident that it changed."""
    incident = change.incident
    for request in await requests_of(tx, incident):
        if request.is_live:
            if not incident.is_open:
                request.state = AidState.WITHDRAWN if request.is_pending else AidState.ENDED
            await nudge_helper(tx, request)
    for call in await calls_of(tx, incident):
        if call.is_live and not incident.is_open:
            conclude(call, AidState.ENDED)
        await nudge_asker(tx, call)


async def follow_merge(tx: Transaction, merge: events.Merged) -> None:
    merged, target = merge.incident, merge.into
    for request in await requests_of(tx, merged):
        request.incident_id, target.has_aid = target.id, True
    for call in await calls_of(tx, merged):
        call.incident_id, call.is_merged, target.has_aid = target.id, True, True
    await pass_on(tx, events.Changed(target))
