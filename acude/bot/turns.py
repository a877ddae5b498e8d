"""Claiming for many bots at once, so that each call's first page goes before another's fiftieth."""

import time
from collections import defaultdict
from collections.abc import Collection, Mapping

from acude.bot.lane import Lane, Round
from acude.handlers import notices
from acude.storage import outbox
from acude.storage.outbox import Notice, Priority
from acude.storage.transaction import Transaction

# A round is kept short, since a new call's first page waits for it to end.
_MOST_TAKEN = 100
_LONGEST_SECONDS = 0.06

Rounds = defaultdict[Lane, Round]


async def claim_by_turns(
    tx: Transaction,
    lanes: Mapping[int | None, Lane],
    rounds: Rounds,
    *,
    but: Collection[int | None],
) -> bool:
    """True if it took pages or alerts, which then do not wait for lesser notices to be worded."""
    began = time.monotonic()
    full = [n for n, lane in lanes.items() if lane.flights and not lane.room(rounds[lane], tx.now)]
    slots = max(lane.slots for lane in lanes.values())
    in_line = await outbox.due_by_turns(tx, but=[*but, *full], each=slots, limit=10 * _MOST_TAKEN)
    for is_urgent in (True, False):
        candidates = [
            (lanes[bot_id], notice_id)
            for notice_id, bot_id, priority in in_line
            if bot_id in lanes and (priority <= Priority.ALERT) is is_urgent
        ]
        if await _claim(tx, rounds, candidates, began):
            if len(in_line) > sum(len(round_.flights) for round_ in rounds.values()):
                rounds[candidates[0][0]].waits.append(0)
            return is_urgent
    return False


async def _claim(
    tx: Transaction, rounds: Rounds, candidates: list[tuple[Lane, int]], began: float
) -> bool:
    """False if none of them can go now."""
    lanes = dict.fromkeys(lane for lane, _notice_id in candidates)
    rooms = {lane: lane.room(rounds[lane], tx.now) for lane in lanes}
    wanted = []
    for lane, notice_id in candidates:
        if rooms[lane] and notice_id not in lane.flights:
            rooms[lane] -= 1
            wanted.append(notice_id)
    if not wanted:
        return False
    rows = await outbox.still_due(tx, wanted[:_MOST_TAKEN])
    tx.forget_reads(but=Notice)
    await notices.read_ahead(tx, rows)
    has_taken = False
    for lane in lanes:
        if has_taken and time.monotonic() - began > _LONGEST_SECONDS:
            break
        if batch := [row for row in rows if row.bot_id == lane.bot_id]:
            await lane.claim_among(tx, rounds[lane], batch)
            if not rounds[lane].flights:
                # Its first few cannot go yet, or need no sending, and those behind them may.
                await tx.flush()
                await lane.claim(tx, rounds[lane])
            has_taken |= bool(rounds[lane].flights)
    return has_taken
