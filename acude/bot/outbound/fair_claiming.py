"""Claiming for many bots at once, so that each call's first page goes before another's fiftieth."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from itertools import chain, islice

from acude.bot.outbound.lane import Lane, Round
from acude.handlers.callouts import notices
from acude.storage import claims
from acude.storage.outbox import Notice, Priority
from acude.storage.transaction import Transaction

# A round is kept short, since a new call's first page waits for it to end.
_MOST_SEEN, _MOST_URGENT = 600, 120
_LESSER = [p for p in Priority if p > Priority.GUIDANCE or p is Priority.RECEIPT]

Rounds = defaultdict[Lane, Round]
Lanes = Mapping[int | None, Lane]


async def claim_urgent(
    tx: Transaction, lanes: Lanes, rounds: Rounds, *, but: Collection[int | None]
) -> list[int | None]:
    """Pages, alerts, replies and the way out of a building. Returns the bots that took some."""
    ids = [n for n, _lane in await _in_line(tx, lanes, rounds, but, left_out=_LESSER)]
    batches = [ids[start : start + _MOST_URGENT] for start in range(0, len(ids), _MOST_URGENT)]
    await _claim_first_of(tx, lanes, rounds, batches)
    return [lane.bot_id for lane, round_ in rounds.items() if round_.flights]


async def claim_lesser(
    tx: Transaction, lanes: Lanes, rounds: Rounds, *, but: Collection[int | None], bots: int
) -> None:
    """From that many bots at most, because each call costs queries of its own."""
    groups = defaultdict[Lane, list[int]](list)
    for notice_id, lane in await _in_line(tx, lanes, rounds, but, left_out=()):
        groups[lane].append(notice_id)
    batches = [
        list(chain(*islice(groups.values(), start, start + bots)))
        for start in range(0, len(groups), bots)
    ]
    await _claim_first_of(tx, lanes, rounds, batches)


async def _in_line(
    tx: Transaction,
    lanes: Lanes,
    rounds: Rounds,
    but: Collection[int | None],
    *,
    left_out: Collection[int],
) -> list[tuple[int, Lane]]:
    """As many of each lane's as it has room for."""
    full = [n for n, lane in lanes.items() if lane.flights and not lane.room(rounds[lane], tx.now)]
    slots = max(lane.slots for lane in lanes.values())
    due = await claims.due_by_turns(
        tx, left_out=left_out, but=[*but, *full], each=slots, most=_MOST_SEEN
    )
    rooms: dict[Lane, int] = {}
    found = []
    for notice_id, bot_id in due:
        if (lane := lanes.get(bot_id)) and notice_id not in lane.flights:
            if lane not in rooms:
                rooms[lane] = lane.room(rounds[lane], tx.now)
            if rooms[lane]:
                rooms[lane] -= 1
                found.append((notice_id, lane))
    return found


async def _claim_first_of(
    tx: Transaction, lanes: Lanes, rounds: Rounds, batches: list[list[int]]
) -> None:
    """The first of which anything can go."""
    for batch in batches:
        if taker := await _claim(tx, lanes, rounds, batch):
            # There may be more.
            rounds[taker].waits.append(0)
            return


async def _claim(
    tx: Transaction, lanes: Lanes, rounds: Rounds, notice_ids: list[int]
) -> Lane | None:
    """Returns one of the lanes that took something, if any did."""
    rows, taker = await claims.still_due(tx, notice_ids), None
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
