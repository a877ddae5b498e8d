"""Telling people on an incident something, on the channel where each is looking."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import timedelta

from sqlalchemy import select

from acude.dispatch.alerts.circles import answered_on_whatsapp
from acude.dispatch.alerts.circles import command_of as command_of
from acude.dispatch.alerts.circles import dispatch_room as dispatch_room
from acude.dispatch.core.cards import show_change
from acude.dispatch.core.tables import Incident, Severity
from acude.dispatch.scene import notices
from acude.dispatch.scene.seats import people_on
from acude.errors import ConflictError
from acude.i18n import _
from acude.people.actors import Actor, record
from acude.people.reach import notify
from acude.people.tables import Member
from acude.storage.log import LogEntry
from acude.storage.outbox import Channel, Priority
from acude.storage.schema import Json
from acude.storage.transaction import Transaction

_SAME_PRESS = timedelta(seconds=15)


async def tell_members(
    tx: Transaction,
    incident: Incident,
    members: Iterable[Member],
    kind: str,
    payload: Json | None = None,
    *,
    but: int | None = None,
    priority: Priority = Priority.ALERT,
) -> None:
    wanted = [member for member in dict.fromkeys(members) if member.id != but]
    if not wanted:
        return
    on_whatsapp = await answered_on_whatsapp(tx, incident.id)
    by_channel = defaultdict[Channel, list[Member]](list)
    for member in wanted:
        by_channel[Channel.WHATSAPP if member.id in on_whatsapp else Channel.TELEGRAM].append(
            member
        )
    for channel, group in by_channel.items():
        await notify(
            tx,
            group,
            kind,
            {"incident": incident.id, **(payload or {})},
            priority=priority,
            urgent=incident.severity is Severity.HIGH or priority < Priority.ALERT,
            slot=f"incident:{incident.id}",
            preferring=channel,
        )


async def everyone_on(tx: Transaction, incident: Incident) -> list[Member]:
    """Those who are there or on their way, and its command."""
    return list(dict.fromkeys([*await people_on(tx, incident), *await command_of(tx, incident)]))


async def refuse_repeat(
    tx: Transaction, actor: Actor, incident: Incident, kind: str, /, **data: object
) -> None:
    """For what may be said twice, but not by a finger that bounced."""
    recent = await tx.all(
        select(LogEntry).where(
            LogEntry.incident_id == incident.id,
            LogEntry.kind == kind,
            LogEntry.member_id == actor.member_id,
            LogEntry.at > tx.now - _SAME_PRESS,
        )
    )
    if any(data.items() <= entry.data.items() for entry in recent):
        raise ConflictError(_("You have just sent that."))


async def announce(
    tx: Transaction,
    actor: Actor,
    incident: Incident,
    to: Iterable[Member],
    kind: str,
    /,
    **data: object,
) -> None:
    """Log something, and send the entry's own words to those whom it concerns."""
    entry = record(tx, actor, kind, incident_id=incident.id, **data)
    await tx.flush()
    await tell_members(tx, incident, to, notices.NEWS, {"entry": entry.id}, but=actor.member_id)
    await show_change(tx, incident)
