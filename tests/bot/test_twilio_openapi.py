"""Prism, standing between us and the simulator, judges each request by Twilio's own OpenAPI."""

import asyncio
import json
import shutil

import aiohttp
import pytest

from acude.bot.twilio.content import submit_templates
from tests.support.processes import free_port
from tests.support.reference import reference

PRISM = shutil.which("prism")


def one_document():
    api, content = (
        json.loads(reference(f"specs/{name}.json").read_bytes())
        for name in ("twilio_api_subset", "twilio_content_v1")
    )
    api["paths"] |= content["paths"]
    for kind, parts in content["components"].items():
        api["components"].setdefault(kind, {}).update(parts)
    return json.dumps(api)


@pytest.mark.slow
@pytest.mark.skipif(not PRISM, reason="npm install @stoplight/prism-cli")
async def test_every_kind_of_request_fits_twilios_description(make_brigade, tmp_path):
    (tmp_path / "twilio.json").write_text(one_document())
    port, log = free_port(), tmp_path / "prism.log"
    brigade = await make_brigade(twilio=True, send_timeout_seconds=60)
    await brigade.stop()
    with log.open("wb") as output:
        prism = await asyncio.create_subprocess_exec(
            *(PRISM, "proxy", tmp_path / "twilio.json", brigade.twilio.url),
            *("-p", str(port), "--multiprocess=false"),
            stdout=output,
            stderr=output,
        )
    try:
        await brigade.until(lambda: prism.returncode or "is listening" in log.read_text())
        url = brigade.settings.twilio_api_url = f"http://127.0.0.1:{port}"
        await brigade.start()
        await submit_templates(brigade.database)
        await brigade.call()
        await brigade.handset("ana").write("whatsapp", "voy")
        await brigade.handset("ana").write("whatsapp", "/prueba")
        await brigade.advance(seconds=130)
        await brigade.stop()
        brigade.settings.public_url = None
        await brigade.start()
        await brigade.stop()
        ours = log.read_text()
        # A template with no language, to show that the judge can refuse.
        async with aiohttp.request("POST", f"{url}/v1/Content", json={"types": {}}) as refused:
            assert "language" in refused.headers.get("sl-violations", "") or refused.status == 422
    finally:
        prism.kill()
        await prism.wait()

    faults = ("Violation: request", "did not pass the validation", "Route not resolved")
    assert [line for line in ours.splitlines() if any(each in line for each in faults)] == []
    assert {item.channel for item in brigade.handset("eva").items} == {"whatsapp", "sms", "voice"}
    assert any(item.is_list for item in brigade.handset("ana").items)
    assert all(path in ours for path in ("Calls.json", "ApprovalRequests", "ContentAndApprovals"))
