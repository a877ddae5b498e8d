"""The dated stretches that weekly shifts become."""

from collections.abc import Sequence
from typing import TypeVar

from sqlalchemy import ColumnElement, Select, delete, select, update

from acude.scheduling.spans import Span, without
from acude.scheduling.tables import Plan, Shift, Spanning, Stint, Swap, SwapState
from acude.scheduling.weeks import occurrences
from acude.storage.transaction import Transaction

Dated = TypeVar("Dated", bound=Spanning)


def overlapping(table: type[Dated], department_id: int, span: Span) -> Select[Dated]:
    return (
        select(table)
        .where(table.department_id == department_id)
        .where(table.ends_at > span.start, table.starts_at < span.end)
        .order_by(table.starts_at, table.id)
    )


async def stints_in(
    tx: Transaction, department_id: int, span: Span, *, member_id: int | None = None
) -> list[Stint]:
    query = overlapping(Stint, department_id, span)
    return await tx.all(query.where(Stint.member_id == member_id) if member_id else query)


async def lay_out(tx: Transaction, plan: Plan, shifts: Sequence[Shift], timezone: str) -> None:
    """From now on, around the stretches that each member has given away or taken on."""
    ahead = Span(max(plan.starts_at, tx.now), plan.ends_at)
    swaps = overlapping(Swap, plan.department_id, ahead).where(Swap.state == SwapState.APPROVED)
    extras = overlapping(Stint, plan.department_id, ahead).where(Stint.shift_id.is_(None))
    settled = [(swap.giver_id, swap.span) for swap in await tx.all(swaps) if swap.stint_id]
    settled += [(stint.member_id, stint.span) for stint in await tx.all(extras)]
    rows = [
        {
            "department_id": plan.department_id,
            "plan_id": plan.id,
            "shift_id": shift.id,
            "member_id": shift.member_id,
            "station_id": shift.station_id,
            "starts_at": span.start,
            "ends_at": span.end,
        }
        for shift in shifts
        for span in without(
            occurrences(shift.week, ahead, timezone),
            (span for member_id, span in settled if member_id == shift.member_id),
        )
    ]
    if rows:
        await tx.execute(tx.upsert(Stint), rows)


async def cut_short(tx: Transaction, which: ColumnElement[bool]) -> None:
    """What has been served stays on record."""
    await tx.execute(delete(Stint).where(which, Stint.starts_at >= tx.now))
    await tx.execute(update(Stint).where(which, Stint.ends_at > tx.now).values(ends_at=tx.now))


async def count_again(tx: Transaction, member_id: int) -> None:
    """They have turned up, or say that they will: their shift counts once more."""
    theirs = (Stint.member_id == member_id, Stint.ends_at > tx.now, Stint.absent_since.is_not(None))
    await tx.execute(update(Stint).where(*theirs).values(absent_since=None))
