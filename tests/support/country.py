"""Many departments, each with its own bot, served by real processes and seen from the provider."""

import asyncio
import contextlib
import time
from dataclasses import dataclass, field

import aiohttp
from sqlalchemy import select

from acude.cli.console import load_tables
from acude.demo.simulators.pair import IsolatedSettings
from acude.dispatch.core.own_bots import set_own_bot
from acude.dispatch.presets import found_department
from acude.fleet.tables import Unit
from acude.people.actors import Actor
from acude.people.tables import Member, Station
from acude.people.tokens import create_token
from acude.storage.opening import open_database
from tests.support.processes import free_port, spawn, wait_until_healthy

STATIONS = ("Primera", "Segunda", "Tercera")


@dataclass
class Brigade:
    bot: object
    token: str
    # By Telegram id, which is also their id on the roster.
    people: dict


@dataclass
class Call:
    brigade: Brigade
    address: str
    asked_at: float
    id: int | None = None
    # For each chat, when each copy of its page arrived.
    pages: dict = field(default_factory=dict)


class Node:
    """With a data folder of its own, unless the database is in it."""

    def __init__(self, settings):
        self.settings, self.port = settings, free_port()
        self.url = f"http://127.0.0.1:{self.port}"
        self.log = settings["data_dir"] / "serve.log"
        self.process = None
        self.clock_error = None

    async def launch(self):
        self.settings["data_dir"].mkdir(parents=True, exist_ok=True)
        with self.log.open("ab") as log:
            self.process = await spawn(
                self.settings,
                "serve",
                "--port",
                self.port,
                clock_error=self.clock_error,
                stdout=log,
                stderr=log,
            )

    async def start(self):
        await self.launch()
        await wait_until_healthy(self.port, self.process)

    @property
    def is_running(self):
        return self.process is not None and self.process.returncode is None

    async def stop(self, *, kill=False):
        if self.is_running:
            self.process.kill() if kill else self.process.terminate()
            await self.process.wait()


class Country:
    def __init__(self, simulators, folder, database_url, *, nodes, **settings):
        self.telegram = simulators.telegram
        self.settings = simulators.settings_for(folder, "http://127.0.0.1:9", twilio=False)
        self.settings |= {"database_url": database_url, "telegram_token": None, **settings}
        folders = [folder / f"node{n}" if database_url else folder for n in range(nodes)]
        self.nodes = [Node(self.settings | {"data_dir": each}) for each in folders]
        self.brigades, self.calls = [], {}
        # Called with the call, the person and the message, for each first copy of a page.
        self.on_page = []

    async def __aenter__(self):
        self.http = aiohttp.ClientSession(
            connector=aiohttp.TCPConnector(limit=0), timeout=aiohttp.ClientTimeout(total=60)
        )
        return self

    async def __aexit__(self, *_failure):
        await self.http.close()
        await asyncio.gather(*(node.stop() for node in self.nodes))

    def database(self):
        load_tables()
        return open_database(IsolatedSettings(**self.settings))

    async def found(self, departments, *, crew):
        """Each has three stations of that crew, with two units each."""
        async with self.database() as database:
            for number in range(1, departments + 1):
                async with database.write() as tx:
                    self.brigades.append(await self._found_one(tx, number, crew))

    async def _found_one(self, tx, number, crew):
        name = f"Cuerpo {number}"
        department = await found_department(
            tx, name=name, country="CL", timezone="America/Santiago", language="es"
        )
        actor = Actor.console(department)
        bot = self.telegram.add_bot(f"{8_000_000_000 + number}:simulated", f"cuerpo{number}_bot")
        bot.on_message.append(self._arrived)
        await set_own_bot(tx, actor, token=bot.token, username=bot.bot["username"])
        ours = {"department_id": department.id}
        await tx.execute(tx.upsert(Station), [{"name": each, **ours} for each in STATIONS])
        stations = await tx.all(select(Station.id).where(Station.department_id == department.id))
        first = number * 10_000
        rows = [(first, None, "operator")] + [
            (first + 1 + n, stations[n // crew], "driver" if n % 10 == 0 else "firefighter")
            for n in range(crew * len(STATIONS))
        ]
        names = {"first_name": "Nombre", "last_name": "Apellido", **ours}
        members = [
            {"ref": str(chat), "telegram_id": chat, "station_id": home, "roles": [role], **names}
            for chat, home, role in rows
        ]
        await tx.execute(tx.upsert(Member), members)
        tx.add_all(
            Unit(name=f"{kind}-{n}", types=[kind], station_id=home, **ours)
            for n, home in enumerate(stations, 1)
            for kind in "BR"
        )
        people = {chat: bot.add_person(chat, "Nombre") for chat, _home, _role in rows}
        return Brigade(bot, await create_token(tx, actor, name="central"), people)

    async def start(self):
        await asyncio.gather(*(node.start() for node in self.nodes))

    def _arrived(self, message):
        if message.buttons and ":answer:" in message.buttons[0]["callback_data"]:
            call = self.calls[message.text.partition("Calle ")[2].split()[0]]
            copies = call.pages.setdefault(message.chat.id, [])
            copies.append(time.monotonic())
            for listener in self.on_page if len(copies) == 1 else ():
                listener(call, call.brigade.people[message.chat.id], message)

    async def request(self, brigade, method, path, *, turn=0, headers=None, **options):
        """As a client behind a load balancer would: at the next node, until one answers."""
        headers = {"Authorization": f"Bearer {brigade.token}"} | (headers or {})
        async with asyncio.timeout(180):
            while True:
                node, turn = self.nodes[turn % len(self.nodes)], turn + 1
                with contextlib.suppress(aiohttp.ClientError, TimeoutError):
                    url = f"{node.url}/api/v1{path}"
                    async with self.http.request(method, url, headers=headers, **options) as reply:
                        if reply.status != 503:
                            assert reply.ok, (reply.status, await reply.text())
                            return await reply.json()
                await asyncio.sleep(0.1)

    async def call(self, brigade, *, station=STATIONS[0], **fields):
        """Pages the whole station."""
        turn = len(self.calls)
        call = self.calls[f"N{turn}x"] = Call(brigade, f"Calle N{turn}x", time.monotonic())
        body = {"code": "10-2", "address": call.address, "dispatch": True, "stations": [station]}
        headers = {"Idempotency-Key": call.address}
        created = await self.request(
            brigade, "POST", "/incidents", turn=turn, headers=headers, json=body | fields
        )
        call.id = created["id"]
        return call

    async def callouts(self, call):
        incident = await self.request(call.brigade, "GET", f"/incidents/{call.id}")
        return {int(callout["member_id"]): callout for callout in incident["callouts"]}
