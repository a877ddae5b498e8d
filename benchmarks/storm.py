"""How long an offer takes with 200 calls waiting and 30 units, and how long the queue reads.

python -m benchmarks.storm
"""

import asyncio
import random
import statistics
import tempfile
import time
from pathlib import Path

from acude.clock import Clock
from acude.demo.simulators.pair import IsolatedSettings
from acude.dispatch.calls import queue
from acude.dispatch.core.call_types import active_call_types
from acude.dispatch.core.states import IncidentState
from acude.dispatch.core.tables import Incident
from acude.dispatch.presets import found_department
from acude.fleet.tables import Unit
from acude.fleet.units import all_units
from acude.handlers.storms.queue import queue_message
from acude.storage.opening import open_database

CALLS, UNITS, RUNS = 200, 30, 21


async def fill(tx):
    chance = random.Random(1)
    department = await found_department(tx, name="Storm", country="CL", timezone="UTC")
    types = await active_call_types(tx, department.id)

    def placed():
        lat, lon = -33.4 - chance.random() / 10, -70.6 - chance.random() / 10
        return {"department_id": department.id, "lat": lat, "lon": lon}

    for n in range(UNITS):
        kind = "BBRQZ"[n % 5]
        tx.add(Unit(**placed(), name=f"{kind}-{n}", types=[kind], positioned_at=tx.now))
    for n in range(1, CALLS + 1):
        kind = chance.choice(types)
        call = Incident(**placed(), state=IncidentState.CREATED, year=tx.now.year, number=n)
        call.address, call.call_type_id, call.severity = f"Street {n}", kind.id, kind.severity
        call.received_at = call.queued_at = tx.now
        tx.add(call)
    return department.id


async def timed(database, department_id, work):
    times = []
    for _run in range(RUNS):
        began = time.perf_counter()
        async with database.read() as tx:
            await work(tx, department_id)
        times.append(1000 * (time.perf_counter() - began))
    return statistics.median(times)


async def read_only(tx, department_id):
    await queue.waiting_calls(tx, department_id)
    await all_units(tx, department_id)


async def offer(tx, department_id):
    assert len(await queue.offers_for(tx, await queue.waiting_calls(tx, department_id))) == UNITS


async def main():
    with tempfile.TemporaryDirectory() as folder:
        async with open_database(IsolatedSettings(data_dir=Path(folder)), Clock()) as database:
            async with database.write() as tx:
                department_id = await fill(tx)
            for name, work in (
                ("Reading the calls and units alone", read_only),
                ("Offers for all 30 units", offer),
                ("The queue's message", queue_message),
            ):
                print(f"{name:36}{await timed(database, department_id, work):6.1f} ms")
            async with database.read() as tx:
                message = await queue_message(tx, department_id)
    print(f"It has {len(message.lines)} lines and {len(message.text)} characters.")


if __name__ == "__main__":
    asyncio.run(main())
