"""The roster's columns that say what a member can do, and when."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Self

from acude.imports.plan import Edit, Plan
from acude.imports.report import Parser
from acude.people.qualifications import qualification_name, qualifications_by_member
from acude.people.tables import Department, Member, Qualification
from acude.scheduling.availability import availabilities, check_availability, week_change
from acude.scheduling.tables import Availability
from acude.scheduling.typed_weeks import describe_week, parse_week
from acude.scheduling.weeks import Week
from acude.sheets.columns import Column
from acude.sheets.values import parse_date
from acude.storage.schema import Json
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


@dataclass
class Service:
    """Plans these columns, which are kept in other tables than the member's."""

    plan: Plan
    held: Mapping[int, list[Qualification]]
    stated: Mapping[int, Availability]

    @classmethod
    async def load(cls, plan: Plan) -> Self:
        held = await qualifications_by_member(plan.tx, plan.department.id)
        return cls(plan, held, await availabilities(plan.tx, plan.department.id))

    def take(self, values: Json, member: Member | None) -> tuple[Json, Json]:
        """Remove them from a row. Returns them, and which of its qualifications are held."""
        given = {c.name: values.pop(c.name) for c in SERVICE_COLUMNS if c.name in values}
        if "qualifications" not in given:
            return given, {}
        # As a field of the member, one that was taken away by hand is seen as later work.
        values["qualifications"] = names = sorted(map(fold, given["qualifications"]))
        held = {fold(one.name) for one in self.held[member.id]} if member else set()
        return given, {"qualifications": [name for name in names if name in held]}

    async def put(self, number: int, name: str, member: Edit, given: Json) -> None:
        """Qualifications that a row leaves out stay."""
        held = {fold(one.name): one for one in self.held[member.row_id or 0]}
        for title, expires_on in given.get("qualifications", {}).items():
            known = held.get(fold(title))
            if known or fold(title) in member.gives("qualifications", ()):
                values = {"expires_on": expires_on}
                values |= {} if known else {"member_id": member.ref, "name": title}
                label = f"{name} · {title}"
                edit = await self.plan.put(
                    number, label, Qualification, known, values, part_of=member
                )
                if known and edit.before and edit.after:
                    edit.before["warned"], edit.after["warned"] = known.warned, False
                    edit.before["warned_expired"] = known.warned_expired
                    edit.after["warned_expired"] = False
        if "availability" in given:
            await self._put_week(number, name, member, given["availability"])

    async def _put_week(self, number: int, name: str, member: Edit, week: Week) -> None:
        row, tx = self.stated.get(member.row_id or 0), self.plan.tx
        values: dict[str, object]
        if row is None:
            values = {"member_id": member.ref, "week": week}
        elif week not in (row.week_at(tx.now), row.next_week):
            values = await week_change(tx, row, week)
        else:
            return
        await self.plan.put(number, name, Availability, row, values, part_of=member)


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
