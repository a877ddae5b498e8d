"""Tiles from a tile server, and the trails of units."""

import io
import json
import re
from contextlib import asynccontextmanager
from html import unescape

import pytest
from aiohttp import web
from aiohttp.test_utils import TestServer
from PIL import Image
from playwright.async_api import expect

from acude.demo.simulators.pair import IsolatedSettings
from acude.web.panel import trails
from acude.web.panel.rendering import safety_headers
from tests.support.browser import browser_page
from tests.support.panel import sign_in_path, visiting
from tests.support.scenes import SCENE, north
from tests.support.town import move_to_town

pytestmark = pytest.mark.slow
expect.set_options(timeout=20_000)
# Whether any pixel has the first trail's purple.
SHOWS_A_TRAIL = """() => [...document.querySelectorAll("#map canvas")].some((canvas) => {
  const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
  return new Uint32Array(data.buffer).includes(0xffea3393);
})"""


@asynccontextmanager
async def tile_server(asked, *, is_broken=False):
    picture = io.BytesIO()
    Image.new("RGB", (256, 256), "beige").save(picture, "PNG")

    async def tile(request):
        asked.append(request)
        return web.Response(
            body=b"?" if is_broken else picture.getvalue(), content_type="image/png"
        )

    site = web.Application()
    site.router.add_get("/{z}/{x}/{y}.png", tile)
    async with TestServer(site) as server:
        yield f"http://127.0.0.1:{server.port}"


async def drive(brigade, chief, metres, **more):
    """B-1's tracker reports from so far north of the scene, ten seconds apart."""
    if not hasattr(chief, "tracker"):
        added = await chief.post("/panel/trackers/1/do/add")
        chief.tracker = re.search(r'id="secret">(.*?)<', added.source)[1]
    for lat, lon in map(north, metres):
        brigade.clock.jump(seconds=10)
        assert (await chief.get("/track", id=chief.tracker, lat=lat, lon=lon, **more)).status == 200


async def send_b1(brigade, chief):
    await brigade.call("10-2", units=["B-1"], lat=SCENE[0], lon=SCENE[1])
    await chief.post("/panel/console/1/report", unit=1, state="en_route")


async def sign_in(page, brigade):
    await page.goto(brigade.url + await sign_in_path(brigade, "hugo"))
    async with page.expect_navigation():
        await page.get_by_role("button", name="Entrar").click()


def trails_on_sheet(page):
    return json.loads(unescape(re.search("data-shown='(.*?)'", page.source)[1]))["trails"]


async def test_a_trail_leaves_out_stops_and_vague_positions_and_is_for_command(
    brigade, monkeypatch
):
    async with visiting(brigade, "hugo") as chief, visiting(brigade, "eva") as firefighter:
        await send_b1(brigade, chief)
        await drive(brigade, chief, [900, 600, 600, 600])
        await drive(brigade, chief, [5000], accuracy=900)
        await drive(brigade, chief, [300, 0, 0, 300])

        (trail,) = json.loads((await chief.get("/panel/map/trails/1")).source)
        assert trail == {"unit": "B-1", "line": [[*north(m)] for m in (900, 600, 300, 0, 300)]}
        assert trails_on_sheet(await chief.get("/panel/history/1")) == [trail]
        assert (await firefighter.get("/panel/map/trails/1")).status == 403
        assert trails_on_sheet(await firefighter.get("/panel/history/1")) == []

        monkeypatch.setattr(trails, "MOST_POINTS", 2)
        (thinned,) = trails_on_sheet(await chief.get("/panel/history/1"))
        assert thinned["line"] == [[*north(m)] for m in (900, 0, 300)]


async def test_tiles_pass_the_security_policy_and_a_trail_grows_on_them(make_brigade):
    asked = []
    async with tile_server(asked) as origin, browser_page() as page:
        brigade = await make_brigade(map_tiles_url=origin + "/{z}/{x}/{y}.png?key=k")
        async with visiting(brigade, "hugo") as chief:
            await send_b1(brigade, chief)
            policy = (await chief.get("/panel/console")).headers["Content-Security-Policy"]
            assert [part for part in policy.split("; ") if origin in part] == [
                f"img-src 'self' data: {origin}"
            ]
            await sign_in(page, brigade)

            await page.goto(f"{brigade.url}/panel/console/1")
            under_the_pin = page.locator('.leaflet-tile-loaded[src*="/16/19906/39236.png?key=k"]')
            await expect(under_the_pin).to_be_visible()
            await expect(page.locator(".leaflet-control-attribution")).to_contain_text("OpenStreet")
            assert not await page.evaluate(SHOWS_A_TRAIL)
            await drive(brigade, chief, [200, 100])
            await brigade.advance(seconds=6)
            await page.wait_for_function(SHOWS_A_TRAIL)

        await page.goto(f"{brigade.url}/panel/history/1")
        await expect(page.locator("#sheet-map .trail")).to_have_text("B-1")
        await expect(under_the_pin).to_be_visible()
    assert {request.headers["Referer"] for request in asked} == {f"{brigade.url}/"}


async def test_the_imported_streets_stand_in_for_tiles_that_fail(make_brigade):
    async with tile_server([], is_broken=True) as origin, browser_page() as page:
        brigade = await move_to_town(await make_brigade(map_tiles_url=origin + "/{z}/{x}/{y}.png"))
        await sign_in(page, brigade)
        await page.goto(f"{brigade.url}/panel/console")
        await expect(page.locator(".street-name").first).to_be_attached()


@pytest.mark.parametrize(
    ("address", "allowed"),
    [
        (None, "data:"),
        ("https://{s}.tiles.example/{z}/{x}/{y}.png", "data: https://*.tiles.example"),
        ("https://map-{s}.tiles.example:8443/{z}/{x}/{y}", "data: https://*.tiles.example:8443"),
        ("http://tiles.example?z={z}&x={x}&y={y}", "data: http://tiles.example"),
    ],
)
def test_the_policy_admits_the_tile_server_however_its_address_is_written(address, allowed):
    policy = safety_headers(IsolatedSettings(map_tiles_url=address))["Content-Security-Policy"]
    assert policy.endswith(f"img-src 'self' {allowed}")
