"""The panel in Chromium, which also fails on any script error or breach of its security policy."""

import re
from contextlib import asynccontextmanager

import pytest
from playwright.async_api import expect

from acude.demo.stage import running_demo
from acude.demo.town import STATIONS, install_town
from acude.geo.maps import current_map
from acude.web.panel.menu import ENTRIES
from tests.support.browser import browser_page
from tests.support.panel import sign_in_path

pytestmark = pytest.mark.slow
expect.set_options(timeout=20_000)


@pytest.fixture
async def town(brigade):
    """The brigade, with its stations on a map that has a hydrant."""
    install_town(brigade.settings.data_dir, 1)
    await current_map(brigade.settings.data_dir, 1)
    rows = [
        f"{name},{at.lat},{at.lon}"
        for name, at in zip(("Primera", "Segunda"), STATIONS, strict=False)
    ]
    await brigade.bring("stations", "\n".join(["name,lat,lon", *rows]))
    return brigade


@asynccontextmanager
async def signed_in(brigade, who, **size):
    async with browser_page(**size) as page:
        page.on("dialog", lambda dialog: dialog.accept())
        await page.goto(brigade.url + await sign_in_path(brigade, who))
        await expect(page.get_by_role("button", name="Entrar")).to_be_focused()
        async with page.expect_navigation():
            await page.keyboard.press("Enter")
        await page.goto(f"{brigade.url}/panel/console")
        await expect(page.get_by_text("Conectado")).to_be_visible()
        yield page


async def tab_to(page, target):
    await expect(target).to_be_visible()
    for _press in range(120):
        if await target.evaluate("element => element === document.activeElement"):
            return
        await page.keyboard.press("Tab")
    raise AssertionError(f"the keyboard never reaches {target}")


async def press(page, name):
    await tab_to(page, page.get_by_role("button", name=name).first)
    await page.keyboard.press("Enter")


async def test_a_call_goes_from_intake_to_signature_by_keyboard(town):
    async with signed_in(town, "hugo") as page:
        await page.keyboard.press("n")
        # With no wait for the form: not a key may be lost.
        await page.keyboard.type("10-2 prat con fre")
        await expect(page.locator("#address")).to_have_value("10-2 prat con fre")
        await expect(page.get_by_role("option", name=re.compile("Prat.*Freire"))).to_be_visible()
        await page.keyboard.press("ArrowDown")
        await page.keyboard.press("Enter")
        await expect(page.locator("#site")).to_contain_text("Ubicada")
        await expect(page.locator("#unit-1")).to_contain_text(re.compile(r"\d min"))

        await page.keyboard.press("Alt+p")
        await expect(page.locator("#unit-1")).to_have_class(re.compile("pre_alerted"))
        # What is still in the box when the key is pressed goes with the page.
        await tab_to(page, page.locator("#details"))
        await page.keyboard.type("Cerca de <b>casas</b>")
        await page.keyboard.press("Control+Enter")
        await expect(page.locator("#answers")).to_be_visible()
        await town.settle()
        assert "Cerca de <b>casas</b>" in town.phone("ana").pages[0].text

        await town.phone("ana").press("Voy")
        await town.phone("eva").press("No voy")
        await expect(page.locator(".roll .going")).to_contain_text("Ana Rojas")
        await expect(page.locator(".roll .refused")).to_contain_text("Eva Mora")

        for step in (
            "En camino",
            "En el lugar",
            "Cerrar el llamado",
            "De regreso",
            "En el cuartel",
        ):
            await press(page, re.compile(step, re.I))
        await tab_to(page, page.locator("#summary"))
        await page.keyboard.type("Pastizal extinguido")
        await expect(page.locator("#sign")).to_be_enabled()
        await press(page, "Firmar")
        await expect(page.locator("#signature .facts")).to_contain_text("Hugo Vera")
    assert (await town.get("/incidents/1"))["state"] == "signed"


