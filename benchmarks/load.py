"""An earthquake: every department is called within a minute, pages a station, and is answered.

python -m benchmarks.load [--departments 300] [--seconds 60] [--nodes 1] [--sqlite]
"""

import argparse
import asyncio
import math
import random
import sys
import tempfile
import time
from contextlib import AsyncExitStack
from pathlib import Path

import aiohttp
import psutil
from sqlalchemy import select

from acude.clock import Clock
from acude.demo.simulators.pair import running_simulators
from acude.dispatch.core.tables import Callout
from acude.storage.inbox import Update
from acude.storage.outbox import Notice
from tests.support.country import Country
from tests.support.postgres import own_postgres
from tests.support.processes import wait_for

CREW = 50
LATENCY = 0.05
# Seconds from a page to its answer.
QUICKEST, SLOWEST = 3, 30


def nearest_rank(values, percent):
    return values[math.ceil(percent * len(values) / 100) - 1]


def p95(values):
    return nearest_rank(sorted(values), 95)


async def plain_sends(country, pages):
    """The baseline: pages a second that a bare loop gets through the same simulator."""

    async def page_all(http, brigade):
        url = f"{brigade.bot.url}/bot{brigade.bot.token}/sendMessage"
        for chat in list(brigade.people)[-pages // len(country.brigades) :]:
            async with http.post(url, data={"chat_id": chat, "text": "Llamado"}) as reply:
                await reply.read()

    began = time.monotonic()
    async with aiohttp.ClientSession(connector=aiohttp.TCPConnector(limit=0)) as http:
        await asyncio.gather(*(page_all(http, brigade) for brigade in country.brigades))
    return pages / (time.monotonic() - began)


async def shake(country, seconds, chance):
    presses = []

    def answer(_call, person, page):
        button = page.buttons[0 if chance.random() < 0.7 else 1]
        press = (person.press, page, button["callback_data"])
        presses.append(
            asyncio.get_running_loop().call_later(chance.uniform(QUICKEST, SLOWEST), *press)
        )

    async def call(brigade, after):
        await asyncio.sleep(after)
        return await country.call(brigade)

    country.on_page.append(answer)
    calls = await asyncio.gather(*(call(b, chance.uniform(0, seconds)) for b in country.brigades))
    await wait_for(lambda: len(presses) >= CREW * len(calls), seconds=300)
    await asyncio.sleep(max(p.when() for p in presses) - asyncio.get_running_loop().time())
    return calls


async def drained(country, database):
    """When the last answer was read, and when the last message had been rewritten."""
    times = []
    for table, done in ((Update, Update.handled_at), (Notice, Notice.finished_at)):
        async with asyncio.timeout(600):
            while True:
                async with database.read() as tx:
                    is_waiting = await tx.count(table, done.is_(None))
                if not is_waiting and not any(b.bot.waiting for b in country.brigades):
                    break
                await asyncio.sleep(0.5)
        times.append(time.monotonic())
    return times


async def measure(country, postgres, seconds):
    def cpu():
        nodes = sum(sum(process.cpu_times()[:2]) for process in processes)
        return nodes, postgres.cpu_seconds() if postgres else 0, time.process_time()

    processes = [psutil.Process(node.process.pid) for node in country.nodes]
    before, began = cpu(), time.monotonic()
    calls = await shake(country, seconds, random.Random(1))
    async with country.database() as database:
        read_at, shown_at = await drained(country, database)
        used = [after - start for start, after in zip(before, cpu(), strict=True)]
        async with database.read() as tx:
            called = await tx.count(Callout)
            stored = await tx.count(Callout, Callout.answered_at.is_not(None))
            waits = await tx.execute(select(Update.received_at, Update.handled_at))
            lags = [(handled - received).total_seconds() for received, handled in waits]
    firsts = sorted(copies[0] for call in calls for copies in call.pages.values())
    each = [sorted(copies[0] - call.asked_at for copies in call.pages.values()) for call in calls]
    return {
        "Pages lost": called - len(firsts),
        "Pages repeated": sum(len(c) - 1 for call in calls for c in call.pages.values()),
        "Answers lost": len(firsts) - stored,
        "Pages a second, overall": len(firsts) / (firsts[-1] - began),
        "A call's first page, median (s)": nearest_rank(sorted(t[0] for t in each), 50),
        "A call's first page, p95 (s)": p95(times[0] for times in each),
        "A call's last page, p95 (s)": p95(times[-1] for times in each),
        "An answer waits to be read, p95 (s)": p95(lags),
        "All answers read after (s)": read_at - began,
        "All messages rewritten after (s)": shown_at - began,
        "CPU: nodes (s)": used[0],
        "CPU: PostgreSQL (s)": used[1],
        "CPU: simulator (s)": used[2],
        "Largest node (MB)": max(process.memory_info().rss for process in processes) / 1e6,
        "Refused for rate or form": len(country.telegram.violations),
    }


async def main(departments, seconds, nodes, sqlite):
    async with AsyncExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        postgres = None if sqlite else await stack.enter_async_context(own_postgres())
        simulators = await stack.enter_async_context(running_simulators(Clock()))
        simulators.telegram.latency = LATENCY
        country = Country(simulators, folder, postgres and postgres.url, nodes=nodes)
        await stack.enter_async_context(country)
        print("Founding…", file=sys.stderr)
        await country.found(departments, crew=CREW)
        baseline = await plain_sends(country, departments * 10)
        await country.start()
        await wait_for(lambda: all(brigade.bot.commands for brigade in country.brigades))
        print("Shaking…", *(node.process.pid for node in country.nodes), file=sys.stderr)
        figures = await measure(country, postgres, seconds)
        for node in country.nodes:
            trouble = [line for line in node.log.read_text().splitlines() if " INFO " not in line]
            print(*trouble[1:20], sep="\n", file=sys.stderr)
    print(f"{departments} departments called in {seconds} s, {CREW} pages each, {nodes} node(s)")
    for name, value in (figures | {"Pages a second, bare loop": baseline}).items():
        print(f"{name:40}{value:>10.4g}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--departments", type=int, default=300)
    parser.add_argument("--seconds", type=float, default=60, help="in which the calls come")
    parser.add_argument("--nodes", type=int, default=1)
    parser.add_argument("--sqlite", action="store_true")
    asyncio.run(main(**vars(parser.parse_args())))
