"""Callouts under seeded faults, with real processes, judged from the provider's side."""

import asyncio
import math
import os
import random
import resource
import shutil
import signal
import subprocess
import tempfile
from collections import Counter
from contextlib import AsyncExitStack, contextmanager, suppress
from pathlib import Path

from sqlalchemy import select

from acude.clock import Clock
from acude.demo.simulators.pair import running_simulators
from acude.demo.simulators.provider import Fault, ProxyPage, RejectionError
from acude.dispatch.callouts.paging import DEADLINE_TIMER
from acude.people.tables import Member
from acude.storage.inbox import Update
from acude.storage.log import LogEntry
from acude.storage.outbox import Notice
from acude.storage.timers import Timer
from tests.support.country import STATIONS, Country
from tests.support.postgres import own_postgres

DEADLINE_SECONDS = 20


class Mayhem:
    def __init__(self, country, postgres, disk, chance):
        self.country, self.postgres, self.disk, self.chance = country, postgres, disk, chance
        self.suffered = Counter()
        # For each call and person, whether they accepted.
        self.answers = {}
        self._presses = []
        country.on_page.append(self._answer)

    def _answer(self, call, person, page):
        """A fifth stay silent, for the deadline to find."""
        if (luck := self.chance.random()) < 0.8:
            self.answers[call.address, person.chat.id] = accepts = luck < 0.6
            data = page.buttons[0 if accepts else 1]["callback_data"]
            wait = self.chance.uniform(0.2, 5)
            self._presses.append(
                asyncio.get_running_loop().call_later(wait, person.press, page, data)
            )

    async def _call(self):
        brigade = self.chance.choice(self.country.brigades)
        return await self.country.call(brigade, station=self.chance.choice(STATIONS))

    async def _mid_callout(self):
        """Returns as a page arrives, so that the blow falls while others are in flight."""
        arrived = asyncio.Event()
        self.country.on_page.append(listener := lambda *_page: arrived.set())
        await Clock().wait(arrived, seconds=3)
        self.country.on_page.remove(listener)

    async def kill(self):
        node = self.chance.choice(self.country.nodes)
        await node.stop(kill=True)
        await node.start()

    async def too_many_requests(self):
        wait = self.chance.randint(1, 3)
        refusal = RejectionError(429, f"Too Many Requests: retry after {wait}", retry_after=wait)
        self.country.telegram.faults.append(Fault(refusal, "sendMessage", times=5))

    async def bad_gateway(self):
        self.country.telegram.faults.append(Fault("gateway", times=15))

    async def dropped_reply(self):
        self.country.telegram.faults.append(Fault("lost_reply", "sendMessage"))
        self.country.telegram.faults.append(Fault("lost_reply", "getUpdates", times=3))

    async def outage(self):
        await self._for_a_while(Fault("gateway", times=math.inf))

    async def _for_a_while(self, fault):
        self.country.telegram.faults.append(fault)
        await asyncio.sleep(self.chance.uniform(2, 8))
        fault.times = 0

    async def proxy_page(self):
        status = self.chance.choice([400, 403])
        await self._for_a_while(Fault(ProxyPage(status), times=math.inf))

    async def dropped_connections(self):
        await self._for_a_while(Fault("dropped", times=math.inf))

    async def hung_poll(self):
        self.country.telegram.faults.append(Fault("hang", "getUpdates", times=2))

    async def clock_step(self):
        node = self.chance.choice(self.country.nodes)
        node.process.send_signal(self.chance.choice([signal.SIGUSR1, signal.SIGUSR2]))

    async def boot_with_clock_behind(self):
        node = self.chance.choice(self.country.nodes)
        await node.stop(kill=True)
        node.clock_error = -40 * 60
        await node.start()
        node.clock_error = 0

    async def database_restart(self):
        await self.postgres.crash()
        await asyncio.sleep(1)
        await self.postgres.start()

    async def full_disk(self):
        with _filled(self.disk) if self.disk else _unable_to_write(self.country.nodes):
            await asyncio.sleep(4)
        if self.postgres and self.disk:
            # PostgreSQL may stop itself on a full disk, and its supervisor starts it again.
            await self.database_restart()

    async def run(self, callouts, *, every):
        blows = [self.kill, self.too_many_requests, self.bad_gateway, self.dropped_reply]
        blows += [self.proxy_page, self.dropped_connections, self.hung_poll]
        blows += [self.clock_step, self.boot_with_clock_behind]
        blows += [self.outage, self.full_disk, *([self.database_restart] if self.postgres else [])]

        async def strike():
            while len(self.suffered) < len(blows) or len(calls) < callouts:
                for blow in self.chance.sample(blows, len(blows)):
                    await self._mid_callout()
                    await blow()
                    self.suffered[blow.__name__] += 1
                    await asyncio.sleep(self.chance.uniform(1, 3) * every)

        calls, striking = [], asyncio.create_task(strike())
        while not striking.done():
            calls.append(asyncio.create_task(self._call()))
            await asyncio.sleep(self.chance.uniform(0.5, 1.5) * every)
        await striking
        await asyncio.gather(*calls)
        self.country.telegram.faults.clear()

    async def settle(self, database):
        async with asyncio.timeout(600):
            while True:
                await asyncio.sleep(1)
                async with database.read() as tx:
                    waiting = (
                        await tx.count(Notice, Notice.finished_at.is_(None))
                        + await tx.count(Update, Update.handled_at.is_(None))
                        + await tx.count(
                            Timer, Timer.kind == DEADLINE_TIMER, Timer.fired_at.is_(None)
                        )
                    )
                is_over = max(p.when() for p in self._presses) < asyncio.get_running_loop().time()
                if (
                    is_over
                    and not waiting
                    and not any(b.bot.waiting for b in self.country.brigades)
                ):
                    return

    async def verdict(self, database, crew):
        found = Counter()
        async with database.read() as tx:
            expiries = await tx.all(select(LogEntry).where(LogEntry.kind == "expired"))
            found["Chats wrongly blocked"] = await tx.count(Member, Member.telegram_blocked)
            found["Timers that failed"] = await tx.count(Timer, Timer.failures > 0)
        expired = Counter((e.incident_id, member) for e in expiries for member in e.data["members"])
        found["Deadlines fired twice"] = sum(times > 1 for times in expired.values())
        for call in self.country.calls.values():
            found["Callouts"] += 1
            callouts = await self.country.callouts(call)
            found["Pages lost"] += max(crew - len(callouts), 0)
            for chat, callout in callouts.items():
                copies, answer = (
                    len(call.pages.get(chat, ())),
                    self.answers.get((call.address, chat)),
                )
                is_shown_failed = not copies and callout["delivery"] == "failed"
                found["Pages"] += 1
                found["Pages shown as failed"] += is_shown_failed
                found["Pages lost"] += not copies and not is_shown_failed
                found["Pages repeated"] += max(copies - 1, 0)
                found["Answers"] += answer is not None
                wanted = {None: "expired", True: "accepted", False: "declined"}[answer]
                found["Deadlines missed" if answer is None else "Answers lost"] += (
                    callout["state"] != wanted
                )
        return found


