import asyncio
import json
import logging
import math
import sys

import pytest
from aiohttp import web
from aiohttp.test_utils import TestServer as Server

from acude.demo.simulators.pair import IsolatedSettings
from acude.demo.simulators.provider import Fault
from acude.dispatch.radio.bridges import add_bridge
from acude.logs import JsonFormatter
from acude.operations.doctor import examine
from acude.operations.provider_checks import check_telegram
from acude.storage.bots import shared_key
from acude.storage.database import Database
from tests.support.brigade import ROSTER


@pytest.mark.slow
async def test_the_chief_hears_by_sms_that_pages_are_stuck_and_the_monitor_goes_quiet(make_brigade):
    pings = []

    async def ping(request):
        pings.append(request.path)
        return web.Response()

    async def minutes(count):
        for _ in range(count):
            brigade.clock.jump(minutes=1)
            # Settling would run the clock through every retry.
            await brigade.until(brigade._is_quiet)
            await asyncio.gather(*brigade.service.housekeeping.tasks.values())

    def told(words):
        return sum(words in item.text for item in brigade.handset("hugo").received("sms"))

    monitor = web.Application()
    monitor.router.add_get("/beat", ping)
    async with Server(monitor) as server:
        brigade = await make_brigade(
            twilio=True, housekeeping=True, monitor_url=str(server.make_url("/beat"))
        )
        await minutes(2)
        assert (len(pings), told("Acude")) == (2, 0)

        brigade.telegram.faults.append(Fault("gateway", "sendMessage", times=math.inf))
        call = {"code": "10-0-1", "address": "Prat 1", "dispatch": True}
        await brigade.request("POST", "/incidents", json=call)
        await brigade.until(brigade._is_quiet)
        await minutes(2)
        quiet = len(pings)
        await minutes(3)
        assert (len(pings), told("atascados")) == (quiet, 1)

        brigade.telegram.faults.clear()
        await minutes(6)
        assert told("normalidad") == 1
        assert len(pings) > quiet


async def test_the_chief_hears_once_that_telegram_is_not_being_received(make_brigade):
    brigade = await make_brigade(twilio=True, housekeeping=True)
    brigade.telegram.faults.append(Fault("gateway", "getUpdates", times=math.inf))
    await brigade.phone("ana").say("hola")
    await brigade.until(lambda: brigade.problem())

    await brigade.advance(minutes=4)

    (alert,) = brigade.handset("hugo").received("sms")
    assert "Telegram" in alert.text


async def test_the_doctor_finds_each_fault_without_polling(make_brigade, tmp_path, error_log):
    async def faults(**changes):
        database = Database(brigade.settings.model_copy(update=changes), brigade.clock)
        found = await examine(database, None)
        await database.close()
        assert all(bool(finding.mend) == (finding.level != "ok") for finding in found)
        return {f.check: (f.level, f.text) for f in found if f.level != "ok"}

    brigade = await make_brigade(twilio=True, roster=ROSTER + "leo,Leo,Mudo,Primera,,,\n")
    found = await faults()
    assert set(found) - {"disk"} == {"map", "backup", "members"}
    assert found["members"][0] == "warning"
    assert "Leo Mudo" in found["members"][1]
    assert (await brigade.health())[1]["status"] == "ok"

    await brigade.stop()
    async with brigade.database.write() as tx:
        await add_bridge(tx, await brigade.console(tx), name="Central")
    (tmp_path / "maps").mkdir()
    (tmp_path / "maps/common.npz").write_text("broken")
    brigade.telegram.webhook_url = "https://other.example/hook"
    found = await faults(twilio_callout_template=None, public_url=None)
    assert {name for name, (level, _) in found.items() if level == "failure"} == {
        "webhook",
        "template",
        "map",
        "bridges",
    }
    assert (await faults(twilio_account_sid=None))["webhook"][0] == "failure"
    brigade.telegram.token = "1:changed"
    assert (await faults(public_url=None))["token"][0] == "failure"
    brigade.telegram.violations.clear()
    error_log.clear()


def test_the_doctor_exits_with_an_error_and_keeps_the_token_to_itself(acude, monkeypatch):
    acude.init()
    monkeypatch.setenv("ACUDE_TELEGRAM_TOKEN", "12:hidden")

    result = acude("doctor")

    assert result.status == 1
    assert "✗ token     Telegram does not answer." in result.out
    assert "acude map import" in result.out
    assert "hidden" not in result.out + result.err


async def test_metrics_need_their_token(make_brigade):
    async def scrape(token):
        async with brigade.http.get("/metrics", headers={"Authorization": f"Bearer {token}"}) as r:
            return r.status, await r.text()

    brigade = await make_brigade(metrics_token="for-prometheus")
    await brigade.call()

    assert [(await scrape(token))[0] for token in ("", "ñ", brigade.token)] == [401] * 3
    lines = (await scrape("for-prometheus"))[1].splitlines()
    values = dict(line.split(" ") for line in lines if not line.startswith("#"))
    assert values["acude_up"] == values['acude_channel_up{channel="telegram"}'] == "1"
    assert int(values['acude_notices_last_hour{channel="telegram",state="sent"}']) >= 4


def test_a_json_log_line_holds_no_secret_however_it_is_escaped():
    secret = 'pa"ssñ'
    try:
        raise ValueError(secret)
    except ValueError:
        record = logging.LogRecord(
            "acude", logging.ERROR, "", 1, "a\n%s", (secret,), sys.exc_info()
        )

    (line,) = JsonFormatter([secret]).format(record).splitlines()

    assert json.loads(line)["message"] == "a\n[secret]"
    assert json.loads(line)["exception"].endswith("ValueError: [secret]")


async def test_the_chief_hears_that_the_nightly_backup_failed(make_brigade, tmp_path, error_log):
    brigade = await make_brigade(housekeeping=True)
    (tmp_path / "backups").write_text("in the way")

    brigade.clock.jump(days=1)
    await brigade.settle()
    await asyncio.gather(*brigade.service.housekeeping.tasks.values())
    await brigade.advance(minutes=3)

    assert sum("respaldo" in text for text in brigade.phone("hugo").texts) == 1
    assert "nightly backup failed" in error_log.pop()


async def test_the_doctor_notices_a_wrong_clock(tmp_path):
    async def from_another_time(request):
        return web.json_response(
            {"ok": True, "result": {}}, headers={"Date": "Wed, 01 Jan 2020 00:00:00 GMT"}
        )

    telegram = web.Application()
    telegram.router.add_get("/{token}/{method}", from_another_time)
    async with Server(telegram) as server:
        settings = IsolatedSettings(
            data_dir=tmp_path, telegram_token="1:a", telegram_api_url=str(server.make_url(""))
        )
        found = await check_telegram(settings, shared_key(settings))

    assert [finding.check for finding in found if finding.level == "failure"] == ["clock"]
