"""Driving licences, which are qualifications told apart by their name."""

import re
from collections.abc import Iterable
from datetime import date

from sqlalchemy import bindparam, select

from acude.people.tables import Department, Qualification
from acude.storage.transaction import Transaction
from acude.text import fold

_LICENCE = re.compile(
    r"\b(conducir|conduccion|conductora?|manejo de vehiculos?|brevete|driv(ing|er)|cdl)\b"
    # A licence with no more than its class. "Licencia médica" is sick leave.
    r"|^(lic\.?|licencia|licen[cs]e)( (de manejo|profesional))?( (clase|class|tipo|categoria))?"
    r"( [a-z][-. ]?\w{0,4}\d?)?$"
)
_OF_THOSE_WITH_ONE_EXPIRED = select(Qualification).where(
    Qualification.member_id.in_(
        select(Qualification.member_id)
        .where(Qualification.department_id == bindparam("department"))
        .where(Qualification.expires_on < bindparam("today"))
    )
)


def is_licence(name: str) -> bool:
    return bool(_LICENCE.search(fold(name)))


def has_lapsed(held: Iterable[Qualification], day: date) -> bool:
    """Whether all their licences have expired. Someone with none on record is not doubted."""
    valid = [one.holds_on(day) for one in held if is_licence(one.name)]
    return bool(valid) and not any(valid)


async def lapsed_licences(tx: Transaction, department: Department) -> set[int]:
    """The ids of the members whose licence has expired, read once in a transaction."""

    async def read() -> set[int]:
        today, held = department.local(tx.now).date(), dict[int, list[Qualification]]()
        ours = {"department": department.id, "today": today}
        for one in await tx.scalars(_OF_THOSE_WITH_ONE_EXPIRED, ours):
            held.setdefault(one.member_id, []).append(one)
        return {member_id for member_id, own in held.items() if has_lapsed(own, today)}

    return await tx.remembered(("lapsed licences", department.id), read)
