"""Two people who edit one call, or one member, never overwrite each other unseen."""

import pytest
from playwright.async_api import expect

from tests.support.browser import browser_page
from tests.support.forms import press
from tests.support.panel import sign_in_path, visiting

SAVE = "Guardar"


async def test_two_consoles_keep_both_details_and_are_asked_about_an_address(brigade):
    incident = await brigade.call("10-2", "Prat 123", details="humo")
    path = f"/panel/console/{incident.id}"
    async with visiting(brigade, "olga") as olga, visiting(brigade, "hugo") as hugo:
        hers, his = await olga.get(path), await hugo.get(path)
        changes = {"details": "humo, anciana atrapada", "address": "Prat 321", "severity": "high"}
        await press(olga, hers, SAVE, **changes)

        await press(hugo, his, SAVE, details="humo y perro en el patio")
        refused = await press(hugo, his, SAVE, address="Prat 132", status=409)

    assert "Prat 321" in refused.text
    view = await incident.view()
    assert (view["address"], view["severity"]) == ("Prat 321", "high")
    assert view["details"] == "humo, anciana atrapada\ny perro en el patio"


async def test_chat_and_the_api_tell_whose_words_they_replaced(brigade):
    olga = brigade.operator
    incident = await olga.dispatch("10-2 Prat 123; anciana atrapada")
    path = f"/incidents/{incident.id}"

    stale = {"address": "Prat 9", "seen": {"address": "Prat 1"}}
    assert (await brigade.request("PATCH", path, json=stale))[0] == 409
    await brigade.request("PATCH", path, json={"details": "perro en el patio"})
    await brigade.settle()
    assert "Decía: anciana atrapada" in olga.got("API reemplazó")[0].text
    await olga.press("Conservar ambos")
    assert (await incident.view())["details"] == "anciana atrapada\nperro en el patio"

    hugo = brigade.phone("hugo")
    await hugo.say("/activas")
    card = hugo.last
    await hugo.forge(card, f"1:go:{incident.id}:field:details")
    await hugo.say("sin novedad")
    for phone in (olga, hugo):
        assert "anciana atrapada" in phone.got("Hugo Vera reemplazó lo que Olga")[0].text


async def test_an_old_form_does_not_bring_back_a_disabled_member(brigade):
    await brigade.bring("members", "id,name,roles,telegram_id\nrita,Rita Paz,chief,40\n")
    async with visiting(brigade, "rita") as rita, visiting(brigade, "hugo") as hugo:
        path = (await rita.get("/panel/members")).link("Eva Mora")
        hers, his = await rita.get(path), await hugo.get(path)
        await press(rita, hers, SAVE, active=[], last_name="Mora Ruiz")

        asked = await press(hugo, his, SAVE, last_name="Morán", first_name="Evita", status=422)
        assert "acaba de cambiarlo a «Mora Ruiz»" in asked.text
        await press(hugo, asked, SAVE)

    [eva] = [member for member in await brigade.get("/members") if member["last_name"] == "Morán"]
    assert (eva["active"], eva["first_name"]) == (False, "Evita")

    await brigade.bring("members", "id,first_name,last_name\neva,Eva,Moraga\n")
    await brigade.settle()
    assert "reemplazó lo que acababas de cambiar de Evita" in brigade.phone("hugo").last.text


@pytest.mark.slow
async def test_typing_in_a_browser_keeps_what_a_colleague_saved_meanwhile(brigade):
    incident = await brigade.call("10-2", "Prat 123")
    path = f"/incidents/{incident.id}"
    async with browser_page() as page:
        await page.goto(brigade.url + await sign_in_path(brigade, "olga"))
        async with page.expect_navigation():
            await page.get_by_role("button", name="Entrar").click()
        await page.goto(f"{brigade.url}/panel/console/{incident.id}")
        await expect(page.get_by_text("Conectado")).to_be_visible(timeout=20_000)
        await page.fill("#details", "perro en el patio")
        await brigade.request("PATCH", path, json={"details": "anciana atrapada", "floor": "2"})
        await expect(page.locator("#floor")).to_have_value("2", timeout=20_000)

        await page.click("#save")

        both = "anciana atrapada\nperro en el patio"
        await expect(page.locator("#details")).to_have_value(both, timeout=20_000)
        await page.fill("#details", "sin novedad")
        await page.click("#save")
        await expect(page.locator("#call-form")).not_to_contain_class("unsaved", timeout=20_000)
    assert (await incident.view())["details"] == "sin novedad"
