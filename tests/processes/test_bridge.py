"""A real bridge process: real `sounddevice` into a pipe, and serial ports on loopback."""

import asyncio
import signal
import sys
from contextlib import asynccontextmanager

import aiohttp
import psutil
import pytest

from acude.dispatch.radio.bridges import revoke_bridge
from acude.dispatch.radio.protocol import Sound
from acude.dispatch.radio.recordings import as_wav
from acude.hardware.synthesis import render
from tests.support.bridges import assign, new_bridge
from tests.support.browser import system_tool
from tests.support.processes import NOWHERE, environment, free_port, run, serving, spawn, wait_for
from tests.support.radio import RATE, Capture, SerialBench, bursts, decoded, two_tones

pytestmark = pytest.mark.slow
ALL_OFF = "a00100a1 a00200a2"


class Station:
    def __init__(self, folder, capture, radio, board):
        self.folder, self.capture, self.radio, self.board = folder, capture, radio, board
        self.log = folder / "bridge.log"
        (folder / "bridge.toml").write_text(
            f'[transmitter]\nkey = "rts"\nport = "{radio.url}"\n'
            f'[relays]\nsiren = {{port = "{board.url}"}}\n'
            f'lights = {{port = "{board.url}", channel = 2}}\n'
        )

    @property
    def frames(self):
        return self.board.received.hex(" ", 4)

    @asynccontextmanager
    async def running(self, brigade, bridge):
        settings = {
            "data_dir": self.folder,
            "bridge_url": brigade.url,
            "bridge_token": bridge.token,
        }
        with self.log.open("wb") as log:
            process = await spawn(settings, "bridge", stdout=log, stderr=log)
        try:
            await wait_for(lambda: "Conectado" in self.log.read_text() or process.returncode)
            assert process.returncode is None, self.log.read_text()
            yield process
        finally:
            if process.returncode is None:
                process.terminate()
            await process.wait()


@pytest.fixture
def station(tmp_path, monkeypatch):
    folder = tmp_path / "station"
    folder.mkdir()
    with Capture(folder, speed=5) as capture, SerialBench() as radio, SerialBench() as board:
        monkeypatch.setenv(*capture.environment.popitem())
        yield Station(folder, capture, radio, board)


async def until_logged(incident, words, times=1):
    async with asyncio.timeout(30):
        while str(await incident.log()).count(words) < times:
            await asyncio.sleep(0.1)


async def test_a_dispatch_in_chat_goes_on_the_air_once(brigade, station):
    system_tool("espeak-ng")
    await brigade.bring("units", "name,type,station\nH-3,H,Tercera\n")
    await assign(brigade, "Dos", "zvei1:24680", station="Segunda")
    await assign(brigade, "Tres", "zvei1:35791", station="Tercera")
    recorded = as_wav(render(Sound(spec="zvei1:11223", volume=50), 22_050), 22_050)
    await assign(brigade, "Uno", recorded, station="Primera")
    await assign(brigade, "Fuego", "two-tone:600.9,788.5", code="10-0-1")
    await assign(brigade, "Atención", "dtmf:9", occasion="attention")
    bridge = await new_bridge(brigade, announces=True)
    await bridge.rule("siren", "0.3/0.3x2")
    await bridge.rule("lights", "600")

    async with station.running(brigade, bridge) as process:
        assert (station.radio.levels("rts"), station.frames) == ([False], ALL_OFF)
        incident = await brigade.operator.dispatch("10-0-1 Prat / Freire")
        await until_logged(incident, "Central tocó: Uno, Dos, Fuego")
        await wait_for(lambda: len(station.board.received) >= 7 * 4)
        await asyncio.sleep(0.3)
        process.send_signal(signal.SIGHUP)
        assert await process.wait() == 0

    samples = station.capture.samples
    first, second, fire, *voice = bursts(samples)
    end_of_tones = round((fire[1] + 0.25) * RATE)
    assert decoded(samples[:end_of_tones], "ZVEI1") == ["ZVEI1: 1E2E3", "ZVEI1: 24680"]
    assert (second[0] - first[1], fire[0] - second[1]) == pytest.approx((0.5, 0.5), abs=0.01)
    low, high = two_tones(samples[round((fire[0] - 0.25) * RATE) : end_of_tones])
    assert (low[0], high[0]) == pytest.approx((600.9, 788.5), rel=0.001)
    assert (low[1], high[1]) == pytest.approx((1, 3), abs=0.01)
    assert voice[-1][1] - voice[0][0] > 4

    _idle, (keyed, _), (released, _) = station.radio.changes("rts")
    assert keyed + 0.3 <= station.capture.first_at < released
    assert station.radio.levels("dtr") == [False]
    pattern = "a00101a2 a00201a3 a00100a1 a00101a2 a00100a1"
    assert station.frames == f"{ALL_OFF} {pattern} {ALL_OFF}"
    assert not list(station.folder.rglob("*.db"))

    # Both sides restart. The next thing on the air is the attention tone, and nothing else.
    station.capture.raw.clear()
    async with station.running(brigade, bridge):
        await brigade.stop()
        await brigade.start()
        await brigade.operator.say("/atencion")
        await brigade.operator.say("/atencion")
        await wait_for(lambda: len(station.radio.levels("rts")) == 7)
    assert decoded(station.capture.samples, "ZVEI1", "DTMF")[0] == "DTMF: 9"
    assert 0.2 <= len(station.capture.samples) / RATE < 0.6