@contextmanager
def _filled(disk):
    filler = disk / "filler"
    with filler.open("wb", buffering=0) as file, suppress(OSError):
        os.posix_fallocate(file.fileno(), 0, max(shutil.disk_usage(disk).free - 2**16, 1))
        file.seek(0, os.SEEK_END)
        while file.write(bytes(4096)):
            pass
    try:
        yield
    finally:
        filler.unlink()


@contextmanager
def _unable_to_write(nodes):
    """Where no small disk can be mounted: every write to a file fails, as on a full one."""
    unlimited = resource.RLIM_INFINITY
    for node in nodes:
        resource.prlimit(node.process.pid, resource.RLIMIT_FSIZE, (0, unlimited))
    try:
        yield
    finally:
        for node in nodes:
            resource.prlimit(node.process.pid, resource.RLIMIT_FSIZE, (unlimited, unlimited))


@contextmanager
def small_disk():
    """A folder on a disk of its own, or None where one cannot be mounted."""
    with tempfile.TemporaryDirectory() as folder:
        mount = ["mount", "-t", "tmpfs", "-o", "size=300m,mode=755", "tmpfs", folder]
        if os.geteuid() != 0 or subprocess.run(mount, capture_output=True).returncode:
            yield None
            return
        try:
            yield Path(folder)
        finally:
            subprocess.run(["umount", "--lazy", folder], check=True)


async def run_mayhem(*, callouts, departments, crew, every, seed, on_postgres):
    """Two nodes on PostgreSQL, or one on SQLite. Returns the verdict, the blows and the logs."""
    async with AsyncExitStack() as stack:
        disk = stack.enter_context(small_disk())
        logs = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(dir=disk)))
        postgres = await stack.enter_async_context(own_postgres(disk)) if on_postgres else None
        simulators = await stack.enter_async_context(running_simulators(Clock()))
        simulators.telegram.latency = 0.05
        country = Country(
            simulators,
            folder,
            postgres and postgres.url,
            nodes=2 if postgres else 1,
            callout_timeout_seconds=DEADLINE_SECONDS,
            housekeeping=False,
        )
        for number, node in enumerate(country.nodes):
            node.log = logs / f"{number}.log"
            node.clock_error = 0
        await stack.enter_async_context(country)
        await country.found(departments, crew=crew)
        await country.start()
        mayhem = Mayhem(country, postgres, disk, random.Random(seed))
        await mayhem.run(callouts, every=every)
        async with country.database() as database:
            await mayhem.settle(database)
            verdict = await mayhem.verdict(database, crew)
        return verdict, mayhem.suffered, "".join(node.log.read_text() for node in country.nodes)
