import pytest

from acude.demo.stage import running_demo
from tests.support.browser import browser_page


@pytest.mark.slow
async def test_a_visitor_types_a_call_and_answers_it(error_log, monkeypatch):
    # The demo must not touch a real installation, whatever the environment says.
    monkeypatch.setenv("ACUDE_DATABASE_URL", "postgresql://127.0.0.1:9/real")
    async with running_demo(port=0) as stage, browser_page() as page:
        await page.goto(stage.url)
        operator, board = page.locator("#phone-operator"), page.locator("#board")

        await operator.locator("input").fill("/llamado 10-0-1 Prat <b>5</b>")
        await page.keyboard.press("Enter")
        await operator.get_by_role("button", name="Despachar", exact=True).click()
        await page.locator("#phone-ana").get_by_role("button", name="Voy", exact=True).click()
        await page.locator("#phone-marta").get_by_role("button", name="No voy", exact=True).click()
        await page.locator("#phone-luis").get_by_role("button", name="Grupo").click()

        await board.locator("li.accepted", has_text="Ana R.").wait_for()
        await board.locator("li.declined", has_text="Marta Q.").wait_for()
        await page.locator("#phone-luis").get_by_text("🟢 Ana Rojas").wait_for()
        # The rest of the brigade answers by itself.
        await board.locator("li.accepted").nth(1).wait_for()
        assert await board.locator(".address").text_content() == "Prat <b>5</b>"


@pytest.mark.slow
async def test_a_visitor_mutes_a_phone_and_cuts_the_internet(error_log):
    async with running_demo(port=0) as stage, browser_page() as page:
        await page.goto(stage.url)
        operator, ana = page.locator("#phone-operator"), page.locator("#phone-ana")

        await ana.get_by_role("button", name="Silenciar").click()
        await ana.get_by_role("button", name="Silenciar", pressed=True).wait_for()
        await operator.locator("input").fill("/llamado 10-0-1 Prat 5")
        await operator.locator("input").press("Enter")
        await operator.get_by_role("button", name="Despachar", exact=True).click()
        await ana.locator(".alarm", has_text="ntfy").wait_for()
        await page.get_by_label("Internet", exact=True).click()
        await page.locator("#noInternet").wait_for()
        await ana.locator("input").fill("1")
        await ana.locator("input").press("Enter")

        await page.locator("#board li.accepted", has_text="Ana R.").wait_for()
        await ana.locator(".alarm").click()
        await ana.locator(".alarm").wait_for(state="hidden")
        assert "SMS" in await ana.locator(".mine").last.text_content()
