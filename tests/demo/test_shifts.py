import pytest

from acude.demo.stage import running_demo
from tests.support.browser import browser_page


@pytest.mark.slow
async def test_the_demo_has_a_running_plan_a_proposal_and_a_unit_due(error_log):
    async with running_demo(port=0) as stage, browser_page() as page:
        await page.goto(stage.url)
        luis = page.locator("#phone-luis")

        await luis.get_by_role("button", name="Confirmo").click()
        await luis.get_by_role("button", name="Mis turnos").click()
        await luis.get_by_text("Próximos").wait_for()
        await luis.get_by_role("textbox").fill("/pizarra")
        await page.keyboard.press("Enter")

        notices = await luis.get_by_text("le toca servicio").text_content()
        assert notices.count("le toca servicio") == 1
