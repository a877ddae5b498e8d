"""Real processes, real time, and `kill -9`. How fast it resumes is measured in `benchmarks/`."""

import asyncio
import re
from collections import Counter

import aiohttp
import pytest

from acude.clock import Clock
from acude.demo.simulators.pair import running_simulators
from acude.demo.simulators.provider import Fault
from tests.support.processes import free_port, run, serving, wait_for

pytestmark = pytest.mark.slow
MEMBERS = 80


async def test_a_kill_in_mid_callout_loses_no_page_answer_or_timeout(template, tmp_path):
    async with template.copy(tmp_path) as url, running_simulators(Clock()) as simulators:
        telegram, port = simulators.telegram, free_port()
        telegram.latency = 0.06
        settings = simulators.settings_for(tmp_path, f"http://127.0.0.1:{port}", twilio=False)
        settings |= {"database_url": url, "callout_timeout_seconds": 3}
        people = {f"m{n}": telegram.add_person(1000 + n, "Nombre") for n in range(MEMBERS)}
        roster = "".join(f"{ref},Nombre {ref},{person.chat.id}\n" for ref, person in people.items())
        (tmp_path / "roster.csv").write_text(f"id,name,telegram_id\n{roster}")
        link = await run(
            settings, "init", "--name", "X", "--country", "CL", "--timezone", "America/Santiago"
        )
        assert re.fullmatch(r"https://t\.me/acude_demo_bot\?start=\w+\n", link)
        await run(settings, "import", "members", "roster.csv")
        token = (await run(settings, "token", "create", "test")).strip()
        pages, answered = Counter(), set()

        def on_page(page):
            pages[page.chat.id] += 1
            ref = f"m{page.chat.id - 1000}"
            if page.chat.id % 4 == 0:
                answered.add(ref)
                people[ref].press(page, page.buttons[0]["callback_data"])

        telegram.on_message.append(on_page)
        telegram.faults.append(Fault("lost_reply", "getMe"))
        headers = {"Authorization": f"Bearer {token}"}
        async with aiohttp.ClientSession(f"http://127.0.0.1:{port}", headers=headers) as http:
            async with serving(settings, port) as process:
                call = {"code": "10-0-1", "address": "Prat / Freire", "dispatch": True}
                async with http.post("/api/v1/incidents", json=call) as response:
                    created = await response.json()
                # The rehearsal at start left nothing behind.
                assert (created["number"].endswith("-1"), len(created["callouts"])) == (
                    True,
                    MEMBERS,
                )
                incident_id = created["id"]
                await wait_for(lambda: len(pages) >= 25)
                process.kill()
            assert len(pages) < MEMBERS

            async with serving(settings, port) as process:
                await wait_for(lambda: len(pages) == MEMBERS and not telegram.waiting)
                expected = {ref: "accepted" if ref in answered else "expired" for ref in people}
                for _attempt in range(300):
                    async with http.get(f"/api/v1/incidents/{incident_id}") as response:
                        states = {
                            c["member_id"]: c["state"] for c in (await response.json())["callouts"]
                        }
                    if states == expected:
                        break
                    await asyncio.sleep(0.1)

    assert states == expected
    assert sum(pages.values()) - MEMBERS <= 10
    assert process.returncode == 0
    log = (tmp_path / "serve.log").read_text()
    assert "Traceback" not in log
    assert telegram.token.partition(":")[2] not in log
