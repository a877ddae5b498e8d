"""How soon one department on SQLite can dispatch, and what it takes while nothing happens.

python -m benchmarks.idling
"""

import asyncio
import compileall
import statistics
import tempfile
import time
from pathlib import Path

import psutil

from acude.clock import Clock
from acude.demo.simulators.pair import running_simulators
from benchmarks.paging import Acude, PlainScript

STARTS, IDLE_SECONDS, MEMBERS = 5, 65, 150


async def measure(system):
    await system.install(MEMBERS)
    starts = []
    for _start in range(STARTS):
        began = time.perf_counter()
        async with system.running():
            starts.append(time.perf_counter() - began)
    async with system.running() as running:
        process = psutil.Process(running.pid)
        before = sum(process.cpu_times()[:2])
        await asyncio.sleep(IDLE_SECONDS)
        family = [process, *process.children(recursive=True)]
        return {
            "Ready after (s)": statistics.median(starts),
            "Resident memory (MB)": sum(each.memory_info().rss for each in family) / 1e6,
            "Of one core (%)": 100 * (sum(process.cpu_times()[:2]) - before) / IDLE_SECONDS,
        }


async def main():
    # As installing it does.
    compileall.compile_dir(Path(__file__).parents[1] / "acude", quiet=1)
    async with running_simulators(Clock()) as simulators:
        for contender in (Acude, PlainScript):
            with tempfile.TemporaryDirectory() as folder:
                figures = await measure(contender(simulators, None, Path(folder)))
            print(contender.name, *(f"  {k:24}{v:8.3g}" for k, v in figures.items()), sep="\n")


if __name__ == "__main__":
    asyncio.run(main())
