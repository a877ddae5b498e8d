"""The roster's columns that say what a member can do, and when."""

import re
from collections.abc import Sequence
from datetime import date
from typing import Any

from acude.imports.report import Parser
from acude.people.actors import Actor
from acude.people.qualifications import qualification_name, qualifications_by_member, qualify
from acude.people.tables import Department, Member
from acude.scheduling.availability import availabilities, check_availability, set_availability
from acude.scheduling.typed_weeks import describe_week, parse_week
from acude.sheets.columns import Column
from acude.sheets.values import parse_date
from acude.storage.transaction import Transaction
from acude.text import fold

SERVICE_COLUMNS = (
    Column(
        "qualifications",
        "habilitaciones, certificaciones, especialidades, calificaciones, certifications",
        limit=2000,
    ),
    Column("availability", "disponibilidad semanal, horario semanal, weekly hours", limit=400),
)
_EXPIRING = re.compile(r"(?i)(.+?)[ :(]+(?:hasta |vence |until )?(\d+[-/.]\d+[-/.]\d+)\)?")


def service_parsers(department: Department, today: date) -> dict[str, Parser]:
    def expiry(text: str) -> date:
        # A two-digit year is read as one to come.
        ahead = date(today.year + 50, 1, 1)
        return parse_date(text, day_first=department.country != "US", today=ahead)

    def qualifications(text: str) -> dict[str, date | None]:
        items = [item.strip() for item in re.split(r"[;,|]", text) if item.strip()]
        return {
            qualification_name(found[1] if found else item): expiry(found[2]) if found else None
            for item, found in zip(items, map(_EXPIRING.fullmatch, items), strict=True)
        }

    return {
        "qualifications": qualifications,
        "availability": lambda text: check_availability(parse_week(text)),
    }


def take_service(values: dict[str, Any]) -> dict[str, Any]:
    """Remove them from a row, since they are not stored on the member."""
    return {c.name: values.pop(c.name) for c in SERVICE_COLUMNS if c.name in values}


async def save_service(tx: Transaction, actor: Actor, rows: dict[int, dict[str, Any]]) -> set[int]:
    """By member id. Qualifications that a row leaves out stay. Returns whose changed."""
    held = await qualifications_by_member(tx, actor.department.id)
    stated = await availabilities(tx, actor.department.id)
    changed = set()
    for member_id, values in rows.items():
        known = {(fold(one.name), one.expires_on) for one in held[member_id]}
        for name, expires_on in values.get("qualifications", {}).items():
            if (fold(name), expires_on) not in known:
                await qualify(tx, actor, member_id=member_id, name=name, expires_on=expires_on)
                changed.add(member_id)
        row = stated.get(member_id)
        weeks = [row.week_at(tx.now), row.next_week] if row else []
        if "availability" in values and values["availability"] not in weeks:
            await set_availability(tx, actor, week=values["availability"], member_id=member_id)
            changed.add(member_id)
    return changed


async def service_cells(
    tx: Transaction, department: Department, members: Sequence[Member]
) -> list[tuple[str, str]]:
    held = await qualifications_by_member(tx, department.id)
    stated = await availabilities(tx, department.id)
    return [
        (
            ", ".join(f"{one.name} {one.expires_on or ''}".strip() for one in held[member.id]),
            ", ".join(describe_week(stated[member.id].week_at(tx.now)))
            if member.id in stated
            else "",
        )
        for member in members
    ]
