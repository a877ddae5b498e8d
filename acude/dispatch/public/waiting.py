"""Telling someone who wrote to us that their call waits, and when a unit is sent."""

from sqlalchemy import select

from acude.dispatch.core import events
from acude.dispatch.core.tables import Incident
from acude.dispatch.public.tables import CitizenReport
from acude.storage.outbox import Outgoing, Priority, enqueue
from acude.storage.transaction import Transaction

STANDING = "report_standing"


async def tell_callers(tx: Transaction, event: events.QueueMoved) -> None:
    call = event.incident
    if not call.is_active:
        return
    same = select(Incident.id).where(
        Incident.department_id == call.department_id,
        (Incident.id == call.id) | (Incident.merged_into_id == call.id),
    )
    reports = await tx.all(select(CitizenReport).where(CitizenReport.incident_id.in_(same)))
    news = [
        Outgoing(
            department_id=call.department_id,
            kind=STANDING,
            payload={"call": call.id},
            channel=report.channel,
            address=report.address,
            priority=Priority.REPLY,
        )
        for report in reports
    ]
    await enqueue(tx, news)
