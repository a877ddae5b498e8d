"""Real nodes on a real PostgreSQL. How fast they recover is measured in `benchmarks/`."""

import asyncio
import os
import signal

import pytest

from acude.clock import Clock
from acude.demo.simulators.pair import running_simulators
from tests.support.failover import strike_in_mid_callout, two_nodes
from tests.support.mayhem import run_mayhem
from tests.support.postgres import BINARIES, own_postgres
from tests.support.processes import free_port, run, serving, spawn, wait_for

pytestmark = pytest.mark.slow
FOUNDING = ("--country", "CL", "--timezone", "America/Santiago")


@pytest.fixture(autouse=True)
def _needs_postgres():
    if BINARIES is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("PostgreSQL is not installed")


@pytest.fixture
async def postgres():
    async with own_postgres() as server:
        yield server


@pytest.mark.parametrize(
    ("victim", "webhooks", "blow"),
    [(0, False, signal.SIGKILL), (1, True, signal.SIGKILL), (1, False, signal.SIGSTOP)],
)
async def test_losing_either_node_in_mid_callout_loses_nothing(postgres, victim, webhooks, blow):
    async with two_nodes(postgres.url, crew=90, webhooks=webhooks) as country:
        found = await strike_in_mid_callout(country, country.nodes[victim], crew=90, blow=blow)
        logs = [node.log.read_text() for node in country.nodes]

    assert found["Pages still to send"] > 0
    assert (found["Pages lost"], found["Answers lost"], found["Refused for rate"]) == (0, 0, 0)
    assert found["Pages repeated"] <= 10
    assert not [log for log in logs if "Traceback" in log or ":simulated" in log]


@pytest.mark.parametrize("on_postgres", [True, False])
async def test_callouts_come_through_every_kind_of_fault(on_postgres):
    verdict, blows, _log = await run_mayhem(
        callouts=15, departments=3, crew=10, every=1, seed=1, on_postgres=on_postgres
    )

    assert len(blows) == 11 + on_postgres
    assert verdict["Pages"] >= 150
    assert verdict["Answers"] > 100
    losses = ("Pages lost", "Answers lost", "Deadlines missed", "Deadlines fired twice")
    losses += ("Pages shown as failed", "Chats wrongly blocked")
    assert {name: verdict[name] for name in losses} == dict.fromkeys(losses, 0)
    # Those in flight at the kills, at the restarts and at the dropped reply.
    assert verdict["Pages repeated"] <= 41


async def test_processes_that_start_together_migrate_once(postgres, tmp_path):
    settings = {"data_dir": tmp_path, "database_url": postgres.url}

    await asyncio.gather(*(run(settings, "init", "--name", n, *FOUNDING) for n in "ABC"))

    listed = await run(settings, "bot", "list")
    assert sorted(line[0] for line in listed.splitlines()) == ["A", "B", "C"]


async def test_one_command_moves_a_stopped_installation_to_postgres(postgres, tmp_path):
    async def refusal(url):
        process = await spawn(settings, "move-to-postgres", url, stderr=asyncio.subprocess.PIPE)
        _output, said = await process.communicate()
        assert process.returncode == 1
        return said.decode()

    settings = {"data_dir": tmp_path, "language": "en"}
    (tmp_path / "roster.csv").write_text("id,name,station\n7,Íñigo Peña,Primera\n")
    await run(settings, "init", "--name", "X", *FOUNDING)
    await run(settings, "import", "members", "roster.csv")
    (tmp_path / "uploads/ab").mkdir(parents=True)
    (tmp_path / "uploads/ab/abcd").write_bytes(b"photo")
    before = await run(settings, "export", "members")
    async with serving(settings, free_port()):
        assert "Stop it first" in await refusal(postgres.url)
    said = await refusal("postgresql://acude:hunter2@127.0.0.1:9/none")
    assert ("Nothing was moved" in said, "hunter2" in said) == (True, False)

    await run(settings, "move-to-postgres", postgres.url)

    assert await run(settings, "export", "members") == before
    assert not (tmp_path / "acude.db").exists()
    elsewhere = {"data_dir": tmp_path / "other", "database_url": postgres.url}
    elsewhere["data_dir"].mkdir()
    await run(elsewhere, "backup", "all.zip")
    assert (tmp_path / "other/uploads/ab/abcd").read_bytes() == b"photo"


async def test_a_running_service_follows_the_bot_commands(tmp_path):
    async with running_simulators(Clock()) as simulators:
        own, port = simulators.telegram.add_bot("77:own-secret", "propio_bot"), free_port()
        settings = simulators.settings_for(tmp_path, f"http://127.0.0.1:{port}", twilio=False)
        await run(settings, "init", "--name", "X", *FOUNDING)
        async with serving(settings, port):
            assert await run(settings, "bot", "set", typed=own.token) == "https://t.me/propio_bot\n"
            link, chief = await run(settings, "invite", "--chief"), own.add_person(5, "Hugo")
            chief.say(f"/start {link.strip().removeprefix('https://t.me/propio_bot?start=')}")
            await wait_for(lambda: any("Hugo" in message.text for message in chief.chat.messages))
            assert await run(settings, "bot", "list") == "X\t@propio_bot\town\n"

            await run(settings, "bot", "remove")

            chief = simulators.telegram.add_person(5, "Hugo")
            chief.say("/ayuda")
            await wait_for(lambda: any("/llamado" in m.text for m in chief.chat.messages))
