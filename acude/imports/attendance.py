"""Stays at the stations, written out. They are recorded as they happen, and never imported."""

from datetime import datetime

from acude.people.members import all_members
from acude.people.tables import Department
from acude.scheduling.attendance import stays_in
from acude.storage.transaction import Transaction

COLUMNS = ("member_id", "in_at", "out_at")


async def export_attendance(tx: Transaction, department: Department) -> list[list[object]]:
    """In order of entry. Local times carry their offset, since one hour a year comes twice."""

    def local(moment: datetime | None) -> str | None:
        return department.local(moment).isoformat(" ", "seconds") if moment else None

    ids = {member.id: member.ref or member.name for member in await all_members(tx, department.id)}
    return [
        [ids[stay.member_id], local(stay.in_at), local(stay.out_at)]
        for stay in await stays_in(tx, department.id)
    ]
