"""Finding and changing members."""

from collections.abc import Mapping, Sequence

from sqlalchemy import insert, select

from acude.errors import ConflictError, NotFoundError
from acude.i18n import _
from acude.people.actors import Actor, record
from acude.people.changes import change_row, differences, roster_changed
from acude.people.phones import phone_key
from acude.people.roles import Permission, Role
from acude.people.tables import Member
from acude.storage.transaction import Transaction
from acude.text import fold, has_beginnings, words


async def all_members(tx: Transaction, department_id: int) -> list[Member]:
    members = await tx.all(select(Member).where(Member.department_id == department_id))
    return sorted(members, key=lambda member: (fold(member.name), member.id))


async def active_members(tx: Transaction, department_id: int) -> list[Member]:
    """The corps: a building's security officer with no other role is not of it."""
    members = await tx.all(
        select(Member)
        .where(Member.department_id == department_id, Member.active)
        .order_by(Member.id)
    )
    tx.memo.update({(Member, member.id): member for member in members})
    return [member for member in members if member.roles != [Role.SECURITY]]


async def members_with_role(tx: Transaction, department_id: int, *roles: Role) -> list[Member]:
    """The duty officer counts as an operator."""
    members = await active_members(tx, department_id)
    return [m for m in members if not set(roles).isdisjoint(m.roles_at(tx.now))]


def ref_key(ref: str) -> str:
    """Ids compare without the dots, dashes and leading zeros that spreadsheets drop."""
    return "".join(words(ref)).lstrip("0") or fold(ref)


def search_members(members: list[Member], text: str) -> list[Member]:
    """By id, by whole name, or else by the beginnings of the name's words."""
    wanted = words(text)
    exact = [
        m for m in members if (m.ref and ref_key(m.ref) == ref_key(text)) or words(m.name) == wanted
    ]
    return exact or [member for member in members if has_beginnings(member.name, wanted)]


async def member_named(tx: Transaction, department_id: int, text: str) -> Member:
    found = search_members(await all_members(tx, department_id), text)
    if not found:
        raise NotFoundError(_("No member has the name or id “{text}”.", text=text))
    if len(found) > 1:
        names = ", ".join(f"{m.name} ({m.ref})" if m.ref else m.name for m in found[:8])
        raise ConflictError(
            _("“{text}” could be: {names}. Be more specific.", text=text, names=names)
        )
    return found[0]


async def members_with_ids(tx: Transaction, department_id: int, refs: list[str]) -> list[Member]:
    members = await all_members(tx, department_id) if refs else []
    by_key = {ref_key(member.ref): member for member in members if member.ref}
    for ref in refs:
        if ref_key(ref) not in by_key:
            raise NotFoundError(_("No member has the name or id “{text}”.", text=ref[:60]))
    return [by_key[ref_key(ref)] for ref in refs]


async def add_members(
    tx: Transaction, actor: Actor, people: Sequence[Mapping[str, object]]
) -> list[int]:
    """Returns their ids. In bulk, since a country's roster must not hold up its pages."""
    actor.require(Permission.ADMINISTER)
    if not people:
        return []
    rows = [with_derived(values) | {"department_id": actor.department.id} for values in people]
    blank: dict[str, object] = dict.fromkeys(name for row in rows for name in row)
    blank |= {"roles": [Role.FIREFIGHTER.value], "active": True, "telegram_blocked": False}
    statement = insert(Member).returning(Member.id).execution_options(render_nulls=True)
    ids = sorted(await tx.scalars(statement, [blank | row for row in rows]))
    record(tx, actor, "added", table=Member.__tablename__, ids=ids)
    roster_changed(tx, actor.department.id)
    return ids


def change_member(
    tx: Transaction, actor: Actor, member: Member, values: Mapping[str, object]
) -> bool:
    return change_row(tx, actor, member, with_derived(differences(member, values)))


def with_derived(values: Mapping[str, object]) -> dict[str, object]:
    """What was learned about an old phone or account does not carry over to a new one."""
    derived = dict(values)
    if "phone" in values:
        key = phone_key(str(values["phone"])) if values["phone"] else None
        derived |= {"phone_key": key, "whatsapp_address": None, "whatsapp_seen_at": None}
    if "telegram_id" in values:
        derived["telegram_blocked"] = False
    return derived


def release_phone(member: Member) -> None:
    """A disabled member's number may have passed to someone else."""
    member.phone = member.phone_key = member.whatsapp_address = member.whatsapp_seen_at = None


async def ensure_unique(
    tx: Transaction, department_id: int, values: Mapping[str, object], *, member: Member | None
) -> None:
    """Refuse an id or phone that is another's, but take a phone from a disabled member.

    Two people with one would get each other's pages and answers.
    """
    ref, phone = values.get("ref"), values.get("phone")
    for other in await all_members(tx, department_id):
        same_ref = ref and other.ref and ref_key(other.ref) == ref_key(str(ref))
        same_phone = phone and other.phone_key == phone_key(str(phone))
        if other is not member and same_phone and not same_ref and not other.active:
            release_phone(other)
        elif other is not member and (same_ref or same_phone):
            raise ConflictError(
                _(
                    "{value} already belongs to {name}.",
                    value=ref if same_ref else phone,
                    name=other.name,
                )
            )
