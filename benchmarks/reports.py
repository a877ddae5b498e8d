"""The console, live answers, reports and paging, with no past and with 100,000 past incidents.

python -m benchmarks.reports [--incidents 100000] [--years 1] [--samples 20]
"""

import argparse
import asyncio
import math
import random
import statistics
import sys
import tempfile
import time
from contextlib import asynccontextmanager
from datetime import UTC, datetime, timedelta
from pathlib import Path

import aiohttp
from sqlalchemy import select

from acude.cli.console import load_tables
from acude.clock import Clock
from acude.demo.simulators.pair import IsolatedSettings, running_simulators
from acude.dispatch.core.tables import Assignment, Callout, CallType, Incident
from acude.dispatch.presets import found_department
from acude.fleet.tables import Unit
from acude.imports.kind import import_table
from acude.imports.kinds import KINDS
from acude.people.accounts import link_path, make_sign_in_link
from acude.people.actors import Actor
from acude.people.departments import choose_department
from acude.people.tables import Member
from acude.people.tokens import create_token
from acude.reports.catalogue import REPORTS
from acude.storage.log import LogEntry
from acude.storage.opening import open_database
from tests.support.browser import browser_page
from tests.support.processes import free_port, serving, wait_for

MEMBERS, STATIONS, FIRST_ID = 60, 6, 1000
LAST_YEAR = datetime.now(UTC).year - 1
YEARLY = f"/api/v1/reports/summary?period={LAST_YEAR}&format=pdf"
# The time of the first frame that shows so many coming.
WHEN_SHOWN = """async (count) => {
  do await new Promise(requestAnimationFrame);
  while (document.querySelectorAll(".roll .going").length < count);
  return Date.now();
}"""


async def console(tx):
    return Actor.console(await choose_department(tx, None))


async def install(settings, incidents, years):
    """Returns an API token, and the chief's sign-in link."""
    load_tables()
    async with open_database(IsolatedSettings(**settings)) as database:
        async with database.write() as tx:
            await found_department(tx, name="X", country="CL", timezone="UTC", language="es")
        crew = (f"{n},Nombre{n} Apellido,C{n % STATIONS},,{FIRST_ID + n}" for n in range(MEMBERS))
        units = (f"{kind}-{n},{kind},C{n}" for n in range(STATIONS) for kind in "BQR")
        for kind, lines in {
            "members": ["id,name,station,roles,telegram_id", "jefa,La Jefa,,chief,", *crew],
            "units": ["name,type,station", *units],
        }.items():
            await import_table(database, console, KINDS[kind], "\n".join(lines).encode())
        async with database.write() as tx:
            actor = await console(tx)
            await add_past(tx, actor.department.id, incidents, years)
            chief = await tx.scalar(select(Member.id).where(Member.ref == "jefa"))
            link = link_path(await make_sign_in_link(tx, actor, member_id=chief))
            return await create_token(tx, actor, name="benchmark"), link


async def add_past(tx, department_id, count, years):
    """Acude's own rows, which unlike an imported log share their tables with the live calls."""
    chance = random.Random(7)
    types, units, members = [await tx.all(select(table.id)) for table in (CallType, Unit, Member)]
    start = datetime(LAST_YEAR + 1 - years, 1, 1, tzinfo=UTC)
    rows = {Incident: [], Assignment: [], Callout: [], LogEntry: []}
    for number in range(1, count + 1):
        at = start + timedelta(days=365 * years * (number - 1) / count)
        steps = (0, 20, 90, 240, 3000, 7200)
        received, sent, left, arrived, back, signed = (
            at + timedelta(seconds=step * chance.uniform(1, 2.5)) for step in steps
        )
        rows[Incident].append(
            {"id": number, "year": at.year, "number": number, "state": "signed"}
            | {"call_type_id": chance.choice(types), "address": f"Calle {chance.randrange(9999)}"}
            | {"district": f"Sector {chance.randrange(30)}", "received_at": received}
            | {"dispatched_at": sent, "departed_at": left, "ended_at": back}
            | {"finished_at": back, "signed_at": signed}
        )
        rows[Assignment] += [
            {"incident_id": number, "unit_id": unit, "dispatched_at": sent, "en_route_at": left}
            | {"on_scene_at": arrived, "released_at": back}
            for unit in chance.sample(units, chance.choice((1, 2)))
        ]
        rows[Callout] += [
            {"incident_id": number, "member_id": member, "wave": 1, "state": "accepted"}
            | {"paged_at": sent, "deadline": left, "answered_at": left, "minutes": 5}
            for member in chance.sample(members, 3)
        ]
        rows[LogEntry].append(
            {"incident_id": number, "at": at, "kind": "created", "channel": "api", "data": {}}
        )
    for table, each in rows.items():
        if each:
            await tx.execute(tx.upsert(table).values(department_id=department_id), each)


def p95(seconds):
    return sorted(seconds)[math.ceil(0.95 * len(seconds)) - 1] * 1000


