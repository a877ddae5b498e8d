"""How long each call waited for its minimum crew."""

from bisect import bisect_right
from collections import defaultdict
from datetime import timedelta

from sqlalchemy import func, select

from acude.dispatch.tables import DEFAULT_MINIMUM_CREW, Callout, CalloutState, CallType, Incident
from acude.reports.bulk import Epoch, read_columns, whole
from acude.reports.calls import counted
from acude.reports.percentiles import Times
from acude.reports.request import Scope
from acude.scheduling.tables import Stay
from acude.storage.transaction import Transaction

# An entry later than this after the page was not for the call.
_LONGEST_WAY = timedelta(hours=1)
# When a stay began, and when it ended.
_Spell = tuple[float, float]


async def crew_times(scope: Scope) -> dict[str, Times]:
    """From the page until enough had accepted, and until enough were at the station.

    It has a connection of its own, so that it can be read beside the calls.
    """
    crew_needed = func.coalesce(CallType.minimum_crew, DEFAULT_MINIMUM_CREW)
    timed = [*counted(scope.department, scope.period), Incident.dispatched_at.is_not(None)]
    dispatched = Epoch(Incident.dispatched_at)
    calls = (
        select(Incident.id, crew_needed, dispatched)
        .outerjoin(CallType, CallType.id == Incident.call_type_id)
        .where(*timed, crew_needed > 0)
    )
    wait = whole(Epoch(Callout.answered_at) - dispatched)
    accepts = (
        select(Incident.id, Callout.member_id, wait, Callout.minutes)
        .join(Callout, Callout.incident_id == Incident.id)
        .where(*timed, Callout.state == CalloutState.ACCEPTED, Callout.answered_at.is_not(None))
    )
    async with scope.another_transaction() as tx:
        stays = await _stays(tx, scope)
        ids, minimums, pages = await read_columns(tx, calls)
        answers = await read_columns(tx, accepts)
    paged = dict(zip(ids, pages, strict=True))
    confirmed, assembled = (defaultdict[int, list[int]](list) for _each in range(2))
    for call, member, seconds, minutes in zip(*answers, strict=True):
        confirmed[call].append(seconds)
        arrived = None
        if member in stays and call in paged:
            arrived = _checked_in(stays[member], paged[call], seconds)
        if arrived is not None:
            assembled[call].append(arrived)
        elif minutes is not None:
            assembled[call].append(seconds + minutes * 60)
    return {
        measure: Times(
            sorted(waits)[minimum - 1]
            for waits, minimum in zip(map(by_call.get, ids), minimums, strict=True)
            if waits and len(waits) >= minimum
        )
        for measure, by_call in (("crew_confirmed", confirmed), ("crew_assembled", assembled))
    }


async def _stays(tx: Transaction, scope: Scope) -> defaultdict[int, list[_Spell]]:
    start, end = scope.bounds
    left_at = func.coalesce(Stay.out_at, Stay.counts_until)
    stays = defaultdict[int, list[_Spell]](list)
    for member_id, came, left in await tx.execute(
        select(Stay.member_id, Epoch(Stay.in_at), Epoch(left_at))
        .where(Stay.department_id == scope.department.id)
        .where(left_at > start, Stay.in_at < end + _LONGEST_WAY)
        .order_by(Stay.in_at)
    ):
        stays[member_id].append((came, left))
    return stays


def _checked_in(stays: list[_Spell], paged: float, accepted: int) -> int | None:
    """Seconds after the page. Someone who was there already counts from their answer."""
    later = bisect_right(stays, (paged, float("inf")))
    if later and stays[later - 1][1] > paged:
        return accepted
    if later < len(stays) and stays[later][0] - paged <= _LONGEST_WAY.total_seconds():
        return round(stays[later][0] - paged)
    return None
