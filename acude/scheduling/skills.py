"""What a crew needs besides numbers: a driver, an officer, and the plan's qualifications."""

from collections.abc import Iterable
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


def needed_skills(required: Iterable[str]) -> list[str]:
    return [DRIVER, OFFICER, *(_QUALIFICATION + name for name in required)]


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
