"""From the operator's tap to the transmitter's key, beside a plain script on the same port.

python -m benchmarks.radio [--members 60] [--rounds 5]
"""

import argparse
import asyncio
import os
import statistics
import sys
import tempfile
import time
from contextlib import AsyncExitStack, asynccontextmanager
from pathlib import Path

import psutil

from acude.clock import Clock
from acude.demo.simulators.pair import running_simulators
from benchmarks.paging import FIRST_ID, OPERATOR_ID, Acude
from tests.support.processes import run, spawn, wait_for
from tests.support.radio import Capture, SerialBench


@asynccontextmanager
async def stopped_afterwards(process):
    try:
        yield process
    finally:
        process.terminate()
        await process.wait()


class Bridge(Acude):
    @asynccontextmanager
    async def on_air(self, members, port):
        await self.install(members)
        settings, folder = self.settings, self.settings["data_dir"]
        await run(settings, "tones", "add", "Fire", "two-tone:600.9,788.5")
        await run(settings, "tones", "assign", "Fire", "Fire", "Fire", "--code", "10-0")
        token = (await run(settings, "bridge", "add", "Central", "--voice")).strip()
        (folder / "bridge.toml").write_text(
            f'url = "http://127.0.0.1:{self.port}"\ntoken = "{token}"\n'
            f'[transmitter]\nkey = "rts"\nport = "{port}"\n'
        )
        async with AsyncExitStack() as stack:
            await stack.enter_async_context(self.running())
            log = stack.enter_context((folder / "bridge.log").open("wb"))
            process = await spawn(settings, "bridge", stderr=log)
            await stack.enter_async_context(stopped_afterwards(process))
            await wait_for(lambda: "Conectado" in (folder / "bridge.log").read_text())
            yield process

    async def button(self):
        seen = self.operator.chat.messages[:]
        self.operator.say("/llamado 10-0-1 Prat / Freire")

        def offers():
            new = [message for message in self.operator.chat.messages if message not in seen]
            data = [(m, b["callback_data"]) for m in new for b in m.buttons]
            return [offer for offer in data if ":dispatch:" in offer[1]]

        await wait_for(offers)
        return offers()[0]

    async def end_call(self):
        self.operator.say("/cancelar prueba")


class PlainScript:
    name = "Plain script"

    def __init__(self, simulators, operator, _folder):
        self.telegram, self.operator = simulators.telegram, operator

    @asynccontextmanager
    async def on_air(self, _members, port):
        script = Path(__file__).with_name("plain_radio.py")
        process = await asyncio.create_subprocess_exec(
            sys.executable,
            script,
            self.telegram.url,
            self.telegram.token,
            port,
            stdout=asyncio.subprocess.PIPE,
        )
        async with stopped_afterwards(process):
            await process.stdout.readline()
            yield process

    async def button(self):
        return self.telegram.post(self.operator.chat, self.telegram.bot, "Despachar"), "go"

    async def end_call(self):
        """It keeps no calls."""


def peak_megabytes(pid):
    status = Path(f"/proc/{pid}/status")
    if not status.exists():
        return psutil.Process(pid).memory_info().rss / 1e6
    return int(status.read_text().partition("VmHWM:")[2].split()[0]) * 1024 / 1e6


async def measure(contender, members, rounds):
    async with AsyncExitStack() as stack:
        simulators = await stack.enter_async_context(running_simulators(Clock()))
        operator = simulators.telegram.add_person(OPERATOR_ID, "Operadora")
        for number in range(members):
            simulators.telegram.add_person(FIRST_ID + number, "Nombre")
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        os.environ.update(stack.enter_context(Capture(folder, speed=50)).environment)
        bench = stack.enter_context(SerialBench())
        system = contender(simulators, operator, folder)
        process = await stack.enter_async_context(system.on_air(members, bench.url))
        delays = []
        for _round in range(rounds):
            card, data = await system.button()
            await asyncio.sleep(0.5)
            edges = len(bench.changes("rts"))
            tapped = time.perf_counter()
            operator.press(card, data)
            await wait_for(lambda edges=edges: len(bench.changes("rts")) == edges + 2)
            delays.append((bench.changes("rts")[edges][0] - tapped) * 1000)
            await system.end_call()
        return {
            "Keyed after the tap, median (ms)": statistics.median(delays),
            "Keyed after the tap, worst (ms)": max(delays),
            "Peak resident memory (MB)": peak_megabytes(process.pid),
        }


async def main(members, rounds):
    ours, theirs = [await measure(system, members, rounds) for system in (Bridge, PlainScript)]
    print(f"{members} members paged meanwhile, {rounds} calls")
    print(f"{'':36}{Bridge.name:>10}{PlainScript.name:>14}")
    for name in ours:
        print(f"{name:36}{ours[name]:>10.1f}{theirs[name]:>14.1f}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--members", type=int, default=60)
    parser.add_argument("--rounds", type=int, default=5)
    asyncio.run(main(**vars(parser.parse_args())))
