"""The import page, in a real browser."""

import pytest

from tests.imports.test_members import workbook
from tests.support.browser import browser_page
from tests.support.panel import sign_in_path


async def choose(page, name, content):
    file = {"name": name, "mimeType": "application/octet-stream", "buffer": content}
    await page.set_input_files("input[type=file]", file)


async def pick(page, title, label):
    async with page.expect_response("**/panel/import/**"):
        await page.get_by_label(title, exact=True).select_option(label=label)
    await page.wait_for_selector("#import:not(.htmx-request) #preview:not(.htmx-settling)")


@pytest.mark.slow
async def test_a_chief_says_how_a_file_is_read_and_it_is_remembered(brigade):
    header = ["Rótulo", "Este", "Norte", "Estado"]
    book = workbook(
        [header, ["V1", 345500, 6298000, "Bueno"]],
        [header, ["A1", 345000, 6298250, "Gotea"], ["A2", 345100, 6298250, "Bueno"]],
    )
    async with browser_page() as page:
        await page.goto(brigade.url + await sign_in_path(brigade, "hugo"))
        await page.locator("main button").first.click()
        await page.goto(f"{brigade.url}/panel/import/hydrants?list=water")
        await choose(page, "grifos.xlsx", book)
        await page.get_by_label("Sistema de coordenadas").first.fill("19S")
        await page.keyboard.press("Enter")
        await page.wait_for_selector(".import-map canvas")
        assert "--" not in await page.inner_text("#preview")
        assert await brigade.exported("hydrants") == []
        async with page.expect_response("**/panel/import/**"):
            await page.select_option("select[name=sheet]", "Sheet2")
        await pick(page, "Gotea", "Fuera de servicio")
        await pick(page, "Rótulo", "Identificador")
        await page.click("button[name=confirm]")
        await page.wait_for_url("**/panel/water")

        await page.goto(f"{brigade.url}/panel/import/units?list=units")
        await choose(page, "nomina.csv", b"Nombre,Cargo\nAna Rojas,Teniente\nLuis Soto,\n")
        await page.get_by_text("parecen de personas").wait_for()
        assert await page.locator("button[name=confirm]").count() == 0

    await brigade.bring("stations", "name,lat,lon\nPrimera,-33.45,-70.66\n")
    await brigade.bring("hydrants", ",".join(header) + "\nA3,345200,6298250,GOTEA\n")
    assert [(row["id"], row["in_service"]) for row in await brigade.exported("hydrants")] == [
        ("A1", "no"),
        ("A2", "yes"),
        ("A3", "no"),
    ]
