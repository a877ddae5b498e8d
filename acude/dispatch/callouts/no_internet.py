"""Paging by the modem when nothing else leaves, and not paging twice once it does."""

from datetime import timedelta

from acude.dispatch.callouts.fallback import fall_back
from acude.dispatch.callouts.paging import pages_for
from acude.dispatch.core import events
from acude.dispatch.core.cards import show_change
from acude.dispatch.core.incidents import roll_of
from acude.dispatch.core.tables import Callout, Incident
from acude.storage.outbox import Channel, Notice, NoticeState
from acude.storage.timers import Timer, set_timer
from acude.storage.transaction import Transaction

CHECK_TIMER = "internet_check"
# Long enough for WhatsApp to stand in, if Telegram alone is down.
_CHECK_AFTER = timedelta(seconds=6.5)


async def check_soon(tx: Transaction, event: events.Paged) -> None:
    """Waiting for each channel to fail in turn would take too long, above all if they hang."""
    if tx.settings.modem_port and not event.is_repeat:
        await set_timer(
            tx,
            CHECK_TIMER,
            department_id=event.incident.department_id,
            due_at=tx.now + _CHECK_AFTER,
            payload={"incident": event.incident.id, "callouts": [n for n, _member in event.called]},
        )


async def page_by_modem_if_cut_off(tx: Transaction, timer: Timer) -> None:
    incident = await tx.load(Incident, timer.payload["incident"])
    wave = [(c, m) for c, m in await roll_of(tx, incident) if c.id in timer.payload["callouts"]]
    pages = await pages_for(tx, [callout for callout, _member in wave])
    if incident.is_active and not any(p.went_out and p.channel is not Channel.MODEM for p in pages):
        waiting = [(callout, member) for callout, member in wave if callout.is_unanswered]
        await fall_back(tx, incident, waiting, evidence="delayed", by=Channel.MODEM)
        await show_change(tx, incident)


async def is_overtaken(tx: Transaction, page: Notice, callout: Callout) -> bool:
    """Whether a page that waited out an outage would only repeat one that has arrived.

    Telegram's always goes to someone who has not answered, since it becomes their card.
    """
    if page.channel is Channel.MODEM and page.payload.get("stands_in"):
        others = await pages_for(tx, [callout])
        return any(
            other.state is NoticeState.DELIVERED
            or (other.went_out and other.channel is Channel.TELEGRAM)
            for other in others
        )
    if page.channel in (Channel.WHATSAPP, Channel.SMS) and page.attempts and tx.settings.modem_port:
        others = await pages_for(tx, [callout])
        return any(o.channel is Channel.MODEM and o.state is NoticeState.DELIVERED for o in others)
    return False
