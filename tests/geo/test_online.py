import asyncio
from itertools import pairwise
from types import SimpleNamespace

import pytest
from aiohttp import web
from aiohttp.test_utils import TestServer as Server

from acude.geo import online
from acude.geo.online import locate_online
from acude.geo.points import Box, Point

PLACE = {"lat": "-33.44", "lon": "-70.65", "display_name": "Prat 450, Santiago"}
ABROAD = {"lat": "41.33", "lon": "2.09", "display_name": "El Prat, Barcelona"}
STATIONS = [Point(-33.45, -70.66)]


@pytest.fixture
async def server(monkeypatch):
    """The geocoder, on a clock that moves only while a request waits for its turn."""
    seen = SimpleNamespace(now=0.0, asked=[])

    async def sleep(seconds):
        until = seen.now + seconds
        await asyncio.sleep(0.01)
        seen.now = max(seen.now, until)

    async def search(request):
        seen.asked.append(request.query)
        match request.query["q"]:
            case "slow":
                await asyncio.sleep(30)
            case "broken":
                return web.Response(status=500)
            case "two":
                return web.json_response([PLACE, PLACE | {"lat": "-33.7"}])
            case "Prat 123":
                return web.json_response([ABROAD])
        return web.json_response([PLACE])

    monkeypatch.setattr(online, "monotonic", lambda: seen.now)
    monkeypatch.setattr(online, "sleep", sleep)
    monkeypatch.setattr(online, "_answers", {})
    monkeypatch.setattr(online, "_next_turn", {})
    app = web.Application()
    app.router.add_get("/search", search)
    async with Server(app, host="127.0.0.1") as running:
        seen.url = f"http://127.0.0.1:{running.port}"
        yield seen


async def test_its_answer_is_credited_and_never_exact(server):
    located = await locate_online("Prat 450", url=server.url, stations=STATIONS, timeout_s=30)
    assert (located.status, located.best.point) == ("approximate", (-33.44, -70.65))
    assert "© OpenStreetMap" in located.best.label
    assert (await locate_online("two", url=server.url, stations=STATIONS)).status == "ambiguous"
    box = Box(-33.5, -71, -33, -70)
    assert (await locate_online("two", url=server.url, box=box)).status == "approximate"


async def test_it_looks_only_near_the_stations(server):
    located = await locate_online("Prat 123", url=server.url, stations=STATIONS, timeout_s=30)
    assert located.status == "not_found"
    west, south, east, north = map(float, server.asked[0]["viewbox"].split(","))
    assert server.asked[0]["bounded"] == "1"
    assert -72 < west < -70.66 < east < -70
    assert -34 < south < -33.45 < north < -32.9

    assert (await locate_online("Prat 450", url=server.url, country="CL")).status == "ambiguous"
    assert server.asked[1]["countrycodes"] == "cl"


async def test_it_is_asked_once_a_second_and_never_twice_the_same(server):
    times = [server.now]
    for text in ("a", "b", "c"):
        await locate_online(text, url=server.url, timeout_s=30)
        times.append(server.now)
    assert all(later - earlier >= 1 for earlier, later in pairwise(times[1:]))
    await asyncio.gather(*(locate_online(text, url=server.url) for text in "ABcde"))
    assert server.now - times[-1] >= 2
    assert sorted(query["q"] for query in server.asked) == list("abcde")


async def test_off_slow_or_broken_it_finds_nothing(server):
    assert (await locate_online("Prat 450", url=None)).status == "not_found"
    assert (await locate_online("slow", url=server.url, timeout_s=0.05)).status == "not_found"
    assert (await locate_online("broken", url=server.url)).status == "not_found"
