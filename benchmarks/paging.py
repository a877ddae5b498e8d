"""Page 300 members with Acude and with a plain script, on one simulator, undisturbed and killed.

python -m benchmarks.paging [--members 300] [--latency 0.05] [--rounds 3]
"""

import argparse
import asyncio
import statistics
import sys
import tempfile
import time
from collections import Counter
from contextlib import asynccontextmanager, suppress
from pathlib import Path

import psutil

from acude.clock import Clock
from acude.demo.simulators.pair import running_simulators
from tests.support.processes import free_port, run, serving, wait_for

FIRST_ID, OPERATOR_ID = 1000, 1
ADDRESS = "Prat / Freire"


class Acude:
    name = "Acude"

    def __init__(self, simulators, operator, folder):
        self.operator, self.port = operator, free_port()
        self.settings = simulators.settings_for(
            folder, f"http://127.0.0.1:{self.port}", twilio=False
        )

    async def install(self, members):
        rows = "".join(f"{n},Nombre {n},,{FIRST_ID + n}\n" for n in range(members))
        roster = self.settings["data_dir"] / "roster.csv"
        roster.write_text(
            f"id,name,roles,telegram_id\nop,La Operadora,operator,{OPERATOR_ID}\n{rows}"
        )
        await run(
            self.settings,
            "init",
            "--name",
            "X",
            "--country",
            "CL",
            "--timezone",
            "America/Santiago",
        )
        await run(self.settings, "import", "members", roster)

    def running(self):
        return serving(self.settings, self.port)

    async def button(self):
        self.operator.say(f"/llamado 10-0-1 {ADDRESS}")
        await wait_for(lambda: self.operator.chat.messages[-1].buttons)
        card = self.operator.chat.messages[-1]
        return card, next(b["callback_data"] for b in card.buttons if b["text"] == "Despachar")


class PlainScript:
    name = "Plain script"

    def __init__(self, simulators, operator, _folder):
        self.telegram, self.operator = simulators.telegram, operator

    async def install(self, members):
        self.members = members

    @asynccontextmanager
    async def running(self):
        script = Path(__file__).with_name("plain_bot.py")
        arguments = (script, self.telegram.url, self.telegram.token, FIRST_ID, self.members)
        calls = len(self.telegram.calls)
        process = await asyncio.create_subprocess_exec(
            sys.executable, *map(str, arguments), stderr=asyncio.subprocess.DEVNULL
        )
        try:
            await wait_for(
                lambda: any(c.method == "deleteWebhook" for c in self.telegram.calls[calls:])
            )
            yield process
        finally:
            if process.returncode is None:
                process.kill()
            await process.wait()

    async def button(self):
        return self.telegram.post(self.operator.chat, self.telegram.bot, "Despachar"), "go"


async def one_run(contender, simulators, operator, members, *, kill):
    telegram, arrivals = simulators.telegram, []

    def reached():
        return Counter(chat for chat, _at in arrivals)

    def on_message(message):
        if message.chat.id >= FIRST_ID and ADDRESS in message.text:
            arrivals.append((message.chat.id, time.perf_counter()))

    telegram.on_message[:] = [on_message]
    with tempfile.TemporaryDirectory() as folder:
        system = contender(simulators, operator, Path(folder))
        await system.install(members)
        async with system.running() as process:
            card, data = await system.button()
            # Lets the provider's allowance fill again.
            await asyncio.sleep(2)
            tapped = time.perf_counter()
            operator.press(card, data)
            await wait_for(lambda: len(arrivals) >= (members // 3 if kill else members))
            if not kill:
                await wait_for(lambda: len(reached()) == members)
                return {
                    "First page after the tap (ms)": (arrivals[0][1] - tapped) * 1000,
                    "Last page (s)": arrivals[-1][1] - tapped,
                    "Last page / provider's limit": (arrivals[-1][1] - tapped)
                    / ((members - 30) / 30),
                    "Resident memory (MB)": psutil.Process(process.pid).memory_info().rss / 1e6,
                }
            process.kill()
        killed = time.perf_counter()
        async with system.running():
            with suppress(TimeoutError):
                await wait_for(lambda: len(reached()) == members, seconds=members / 30 + 6)
            await asyncio.sleep(3)
    resumed = [at - killed for _chat, at in arrivals if at - killed > telegram.latency + 0.1]
    return {
        "Killed: pages lost": members - len(reached()),
        "Killed: pages repeated": len(arrivals) - len(reached()),
        "Killed: paging resumes after (s)": min(resumed, default=float("inf")),
    }


async def main(members, latency, rounds):
    results = {Acude: {}, PlainScript: {}}
    async with running_simulators(Clock()) as simulators:
        simulators.telegram.latency = latency
        operator = simulators.telegram.add_person(OPERATOR_ID, "Operadora")
        for number in range(members):
            simulators.telegram.add_person(FIRST_ID + number, "Nombre")
        for kill in [False] * rounds + [True]:
            for contender, figures in results.items():
                print(f"{contender.name}{', killed' if kill else ''}…", file=sys.stderr)
                for name, value in (
                    await one_run(contender, simulators, operator, members, kill=kill)
                ).items():
                    figures.setdefault(name, []).append(value)
    print(f"{members} members, {latency * 1000:.0f} ms round trip, median of {rounds}")
    print(f"{'':36}{Acude.name:>10}{PlainScript.name:>14}")
    for name in results[Acude]:
        ours, theirs = (statistics.median(figures[name]) for figures in results.values())
        print(f"{name:36}{ours:>10.4g}{theirs:>14.4g}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--members", type=int, default=300)
    parser.add_argument("--latency", type=float, default=0.05, help="round trip, in seconds")
    parser.add_argument("--rounds", type=int, default=3)
    asyncio.run(main(**vars(parser.parse_args())))