async def timed(http, path):
    started = time.perf_counter()
    async with http.get(path) as response:
        body = await response.read()
        assert response.status == 200, body
    return time.perf_counter() - started


async def dispatch(http, **more):
    call = {"code": "10-2", "address": "Prat / Freire", "dispatch": True, **more}
    async with http.post("/api/v1/incidents", json=call) as response:
        return (await response.json())["id"]


async def first_pages(http, telegram, samples):
    """From the request to the page's arrival at the provider, for one member each time."""
    waits = []
    for n in range(samples):
        arrivals = []
        telegram.on_message[:] = [
            lambda m, to=arrivals: m.buttons and to.append(time.perf_counter())
        ]
        started = time.perf_counter()
        incident = await dispatch(http, units=[], members=[str(n % MEMBERS)])
        await wait_for(lambda found=arrivals: found)
        waits.append(arrivals[0] - started)
        await (await http.post(f"/api/v1/incidents/{incident}/close")).read()
        await asyncio.sleep(0.25)
    return waits


@asynccontextmanager
async def reports_running(http):
    async def keep_asking():
        while True:
            await timed(http, YEARLY)

    tasks = [asyncio.create_task(keep_asking()) for _each in range(2)]
    yield
    for task in tasks:
        assert task.cancel(), task.exception()


async def report_times(http):
    figures = {"Yearly summary as PDF, the first (s)": await timed(http, YEARLY)}
    paths = {f"Yearly {name} as PDF (s)": YEARLY.replace("summary", name) for name in REPORTS}
    paths["History searched for words (s)"] = "/api/v1/reports/history?text=calle+1234"
    for name, path in paths.items():
        figures[name] = statistics.median([await timed(http, path) for _each in range(3)])
    return figures


async def console_and_answers(http, url, link, people, samples):
    seen = [len(person.chat.messages) for person in people]
    incident = await dispatch(http, severity="high")
    paths = ("/panel/console", f"/panel/console/{incident}")
    await wait_for(lambda: all(p.chat.messages[n:] for p, n in zip(people, seen, strict=True)))
    async with browser_page() as page:
        await page.goto(url + link)
        await page.locator("main button").first.click()
        await page.goto(url + paths[1])
        await page.wait_for_selector("html[data-line=up]")
        answers = []
        for count, person in enumerate(people[-samples:], 1):
            await asyncio.sleep(0.3)
            message = person.chat.messages[-1]
            pressed = time.time()
            person.press(message, message.buttons[0]["callback_data"])
            async with asyncio.timeout(30):
                answers.append(await page.evaluate(WHEN_SHOWN, count) / 1000 - pressed)
        http.cookie_jar.update_cookies(
            {c["name"]: c["value"] for c in await page.context.cookies()}
        )
    loads = [await timed(http, path) for _each in range(samples) for path in paths]
    return {"Console page, p95 (ms)": p95(loads), "Answer on screen, p95 (ms)": p95(answers)}


async def one_run(incidents, years, samples):
    async with running_simulators(Clock()) as simulators:
        telegram, port = simulators.telegram, free_port()
        people = [telegram.add_person(FIRST_ID + n, "Nombre") for n in range(MEMBERS)]
        url = f"http://127.0.0.1:{port}"
        with tempfile.TemporaryDirectory() as folder:
            settings = simulators.settings_for(Path(folder), url, twilio=False)
            token, link = await install(settings, incidents, years)
            headers = {"Authorization": f"Bearer {token}"}
            jar = aiohttp.CookieJar(unsafe=True)
            async with (
                serving(settings, port),
                aiohttp.ClientSession(url, headers=headers, cookie_jar=jar) as http,
            ):
                await first_pages(http, telegram, 1)
                quiet = await first_pages(http, telegram, samples)
                figures = await report_times(http)
                async with reports_running(http):
                    busy = await first_pages(http, telegram, samples)
                figures |= await console_and_answers(http, url, link, people, samples)
    return figures | {
        "First page with no report, median (ms)": statistics.median(quiet) * 1000,
        "First page during reports, median (ms)": statistics.median(busy) * 1000,
        "First page with no report, p95 (ms)": p95(quiet),
        "First page during reports, p95 (ms)": p95(busy),
    }


async def main(incidents, years, samples):
    runs = {}
    for count in (0, incidents):
        print(f"With {count} past incidents…", file=sys.stderr)
        runs[count] = await one_run(count, years, samples)
    print(f"{'Past incidents':42}" + "".join(f"{count:>10}" for count in runs))
    for name in runs[0]:
        print(f"{name:42}" + "".join(f"{figures[name]:>10.4g}" for figures in runs.values()))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--incidents", type=int, default=100_000)
    parser.add_argument("--years", type=int, default=1, help="over which they are spread")
    parser.add_argument("--samples", type=int, default=20, choices=range(1, MEMBERS + 1))
    asyncio.run(main(**vars(parser.parse_args())))
