"""Re-route a building of 10,000 points, and page a brigade while 500 occupants are being guided.

python -m benchmarks.evacuation [--occupants 500] [--members 100]
"""

import argparse
import asyncio
import gc
import json
import random
import statistics
import tempfile
import time
from pathlib import Path

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra
from sqlalchemy import select

from acude.buildings.layout import parse_layout
from acude.buildings.occupants import occupant_for, scan_sign
from acude.buildings.routes import Graph, Obstacles
from acude.buildings.signs import issue_signs
from acude.buildings.tables import Sign
from acude.cli.console import console_actor, load_tables
from acude.clock import Clock
from acude.demo.school import school
from acude.demo.simulators.pair import IsolatedSettings, running_simulators
from acude.storage.opening import open_database
from acude.storage.outbox import Channel
from benchmarks.paging import ADDRESS, FIRST_ID, OPERATOR_ID, Acude
from tests.support.processes import run, wait_for

FIRST_OCCUPANT = 500_000


def tower(floors=25, side=20):
    """Floors that are grids, with a staircase in each corner."""
    chance = random.Random(1)
    cells = [(f, x, y) for f in range(floors) for x in range(side) for y in range(side)]
    corners = {(x, y) for x in (0, side - 1) for y in (0, side - 1)}
    ends = [((f, x, y), (f, x + 1, y)) for f, x, y in cells if x + 1 < side]
    ends += [((f, x, y), (f, x, y + 1)) for f, x, y in cells if y + 1 < side]
    ends += [((f, x, y), (f - 1, x, y)) for f, x, y in cells if f and (x, y) in corners]
    return {
        "floors": [{"id": f} for f in range(floors)],
        "points": [
            {"id": str(c), "floor": c[0], "safe": c[0] == 0 and c[1:] in corners} for c in cells
        ],
        "passages": [{"from": str(a), "to": str(b), "cost": chance.uniform(1, 9)} for a, b in ends],
    }


def rerouting():
    layout = parse_layout(tower())
    graph, chance = Graph(layout), random.Random(2)
    index = {point.id: n for n, point in enumerate(layout.points)}
    exits = [n for n, point in enumerate(layout.points) if point.safe]
    starts, ends, costs = map(
        np.array,
        zip(*((index[p.start], index[p.end], p.cost) for p in layout.passages), strict=True),
    )
    ours, theirs = [], []
    for _round in range(30):
        closed = chance.sample(range(len(layout.passages)), 5)
        blocked = frozenset(
            frozenset((layout.passages[n].start, layout.passages[n].end)) for n in closed
        )
        began = time.perf_counter()
        ways = graph.to_safety(Obstacles(blocked=blocked))
        ours.append(time.perf_counter() - began)
        began = time.perf_counter()
        kept = np.delete(np.arange(len(costs)), closed)
        matrix = csr_array(
            (costs[kept], (starts[kept], ends[kept])), shape=(len(index), len(index))
        )
        expected = dijkstra(matrix, directed=False, indices=exits, min_only=True)
        theirs.append(time.perf_counter() - began)
        assert np.allclose(ways.costs, expected)
    print(f"Re-routing {len(index)} points and {len(costs)} passages, median of 30")
    print(
        f"  Acude {statistics.median(ours) * 1000:.1f} ms; scipy's Dijkstra "
        f"{statistics.median(theirs) * 1000:.1f} ms"
    )


async def fill_school(settings, occupants):
    (settings["data_dir"] / "school.json").write_text(json.dumps(school()))
    await run(settings, "import", "building", "school.json")
    load_tables()
    async with open_database(IsolatedSettings(**settings)) as database, database.write() as tx:
        await issue_signs(tx, await console_actor(tx, None), building_id=1)
        signs = [sign for sign in await tx.all(select(Sign)) if sign.point.isdecimal()]
        for n in range(occupants):
            who = await occupant_for(
                tx,
                1,
                channel=Channel.TELEGRAM,
                address=str(FIRST_OCCUPANT + n),
                name="N",
                member_id=None,
            )
            await scan_sign(tx, who, signs[n % len(signs)])


async def paging(members, occupants, *, evacuating):
    async with running_simulators(Clock()) as simulators:
        telegram, pages, guided = simulators.telegram, [], []
        operator = telegram.add_person(OPERATOR_ID, "Operadora")
        for number in (
            *range(FIRST_ID, FIRST_ID + members),
            *range(FIRST_OCCUPANT, FIRST_OCCUPANT + occupants),
        ):
            telegram.add_person(number, "Nombre")

        def on_message(message):
            if message.chat.id >= FIRST_OCCUPANT:
                guided.append(time.perf_counter())
            elif message.chat.id >= FIRST_ID and ADDRESS in message.text:
                pages.append(time.perf_counter())

        telegram.on_message.append(on_message)
        with tempfile.TemporaryDirectory() as folder:
            acude = Acude(simulators, operator, Path(folder))
            await acude.install(members)
            await fill_school(acude.settings, occupants)
            async with acude.running():
                card, data = await acude.button()
                if evacuating:
                    operator.press(card, "1:building_alarm:1:1")
                await asyncio.sleep(3)
                tapped, before = time.perf_counter(), len(guided)
                operator.press(card, data)
                await wait_for(lambda: len(pages) >= members)
    between = sum(pages[0] < at < pages[-1] for at in guided)
    label = (
        f"{occupants} being guided ({before} told so far)" if evacuating else "Nobody being guided"
    )
    print(
        f"  {label}: first {(pages[0] - tapped) * 1000:.0f} ms, last {pages[-1] - tapped:.2f} "
        f"s, {between} messages to occupants in between"
    )


async def main(members, occupants):
    # As the service does.
    gc.freeze()
    gc.set_threshold(20_000)
    rerouting()
    print(f"Paging {members} members")
    for evacuating in (False, True):
        await paging(members, occupants, evacuating=evacuating)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--occupants", type=int, default=500)
    parser.add_argument("--members", type=int, default=100)
    asyncio.run(main(**vars(parser.parse_args())))
