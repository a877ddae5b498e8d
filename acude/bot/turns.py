"""Claiming for many bots at once, so that each call's first page goes before another's fiftieth."""

from collections import defaultdict
from collections.abc import Collection, Mapping

from acude.bot.lane import Lane, Round
from acude.handlers import notices
from acude.storage import outbox
from acude.storage.outbox import Notice, Priority
from acude.storage.transaction import Transaction

# A round is kept short, since a new call's first page waits for it to end. What is not urgent is
# taken from a few bots at a time, because each call that it is about costs queries of its own.
_MOST_SEEN, _MOST_URGENT, _MOST_LESSER_LANES = 600, 120, 8

Rounds = defaultdict[Lane, Round]


async def claim_by_turns(
    tx: Transaction,
    lanes: Mapping[int | None, Lane],
    rounds: Rounds,
    *,
    but: Collection[int | None],
) -> bool:
    """True if it took something urgent, which then does not wait for the rest to be worded."""
    full = [n for n, lane in lanes.items() if lane.flights and not lane.room(rounds[lane], tx.now)]
    slots = max(lane.slots for lane in lanes.values())
    in_line = await outbox.due_by_turns(tx, but=[*but, *full], each=slots, limit=_MOST_SEEN)
    rooms: dict[Lane, int] = {}
    urgent: list[int] = []
    lesser = defaultdict[Lane, list[int]](list)
    for notice_id, bot_id, priority in in_line:
        lane = lanes.get(bot_id)
        if lane is None or notice_id in lane.flights:
            continue
        if lane not in rooms:
            rooms[lane] = lane.room(rounds[lane], tx.now)
        if rooms[lane]:
            rooms[lane] -= 1
            (urgent if priority <= Priority.REPLY else lesser[lane]).append(notice_id)
    groups = list(lesser.values())
    batches = [urgent[n : n + _MOST_URGENT] for n in range(0, len(urgent), _MOST_URGENT)]
    urgent_batches = len(batches)
    for start in range(0, len(groups), _MOST_LESSER_LANES):
        batches.append([n for group in groups[start : start + _MOST_LESSER_LANES] for n in group])
    for place, batch in enumerate(batches):
        if taker := await _claim(tx, lanes, rounds, batch):
            if batch is not batches[-1] or len(in_line) == _MOST_SEEN:
                rounds[taker].waits.append(0)
            return place < urgent_batches
    return False


async def _claim(
    tx: Transaction, lanes: Mapping[int | None, Lane], rounds: Rounds, notice_ids: list[int]
) -> Lane | None:
    """Returns one of the lanes that took something, if any did."""
    rows, taker = await outbox.still_due(tx, notice_ids), None
    tx.forget_reads(but=Notice)
    await notices.read_ahead(tx, rows)
    for lane in dict.fromkeys(lanes[row.bot_id] for row in rows):
        await lane.claim_among(tx, rounds[lane], [row for row in rows if row.bot_id == lane.bot_id])
        if not rounds[lane].flights:
            # Its first few cannot go yet, or need no sending, and those behind them may.
            await tx.flush()
            await lane.claim(tx, rounds[lane])
        taker = lane if rounds[lane].flights else taker
    return taker
