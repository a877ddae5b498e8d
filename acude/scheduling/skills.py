"""What a crew needs besides numbers: a driver, an officer, and the plan's qualifications."""

from collections.abc import Iterable, Sequence
from datetime import date

from acude.i18n import _
from acude.people.roles import Role
from acude.people.tables import Member, Qualification
from acude.text import fold

CREW = "crew"
DRIVER = "driver"
OFFICER = "officer"
# Keeps a qualification that is named "driver" apart from the role.
_QUALIFICATION = "q:"


def qualification_skills(names: Iterable[str]) -> list[str]:
    return [_QUALIFICATION + name for name in names]


def needed_skills(required: Iterable[str]) -> list[str]:
    return [DRIVER, OFFICER, *qualification_skills(required)]


def skills_of(
    member: Member, held: Iterable[Qualification], required: Iterable[str], through: date
) -> frozenset[str]:
    """Those of `needed_skills(required)` that the member has, up to that day included."""
    valid = {fold(qualification.name) for qualification in held if qualification.holds_on(through)}
    skills = {_QUALIFICATION + name for name in required if fold(name) in valid}
    if member.has_role(Role.DRIVER):
        skills.add(DRIVER)
    if member.has_role(Role.OFFICER, Role.CHIEF):
        skills.add(OFFICER)
    return frozenset(skills)


def name_skills(skills: Iterable[str]) -> str:
    names = {CREW: _("enough people"), DRIVER: _("driver"), OFFICER: _("officer")}
    return ", ".join(names.get(skill) or skill.removeprefix(_QUALIFICATION) for skill in skills)


def name_lacks(lacks: Sequence[str]) -> str:
    """Words a crew's empty seats, such as "lacks driver, 2 people"."""
    people = lacks.count(CREW)
    parts = [name_skills([need]) for need in lacks if need != CREW]
    if people > 1 and not parts:
        return _("lacks {count} people", count=people)
    if people:
        parts.append(_("1 person") if people == 1 else _("{count} people", count=people))
    return _("lacks {lacks}", lacks=", ".join(parts))
