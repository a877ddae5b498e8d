import asyncio
import gc
import logging
import os
from contextlib import AsyncExitStack

import pytest
from hypothesis import settings as hypothesis_settings

from acude.demo.simulators.pair import running_simulators
from tests.support.brigade import ROSTER, UNITS, Brigade
from tests.support.clock import ManualClock
from tests.support.command_line import CommandLine
from tests.support.databases import Template
from tests.support.processes import NOWHERE

hypothesis_settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
hypothesis_settings.load_profile("seeded")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        # A test that needs PostgreSQL and makes its own database must not be left out of both runs.
        if "template" in item.fixturenames or hasattr(item.module, "POSTGRES_URL"):
            item.add_marker(pytest.mark.database)


def pytest_collection_finish():
    # As the service does: scanning all that is imported, over and over, is slow.
    gc.freeze()
    gc.set_threshold(20_000)


@pytest.fixture(scope="session")
def template(tmp_path_factory):
    made = Template(tmp_path_factory.mktemp("template"))
    yield made
    made.drop()


@pytest.fixture
def error_log():
    """An error logged and not claimed by the test, by clearing this list, fails the test."""
    records = []

    class Collector(logging.Handler):
        def emit(self, record):
            records.append(self.format(record))

    handler = Collector(logging.ERROR)
    logging.root.addHandler(handler)
    yield records
    logging.root.removeHandler(handler)
    assert not records, "\n".join(records)


@pytest.fixture
async def make_brigade(template, tmp_path, error_log):
    async with AsyncExitStack() as stack:

        async def make(
            roster=ROSTER, units=UNITS, *, twilio=False, country="CL", language="es", **settings
        ):
            clock = ManualClock()
            settings["database_url"] = await stack.enter_async_context(template.copy(tmp_path))
            simulators = await stack.enter_async_context(running_simulators(clock.outside))
            brigade = Brigade(simulators, clock, tmp_path, twilio=twilio, settings=settings)
            stack.callback(check_rules, brigade)
            stack.push_async_callback(brigade.close)
            await brigade.open()
            await brigade.found(country=country, language=language)
            for kind, text in (("members", roster), ("units", units)):
                if text:
                    await brigade.bring(kind, text)
            await brigade.start()
            return brigade

        yield make


def check_rules(brigade):
    assert brigade.simulators.modem.violations == []
    assert [broken for each in brigade.simulators.online for broken in each.violations] == []


@pytest.fixture
async def brigade(make_brigade):
    """Eight members in two stations, on Telegram."""
    return await make_brigade()


@pytest.fixture
async def paying_brigade(make_brigade):
    """The same, with WhatsApp, SMS and voice too."""
    return await make_brigade(twilio=True)


@pytest.fixture
def acude(template, tmp_path, monkeypatch, capfd):
    """The command line, in English, on an empty installation."""
    for name in [name for name in os.environ if name.startswith("ACUDE_")]:
        monkeypatch.delenv(name)
    monkeypatch.chdir(tmp_path)
    with asyncio.Runner() as runner:
        stack = AsyncExitStack()
        url = runner.run(stack.enter_async_context(template.copy(tmp_path / "data")))
        given = {
            "DATA_DIR": tmp_path / "data",
            "DATABASE_URL": url or "",
            "LANGUAGE": "en",
            "TELEGRAM_API_URL": NOWHERE,
            "TWILIO_API_URL": NOWHERE,
            "NTFY_URL": NOWHERE,
            "PUSHOVER_API_URL": NOWHERE,
        }
        for name, value in given.items():
            monkeypatch.setenv(f"ACUDE_{name}", str(value))
        yield CommandLine(tmp_path, monkeypatch, capfd)
        runner.run(stack.aclose())
