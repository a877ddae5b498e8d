"""How long each call waited for its minimum crew."""

from collections import defaultdict
from datetime import timedelta
from typing import Any

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import func, select

from acude.dispatch.core.tables import (
    DEFAULT_MINIMUM_CREW,
    Callout,
    CalloutState,
    CallType,
    Incident,
)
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
_Array = NDArray[Any]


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
        .where(*timed)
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
    if not ids or not answers[0]:
        return {"crew_confirmed": Times([]), "crew_assembled": Times([])}
    order = np.argsort(ids)
    ids_in_order, needed, paged = (np.array(column)[order] for column in (ids, minimums, pages))
    # On PostgreSQL the second query may see a call that was dispatched after the first.
    is_timed = np.isin(answers[0], ids_in_order)
    of_call, members, confirmed, minutes = np.array(answers, float)[:, is_timed]
    call = np.asarray(np.searchsorted(ids_in_order, of_call))
    assembled = confirmed + minutes * 60
    for member_id, spells in stays.items():
        own = np.flatnonzero(members == member_id)
        seen = _checked_in(spells, paged[call[own]], confirmed[own])
        assembled[own] = np.where(np.isnan(seen), assembled[own], seen)
    return {
        "crew_confirmed": _until_enough(call, confirmed, needed),
        "crew_assembled": _until_enough(call, assembled, needed),
    }


def _until_enough(call: _Array, waits: _Array, needed: _Array) -> Times:
    """Of each call that got them, the wait for the last of the people that it needed."""
    is_known = ~np.isnan(waits)
    call, waits = call[is_known], waits[is_known]
    counts = np.bincount(call, minlength=len(needed))
    last = np.cumsum(counts) - counts + needed - 1
    in_order = waits[np.lexsort((waits, call))]
    return Times(in_order[last[(needed > 0) & (counts >= needed)]].astype(int).tolist())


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


def _checked_in(spells: list[_Spell], paged: _Array, accepted: _Array) -> _Array:
    """Seconds after each page, or NaN. Someone who was there already counts from their answer."""
    came, left = np.array([(-np.inf, -np.inf), *spells, (np.inf, np.inf)]).T
    later = np.searchsorted(came, paged, side="right")
    way = came[later] - paged
    arrived = np.where(way <= _LONGEST_WAY.total_seconds(), way.round(), np.nan)
    return np.where(left[later - 1] > paged, accepted, arrived)
