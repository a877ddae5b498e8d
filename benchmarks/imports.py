"""Paging and the service's memory while a long log is imported, beside the last release.

python -m benchmarks.imports [--rows 100000] [--only now]
"""

import argparse
import asyncio
import random
import re
import statistics
import sys
import tempfile
import time
from datetime import datetime, timedelta
from pathlib import Path

import aiohttp

from acude.clock import Clock
from acude.demo.simulators.pair import running_simulators
from benchmarks.release import released
from tests.support.panel import Visitor
from tests.support.processes import environment, free_port, wait_for, wait_until_healthy

MEMBERS, FIRST_ID = 60, 1000
PATH = "/panel/import/history"


def log_of(rows, year):
    chance, lines = random.Random(year), ["number,received_at,code,unit,on_scene_at,address"]
    for number in range(rows):
        at = datetime.fromisoformat(f"{year}-01-01") + timedelta(seconds=number * 300)
        arrived = at + timedelta(seconds=chance.randrange(200, 900))
        lines.append(f"{number},{at},10-2,B-{number % 9},{arrived},Calle {chance.randrange(9999)}")
    return "\n".join(lines).encode()


class Installation:
    """Run with the code in one folder."""

    def __init__(self, code, settings):
        self.folder = settings["data_dir"]
        self._environment = environment(settings) | {"PYTHONPATH": str(code)}

    async def spawn(self, *arguments):
        return await asyncio.create_subprocess_exec(
            *(sys.executable, "-m", "acude", *map(str, arguments)),
            env=self._environment,
            cwd=self.folder,
            stdin=asyncio.subprocess.DEVNULL,
            stdout=asyncio.subprocess.DEVNULL if "serve" in arguments else asyncio.subprocess.PIPE,
            stderr=asyncio.subprocess.DEVNULL,
        )

    async def run(self, *arguments):
        process = await self.spawn(*arguments)
        output, _errors = await process.communicate()
        assert process.returncode == 0, arguments
        return output.decode().strip()

    async def bring(self, kind, data):
        (self.folder / "list.csv").write_bytes(data)
        await self.run("import", kind, "list.csv")


def peak_megabytes(process):
    status = Path(f"/proc/{process.pid}/status").read_text()
    return int(re.search(r"VmHWM:\s+(\d+)", status)[1]) / 1024


async def pages_during(work, http, telegram):
    """Seconds from each call to its page at the provider, and how many calls were refused."""
    task, waits, refused = asyncio.ensure_future(work), [], 0
    while not task.done():
        arrivals = []
        telegram.on_message[:] = [
            lambda m, to=arrivals: m.buttons and to.append(time.perf_counter())
        ]
        member = str(len(waits) % MEMBERS)
        call = {
            "code": "10-2",
            "address": "Prat 1",
            "dispatch": True,
            "units": [],
            "members": [member],
        }
        started = time.perf_counter()
        async with http.post("/api/v1/incidents", json=call) as response:
            incident = (await response.json()).get("id")
        if incident is None:
            refused += 1
            continue
        await wait_for(lambda found=arrivals: found)
        waits.append(arrivals[0] - started)
        await (await http.post(f"/api/v1/incidents/{incident}/close")).read()
        await asyncio.sleep(1.5)
    await task
    return waits, refused


async def measure(name, code, rows):
    async with running_simulators(Clock()) as simulators:
        telegram, port = simulators.telegram, free_port()
        url = f"http://127.0.0.1:{port}"
        for n in range(MEMBERS):
            telegram.add_person(FIRST_ID + n, "Nombre")
        with tempfile.TemporaryDirectory() as folder:
            acude = Installation(code, simulators.settings_for(Path(folder), url, twilio=False))
            await acude.run("init", "--name", "X", "--country", "CL", "--timezone", "UTC")
            crew = (f"{n},Nombre{n} Apellido,,{FIRST_ID + n}" for n in range(MEMBERS))
            roster = ["id,name,roles,telegram_id", "jefa,La Jefa,chief,", *crew]
            await acude.bring("members", "\n".join(roster).encode())
            headers = {"Authorization": f"Bearer {await acude.run('token', 'create', 'benchmark')}"}
            link = re.search(r"/panel/\S+", await acude.run("sign-in", "jefa"))[0]
            service = await acude.spawn("serve", "--port", port)
            try:
                await wait_until_healthy(port, service)
                jar, patient = aiohttp.CookieJar(unsafe=True), aiohttp.ClientTimeout(total=900)
                async with aiohttp.ClientSession(
                    url, headers=headers, cookie_jar=jar, timeout=patient
                ) as http:
                    chief = Visitor(http)
                    await chief.post(link, next="/panel/account")
                    await _rounds(name, acude, service, chief, telegram, rows)
            finally:
                service.terminate()
                await service.wait()


async def _rounds(name, acude, service, chief, telegram, rows):
    first, second = log_of(rows, 2015), log_of(rows, 2018)

    async def upload(**fields):
        page = await chief.upload(PATH, first, **fields)
        assert page.status == 200, page.text
        assert "HX-Redirect" in page.headers if fields else str(rows) in page.text

    await pages_during(asyncio.sleep(1), chief.http, telegram)
    for what, work in {
        "no import": lambda: asyncio.sleep(6),
        "command line": lambda: acude.bring("history", second),
        "panel, preview": upload,
        "panel, import": lambda: upload(confirm="yes"),
    }.items():
        started = time.perf_counter()
        waits, refused = await pages_during(work(), chief.http, telegram)
        print(
            f"{name:9}{what:16}{time.perf_counter() - started:9.1f}"
            f"{statistics.median(waits) * 1000:12.0f}{max(waits) * 1000:13.0f}"
            f"{refused:9}{peak_megabytes(service):10.0f}",
            flush=True,
        )


async def main(rows, only):
    print(
        f"{'':25}{'Took, s':>9}{'Median, ms':>12}{'Longest, ms':>13}{'Refused':>9}{'Peak, MB':>10}"
    )
    if only != "release":
        await measure("now", Path(__file__).parents[1], rows)
    if only != "now":
        with released() as folder:
            await measure("release", folder, rows)


if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("--rows", type=int, default=100_000)
    parser.add_argument("--only", choices=("now", "release"))
    asyncio.run(main(**vars(parser.parse_args())))
