"""gammu, which we did not write, judges the modem's PDUs and the simulator that takes them."""

import asyncio
import contextlib
import os
import shutil
import sys

import pytest
from hypothesis import given
from hypothesis import strategies as st

from acude.bot.modem import pdu
from acude.clock import Clock
from acude.demo.simulators.modem import ModemSimulator

NUMBER = "+56987650003"
TEXTS = [
    "Bomberos 03:12 ¿Vas? Ñuñoa [torre 4] @£é",
    "Simón Bolívar, ahí",
    " ".join(f"{n}{{" for n in range(60)),
]


@pytest.fixture
async def judged(tmp_path):
    """The simulator, and gammu on a terminal that leads to it."""
    if sys.platform != "linux" or not shutil.which("gammu"):
        assert not os.environ.get("CI"), "gammu is missing"
        pytest.skip("gammu is not installed")
    import tty

    modem, loop = ModemSimulator(Clock()), asyncio.get_running_loop()
    await modem.start()
    ours, theirs = os.openpty()
    tty.setraw(theirs)
    reader, writer = await asyncio.open_connection("127.0.0.1", int(modem.url.rpartition(":")[2]))
    loop.add_reader(ours, lambda: writer.write(os.read(ours, 4096)))

    async def relay():
        while data := await reader.read(4096):
            os.write(ours, data)

    config = tmp_path / "gammurc"
    config.write_text(f"[gammu]\ndevice = {os.ttyname(theirs)}\nconnection = at-nodtr\n")

    async def gammu(*arguments):
        process = await asyncio.create_subprocess_exec(
            *("gammu", "-c", config, *arguments),
            stdout=asyncio.subprocess.PIPE,
            stderr=asyncio.subprocess.STDOUT,
            env={"LC_ALL": "C.UTF-8", "PATH": os.environ["PATH"]},
        )
        said = (await process.communicate())[0].decode()
        assert process.returncode == 0, said
        return said

    relaying = asyncio.create_task(relay())
    yield modem, gammu
    relaying.cancel()
    loop.remove_reader(ours)
    writer.close()
    await modem.stop()
    os.close(ours)
    os.close(theirs)


@pytest.mark.slow
async def test_gammu_reads_what_we_write_and_we_read_what_it_writes(judged):
    modem, gammu = judged
    ours = [each for text in TEXTS for each in pdu.submissions(NUMBER, text, reference=7)]
    modem.store = dict(enumerate(ours, 1))
    modem.write("+56911112222", "voy en 5 min")

    said = await gammu("geteachsms")

    assert [text for text in [*TEXTS, "voy en 5 min", NUMBER, "-0300"] if text not in said] == []
    for text, coding in zip(TEXTS, ([], ["-unicode"], ["-len", "400"]), strict=True):
        await gammu("sendsms", "TEXT", NUMBER, *coding, "-report", "-text", text)
    assert [each.text for each in modem.sent_to(NUMBER)] == TEXTS
    assert modem.violations == []


@given(st.text("a@ñ[€ \n", max_size=400) | st.text("aí😀", max_size=200))
def test_any_text_survives_its_segments(text):
    modem = ModemSimulator(Clock())
    modem.write(NUMBER, text)

    parts = [pdu.read(each) for each in modem.store.values()]

    assert "".join(part.text for part in parts) == text
    assert {part.sender for part in parts} == {NUMBER}


@given(st.binary(max_size=60))
def test_a_damaged_pdu_is_read_or_refused(octets):
    with contextlib.suppress(ValueError):
        assert isinstance(pdu.read("00" + octets.hex()), pdu.Received | pdu.Report | None)
