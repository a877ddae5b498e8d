"""The caller's page and the demo's phones, in a real browser."""

import io
import re

import pytest
from PIL import Image

from acude.demo.stage import running_demo
from tests.support.browser import browser_page

pytestmark = pytest.mark.slow


async def test_a_caller_opens_the_link_and_the_operator_gets_their_position(brigade):
    await brigade.operator.say("/llamado 10-2")
    link = re.search(r"http\S+", (await brigade.operator.say("/localizar")).text)[0]

    async with browser_page(width=360, height=640) as page:
        await page.context.grant_permissions([])
        await page.goto(link)
        await page.get_by_text("no entregó su posición").wait_for()
        await page.context.grant_permissions(["geolocation"])
        await page.context.set_geolocation({"latitude": -33.45, "longitude": -70.66, "accuracy": 8})
        await page.get_by_role("button").click()
        await page.get_by_text("ya tiene tu posición").wait_for()
    await brigade.settle()

    assert "±8 m" in brigade.operator.got("Posición de quien llama")[0].text


async def test_in_the_demo_a_citizen_reports_with_a_photo(error_log):
    photo = io.BytesIO()
    Image.effect_noise((2400, 1600), 60).save(photo, "PNG")
    async with running_demo(port=0) as stage, browser_page() as page:
        await page.goto(stage.url)
        operator, citizen = page.locator("#phone-operator"), page.locator("#phone-ana")

        await citizen.locator(".switch").click()
        await citizen.locator("input").fill("Sale humo en Prat 450")
        await page.keyboard.press("Enter")
        await operator.get_by_text("Sale humo en Prat 450").first.wait_for()
        async with page.expect_file_chooser() as opened:
            await citizen.locator(".clip").click()
        file = {"name": "humo.png", "mimeType": "image/png", "buffer": photo.getvalue()}
        await (await opened.value).set_files(file)

        picture = operator.locator(".file img")
        assert await picture.evaluate("img => img.decode().then(() => img.naturalWidth)") == 1280
        await operator.get_by_role("button", name="Tomarlo").click()
        await citizen.get_by_text("leyó tu aviso").wait_for()
