"""Claiming for many bots at once, so that each call's first page goes before another's fiftieth."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from itertools import chain, islice

from acude.bot.outbound.send_queue import Round, SendQueue
from acude.handlers.callouts import notices
from acude.storage import claims
from acude.storage.outbox import Notice, Priority
from acude.storage.transaction import Transaction

# A round is kept short, since a new call's first page waits for it to end.
_MOST_SEEN, _MOST_URGENT = 600, 120
_LESSER = [p for p in Priority if p > Priority.GUIDANCE or p is Priority.RECEIPT]

Rounds = defaultdict[SendQueue, Round]
Queues = Mapping[int | None, SendQueue]


async def claim_urgent(
    tx: Transaction, queues: Queues, rounds: Rounds, *, but: Collection[int | None]
) -> list[int | None]:
    """Pages, alerts, replies and the way out of a building. Returns the bots that took some."""
    ids = [n for n, _lane in await _next_of_each(tx, queues, rounds, but, left_out=_LESSER)]
    batches = [ids[start : start + _MOST_URGENT] for start in range(0, len(ids), _MOST_URGENT)]
    await _claim_first_of(tx, queues, rounds, batches)
    return [queue.bot_id for queue, round_ in rounds.items() if round_.flights]


async def claim_lesser(
    tx: Transaction, queues: Queues, rounds: Rounds, *, but: Collection[int | None], bots: int
) -> None:
    """From that many bots at most, because each call costs queries of its own."""
    groups = defaultdict[SendQueue, list[int]](list)
    for notice_id, queue in await _next_of_each(tx, queues, rounds, but, left_out=()):
        groups[queue].append(notice_id)
    batches = [
        list(chain(*islice(groups.values(), start, start + bots)))
        for start in range(0, len(groups), bots)
    ]
    await _claim_first_of(tx, queues, rounds, batches)


async def _next_of_each(
    tx: Transaction,
    queues: Queues,
    rounds: Rounds,
    but: Collection[int | None],
    *,
    left_out: Collection[int],
) -> list[tuple[int, SendQueue]]:
    """As many of each queue's as it has room for."""
    full = [
        n for n, queue in queues.items() if queue.flights and not queue.room(rounds[queue], tx.now)
    ]
    slots = max(queue.slots for queue in queues.values())
    due = await claims.due_fairly(
        tx, left_out=left_out, but=[*but, *full], each=slots, most=_MOST_SEEN
    )
    rooms: dict[SendQueue, int] = {}
    found = []
    for notice_id, bot_id in due:
        if (queue := queues.get(bot_id)) and notice_id not in queue.flights:
            if queue not in rooms:
                rooms[queue] = queue.room(rounds[queue], tx.now)
            if rooms[queue]:
                rooms[queue] -= 1
                found.append((notice_id, queue))
    return found


async def _claim_first_of(
    tx: Transaction, queues: Queues, rounds: Rounds, batches: list[list[int]]
) -> None:
    """The first of which anything can go."""
    for batch in batches:
        if taker := await _claim(tx, queues, rounds, batch):
            # There may be more.
            rounds[taker].waits.append(0)
            return


async def _claim(
    tx: Transaction, queues: Queues, rounds: Rounds, notice_ids: list[int]
) -> SendQueue | None:
    """Returns one of the queues that took something, if any did."""
    rows, taker = await claims.still_due(tx, notice_ids), None
    tx.forget_reads(but=Notice)
    await notices.read_ahead(tx, rows)
    for queue in dict.fromkeys(queues[row.bot_id] for row in rows):
        await queue.claim_among(
            tx, rounds[queue], [row for row in rows if row.bot_id == queue.bot_id]
        )
        if not rounds[queue].flights:
            # Its first few cannot go yet, or need no sending, and those behind them may.
            await tx.flush()
            await queue.claim(tx, rounds[queue])
        taker = queue if rounds[queue].flights else taker
    return taker
