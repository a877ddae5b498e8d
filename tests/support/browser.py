"""The system's Chromium, driven by Playwright."""

import os
import shutil
from contextlib import asynccontextmanager

import pytest


def system_tool(*names):
    """Its path. Where it is missing the test is skipped, except under CI."""
    path = next(filter(None, map(shutil.which, names)), None)
    if path is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{names[0]} is not installed")
    return path


@asynccontextmanager
async def browser_page(*, width=1440, height=860):
    """A script error, or one in the console, fails the test."""
    from playwright.async_api import async_playwright

    chromium = system_tool("chromium", "chromium-browser", "google-chrome")
    errors = []
    async with async_playwright() as playwright:
        browser = await playwright.chromium.launch(executable_path=chromium)
        page = await browser.new_page(viewport={"width": width, "height": height})
        page.on("pageerror", lambda error: errors.append(str(error)))
        page.on("console", lambda message: message.type == "error" and errors.append(message.text))
        yield page
        await browser.close()
    assert errors == [], errors
