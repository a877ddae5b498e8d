"""Telling someone that a change they have just made to a member was replaced by another's."""

from collections.abc import Mapping
from datetime import timedelta

from sqlalchemy import select

from acude.people.actors import Actor
from acude.people.changes import differences
from acude.people.reach import notify
from acude.people.tables import Member
from acude.storage.log import LogEntry
from acude.storage.outbox import Priority
from acude.storage.transaction import Transaction

OVERWRITTEN = "member_overwritten"
_JUST_NOW = timedelta(hours=1)


async def tell_of_overwrites(
    tx: Transaction, actor: Actor, member: Member, values: Mapping[str, object]
) -> None:
    """Call it before a change that is made without seeing the record, as by chat or the API."""
    changing = set(differences(member, values))
    if not changing:
        return
    recent = await tx.remembered(
        ("recent changes", member.department_id),
        lambda: tx.all(
            select(LogEntry)
            .where(LogEntry.department_id == member.department_id, LogEntry.at > tx.now - _JUST_NOW)
            .where(LogEntry.kind == "changed", LogEntry.member_id.is_not(None))
            .order_by(LogEntry.id.desc())
        ),
    )
    for entry in recent:
        is_theirs = (entry.data["table"], entry.data["id"]) == (Member.__tablename__, member.id)
        fields = changing.intersection(entry.data["fields"]) if is_theirs else set()
        changing -= fields
        if fields and entry.member_id != actor.member_id:
            payload = {"member": member.id, "fields": sorted(fields), "by": actor.member_id}
            writer = await tx.load_all(Member, [entry.member_id])
            await notify(tx, writer, OVERWRITTEN, payload, priority=Priority.REPLY)
