"""All that a department holds about one person: handing it over, and erasing it."""

from dataclasses import dataclass
from datetime import timedelta

import phonenumbers
from sqlalchemy import delete, false, select, update

from acude.buildings.tables import HealthProfile, Occupant, Presence
from acude.dispatch.core.tables import Incident
from acude.dispatch.files.tables import Attachment
from acude.dispatch.public.tables import CallerFix, CitizenReport
from acude.errors import ConflictError, InvalidError
from acude.i18n import _
from acude.imports.tables import ImportedRow
from acude.operations.retention import BLANKS, IN_AN_EMERGENCY, Rows, forget
from acude.people.actors import Actor, record
from acude.people.members import all_members, change_member, member_named
from acude.people.phones import phone_key, whatsapp_spelling
from acude.people.roles import Permission
from acude.people.tables import Member
from acude.storage.inbox import Update
from acude.storage.outbox import Notice
from acude.storage.schema import Base, Json
from acude.storage.transaction import Transaction

# A member's rows that are theirs alone. The others are the department's record of its service.
_THEIRS_ALONE = (
    *("accounts", "panel_sessions", "invitations", "conversations", "cards", "outbox"),
    *("qualifications", "availabilities", "clearances", "security_officers", "fixes"),
    "link_requests",
    "wake_tests",
)
_WITH_A_REASON = ("pauses", "shifts")
_DETAILS = (
    "ref",
    "phone",
    "telegram_id",
    "email",
    "birth_date",
    "address",
    "reader_pin",
    "ntfy_topic",
    "pushover_key",
)


@dataclass(frozen=True)
class Person:
    member: Member | None
    phone_key: str | None
    # As the chats and queues spell them.
    addresses: frozenset[str]


async def find_person(
    tx: Transaction, actor: Actor, *, name: str | None, phone: str | None, telegram_id: int | None
) -> Person:
    actor.require(Permission.ADMINISTER)
    department = actor.department
    if sum(given is not None for given in (name, phone, telegram_id)) != 1 or name == "":
        raise InvalidError(_("Give one of: a member, --phone or --telegram-id."))
    number = None if phone is None else _international(phone, department.country)
    if phone is not None and not number:
        raise InvalidError(_("“{text}” cannot be read as a phone.", text=phone))
    member = await member_named(tx, department.id, name) if name else None
    for other in [] if member else await all_members(tx, department.id):
        same_phone = number and other.phone_key == phone_key(number)
        if same_phone or (telegram_id and other.telegram_id == telegram_id):
            member = other
    if member:
        number, telegram_id = member.phone, member.telegram_id
    known = [
        telegram_id,
        number,
        number and whatsapp_spelling(number),
        member and member.whatsapp_address,
    ]
    return Person(
        member, phone_key(number) if number else None, frozenset(str(a) for a in known if a)
    )


def _international(text: str, country: str) -> str | None:
    try:
        number = phonenumbers.parse(text, country)
    except phonenumbers.NumberParseException:
        return None
    return phonenumbers.format_number(number, phonenumbers.PhoneNumberFormat.E164)


async def _traces(tx: Transaction, actor: Actor, person: Person) -> list[Rows]:
    """What they left as a caller, an occupant or a sender. Each comes before what it hangs from."""
    ours, addresses = actor.department.id, person.addresses

    async def by_phone(table: type[Incident | CitizenReport], column: str) -> list[int]:
        phone = getattr(table, column)
        rows = await tx.execute(
            select(table.id, phone).where(table.department_id == ours, phone != "")
        )
        numbers = {row_id: _international(text, actor.department.country) for row_id, text in rows}
        return [
            i for i, number in numbers.items() if number and phone_key(number) == person.phone_key
        ]

    wrote = (CitizenReport.department_id == ours) & (
        CitizenReport.address.in_(addresses)
        | CitizenReport.id.in_(await by_phone(CitizenReport, "phone"))
    )
    reports = await tx.all(select(CitizenReport).where(wrote))
    addresses |= {report.address for report in reports if report.address}
    # A second report of the same fire does not make its writer that call's caller.
    named = [
        r.incident_id
        for r in reports
        if r.incident_id
        and r.name
        and (await tx.load(Incident, r.incident_id)).caller_name == r.name
    ]
    calls = [*await by_phone(Incident, "caller_phone"), *named]
    is_them = Occupant.address.in_(addresses) | (
        Occupant.member_id == person.member.id if person.member else false()
    )
    occupants = await tx.all(select(Occupant.id).where(Occupant.department_id == ours, is_them))
    located = CallerFix.incident_id.in_(calls) | (
        CallerFix.phone_key == person.phone_key if person.phone_key else false()
    )
    senders = [*addresses, *(f"whatsapp:{address}" for address in addresses)]
    listed = (ImportedRow.table_name == Member.__tablename__) & (
        ImportedRow.row_id == person.member.id if person.member else false()
    )
    return [
        Rows(ImportedRow, listed),
        Rows(CallerFix, (CallerFix.department_id == ours) & located),
        Rows(Incident, Incident.id.in_(calls)),
        Rows(CitizenReport, wrote),
        Rows(Attachment, (Attachment.department_id == ours) & Attachment.address.in_(addresses)),
        Rows(HealthProfile, HealthProfile.occupant_id.in_(occupants)),
        Rows(Presence, Presence.occupant_id.in_(occupants)),
        Rows(Occupant, Occupant.id.in_(occupants)),
        Rows(
            Notice,
            ((Notice.department_id == ours) | Notice.department_id.is_(None))
            & Notice.address.in_(addresses),
        ),
        Rows(
            Update,
            ((Update.department_id == ours) | Update.department_id.is_(None))
            & Update.sender.in_(senders),
        ),
    ]


