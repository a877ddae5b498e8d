"""What members are trained for, and until when."""

from collections import defaultdict
from datetime import date

from sqlalchemy import select

from acude.errors import InvalidError, NotFoundError
from acude.i18n import _
from acude.people.actors import Actor, record
from acude.people.roles import Permission
from acude.people.tables import Member, Qualification
from acude.storage.transaction import Transaction
from acude.text import fold, one_line, within


def qualification_name(text: str) -> str:
    name = within(one_line(text).strip(" ,;:"), 60, name=_("Qualification"))
    if not name or ";" in name:
        raise InvalidError(_("Name one qualification."))
    return name


async def qualifications_by_member(
    tx: Transaction, department_id: int
) -> defaultdict[int, list[Qualification]]:
    """Expired ones too."""
    held = defaultdict[int, list[Qualification]](list)
    query = select(Qualification).where(Qualification.department_id == department_id)
    for qualification in await tx.all(query.order_by(Qualification.id)):
        held[qualification.member_id].append(qualification)
    return held


async def _held(tx: Transaction, member: Member, name: str) -> Qualification | None:
    own = await tx.all(select(Qualification).where(Qualification.member_id == member.id))
    return next((one for one in own if fold(one.name) == fold(name)), None)


async def qualify(
    tx: Transaction, actor: Actor, *, member_id: int, name: str, expires_on: date | None
) -> Qualification:
    """Gives it, or renews it."""
    actor.require(Permission.ADMINISTER)
    member = await tx.find(Member, member_id, department_id=actor.department.id)
    name = qualification_name(name)
    held = await _held(tx, member, name) or await tx.create(
        Qualification(department_id=member.department_id, member_id=member.id, name=name)
    )
    if held.expires_on != expires_on:
        held.expires_on, held.warned, held.warned_expired = expires_on, False, False
    record(tx, actor, "qualified", member=member.id, name=held.name)
    return held


async def disqualify(tx: Transaction, actor: Actor, *, member_id: int, name: str) -> None:
    actor.require(Permission.ADMINISTER)
    member = await tx.find(Member, member_id, department_id=actor.department.id)
    held = await _held(tx, member, name)
    if held is None:
        raise NotFoundError(_("That does not exist, or no longer does."))
    await tx.delete(held)
    record(tx, actor, "disqualified", member=member.id, name=held.name)
