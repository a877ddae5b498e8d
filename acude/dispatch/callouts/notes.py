"""Telling those who are responding something new."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime

from sqlalchemy import select

from acude.dispatch.callouts.fallback import Called
from acude.dispatch.core import notices
from acude.dispatch.core.cards import operators_of, show_change
from acude.dispatch.core.incidents import get_open_incident, roll_of
from acude.dispatch.core.tables import Incident, Severity
from acude.errors import InvalidError
from acude.i18n import _
from acude.people.actors import Actor, record
from acude.people.reach import notify
from acude.people.roles import Permission
from acude.people.tables import Member
from acude.storage.log import LogEntry
from acude.storage.outbox import Channel
from acude.storage.schema import Json
from acude.storage.transaction import Transaction
from acude.text import clean, within

MAX_NOTE = 20_000
# The fields of a call whose change those responding are told of.
NEWS_FOR_CREWS = {"address", "people_in_danger", "details", "landmark", "floor", "type", "severity"}
_MOST_NOTES_REPEATED = 3
_TEXT_CHANNEL: dict[str | None, Channel] = {
    Channel.WHATSAPP: Channel.WHATSAPP,
    Channel.MODEM: Channel.MODEM,
    Channel.SMS: Channel.SMS,
    Channel.VOICE: Channel.SMS,
}


async def add_note(tx: Transaction, actor: Actor, *, incident_id: int, text: str) -> int:
    """Returns how many people it was sent to."""
    incident = await get_open_incident(tx, actor, incident_id, to=Permission.ADD_NOTES)
    text = within(clean(text), MAX_NOTE, name=_("Note"))
    if not text:
        raise InvalidError(_("The note is empty."))
    entry = record(tx, actor, "note", incident_id=incident.id, text=text)
    await tx.flush()
    responders = await responders_of(tx, incident, but=actor.member_id)
    await tell(tx, incident, responders, notices.NOTE, {"entry": entry.id})
    told = {actor.member_id, *(member.id for _callout, member in responders)}
    operators = [member for member in await operators_of(tx, incident) if member.id not in told]
    await notify(tx, operators, notices.NOTE, {"incident": incident.id, "entry": entry.id})
    await show_change(tx, incident)
    return len(responders)


async def responders_of(tx: Transaction, incident: Incident, *, but: int | None) -> list[Called]:
    """Those who accepted, and those yet to answer, who may be driving already."""
    return [(c, m) for c, m in await roll_of(tx, incident) if c.may_come and m.id != but]


async def catch_up(tx: Transaction, incident: Incident, called: Called, *, since: datetime) -> None:
    """Send the corrections and notes that someone missed while not thought to be coming."""
    missed = await tx.all(
        select(LogEntry)
        .where(LogEntry.incident_id == incident.id, LogEntry.kind.in_(("edited", "note")))
        .where(LogEntry.at >= since)
        .order_by(LogEntry.id)
    )
    changed = {name for entry in missed for name in entry.data.get("changes", ())}
    if fields := sorted(changed & NEWS_FOR_CREWS):
        await tell(tx, incident, [called], notices.INCIDENT_CHANGED, {"fields": fields})
    for note in [entry for entry in missed if entry.kind == "note"][-_MOST_NOTES_REPEATED:]:
        await tell(tx, incident, [called], notices.NOTE, {"entry": note.id})


async def tell(
    tx: Transaction,
    incident: Incident,
    called: Sequence[Called],
    kind: str,
    payload: Json | None = None,
) -> None:
    """Someone who answered by WhatsApp or by phone is told there, where they are looking."""
    by_channel = defaultdict[Channel, list[Member]](list)
    for callout, member in called:
        by_channel[_TEXT_CHANNEL.get(callout.answered_by, Channel.TELEGRAM)].append(member)
    for channel, members in by_channel.items():
        await notify(
            tx,
            members,
            kind,
            {"incident": incident.id, **(payload or {})},
            urgent=incident.severity is Severity.HIGH,
            slot=f"incident:{incident.id}",
            preferring=channel,
        )