async def test_typing_outlives_updates_and_a_restart_and_the_page_catches_up(town):
    incident = await town.call("10-2", "Prat / Freire")
    async with signed_in(town, "olga") as page:
        await page.keyboard.press("1")
        await expect(page.locator("#address")).to_have_value("Prat / Freire")
        await page.locator("#people_in_danger").fill("Un niño")
        await page.locator("#note").click()
        await page.keyboard.type("Entrar por ")

        await town.request(
            "PATCH", "/incidents/1", json={"details": "Desde la API", "people_in_danger": "Nadie"}
        )
        await town.call("10-0-1", "Maipú 300")
        await expect(page.locator("#details")).to_have_value("Desde la API")
        await page.locator("#call-2 a").click()
        await expect(page.locator("#address")).to_have_value("Maipú 300")
        await expect(page.locator("#note")).to_have_value("")
        await page.keyboard.press("1")
        await expect(page.locator("#note")).to_have_value("Entrar por ")
        await page.keyboard.press("/")
        await page.keyboard.press("End")

        await town.stop()
        await expect(page.get_by_text("Sin conexión con el servicio")).to_be_visible()
        await page.keyboard.type("atrás")
        phone = town.phone("ana")
        phone.person.press(*phone.find_button("Voy", phone.pages[0]))
        await town.start()
        await expect(page.locator(".roll .going")).to_contain_text("Ana Rojas")
        await expect(page.get_by_text("Sin conexión con el servicio")).to_be_hidden()

        await expect(page.locator("#people_in_danger")).to_have_value("Un niño")
        await page.keyboard.press("Enter")
        await expect(page.locator(".history .noted")).to_contain_text("Entrar por atrás")
        await expect(page.locator("#note")).to_have_value("")
        assert (await incident.view())["people_in_danger"] == "Nadie"

        before = (await incident.view())["location"]
        pin = await page.locator(".pin:not(.other)").bounding_box()
        await page.mouse.move(pin["x"] + 15, pin["y"] + 12)
        await page.mouse.down()
        await page.mouse.move(pin["x"] + 90, pin["y"] + 12, steps=4)
        await page.mouse.up()
        await expect(page.locator("#site")).to_contain_text("Marcada")
        after = (await incident.view())["location"]
        assert after["lon"] > before["lon"]

        await town.bring(
            "hydrants",
            f"id,lat,lon,diameter_mm\n<i>G7</i>,{after['lat'] - 0.0008},{after['lon']},100\n",
        )
        await page.locator("#save").click()
        await expect(page.locator(".history")).to_contain_text("Un niño")
        await page.reload()
        await page.locator('.marker[title*="G7"] span').click()
        await expect(page.locator(".leaflet-popup")).to_contain_text(
            re.compile("<i>G7</i>.*100 mm")
        )


async def test_an_import_is_corrected_and_confirmed_in_the_browser(brigade, tmp_path):
    file = tmp_path / "cuarteles.csv"
    async with signed_in(brigade, "hugo") as page:
        await page.goto(f"{brigade.url}/panel/stations")
        await page.get_by_role("link", name="Importar").click()
        for latitude, shown in (("norte", "tr.bad"), ("-33.4", "[name=confirm]")):
            file.write_text(f"nombre,lat,lon\nTercera,{latitude},-70.6\n")
            async with page.expect_file_chooser() as choosing:
                await page.locator("[type=file]").click()
            await (await choosing.value).set_files(file)
            await expect(page.locator(shown)).to_be_visible()
        await page.locator("[name=confirm]").click()

        await expect(page.get_by_role("link", name="Tercera")).to_be_visible()
        await expect(page.get_by_text("Nuevos: 1")).to_be_visible()


@pytest.mark.parametrize(("width", "scheme"), [(1440, "light"), (390, "dark")])
async def test_every_page_fits_its_window_and_axe_finds_no_serious_fault(town, width, scheme):
    from axe_playwright_python.async_playwright import Axe

    faults = []

    async def inspect(path):
        await page.goto(town.url + path)
        found = (await Axe().run(page)).response["violations"]
        faults.extend(
            (path, fault["id"], fault["nodes"][0]["html"][:120])
            for fault in found
            if fault["impact"] in ("serious", "critical")
        )
        if await page.evaluate("document.documentElement.scrollWidth > innerWidth"):
            faults.append((path, "wider than the window"))

    async with signed_in(town, "hugo", width=width) as page:
        await page.emulate_media(color_scheme=scheme)
        forms = (
            "members/1",
            "stations/1",
            "units/1",
            "call-types/1",
            "questions/1",
            "import/members",
        )
        for path in (*(entry.path for entry in ENTRIES), *(f"/panel/{form}" for form in forms)):
            await inspect(path)
        await town.call("10-0-1", "Prat / Freire")
        await town.phone("ana").press("Voy")
        await town.post("/incidents", {"address": "Maipú 300"})
        for path in ("console/1", "console/2", "screen", "account", "sign-in"):
            await inspect(f"/panel/{path}")
    assert faults == []


async def test_the_demo_lets_a_visitor_in_with_one_click(error_log):
    async with running_demo(port=0) as stage, browser_page() as page:
        await page.goto(stage.url)
        async with page.expect_popup() as opening:
            await page.get_by_role("link", name="Abrir el panel").click()

        await expect(
            (await opening.value).get_by_role("button", name="Nuevo llamado")
        ).to_be_visible()
