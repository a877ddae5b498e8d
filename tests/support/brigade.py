"""A running service on a real database, with simulated providers and a clock that a test moves."""

import asyncio
import csv
import io
from contextlib import AsyncExitStack
from datetime import timedelta

import aiohttp
from sqlalchemy import func, select

from acude.app import Service, listen_on
from acude.demo.simulators.pair import IsolatedSettings
from acude.dispatch.core import tables
from acude.dispatch.presets import found_department
from acude.imports.kind import import_table
from acude.imports.kinds import KINDS
from acude.people.actors import Actor
from acude.people.departments import choose_department, set_option
from acude.people.tokens import create_token
from acude.sheets.writing import as_csv
from acude.storage.opening import open_database
from acude.storage.outbox import Notice
from acude.storage.timers import Timer
from tests.support.databases import share_compiled_statements
from tests.support.phones import Phone

ROSTER = """\
id,first_name,last_name,station,roles,phone,telegram_id
olga,Olga Paz,Mena,,operator,+56987650001,1
pia,Pía,Lagos,Primera,firefighter,+56987650002,2
ana,Ana,Rojas,Primera,driver,+56987650003,3
luis,Luis,Soto,Primera,officer,+56987650004,4
eva,Eva,Mora,Primera,firefighter,+56987650005,5
hugo,Hugo,Vera,Segunda,chief,+56987650006,6
ines,Inés,Tapia,Segunda,driver,+56987650007,7
raul,Raúl,Díaz,Segunda,firefighter,+56987650008,8
"""
UNITS = "name,type,station\nB-1,B,Primera\nQ-1,Q,Primera\nB-2,B,Segunda\nR-2,R,Segunda\n"
_ROUTERS = {}
# Only for a test that would otherwise hang: a busy machine must not fail one.
PATIENCE_SECONDS = 120
FIRST_STATION = {"pia", "ana", "luis", "eva"}
SECOND_STATION = {"hugo", "ines", "raul"}


class Incident:
    """Seen through the API."""

    def __init__(self, brigade, incident_id):
        self._brigade = brigade
        self.id = incident_id

    async def view(self):
        return await self._brigade.get(f"/incidents/{self.id}")

    async def callouts(self):
        return {callout["member_id"]: callout for callout in (await self.view())["callouts"]}

    async def answers(self):
        return {ref: callout["state"] for ref, callout in (await self.callouts()).items()}

    async def log(self):
        return await self._brigade.get(f"/incidents/{self.id}/log")


