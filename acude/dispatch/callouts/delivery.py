"""What becomes of a callout as its pages leave, arrive or fail."""

from collections.abc import Sequence

from acude.dispatch.callouts.fallback import fall_back, report_unreachable
from acude.dispatch.callouts.paging import pages_for
from acude.dispatch.callouts.waves import review_soon
from acude.dispatch.core.cards import show_change
from acude.dispatch.core.tables import Callout, Delivery, Incident
from acude.people.actors import record, system_actor
from acude.people.tables import Member
from acude.storage.outbox import Notice, NoticeState
from acude.storage.transaction import Transaction


def best_delivery(pages: Sequence[Notice]) -> Delivery:
    states = {page.state for page in pages}
    trying = [page for page in pages if page.finished_at is None]
    if NoticeState.DELIVERED in states:
        return Delivery.DELIVERED
    if NoticeState.SENT in states:
        return Delivery.SENT
    if not trying:
        return Delivery.FAILED
    return Delivery.DELAYED if all(page.stalled for page in trying) else Delivery.SENDING


async def page_went_out(tx: Transaction, page: Notice) -> None:
    callout = await tx.load(Callout, page.payload["callout"])
    was_in_trouble = callout.delivery in (Delivery.DELAYED, Delivery.FAILED)
    if page.state is NoticeState.DELIVERED:
        callout.delivery = Delivery.DELIVERED
    elif callout.delivery is not Delivery.DELIVERED:
        callout.delivery = Delivery.SENT
    # Cards show only trouble, so an ordinary send changes none.
    if was_in_trouble:
        await show_change(tx, await tx.load(Incident, callout.incident_id))


async def page_in_trouble(tx: Transaction, page: Notice) -> None:
    """The page failed, or is so late that it cannot be counted on."""
    callout = await tx.load(Callout, page.payload["callout"])
    incident = await tx.load(Incident, callout.incident_id)
    failed = page.state is NoticeState.FAILED
    if failed:
        system = await system_actor(tx, incident.department_id)
        details = {"members": [callout.member_id], "via": page.channel, "error": page.error}
        record(tx, system, "page_failed", incident_id=incident.id, **details)
    still_wanted = incident.is_active and callout.is_unanswered
    # If a further channel was already started, the next step depends on how that one goes.
    if still_wanted and page.channel is callout.channel:
        member = await tx.load(Member, callout.member_id)
        await fall_back(
            tx, incident, [(callout, member)], evidence="failed" if failed else "delayed"
        )
    delivery = best_delivery(await pages_for(tx, [callout]))
    is_news = delivery is not callout.delivery
    callout.delivery = delivery
    if still_wanted and is_news and delivery is Delivery.FAILED:
        await report_unreachable(tx, incident, [callout.member_id])
        await review_soon(tx, incident)
    await show_change(tx, incident)
