"""What the pages about shifts share."""

from typing import Any

from starlette.responses import Response

from acude.i18n import N_
from acude.people.members import all_members
from acude.scheduling.typed_weeks import day_name, describe_week, parse_week
from acude.scheduling.weeks import Week, hours_in
from acude.storage.transaction import Transaction
from acude.text import fold
from acude.web.panel.lists.fields import Choice, Field, Labels, Scope
from acude.web.panel.visit import Visit


async def _by_name(tx: Transaction, department_id: int) -> Labels:
    """Those who have left come last."""
    members = await all_members(tx, department_id)
    return {m.id: m.name for m in sorted(members, key=lambda m: (not m.active, fold(m.name)))}


MEMBER = Choice("member_id", N_("Person"), options=_by_name, required=True, fixed=True, listed=True)
HOURS_HELP = N_("Such as: Mon-Fri 20-8, Sat 9:30-18")


class WeeklyHours(Field):
    def texts(self, value: Any, scope: Scope) -> list[str]:
        return [in_words(value or [])]

    def parse_text(self, text: str, scope: Scope) -> Week:
        return parse_week(text)


def in_words(week: Week) -> str:
    return ", ".join(describe_week(week))


def render_weeks(visit: Visit, template: str, **context: Any) -> Response:
    """With what the macros of shifts/weeks.html need."""
    days = [day_name(weekday) for weekday in range(7)]
    return visit.render(template, days=days, in_words=in_words, hours_in=hours_in, **context)