async def export_person(tx: Transaction, actor: Actor, person: Person) -> dict[str, list[Json]]:
    """Their rows by table. Of a row that is about something else, only where it names them."""
    actor.require(Permission.ADMINISTER)
    queries = []
    for rows in await _traces(tx, actor, person):
        table = Base.metadata.tables[rows.table.__tablename__]
        shown = (
            ["id", "received_at", *BLANKS[Incident]] if rows.table is Incident else table.c.keys()
        )
        queries.append((table, shown, rows.which))
    if member := person.member:
        member_id = Base.metadata.tables[Member.__tablename__].c.id
        for table in Base.metadata.sorted_tables:
            for column in table.c:
                if column is member_id or column.references(member_id):
                    is_theirs = column.name in ("id", "member_id")
                    queries.append(
                        (
                            table,
                            table.c.keys() if is_theirs else ["id", column.name],
                            column == member.id,
                        )
                    )
    found: dict[str, dict[int, Json]] = {}
    for table, shown, which in queries:
        columns = [table.c[name] for name in shown if not name.endswith("_hash")]
        for row in (
            await tx.execute(select(*columns).where(which).order_by(table.c.id))
        ).mappings():
            found.setdefault(table.name, {}).setdefault(row["id"], {}).update(
                {str(name): value for name, value in row.items()}
            )
    return {name: list(by_id.values()) for name, by_id in sorted(found.items())}


async def erase_person(tx: Transaction, actor: Actor, person: Person) -> None:
    actor.require(Permission.ADMINISTER)
    if person.member and person.member.active:
        raise ConflictError(
            _(
                "{name} is an active member. First run: acude member disable",
                name=person.member.name,
            )
        )
    traces = await _traces(tx, actor, person)
    if await _may_need_help(tx, {rows.table: rows for rows in traces}):
        raise ConflictError(
            _("That person is part of an emergency in progress. Try again when it is over.")
        )
    for rows in traces:
        await forget(tx, rows)
    if person.member:
        await _erase_member(tx, actor, person.member)
    record(tx, actor, "removed", table="personal data", id=person.member and person.member.id)


async def _may_need_help(tx: Transaction, traces: dict[type[Base], Rows]) -> bool:
    calls = await tx.all(select(Incident).where(traces[Incident].which))
    unattended = await tx.count(
        CitizenReport,
        traces[CitizenReport].which,
        CitizenReport.submitted_at > tx.now - timedelta(days=1),
        CitizenReport.taken_by_id.is_(None),
    )
    inside = await tx.count(Occupant, traces[Occupant].which, Occupant.id.in_(IN_AN_EMERGENCY))
    return bool(unattended or inside or any(call.is_active for call in calls))


async def _erase_member(tx: Transaction, actor: Actor, member: Member) -> None:
    tables = Base.metadata.tables
    for table in (tables[name] for name in _THEIRS_ALONE):
        await tx.execute(delete(table).where(table.c.member_id == member.id))
    for table in (tables[name] for name in _WITH_A_REASON):
        await tx.execute(update(table).where(table.c.member_id == member.id).values(reason=""))
    punches = tables["punches"]
    await tx.execute(
        update(punches).where(punches.c.member_id == member.id).values(pin=f"#{member.id}")
    )
    nameless = {"first_name": _("Former member"), "last_name": str(member.id)}
    change_member(tx, actor, member, {**dict.fromkeys(_DETAILS), **nameless})
