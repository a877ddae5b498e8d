import pytest

from acude.demo.school import floor_plan
from tests.support.browser import browser_page
from tests.support.panel import sign_in_path, visiting


@pytest.mark.slow
async def test_a_security_officer_sees_and_manages_only_their_own_buildings(brigade, liceo):
    pupil = await liceo.visitor("<b>Eli</b>", "301")
    async with visiting(brigade, "hugo") as chief, visiting(brigade, "sara") as sara:
        await chief.post("/panel/buildings/new", name="Hotel Plaza")
        await chief.post("/panel/building-entry-kinds/new", name="Inspección", active="on")

        home = await sara.get("/panel")
        assert ("Liceo" in home.text, "Hotel" in home.text) == (True, False)
        for path in (
            "/panel/buildings/2",
            "/panel/buildings/2/edit",
            "/panel/console",
            "/panel/members",
        ):
            assert (await sara.get(path)).status == 403, path
        assert "<b>Eli</b>" in (await sara.get(liceo.path, window="occupants", q="301")).text
        assert "Eli" not in (await sara.get(liceo.path, window="occupants", q="102")).text

        await sara.post(f"{liceo.path}/message", to="floor:3", text="Corte de luz")
        await sara.post(f"{liceo.path}/log", entry_kind=1, text="Extintores al día")
        await brigade.settle()
        assert pupil.last.text.endswith("Corte de luz")
        log = await sara.get(f"{liceo.path}/log", kind="entry:1")
        assert ("Extintores al día" in log.text, "Corte de luz" in log.text) == (True, False)
        assert (
            "PNG"
            in (await sara.upload(f"{liceo.path}/edit/plan", b"not a picture", floor="1")).text
        )
        assert (await sara.post(f"{liceo.path}/signs", floor="3")).source.startswith("%PDF")


async def sign_in(page, brigade, who):
    await page.goto(brigade.url + await sign_in_path(brigade, who))
    await page.locator("form button").first.click()


@pytest.mark.slow
async def test_the_console_follows_an_evacuation(brigade, liceo):
    tomas, nora = await liceo.visitor("Tomás", "301"), await liceo.visitor("Nora", "303")
    async with browser_page() as page:
        page.on("dialog", lambda dialog: dialog.accept())
        await sign_in(page, brigade, "olga")
        await page.goto(brigade.url + liceo.path)
        await page.get_by_label("Fuego en").select_option("102")
        await page.get_by_role("button", name="Declarar emergencia").click()
        await page.get_by_role("link", name="Piso 3").click()
        await page.get_by_label("Mensaje", exact=True).fill("A medio escribir")
        await brigade.settle()

        await nora.press("No puedo usar escaleras")
        await tomas.press("El paso está bloqueado", "Sigue hasta la escalera poniente")
        await page.locator("#total-in_danger", has_text="1").wait_for()
        await page.locator("line.blocked").wait_for(state="attached")
        await tomas.press("Estoy a salvo")
        await page.locator("#total-safe", has_text="1").wait_for()
        assert await page.get_by_label("Mensaje", exact=True).input_value() == "A medio escribir"

        await page.locator("[data-point='3e'].danger circle").click(force=True)
        await page.locator("#map").get_by_role("button", name="Rescatado: Nora").click()
        await page.locator("#total-inside", has_text="0").wait_for()
        assert "Cero no significa" in await page.locator("#totals").text_content()


@pytest.mark.slow
async def test_a_building_is_drawn_by_clicking_on_its_plan(brigade):
    async with browser_page() as page:
        await sign_in(page, brigade, "hugo")
        await page.goto(f"{brigade.url}/panel/buildings")
        await page.get_by_label("Nombre de un edificio nuevo").fill("Hotel")
        await page.keyboard.press("Enter")
        await page.locator("input[type=file]").set_input_files(
            {"name": "plan.png", "mimeType": "image/png", "buffer": floor_plan()}
        )
        await page.get_by_role("button", name="Subir el plano").click()
        await page.locator("svg image").wait_for()
        for number, x in enumerate((200, 500), 1):
            await page.locator("#canvas svg").click(position={"x": x, "y": 200})
            await page.wait_for_url(f"**point=p{number}*")
        await page.get_by_label("Punto seguro").check()
        await page.get_by_role("button", name="Guardar").click()
        await page.get_by_text("Puntos sin salida: 1").wait_for()

        await page.get_by_label("une con el elegido").check()
        await page.locator("[data-point=p1] circle").click(force=True)

        await page.locator("svg line").wait_for(state="attached")
        assert await page.get_by_text("Puntos sin salida").count() == 0
