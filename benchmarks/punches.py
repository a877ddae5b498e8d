"""How soon a fingerprint reader's punch is stored, beside a request that stores nothing."""

import asyncio
import statistics
import tempfile
import time
from datetime import timedelta
from pathlib import Path

import aiohttp

from acude.app import Service, listen_on
from acude.clock import Clock
from acude.demo.simulators.pair import IsolatedSettings, running_simulators
from acude.dispatch.presets import found_department
from acude.people.actors import Actor
from acude.people.changes import add_rows
from acude.people.members import add_members
from acude.people.tables import Station
from acude.scheduling.readers import add_reader
from acude.scheduling.tables import Stay
from acude.storage.opening import open_database

MEMBERS = 100
BACKLOG_DAYS = 3


async def found(database):
    async with database.write() as tx:
        department = await found_department(
            tx, name="Cuerpo", country="CL", timezone="America/Santiago", language="es"
        )
        actor = Actor.console(department)
        (station,) = await add_rows(tx, actor, [Station(name="Primera")])
        people = [
            {"first_name": "Nombre", "last_name": str(pin), "reader_pin": str(pin)}
            for pin in range(1, MEMBERS + 1)
        ]
        await add_members(tx, actor, people)
        await add_reader(tx, actor, serial="ZK1", station_id=station.id)
    return department.local(tx.now)


async def timed(http, path, punches):
    body = "".join(f"{pin}\t{at:%Y-%m-%d %H:%M:%S}\t{status}\t1\n" for pin, at, status in punches)
    began = time.perf_counter()
    async with http.post(f"/iclock/{path}?SN=ZK1&table=ATTLOG", data=body) as response:
        response.raise_for_status()
        await response.read()
    return time.perf_counter() - began


async def measure(http, now):
    pins = range(1, MEMBERS + 1)
    backlog = [
        (pin, now - timedelta(days=day, hours=-status), status)
        for day in range(1, BACKLOG_DAYS + 1)
        for pin in pins
        for status in (0, 1)
    ]
    print(f"A backlog of {len(backlog)} punches: {await timed(http, 'cdata', backlog):.1f} s")
    print(f"The same, sent again: {await timed(http, 'cdata', backlog):.1f} s")
    for name, path in (("A punch", "cdata"), ("A ping", "ping")):
        times = [await timed(http, path, [(pin, now, 0)]) * 1000 for pin in pins]
        print(f"{name}: median {statistics.median(times):.0f} ms, slowest {max(times):.0f} ms")


async def main():
    with tempfile.TemporaryDirectory() as folder, listen_on("127.0.0.1", 0) as listener:
        url = f"http://127.0.0.1:{listener.getsockname()[1]}"
        async with running_simulators(Clock()) as simulators:
            settings = IsolatedSettings(**simulators.settings_for(Path(folder), url))
            async with open_database(settings) as database:
                now = await found(database)
                async with Service(database).running(listener), aiohttp.ClientSession(url) as http:
                    await measure(http, now)
                async with database.read() as tx:
                    print(f"Stays: {await tx.count(Stay)} of {MEMBERS * (BACKLOG_DAYS + 1)}")


if __name__ == "__main__":
    asyncio.run(main())