class Brigade:
    def __init__(self, simulators, clock, data_dir, *, twilio, settings):
        self.telegram, self.twilio = simulators.telegram, simulators.twilio
        self.simulators, self.clock = simulators, clock
        if settings.pop("modem", False):
            settings = simulators.modem_settings() | settings
        if settings.pop("alarms", False):
            settings = simulators.alarm_settings() | settings
        self._listener = listen_on("127.0.0.1", 0)
        self.url = f"http://127.0.0.1:{self._listener.getsockname()[1]}"
        public_url = settings.pop("public_url", self.url)
        self.twilio.proxy = (public_url, self.url)
        self.settings = IsolatedSettings(
            **simulators.settings_for(data_dir, public_url, twilio=twilio) | settings
        )
        self.department = None
        self.service = None
        self._phones, self._handsets = {}, {}
        self._running, self._resources = AsyncExitStack(), AsyncExitStack()

    async def open(self):
        self._resources.callback(self._listener.close)
        self.http = await self._resources.enter_async_context(aiohttp.ClientSession(self.url))
        self.database = await self._resources.enter_async_context(
            open_database(self.settings, self.clock)
        )
        share_compiled_statements(self.database)

    async def close(self):
        await self.stop()
        await self._resources.aclose()

    async def found(
        self, name="Bomberos de Prueba", *, country="CL", timezone="America/Santiago", language="es"
    ):
        """Later calls work on this department."""
        self.department = name
        async with self.database.write() as tx:
            department = await found_department(
                tx, name=name, country=country, timezone=timezone, language=language
            )
            self.token = await create_token(tx, Actor.console(department), name="central")

    async def console(self, tx):
        return Actor.console(await choose_department(tx, self.department))

    async def bring(self, kind, text):
        report = await import_table(self.database, self.console, KINDS[kind], text.encode())
        assert not report.is_stopped, (report.errors, report.needs, report.questions)
        for row in csv.DictReader(io.StringIO(text)) if kind == "members" else ():
            if row.get("telegram_id") and int(row["telegram_id"]) not in self.telegram.chats:
                self.newcomer(row["id"], int(row["telegram_id"]), phone=row.get("phone", ""))
            if row.get("phone") and row["id"] not in self._handsets:
                self._handsets[row["id"]] = self.twilio.add_handset(row["phone"])
        return report

    async def exported(self, kind):
        async with self.database.read() as tx:
            rows = await KINDS[kind].export(tx, (await self.console(tx)).department)
        return list(csv.DictReader(io.StringIO(as_csv(KINDS[kind].exported, rows).decode())))

    async def set_option(self, name, value):
        async with self.database.write() as tx:
            set_option(tx, await self.console(tx), name=name, value=str(value))

    async def start(self):
        self.service = Service(self.database)
        # FastAPI prepares routes at the first request, which would be a third of a test's time.
        site, has_twilio = self.service.site, bool(self.settings.twilio_account_sid)
        site.router = _ROUTERS.setdefault(has_twilio, site.router)
        await self._running.enter_async_context(self.service.running(self._listener.dup()))
        await self.settle()

    async def stop(self):
        await self._running.aclose()
        self.service = None
        # No restart is instant.
        self.clock.jump(seconds=3)

    def newcomer(self, ref, user_id, *, name=None, phone=""):
        person = self.telegram.add_person(user_id, name or ref.capitalize(), phone=phone)
        self._phones[ref] = Phone(self, person)
        return self._phones[ref]

    def phone(self, ref):
        return self._phones[ref]

    def handset(self, ref):
        return self._handsets[ref]

    @property
    def operator(self):
        return self.phone("olga")

    def paged(self):
        """Who has a page on Telegram."""
        return {ref for ref, phone in self._phones.items() if phone.pages}

    async def request(self, method, path, *, headers=None, **options):
        headers = {"Authorization": f"Bearer {self.token}"} | (headers or {})
        async with self.http.request(
            method, f"/api/v1{path}", headers=headers, **options
        ) as response:
            return response.status, await response.json()

    async def get(self, path):
        status, body = await self.request("GET", path)
        assert status == 200, body
        return body

    async def post(self, path, body=None, **options):
        result = await self.request("POST", path, json=body, **options)
        await self.settle()
        return result

    async def call(self, code="10-0-1", address="Prat / Freire", **fields):
        """Dispatch through the API."""
        status, body = await self.post(
            "/incidents", {"code": code, "address": address, "dispatch": True, **fields}
        )
        assert status == 201, body
        return Incident(self, body["id"])

    async def latest_incident(self):
        return Incident(self, (await self.get("/incidents"))[0]["id"])

    async def calls_taken(self):
        """The view of each, oldest first, with those that are not dispatched yet."""
        async with self.database.read() as tx:
            ids = await tx.all(select(tables.Incident.id).order_by(tables.Incident.id))
        return [await Incident(self, incident_id).view() for incident_id in ids]

    async def health(self):
        async with self.http.get("/healthz") as response:
            return response.status, await response.json()

    async def settle(self):
        """Wait until nothing more can happen, letting the clock pass the rate limits' pauses."""
        async with asyncio.timeout(PATIENCE_SECONDS):
            while self.service:
                await self.until(self._is_quiet)
                soon = self.database.clock.now() + timedelta(seconds=8)
                lines = self.service.connections
                paced = [
                    s.paced_until
                    for s in (lines.telegram, lines.paid, *lines.carriers)
                    if s.paced_until and s.paced_until < soon
                ]
                # With no internet, what is retried is paced for as long as it lives.
                if not paced or not self.simulators.has_internet:
                    return
                self._move_to(min(paced) + timedelta(milliseconds=1))

    def _move_to(self, moment):
        """By the service's clock, which may differ from the computer's."""
        self.clock.set(moment - self.database.clock.lead)

    async def until(self, condition):
        async with asyncio.timeout(PATIENCE_SECONDS):
            while not condition():
                await asyncio.sleep(0.002)

    def problem(self, bot_id=None):
        """Why that bot's updates are not being received."""
        return self.service.connections.running[bot_id].listener.problem

    def _is_quiet(self):
        connections, others = self.service.connections, self.telegram.other_bots
        is_receiving = any(
            not line.listener.problem and others.get(line.key.token, self.telegram).is_delivering
            for line in connections.running.values()
        )
        workers = [*self.service.workers, *(line.menus for line in connections.running.values())]
        is_starting = (
            connections.node.count == 1 and connections.running.keys() != connections.keys.keys()
        )
        is_busy = is_starting or is_receiving or self.twilio.tasks or connections.source.tasks
        return not is_busy and all(worker.is_idle for worker in workers)

    async def advance(self, **duration):
        """Let time pass, stopping at everything that falls due on the way."""
        end = self.clock.outside.now() + timedelta(**duration)
        await self.settle()
        while (left := end - self.clock.outside.now()) > timedelta(0):
            async with self.database.read() as tx:
                due = [
                    await tx.scalar(
                        select(func.min(table.due_at)).where(done.is_(None), table.due_at > tx.now)
                    )
                    for table, done in ((Timer, Timer.fired_at), (Notice, Notice.finished_at))
                ]
            self._move_to(min(filter(None, [*due, tx.now + left])))
            await self.settle()
