"""What members may do for themselves, and a chief for anyone."""

import re
from datetime import date

from acude.errors import InvalidError, NotAllowedError
from acude.i18n import N_, _
from acude.people.actors import Actor
from acude.people.members import change_member, ensure_unique
from acude.people.national_ids import check_id
from acude.people.overwrites import tell_of_overwrites
from acude.people.phones import parse_phone
from acude.people.roles import Permission
from acude.people.tables import Member
from acude.sheets.values import is_blank, parse_date
from acude.storage.transaction import Transaction
from acude.text import one_line, within

# The label and the longest text of each detail that is a member's own to edit.
DETAILS = {
    "first_name": (N_("First names"), 100),
    "last_name": (N_("Surnames"), 100),
    "ref": (N_("National id"), 60),
    "birth_date": (N_("Birth date"), 40),
    "phone": (N_("Phone"), 40),
    "email": (N_("Email"), 200),
    "address": (N_("Home address"), 300),
}


async def member_in_hand(
    tx: Transaction,
    actor: Actor,
    member_id: int | None = None,
    *,
    others_need: Permission = Permission.ADMINISTER,
) -> Member:
    """The actor's own record, or another's if the actor has the permission for that."""
    if member_id is not None and member_id != actor.member_id:
        actor.require(others_need)
        return await tx.find(Member, member_id, department_id=actor.department.id)
    actor.require(Permission.RESPOND)
    if actor.member is None:
        raise NotAllowedError(_("Only a member can do that."))
    return await tx.load(Member, actor.member.id)


def parse_email(text: str) -> str:
    address = text.removeprefix("mailto:")
    if not re.fullmatch(r"[^@\s]+@[^@\s]+\.[^@\s]+", address):
        raise InvalidError(_("“{text}” is not an email address.", text=text))
    return address


def parse_birth_date(text: str, *, day_first: bool, today: date) -> date:
    born = parse_date(text, day_first=day_first, today=today)
    if not date(1900, 1, 1) <= born <= today:
        raise InvalidError(_("“{text}” cannot be a birth date.", text=text))
    return born


async def edit_detail(
    tx: Transaction, actor: Actor, *, name: str, text: str, member_id: int | None = None
) -> Member:
    """A dash erases the detail."""
    member, department = await member_in_hand(tx, actor, member_id), actor.department
    if name not in DETAILS:
        raise NotAllowedError(_("That is not yours to edit."))
    label, limit = DETAILS[name]
    text = within(one_line(text), limit, name=_(label))
    value: object = text
    if name in ("first_name", "last_name"):
        if not text.strip("-"):
            raise InvalidError(_("{name} is empty.", name=_(label)))
    elif is_blank(text):
        value = None
    elif name == "ref":
        value = check_id(text, department.country)
    elif name == "phone":
        value = parse_phone(text, department.country)
    elif name == "email":
        value = parse_email(text)
    elif name == "birth_date":
        today = department.local(tx.now).date()
        value = parse_birth_date(text, day_first=department.country != "US", today=today)
    await ensure_unique(tx, department.id, {name: value}, member=member)
    await tell_of_overwrites(tx, actor, member, {name: value})
    change_member(tx, actor.granted(Permission.ADMINISTER), member, {name: value})
    return member
