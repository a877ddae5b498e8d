"""The alert about work that keeps failing."""

from datetime import timedelta

from acude.dispatch.alerts.insisting import insist
from acude.dispatch.alerts.rules import Circle, Rule
from acude.dispatch.alerts.tables import Alert
from acude.i18n import N_
from acude.storage.timers import Timer, failing_timers
from acude.storage.transaction import Transaction


async def _is_still_failing(tx: Transaction, alert: Alert) -> bool:
    return bool(await failing_timers(tx, alert.department_id))


WORK_FAILING = Rule(
    kind="work_failing",
    title=N_("Part of Acude is failing"),
    is_needed=_is_still_failing,
    widens={Circle.OPERATORS: 2, Circle.DUTY_OFFICER: 2, Circle.CHIEFS: 2},
    every=timedelta(minutes=2),
    quick_rings=5,
    slowly=timedelta(minutes=30),
)


async def raise_alarm(tx: Transaction, timer: Timer) -> None:
    """One alert covers all that fails, and each new failure makes it ring again."""
    if await failing_timers(tx, timer.department_id):
        await insist(
            tx, WORK_FAILING, department_id=timer.department_id, subject="failing", again=True
        )