async def test_the_key_falls_on_a_cancel_a_signal_and_a_dead_sound_card(brigade, station):
    await assign(brigade, "Largo", "sine:1000,30", code="10-0")
    bridge, capture = await new_bridge(brigade), station.capture

    async def on_the_air(address):
        heard = len(capture.raw)
        incident = await brigade.call(address=address)
        await wait_for(lambda: len(capture.raw) > heard + 100_000)
        assert station.radio.levels("rts")[-1]
        return incident

    async with station.running(brigade, bridge) as process:
        cancelled = await on_the_air("Prat 1")
        await brigade.operator.say("/cancelar falsa alarma")
        await until_logged(cancelled, "Detenido en Central")
        assert station.radio.levels("rts") == [False, True, False]

        interrupted = await on_the_air("Freire 2")
        process.send_signal(signal.SIGINT)
        assert await process.wait() == 0
        await until_logged(interrupted, "El puente se detuvo")

    async with station.running(brigade, bridge) as process:
        killed = await on_the_air("Maipú 3")
        process.kill()
    async with station.running(brigade, bridge):
        await until_logged(killed, "se reinició a la mitad")
        broken = await on_the_air("Rengo 4")
        capture.unplug()
        await until_logged(broken, "La tarjeta de sonido")
        assert station.radio.levels("rts") == [False, *[True, False] * 4]
        await brigade.settle()
    assert len(brigade.operator.got("Los tonos no sonaron")) == 3


async def test_devices_that_are_plugged_in_late_start_working(brigade, station):
    await assign(brigade, "Atención", "dtmf:7", occasion="attention")
    with (station.folder / "bridge.toml").open("a") as config:
        config.write('[audio]\ndevice = "USBradio"\n')
    station.radio.is_plugged = False
    bridge = await new_bridge(brigade)

    async def until_faults(count):
        async with asyncio.timeout(40):
            while len((await brigade.get("/radio/bridges"))[0]["problems"]) != count:
                await asyncio.sleep(0.1)

    async with station.running(brigade, bridge) as process:
        await until_faults(2)
        assert "acude bridge devices" in (await brigade.operator.say("/radio")).text
        cards = station.folder / "asound.conf"
        cards.write_text(
            f"{cards.read_text()}\n{cards.read_text().replace('!default', 'usbradio')}"
        )
        station.radio.is_plugged = True
        await until_faults(0)
        await brigade.operator.say("/atencion")
        await wait_for(lambda: station.radio.levels("rts") == [False, True, False])
        assert "audio\tusbradio" in await run({"data_dir": station.folder}, "bridge", "devices")

        async with brigade.database.write() as tx:
            await revoke_bridge(tx, await brigade.console(tx), bridge_id=bridge.id)
        assert await process.wait() == 1
    assert "acude bridge token" in station.log.read_text()
    assert decoded(station.capture.samples, "DTMF") == ["DTMF: 7"]


async def test_one_computer_dispatches_by_radio_with_no_internet(template, station):
    folder, port = station.folder, free_port()
    async with template.copy(folder) as url:
        # Its Telegram is an address where nothing listens.
        settings = {"data_dir": folder, "database_url": url, "telegram_token": "1:unreachable"}
        await run(
            settings | {"telegram_token": None},
            "init",
            "--name",
            "X",
            "--country",
            "CL",
            "--timezone",
            "UTC",
        )
        await run(settings, "tones", "add", "Fuego", "ccir:12345")
        await run(settings, "tones", "assign", "Fuego", "--code", "10-0")
        token = (await run(settings, "token", "create", "desk")).strip()

        async with (
            serving(settings, port, command=("serve", "--bridge")) as service,
            aiohttp.ClientSession(headers={"Authorization": f"Bearer {token}"}) as http,
        ):
            await wait_for(lambda: "Conectado" in (folder / "serve.log").read_text())
            call = {"code": "10-0-1", "address": "Prat 1", "dispatch": True}
            async with http.post(
                f"http://127.0.0.1:{port}/api/v1/incidents", json=call
            ) as response:
                assert response.status == 201
            await wait_for(lambda: station.radio.levels("rts") == [False, True, False])
            [bridge] = psutil.Process(service.pid).children()
            service.kill()
            await wait_for(lambda: station.frames == f"{ALL_OFF} {ALL_OFF}")
            await wait_for(lambda: has_ended(bridge))
    assert decoded(station.capture.samples, "CCIR") == ["CCIR: 12345"]


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


async def python(tmp_path, code):
    settings = {"data_dir": tmp_path, "language": "en", "bridge_token": "t", "bridge_url": NOWHERE}
    pipe = asyncio.subprocess.PIPE
    process = await asyncio.create_subprocess_exec(
        sys.executable,
        "-c",
        code,
        env=environment(settings),
        cwd=tmp_path,
        stdout=pipe,
        stderr=pipe,
    )
    return [stream.decode() for stream in await process.communicate()]


@pytest.mark.parametrize(
    ("absence", "advice"),
    [
        ("sys.modules['sounddevice'] = None", 'pip install "acude[hardware]"'),
        ("ctypes.util.find_library = lambda name: None", "apt install libportaudio2"),
    ],
)
async def test_a_missing_library_is_explained(tmp_path, absence, advice):
    start = "from acude.cli.main import run; sys.argv[1:] = ['bridge']; run()"
    _output, errors = await python(tmp_path, f"import sys, ctypes.util; {absence}; {start}")
    assert advice in errors
    assert "Traceback" not in errors


@pytest.mark.parametrize(
    ("modules", "unwanted"),
    [
        (
            "acude.cli.main, acude.hardware.process",
            {"sqlalchemy", "fastapi", "telegram", "aiohttp"},
        ),
        ("acude.cli.main, acude.app, acude.hardware.local", {"serial", "sounddevice"}),
    ],
)
async def test_neither_side_loads_the_other(tmp_path, modules, unwanted):
    output, errors = await python(tmp_path, f"import sys, {modules}; print(*sys.modules)")
    assert "acude.cli.bridge" in output.split(), errors
    assert not unwanted & set(output.split())
