"""The settings of one kind of alert. `wiring/alerts.py` lists the kinds."""

from collections.abc import Awaitable, Callable, Iterable, Mapping
from dataclasses import dataclass, field
from datetime import timedelta
from enum import IntEnum

from acude.dispatch.alerts.tables import Alert
from acude.people.tables import Member
from acude.storage.outbox import Priority
from acude.storage.transaction import Transaction


class Circle(IntEnum):
    """Who is rung. An alert keeps the circles that it rang before."""

    # The call's commander and operator, or with no call the desk, unless the rule names others.
    FIRST = 0
    OPERATORS = 1
    DUTY_OFFICER = 2
    CHIEFS = 3
    # Anyone else who may dispatch.
    DISPATCHERS = 4


ONE_BY_ONE = {Circle.OPERATORS: 2, Circle.DUTY_OFFICER: 3, Circle.CHIEFS: 4}


@dataclass(frozen=True, kw_only=True, eq=False)
class Rule:
    # The kind of notice that it sends. It is stored, so a released one keeps its name.
    kind: str
    # What the console and the log call it. Mark it with `N_`.
    title: str
    # Asked before each repeat. Once it says no, the alert ends.
    is_needed: Callable[[Transaction, Alert], Awaitable[bool]] | None = None
    first: Callable[[Transaction, Alert], Awaitable[list[Member]]] | None = None
    # Runs when it turns out that one more person cannot be reached.
    when_unreached: Callable[[Transaction, Alert], Awaitable[None]] | None = None
    # The ring at which each circle joins. One joins sooner if nobody before it can be reached.
    # With none, it never widens. A department can change these and the next three.
    widens: Mapping[Circle, int] = field(default_factory=lambda: ONE_BY_ONE)
    every: timedelta = timedelta(minutes=1)
    # After this many rings it slows down, since each may be paid for.
    quick_rings: int = 10
    slowly: timedelta = timedelta(minutes=5)
    priority: Priority = Priority.ALERT
    # Whether its quick rings go past the budget for paid messages. A mayday's all do.
    # If not, its slow rings go only where that is free.
    past_budget: bool = True
    # Its own buttons answer it, as "Take it" does a report, so it gets no "Got it".
    has_own_answer: bool = False


RULES: dict[str, Rule] = {}


def register(rules: Iterable[Rule]) -> None:
    RULES.update({rule.kind: rule for rule in rules})
