"""Two people editing one call: neither may undo the other's work without anyone seeing it."""

from collections.abc import Mapping
from datetime import timedelta

from sqlalchemy import select

from acude.dispatch.core.cards import operators_of
from acude.dispatch.core.tables import Incident
from acude.errors import ConflictError
from acude.i18n import _
from acude.people.actors import Actor
from acude.people.reach import notify
from acude.people.tables import Member
from acude.storage.log import LogEntry
from acude.storage.transaction import Transaction
from acude.text import clean, shorten

OVERWRITTEN = "overwritten"
# Two texts written at once in these fields are both kept, joined by this.
JOINED_BY = {"details": "\n", "people_in_danger": "; "}
# What another wrote this recently may not have been on the editor's screen.
_JUST_NOW = timedelta(minutes=5)


def both(name: str, stored: str, typed: str, *, seen: str = "") -> str:
    """The stored text, and after it whatever the editor added to what they had seen."""
    typed = clean(typed)
    if stored in typed:
        return typed
    added = typed.removeprefix(clean(seen)).lstrip(" \n,.;")
    return stored if added in stored else f"{stored}{JOINED_BY[name]}{added}"


def changed_meanwhile(label: str, now: str) -> ConflictError:
    return ConflictError(
        _(
            "Someone else has just changed “{field}” to “{text}”. Nothing was saved: save again "
            "to replace it.",
            field=label,
            text=shorten(now, 200) or "—",
        )
    )


async def tell_of_overwrites(
    tx: Transaction, actor: Actor, incident: Incident, texts: Mapping[str, str]
) -> None:
    """Before texts are replaced, tell whoever else wrote them what is being lost."""
    lost = [name for name, text in texts.items() if getattr(incident, name) not in text]
    if not lost or not (actor.member_id or actor.token_id):
        return
    edits = await tx.all(
        select(LogEntry)
        .where(LogEntry.incident_id == incident.id, LogEntry.kind == "edited")
        .order_by(LogEntry.id.desc())
    )
    for name in lost:
        last = next((entry for entry in edits if name in entry.data["changes"]), None)
        writer = (last.member_id, last.token_id) if last else (None, None)
        if last is None or not any(writer) or writer == (actor.member_id, actor.token_id):
            continue
        told = await tx.load_all(Member, [last.member_id]) or await operators_of(tx, incident)
        told = [member for member in told if member.id != actor.member_id]
        if actor.member and tx.now - last.at < _JUST_NOW:
            told.append(actor.member)
        payload = {
            "incident": incident.id,
            "field": name,
            "entry": last.id,
            "by": actor.member_id,
        }
        await notify(tx, told, OVERWRITTEN, payload, slot=f"incident:{incident.id}")
