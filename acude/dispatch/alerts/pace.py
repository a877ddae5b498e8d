"""How fast each kind of alert repeats and widens: its rule's pace, unless a chief changed it."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import timedelta
from typing import NamedTuple

from sqlalchemy import select

from acude.dispatch.alerts.rules import Circle, Rule
from acude.dispatch.alerts.tables import AlertSetting
from acude.errors import InvalidError
from acude.i18n import N_, _
from acude.people.actors import Actor
from acude.people.changes import add_rows, change_row, remove_row
from acude.people.roles import Permission
from acude.storage.transaction import Transaction


class Limit(NamedTuple):
    label: str
    low: int
    high: int

    def around(self, usual: int) -> "Limit":
        """Widened, if need be, to allow a rule's own number."""
        return Limit(self.label, min(self.low, usual), max(self.high, usual))


# No setting can switch an alert off.
LIMITS = {
    "seconds": Limit(N_("Seconds between rings"), 15, 900),
    "quick_rings": Limit(N_("Rings at that pace"), 1, 100),
    "slow_minutes": Limit(N_("Then, minutes between rings"), 1, 60),
    "operators_at": Limit(N_("All operators, from ring"), 1, 20),
    "duty_officer_at": Limit(N_("The duty officer, from ring"), 1, 20),
    "chiefs_at": Limit(N_("The chiefs, from ring"), 1, 20),
}
_CIRCLES = {
    "operators_at": Circle.OPERATORS,
    "duty_officer_at": Circle.DUTY_OFFICER,
    "chiefs_at": Circle.CHIEFS,
}


@dataclass(frozen=True)
class Pace:
    # By the names in `LIMITS`. An alert that never widens has only the first three.
    numbers: Mapping[str, int]

    def is_quick(self, ring: int) -> bool:
        return ring <= self.numbers["quick_rings"]

    @property
    def every(self) -> timedelta:
        return timedelta(seconds=self.numbers["seconds"])

    @property
    def slowly(self) -> timedelta:
        return timedelta(minutes=self.numbers["slow_minutes"])

    def circles_at(self, ring: int) -> set[Circle]:
        """Anyone else who may dispatch joins with the last of the named circles."""
        named = {circle: self.numbers[n] for n, circle in _CIRCLES.items() if n in self.numbers}
        joined = {circle for circle, first in named.items() if first <= ring}
        return joined | {Circle.DISPATCHERS} if named and joined == set(named) else joined


def usual_pace(rule: Rule) -> Pace:
    last = max(rule.widens.values(), default=0)
    return Pace(
        {
            "seconds": int(rule.every.total_seconds()),
            "quick_rings": rule.quick_rings,
            "slow_minutes": max(int(rule.slowly.total_seconds()) // 60, 1),
            **{name: rule.widens.get(circle, last) for name, circle in _CIRCLES.items() if last},
        }
    )


async def _setting(tx: Transaction, rule: Rule, department_id: int) -> AlertSetting | None:
    return await tx.first(
        select(AlertSetting).where(
            AlertSetting.department_id == department_id, AlertSetting.kind == rule.kind
        )
    )


async def pace_of(tx: Transaction, rule: Rule, department_id: int) -> Pace:
    setting = await _setting(tx, rule, department_id)
    return Pace({**usual_pace(rule).numbers, **(setting.numbers if setting else {})})


async def set_pace(
    tx: Transaction, actor: Actor, *, rule: Rule, numbers: Mapping[str, int | None]
) -> None:
    """A number that is not given goes back to the usual one. It holds from the next ring."""
    actor.require(Permission.ADMINISTER)
    own = {}
    for name, usual in usual_pace(rule).numbers.items():
        limit, number = LIMITS[name].around(usual), numbers.get(name)
        if number is None or number == usual:
            continue
        if not limit.low <= number <= limit.high:
            raise InvalidError(
                _(
                    "{title}: “{label}” goes from {low} to {high}.",
                    title=_(rule.title),
                    label=_(limit.label),
                    low=limit.low,
                    high=limit.high,
                )
            )
        own[name] = number
    setting = await _setting(tx, rule, actor.department.id)
    if setting and own:
        change_row(tx, actor, setting, {"numbers": own})
    elif setting:
        await remove_row(tx, actor, setting)
    elif own:
        await add_rows(tx, actor, [AlertSetting(kind=rule.kind, numbers=own)])
