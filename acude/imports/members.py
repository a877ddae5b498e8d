"""Bringing a roster in line with a file, and writing it out."""

from typing import Any

from acude.i18n import _
from acude.imports.chiefs import signed_in_chiefs
from acude.imports.contacts import read_roster
from acude.imports.kind import Kind
from acude.imports.member_matching import check_unique, giving_up_phones, match_members
from acude.imports.member_rows import LAYOUT, parse_members, person_key
from acude.imports.member_service import Service, service_cells
from acude.imports.plan import Edit, Plan
from acude.imports.report import Record
from acude.imports.respelling import better_spelling, name_key
from acude.imports.stations import resolve_stations, station_names
from acude.people.members import all_members, with_derived
from acude.people.roles import Role, in_order
from acude.people.tables import Department, Member
from acude.storage.transaction import Transaction
from acude.text import natural_order


async def _plan(plan: Plan, records: list[Record]) -> None:
    await resolve_stations(plan, records)
    members = await all_members(plan.tx, plan.department.id)
    matched = match_members(records, members, plan.report)
    for former in giving_up_phones(records, members, matched):
        edit = await plan.put(0, former.name, Member, former, {"phone": None}, counted=False)
        _add_derived(edit, former)
    check_unique(records, members, matched, plan.report)
    service = await Service.load(plan)
    for record in records:
        _settle(record.values, matched.get(record.number))
    await _keep_a_chief(plan, records, members, matched)
    for record in records:
        member, values = matched.get(record.number), record.values
        name = f"{values['first_name']} {values['last_name']}".strip()
        given, beside = service.take(values, member)
        edit = await plan.put(record.number, name, Member, member, values, beside=beside)
        _add_derived(edit, member)
        await service.put(record.number, name, edit, given)


def _settle(values: dict[str, Any], member: Member | None) -> None:
    """Fit a row to the member whom it matched."""
    if values.pop("driver", False):
        roles = values.get("roles") or (member.roles if member else [Role.FIREFIGHTER])
        values["roles"] = in_order([*roles, Role.DRIVER])
    was_split = values.pop("is_split", False)
    if member is None:
        values.setdefault("roles", [Role.FIREFIGHTER.value])
        return
    if member.ref:
        # It matched, so it differs at most in the dots or zeros that a spreadsheet drops.
        values.pop("ref", None)
    is_same = person_key(values["first_name"], values["last_name"]) == person_key(member.name, "")
    # Where a whole name was split by guessing, the stored halves are the better ones.
    is_misplit = (
        was_split and is_same and name_key(values["first_name"]) != name_key(member.first_name)
    )
    for part in ("first_name", "last_name"):
        stored = getattr(member, part)
        values[part] = stored if is_misplit else better_spelling(stored, values[part])


def _add_derived(edit: Edit, member: Member | None) -> None:
    edit.after = with_derived(edit.after or {})
    if member and edit.before is not None:
        edit.before = {name: getattr(member, name, None) for name in edit.after} | edit.before


async def _keep_a_chief(
    plan: Plan, records: list[Record], members: list[Member], matched: dict[int, Member]
) -> None:
    """A roster that knows nothing of our roles must not lock the department out of its bot."""
    rows = {matched[r.number].id: r for r in records if r.number in matched}

    async def stays(member: Member) -> bool:
        values = rows[member.id].values if member.id in rows else {}
        roles = await plan.outcome(member, "roles", values)
        return Role.CHIEF in roles and await plan.outcome(member, "active", values)

    chiefs = [member for member in members if member.active and member.has_role(Role.CHIEF)]
    signed_in = await signed_in_chiefs(plan.tx, plan.department.id)
    staying = {member.id for member in chiefs if await stays(member)}
    named = [
        r
        for r in records
        if Role.CHIEF in r.values.get("roles", ()) and r.values.get("active", True)
    ]
    can_sign_in = any(
        "telegram_id" in r.values or (r.number in matched and matched[r.number].telegram_id)
        for r in named
    )
    if can_sign_in or staying & signed_in or (not signed_in and (staying or named)):
        return
    for member in (m for m in chiefs if m.id in rows and (m.id in signed_in or not signed_in)):
        record = rows[member.id]
        if (named or staying) and not plan.choices.exact and not _is_kept(plan, member, record):
            continue
        roles = record.values.get("roles", member.roles)
        record.values |= {"roles": in_order([*roles, Role.CHIEF]), "active": True}
        plan.report.notes.append((record.number, _("stays a chief, since there would be no other")))


def _is_kept(plan: Plan, member: Member, record: Record) -> bool:
    answer = plan.report.terms.meaning(
        "chief",
        member.name,
        row=record.number,
        options={"chief": _("Stays a chief"), "no": _("Is no longer a chief")},
        doubt=_(
            "This file takes the role of chief from {name}, and no other chief has signed in "
            "yet. Nobody could run the department from chat or the panel.",
            name=member.name,
        ),
        remember=False,
    )
    return answer == "chief"


async def _export(tx: Transaction, department: Department) -> list[list[object]]:
    stations = await station_names(tx, department)
    members = await all_members(tx, department.id)
    members.sort(key=lambda member: (member.ref is None, natural_order(member.ref or "")))
    return [
        [
            *(
                m.ref,
                m.first_name,
                m.last_name or "-",
                m.phone,
                stations[m.station_id],
                " ".join(m.roles),
            ),
            *(m.telegram_id, m.reader_pin, m.email, m.birth_date, m.address, m.active),
            *service,
            *(m.ntfy_topic, m.pushover_key),
        ]
        for m, service in zip(members, await service_cells(tx, department, members), strict=True)
    ]


MEMBERS = Kind(
    name="members",
    table=Member,
    layout=LAYOUT,
    read=read_roster,
    parse=parse_members,
    plan=_plan,
    exported=(
        *("id", "first_name", "last_name", "phone", "station", "roles"),
        *("telegram_id", "reader_pin", "email", "birth_date", "address", "active"),
        *("qualifications", "availability", "ntfy_topic", "pushover_key"),
    ),
    export=_export,
)
