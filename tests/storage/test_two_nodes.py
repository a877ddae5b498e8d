"""A second node beside the brigade's, with a folder of its own.

The clock stands still, so whatever crosses does so by notification and not by a later look.
"""

import asyncio
import math
import shutil
import socket
from contextlib import AsyncExitStack

import aiohttp
import pytest

from acude.app import Service, listen_on
from acude.demo.simulators.provider import Fault
from acude.demo.town import install_town
from acude.geo.maps import map_path
from acude.storage.opening import open_database
from acude.storage.shared_files import share
from tests.support.brigade import FIRST_STATION
from tests.support.databases import POSTGRES_URL
from tests.support.panel import Visitor, sign_in_path

pytestmark = pytest.mark.skipif(POSTGRES_URL is None, reason="several nodes need PostgreSQL")
JPEG = b"\xff\xd8\xff\xe0" + bytes(40)


@pytest.fixture
async def second(brigade, tmp_path, monkeypatch):
    """Signed in to its panel."""
    # On a busy machine, a slow moment must not move the bot.
    monkeypatch.setattr("acude.storage.node.SILENCE_ALLOWED", 120)
    settings = brigade.settings.model_copy(update={"data_dir": tmp_path / "second"})
    async with AsyncExitStack() as stack:
        database = await stack.enter_async_context(open_database(settings, brigade.clock))
        listener = stack.enter_context(listen_on("127.0.0.1", 0))
        url, service = f"http://127.0.0.1:{listener.getsockname()[1]}", Service(database)
        await stack.enter_async_context(service.running(listener))
        jar = aiohttp.CookieJar(unsafe=True)
        visitor = Visitor(
            await stack.enter_async_context(aiohttp.ClientSession(url, cookie_jar=jar))
        )
        await visitor.post(await sign_in_path(brigade, "olga"), next="/panel/account")
        await brigade.until(lambda: brigade.service.connections.node.count == 2)
        visitor.service, visitor.folder = service, settings.data_dir
        yield visitor


async def test_a_call_taken_at_one_node_is_paged_by_the_one_that_runs_the_bot(brigade, second):
    call = {"code": "10-2", "address": "Prat 1", "dispatch": True}
    headers = {"Authorization": f"Bearer {brigade.token}"}

    await second.open("POST", "/api/v1/incidents", json=call, headers=headers)

    await brigade.until(brigade.paged)
    await brigade.settle()
    assert {ref: len(brigade.phone(ref).pages) for ref in brigade.paged()} == dict.fromkeys(
        FIRST_STATION, 1
    )
    assert not second.service.connections.running


async def test_an_answer_and_a_photo_reach_a_console_on_the_other_node(
    brigade, second, monkeypatch
):
    async def next_event():
        while not (line := await events.content.readline()).startswith(b"data"):
            pass
        return line

    monkeypatch.setattr("acude.web.panel.events.BEAT_SECONDS", 600)
    await brigade.call()
    async with second.http.get("/panel/events") as events, asyncio.timeout(60):
        first = await next_event()
        await brigade.phone("ana").press("Voy")
        assert await next_event() != first

    await brigade.phone("ana").send_file(JPEG)

    # Either node may be the one to download it, so its copy on the second is removed.
    async with asyncio.timeout(60):
        while (await second.get("/panel/files/1")).status != 200:
            await asyncio.sleep(0.05)
    shutil.rmtree(second.folder / "uploads")
    async with second.http.get("/panel/files/1") as photo:
        assert await photo.read() == JPEG


async def test_a_map_imported_at_one_node_reaches_the_other(brigade, second):
    ours, theirs = (map_path(folder, 1) for folder in (brigade.settings.data_dir, second.folder))
    install_town(brigade.settings.data_dir, 1)

    async with brigade.database.write() as tx:
        await share(tx, ours, replacing=True)

    await brigade.until(theirs.exists)
    assert theirs.read_bytes() == ours.read_bytes()


async def test_every_node_tells_of_a_bot_that_fails_on_one(brigade, second):
    brigade.telegram.faults.append(Fault("gateway", "getUpdates", times=math.inf))
    brigade.telegram.end_poll()
    await brigade.until(brigade.problem)

    brigade.clock.jump(seconds=2)

    await brigade.until(lambda: "unreachable" in second.service.health().channels["telegram"])


async def test_a_connection_finds_out_by_itself_that_the_server_is_gone(brigade):
    async with brigade.database.writer.connect() as connection:
        driver = (await connection.get_raw_connection()).driver_connection
        line = driver._transport.get_extra_info("socket")

        assert line.getsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE)
