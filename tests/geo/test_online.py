import asyncio

import pytest
from aiohttp import web
from aiohttp.test_utils import TestServer as Server

from acude.geo.online import locate_online
from acude.geo.points import Box

PLACE = {"lat": "-33.44", "lon": "-70.65", "display_name": "Prat 450, Santiago"}


@pytest.fixture
async def url():
    async def search(request):
        match request.query["q"]:
            case "slow":
                await asyncio.sleep(30)
            case "broken":
                return web.Response(status=500)
            case "two":
                return web.json_response([PLACE, PLACE | {"lat": "-33.9"}])
        return web.json_response([PLACE])

    app = web.Application()
    app.router.add_get("/search", search)
    async with Server(app, host="127.0.0.1") as server:
        yield f"http://127.0.0.1:{server.port}"


async def test_its_answer_is_never_exact(url):
    located = await locate_online("Prat 450", url=url, timeout_s=30)
    assert (located.status, located.best.point) == ("approximate", (-33.44, -70.65))
    assert (await locate_online("two", url=url)).status == "ambiguous"
    assert (
        await locate_online("two", url=url, box=Box(-33.5, -71, -33, -70))
    ).status == "approximate"


async def test_off_slow_or_broken_it_finds_nothing(url):
    assert (await locate_online("Prat 450", url=None)).status == "not_found"
    assert (await locate_online("slow", url=url, timeout_s=0.05)).status == "not_found"
    assert (await locate_online("broken", url=url)).status == "not_found"
