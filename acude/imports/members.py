"""Bringing a roster in line with a file, and writing it out."""

from collections import defaultdict
from collections.abc import Hashable, Mapping
from typing import Any

from acude.i18n import _
from acude.imports.kind import Kind
from acude.imports.member_rows import LAYOUT, name_key, parse_members
from acude.imports.member_service import save_service, service_cells, take_service
from acude.imports.report import Record, Report
from acude.imports.stations import resolve_stations, station_names
from acude.people.actors import Actor
from acude.people.members import add_members, all_members, change_member, ref_key
from acude.people.overwrites import tell_of_overwrites
from acude.people.phones import phone_key
from acude.people.roles import Role, in_order
from acude.people.tables import Department, Member
from acude.storage.transaction import Transaction
from acude.text import natural_order

_UNIQUE = ("ref", "telegram_id", "phone", "reader_pin")


def _keys(values: Mapping[str, Any]) -> dict[str, Hashable]:
    """What no two members may share, in the form in which it is compared."""
    compare = {"ref": ref_key, "phone": phone_key, "reader_pin": ref_key}
    return {name: compare.get(name, str)(values[name]) for name in _UNIQUE if values.get(name)}


def _stored(member: Member) -> dict[str, Any]:
    return {name: getattr(member, name) for name in _UNIQUE}


def _match(records: list[Record], members: list[Member]) -> dict[int, Member]:
    """Row numbers to the members they describe: by id, account or phone, and then by name."""
    matched: dict[int, Member] = {}
    free = {member.id for member in members}

    def claim(record: Record, member: Member) -> None:
        another_id = (
            member.ref
            and "ref" in record.values
            and ref_key(member.ref) != ref_key(record.values["ref"])
        )
        if record.number not in matched and member.id in free and not another_id:
            matched[record.number] = member
            free.remove(member.id)

    names = {r.number: name_key(r.values["first_name"], r.values["last_name"]) for r in records}
    for field in ("ref", "telegram_id", "phone") if members else ():
        index = {_keys(_stored(member)).get(field): member for member in members}
        for record in records:
            key = _keys(record.values).get(field)
            if key and (member := index.get(key)):
                # A phone can pass to someone else; an id or an account cannot.
                shared = set(names[record.number]) & set(
                    name_key(member.first_name, member.last_name)
                )
                if field != "phone" or len(shared) >= min(2, len(names[record.number])):
                    claim(record, member)
    namesakes = defaultdict[tuple[str, ...], list[Member]](list)
    for member in members:
        namesakes[name_key(member.first_name, member.last_name)].append(member)
    for same_station_only in (True, False):
        for record in records:
            for member in namesakes.get(names[record.number], []):
                if not same_station_only or member.station_id == record.values.get("station_id"):
                    claim(record, member)
    return matched


def _check_unique(
    records: list[Record], members: list[Member], matched: dict[int, Member], report: Report
) -> None:
    in_file = {member.id for member in matched.values()}
    owners = {
        item: m.name for m in members if m.id not in in_file for item in _keys(_stored(m)).items()
    }
    for record in records:
        member = matched.get(record.number)
        final = (_stored(member) if member else {}) | record.values
        owner = _("row {row}", row=record.number)
        for item in _keys(final).items():
            if item in owners:
                problem = _(
                    "{value} already belongs to {name}.", value=final[item[0]], name=owners[item]
                )
                report.errors.append((record.number, problem))
            owners.setdefault(item, owner)


def _keep_a_chief(
    records: list[Record], members: list[Member], matched: dict[int, Member], report: Report
) -> None:
    """A roster that knows nothing of our roles must not lock the department out of its bot."""
    rows = {matched[r.number].id: r for r in records if r.number in matched}
    chiefs = [member for member in members if member.has_role(Role.CHIEF)]
    demoted = [
        rows[m.id]
        for m in chiefs
        if m.id in rows and Role.CHIEF not in rows[m.id].values.get("roles", m.roles)
    ]
    named = any(Role.CHIEF in record.values.get("roles", ()) for record in records)
    if not named and len(demoted) == len(chiefs):
        for record in demoted:
            record.values["roles"] = in_order([*record.values["roles"], Role.CHIEF])
            report.notes.append((record.number, _("stays a chief, since there would be no other")))


async def _apply(tx: Transaction, actor: Actor, records: list[Record], report: Report) -> None:
    await resolve_stations(tx, actor, records, report)
    members = await all_members(tx, actor.department.id)
    matched = _match(records, members)
    _check_unique(records, members, matched, report)
    _keep_a_chief(records, members, matched, report)
    if report.errors:
        return
    service = {record.number: take_service(record.values) for record in records}
    updates = [(matched[r.number], r.values) for r in records if r.number in matched]
    # Accounts may be trading places, and the database checks them row by row.
    for member, values in updates:
        if member.telegram_id != values.get("telegram_id", member.telegram_id):
            member.telegram_id = None
    await tx.flush()
    changed = set()
    for member, values in updates:
        if member.ref:
            # It matched, so it differs at most in the dots or zeros that a spreadsheet drops.
            values.pop("ref", None)
        await tell_of_overwrites(tx, actor, member, values)
        if change_member(tx, actor, member, values):
            changed.add(member.id)
    await tx.flush()
    new = [record for record in records if record.number not in matched]
    new_ids = await add_members(tx, actor, [record.values for record in new])
    report.created += len(new_ids)
    ids = {number: member.id for number, member in matched.items()}
    ids |= zip((record.number for record in new), new_ids, strict=True)
    changed |= await save_service(tx, actor, {ids[n]: row for n, row in service.items() if row})
    for member in matched.values():
        report.count(changed=member.id in changed)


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
    layout=LAYOUT,
    parse=parse_members,
    apply=_apply,
    exported=(
        *("id", "first_name", "last_name", "phone", "station", "roles"),
        *("telegram_id", "reader_pin", "email", "birth_date", "address", "active"),
        *("qualifications", "availability", "ntfy_topic", "pushover_key"),
    ),
    export=_export,
)
