"""How long each call waited for its minimum crew."""

from bisect import bisect_right
from collections import defaultdict
from datetime import timedelta

from sqlalchemy import func, select

from acude.dispatch.tables import DEFAULT_MINIMUM_CREW, Callout, CalloutState, CallType, Incident
from acude.reports.calls import Epoch, counted
from acude.reports.percentiles import Times
from acude.reports.request import Scope
from acude.scheduling.tables import Stay

# An entry later than this after the page was not for the call.
_LONGEST_WAY = timedelta(hours=1)
# When a stay began, and when it ended.
_Spell = tuple[float, float]


async def crew_times(scope: Scope) -> dict[str, Times]:
    """From the page until enough had accepted, and until enough were at the station."""
    connection = await scope.tx.connection()
    answers = await connection.execute(
        select(
            Incident.id,
            func.coalesce(CallType.minimum_crew, DEFAULT_MINIMUM_CREW),
            Epoch(Incident.dispatched_at),
            Callout.member_id,
            Epoch(Callout.answered_at),
            Callout.minutes,
        )
        .select_from(Incident)
        .join(Callout, Callout.incident_id == Incident.id)
        .outerjoin(CallType, CallType.id == Incident.call_type_id)
        .where(*counted(scope.department, scope.period), Callout.state == CalloutState.ACCEPTED)
    )
    stays = await _stays(scope)
    confirmed, assembled = (defaultdict[tuple[int, int], list[float]](list) for _each in range(2))
    for incident_id, minimum, paged, member_id, accepted, minutes in answers.all():
        if paged is None or accepted is None or not minimum:
            continue
        confirmed[incident_id, minimum].append(accepted - paged)
        arrived = _checked_in(stays[member_id], paged, accepted) if member_id in stays else None
        if arrived is None and minutes is not None:
            arrived = accepted + minutes * 60
        if arrived is not None:
            assembled[incident_id, minimum].append(arrived - paged)
    return {
        measure: Times(
            round(sorted(waits)[minimum - 1])
            for (_id, minimum), waits in by_incident.items()
            if len(waits) >= minimum
        )
        for measure, by_incident in (("crew_confirmed", confirmed), ("crew_assembled", assembled))
    }


async def _stays(scope: Scope) -> defaultdict[int, list[_Spell]]:
    start, end = scope.bounds
    left_at = func.coalesce(Stay.out_at, Stay.counts_until)
    stays = defaultdict[int, list[_Spell]](list)
    for member_id, came, left in await scope.tx.execute(
        select(Stay.member_id, Epoch(Stay.in_at), Epoch(left_at))
        .where(Stay.department_id == scope.department.id)
        .where(left_at > start, Stay.in_at < end + _LONGEST_WAY)
        .order_by(Stay.in_at)
    ):
        stays[member_id].append((came, left))
    return stays


def _checked_in(stays: list[_Spell], paged: float, accepted: float) -> float | None:
    """Someone who was there already counts from their answer."""
    later = bisect_right(stays, (paged, float("inf")))
    if later and stays[later - 1][1] > paged:
        return accepted
    if later < len(stays) and stays[later][0] - paged <= _LONGEST_WAY.total_seconds():
        return stays[later][0]
    return None
