"""Two nodes, of which one is struck in mid-callout."""

import asyncio
import signal
import tempfile
import time
from contextlib import asynccontextmanager, suppress
from itertools import pairwise
from pathlib import Path

from acude.clock import Clock
from acude.demo.simulators.pair import running_simulators
from acude.storage.node import JOB_LOCKS
from tests.support.country import Country
from tests.support.processes import wait_for


@asynccontextmanager
async def two_nodes(database_url, *, crew, webhooks):
    """And two departments, so that each node runs one's bot."""
    with tempfile.TemporaryDirectory() as folder:
        async with running_simulators(Clock()) as simulators:
            simulators.telegram.latency = 0.05
            country = Country(
                simulators, Path(folder), database_url, nodes=2, telegram_webhooks=webhooks
            )
            async with country:
                await country.found(2, crew=crew)
                for brigade in country.brigades:
                    brigade.bot.hook.nodes = [node.url for node in country.nodes]
                yield country


async def until_shared_out(country):
    held = (
        "SELECT count(DISTINCT pid) FROM pg_locks WHERE locktype = 'advisory' AND objid IN (1, 2)"
    )
    async with country.database() as database, asyncio.timeout(60):
        connection = await database.bare_connection()
        while await connection.fetchval(f"{held} AND classid = {JOB_LOCKS}") < 2:
            await asyncio.sleep(0.1)
        await connection.close()
    # Lets the provider's allowance, and the new owner's, fill again.
    await asyncio.sleep(1.5)


async def strike_in_mid_callout(country, victim, *, crew, blow=signal.SIGKILL, **call):
    """Every fourth member accepts. The victim is left dead."""
    accepted = set()

    def answer(_call, person, page):
        if person.chat.id % 4 == 0:
            accepted.add(person.chat.id)
            person.press(page, page.buttons[0]["callback_data"])

    await asyncio.gather(*(node.start() for node in country.nodes if not node.is_running))
    await until_shared_out(country)
    country.on_page[:] = [answer]
    known = set(country.calls)
    calling = asyncio.gather(*(country.call(brigade, **call) for brigade in country.brigades))
    await wait_for(lambda: len(country.calls) == len(known) + 2)
    calls = [each for name, each in country.calls.items() if name not in known]
    await wait_for(lambda: min(len(each.pages) for each in calls) >= crew // 3)
    victim.process.send_signal(blow)
    struck_at, pages_left = time.monotonic(), 2 * crew - sum(len(each.pages) for each in calls)
    with suppress(TimeoutError):
        await wait_for(lambda: all(len(each.pages) >= crew for each in calls), seconds=25)
    await victim.stop(kill=True)
    await calling
    stored = set()
    for _attempt in range(100):
        for each in calls:
            callouts = await country.callouts(each)
            stored |= {chat for chat, callout in callouts.items() if callout["state"] == "accepted"}
        if stored == accepted:
            break
        await asyncio.sleep(0.3)
    firsts = [sorted(copies[0] for copies in each.pages.values()) for each in calls]
    after = [[struck_at, *(at for at in times if at > struck_at)] for times in firsts]
    return {
        "Pages still to send": pages_left,
        "Pages lost": sum(max(crew - len(each.pages), 0) for each in calls),
        "Pages repeated": sum(len(copies) - 1 for each in calls for copies in each.pages.values()),
        "Answers lost": len(accepted - stored),
        "Refused for rate": len(country.telegram.violations),
        "Longest pause (s)": max(b - a for times in after for a, b in pairwise(times)),
    }
