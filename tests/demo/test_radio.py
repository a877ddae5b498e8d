import pytest

from acude.demo.stage import running_demo
from tests.support.browser import browser_page

# Notes the pitch of each block that the page hands to the browser's audio.
LISTEN = """
window.pitches = [];
const start = AudioBufferSourceNode.prototype.start;
AudioBufferSourceNode.prototype.start = function (when) {
  const wave = this.buffer.getChannelData(0);
  pitches.push(wave.filter((x, n) => x >= 0 && wave[n - 1] < 0).length / this.buffer.duration);
  start.call(this, when);
};
"""


@pytest.mark.slow
async def test_the_demo_plays_the_tones_and_shows_the_relays(error_log):
    async with running_demo(port=0) as stage, browser_page() as page:
        await page.add_init_script(LISTEN)
        await page.goto(stage.url)
        operator, strip = page.locator("#phone-operator"), page.locator("#radio")
        await strip.get_by_text("Sirena").wait_for()
        assert await strip.locator(".on").count() == 0

        async def say(text):
            await operator.get_by_role("textbox").fill(text)
            await page.keyboard.press("Enter")

        await say("/llamado 10-0-1 Prat / Freire")
        await operator.get_by_role("button", name="Despachar", exact=True).click()
        for lamp in ("air", "siren", "lights", "doors"):
            await strip.locator(f".{lamp}.on").wait_for()
        while not any(780 <= pitch <= 800 for pitch in await page.evaluate("pitches")):
            assert await strip.locator(".air.on").count()
            await page.wait_for_timeout(100)

        await say("/silencio")
        await strip.locator(".lights:not(.on)").wait_for()
        await page.locator("#board").get_by_text("Detenido en Central").wait_for()
