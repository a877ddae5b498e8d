"""Looking over the rota whenever it changes: gaps, shifts about to begin, and undecided swaps."""

from datetime import timedelta

from acude.dispatch.alerts.insisting import insist
from acude.dispatch.alerts.rules import Rule
from acude.dispatch.alerts.tables import Alert
from acude.dispatch.readiness.gaps import watch_for_gaps
from acude.dispatch.readiness.no_shows import watch_starts
from acude.i18n import N_
from acude.people.members import members_with_role
from acude.people.roles import Role
from acude.people.tables import Department, Member
from acude.scheduling.spans import moment_at
from acude.scheduling.swaps import is_open, open_swaps
from acude.scheduling.tables import Swap
from acude.storage.timers import Timer
from acude.storage.transaction import Transaction

CHASE_BEFORE = timedelta(hours=4)
_TIME_TO_DECIDE = timedelta(minutes=30)
# A swap for the early morning is chased the evening before.
_NIGHT_ENDS, _EVENING = 8, 19


async def _is_undecided(tx: Transaction, alert: Alert) -> bool:
    swap = await tx.load(Swap, alert.payload["swap"])
    return is_open(tx, swap) and swap.taker_id == alert.payload["taker"]


async def _chiefs(tx: Transaction, alert: Alert) -> list[Member]:
    return await members_with_role(tx, alert.department_id, Role.CHIEF)


SWAP_WAITING = Rule(
    kind="swap_waiting",
    title=N_("A swap awaits a chief"),
    is_needed=_is_undecided,
    first=_chiefs,
    widens={},
    every=timedelta(hours=1),
    quick_rings=4,
    slowly=timedelta(hours=9),
    past_budget=False,
    has_own_answer=True,
)


async def review_cover(tx: Transaction, timer: Timer) -> None:
    department = await tx.load(Department, timer.department_id)
    await watch_for_gaps(tx, timer)
    await watch_starts(tx, department)
    for swap in await open_swaps(tx, department.id):
        if swap.taker_id:
            await _chase(tx, department, swap)


async def _chase(tx: Transaction, department: Department, swap: Swap) -> None:
    chase_at = department.local(swap.starts_at - CHASE_BEFORE)
    if chase_at.hour < _NIGHT_ENDS:
        chase_at = moment_at(
            chase_at.date() - timedelta(days=1), _EVENING * 60, department.timezone
        )
    await insist(
        tx,
        SWAP_WAITING,
        department_id=department.id,
        subject=f"swap:{swap.id}:{swap.taker_id}",
        payload={"swap": swap.id, "taker": swap.taker_id},
        after=max(chase_at - tx.now, min(_TIME_TO_DECIDE, (swap.starts_at - tx.now) / 2)),
    )
