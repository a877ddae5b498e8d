"""Push-to-talk and relays, seen from the far end of the serial port."""

import contextlib
import os
import pty
import termios
import threading
import time

import pytest

from acude.dispatch.radio.protocol import Pulses
from acude.hardware import transmitter as transmitting
from acude.hardware.config import Config, load_config
from acude.hardware.faults import DeviceError
from acude.hardware.ports import Port
from acude.hardware.relays import is_on
from acude.hardware.rig import wire
from acude.hardware.synthesis import silence
from acude.hardware.transmitter import Transmitter
from tests.support.radio import RATE, SerialBench

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning:serial.rfc2217")


class Card:
    """Does as it is told with each block."""

    rate = RATE

    def __init__(self, on_block=lambda: None):
        self.on_block, self.played_at = on_block, []

    @contextlib.contextmanager
    def opened(self):
        def play(_samples):
            self.played_at.append(time.perf_counter())
            self.on_block()

        yield play


@pytest.fixture
def bench():
    with SerialBench() as made:
        yield made


@contextlib.contextmanager
def transmitter(bench, card, **settings):
    wiring = {"key": "rts", "port": bench.url, "lead_ms": 100, "tail_ms": 100} | settings
    config = Config(audio={"enabled": False}, transmitter=wiring)
    rig = wire(config)
    rig.speaker = card
    rig.ports[0].check()
    yield Transmitter(rig, config.transmitter)
    rig.ports[0].close()


def send(radio, seconds=0.3):
    return radio.send([silence(seconds, RATE)], threading.Event())


@pytest.mark.slow
@pytest.mark.parametrize(("line", "other"), [("rts", "dtr"), ("dtr", "rts")])
@pytest.mark.parametrize("inverted", [False, True])
def test_the_key_surrounds_the_audio(bench, line, other, inverted):
    card = Card()
    with transmitter(bench, card, key=line, inverted=inverted) as radio:
        assert bench.levels(line) == [inverted]
        assert send(radio)

    _idle, (keyed, _), (released, _) = bench.changes(line)
    assert bench.levels(line) == [inverted, not inverted, inverted]
    assert card.played_at[0] - keyed >= 0.1
    assert released - card.played_at[-1] >= 0.1
    assert bench.levels(other) == [False]


@pytest.mark.slow
def test_the_key_is_released_however_the_audio_fails(bench, monkeypatch):
    monkeypatch.setattr(transmitting, "_STALL_SECONDS", 0.5)
    card, unstuck = Card(), threading.Event()
    with transmitter(bench, card, max_seconds=1) as radio:
        card.on_block = lambda: 1 / (2 - len(card.played_at))
        with pytest.raises(ZeroDivisionError):
            send(radio)
        card.on_block = lambda: time.sleep(0.1)
        with pytest.raises(DeviceError, match="max_seconds"):
            send(radio, seconds=20)
        card.on_block = unstuck.wait
        with pytest.raises(DeviceError, match=r"dejó de responder|max_seconds"):
            send(radio)
        # While the card hangs, nothing is keyed.
        with pytest.raises(DeviceError, match="dejó de responder"):
            send(radio)
        unstuck.set()

    assert bench.levels("rts") == [False, True, False, True, False, True, False]


@pytest.mark.slow
def test_a_busy_channel_is_waited_for_but_not_for_ever(bench):
    bench.cts, stop = True, threading.Event()
    with transmitter(bench, Card(), busy="CTS", busy_wait_seconds=0.3) as radio:
        assert not radio.wait_for_channel(stop)
    with transmitter(bench, Card(), busy="cts", busy_inverted=True) as radio:
        assert radio.wait_for_channel(stop)
    with transmitter(bench, Card(), busy="cts") as radio:
        threading.Timer(0.2, setattr, [bench, "cts", False]).start()
        assert radio.wait_for_channel(stop)
        assert not bench.cts


@contextlib.contextmanager
def board(path):
    """A pseudo-terminal under a fixed name, as udev gives one. Yields the way to read it."""
    far, near = pty.openpty()
    path.symlink_to(os.ttyname(near))

    def read(frames):
        data = b""
        while len(data) < frames * 4:
            data += os.read(far, 64)
        return data.hex(" ", 4)

    yield read
    path.unlink()
    os.close(far)
    os.close(near)


def test_a_board_that_is_plugged_back_catches_up(tmp_path):
    path = tmp_path / "ttyUSB0"
    port = Port(str(path))
    port.relays = {1: False, 2: False}
    with board(path) as read:
        port.set_relay(2, True)
        assert read(3) == "a00100a1 a00201a3 a00201a3"
    with pytest.raises(DeviceError, match="acude bridge devices"):
        port.set_relay(2, False)
    with board(path) as read:
        port.check()
        assert read(2) == "a00100a1 a00200a2"
    port.close()


@pytest.mark.parametrize("inverted", [True, False])
def test_closing_the_port_leaves_the_key_at_rest(inverted):
    far, near = pty.openpty()
    wiring = {"key": "rts", "port": os.ttyname(near), "inverted": inverted}
    [port] = wire(Config(audio={"enabled": False}, transmitter=wiring)).ports
    modes = termios.tcgetattr(near)
    modes[2] |= termios.HUPCL * inverted
    termios.tcsetattr(near, termios.TCSANOW, modes)

    port.check()
    port.close()

    assert bool(termios.tcgetattr(near)[2] & termios.HUPCL) is not inverted
    os.close(far)
    os.close(near)


def test_each_output_can_be_tried(acude):
    path = acude.folder / "ttyUSB0"
    (acude.folder / "bridge.toml").write_text(
        f'[audio]\nenabled = false\n[transmitter]\nkey = "relay"\nport = "{path}"\nchannel = 2\n'
        f'[relays.Sirena]\nport = "{path}"\n'
    )
    assert "is not there" in acude("bridge", "test").err
    with board(path) as read:
        acude.ok("bridge", "test", "sirena", "--seconds", "0.1")
        assert read(4) == "a00200a2 a00100a1 a00101a2 a00100a1"
        acude.ok("bridge", "test", "ptt", "--seconds", "0.1")
        assert read(4) == "a00200a2 a00100a1 a00201a3 a00200a2"
        assert "ptt, sirena" in acude("bridge", "test", "doors").err

        other_program = Port(str(path))
        other_program.check()
        refused = acude("bridge", "test")
        other_program.close()
    assert (refused.status, "is in use. Close the other program" in refused.err) == (1, True)


def test_a_pattern_ends_off():
    pulses = Pulses(relay="siren", on_seconds=2, off_seconds=1, times=2)
    assert [is_on(pulses, second + 0.5) for second in range(8)] == [1, 1, 0, 1, 1, 0, 0, 0]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_the_config_reads_however_it_was_saved(tmp_path, encoding):
    text = 'token = " bridge_1 "\r\n[transmitter]\r\nkey =\xa0"RTS"\r\nport = "COM3"\r\n'
    (tmp_path / "b.toml").write_bytes(f'{text}[relays."Portón"]\r\nport = "COM4"'.encode(encoding))
    config = load_config(tmp_path / "b.toml", tmp_path)
    assert (config.token, config.transmitter.key, [*config.relays]) == (
        "bridge_1",
        "rts",
        ["porton"],
    )


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "acude bridge add"),
        ("url = 'central:8000'", "url: write it like"),
        ("token = secret", "straight quotes"),
        ("token = 'a secret'", "token: copy it alone"),
        ("[transmitter]\nkey = 'rts'", "give its port"),
        ("[transmitter]\nport = 'COM3'", "say how it is keyed"),
        ("[transmitter]\ntail = 3", "transmitter.tail: there is no such setting"),
        ("[relays]\na = {port = 'COM3'}\nb = {port = 'COM3'}", "share one relay"),
    ],
)
def test_a_bad_config_says_what_to_change(acude, text, cause):
    (acude.folder / "bridge.toml").write_text(text)
    result = acude("bridge")
    assert (result.status, cause in result.err, "secret" in result.err) == (1, True, False)


def test_setting_up_from_the_command_line(acude):
    acude.init()
    acude.bring("stations", "name\nPrimera\n")
    token = acude.ok("bridge", "add", "Cuartel", "--station", "primera", "--voice").out.strip()
    written = acude.ok("bridge", "init", "--url", "http://127.0.0.1:9/", "--token", token).out
    config = load_config(acude.folder / written.strip(), acude.folder)
    assert (config.url, config.token) == ("http://127.0.0.1:9", token)
    assert "already exists" in acude("bridge", "init").err
    assert acude.ok("bridge", "list").out == "Cuartel\toffline\t\tPrimera\tvoice\t\t\n"

    rule = ["relay", "add", "cuartel", "Sirena"]
    acude.ok(*rule, "10/5 x3", "--severity", "alta,media", "--quiet", "22-7", "--after", "90")
    assert "not a pattern" in acude(*rule, "always").err
    assert "22:00-07:00" in acude(*rule, "5", "--quiet", "night").err
    assert acude.ok("relay", "list").out == (
        "1\tCuartel\tsirena\t10/5x3\tmedium,high\t--quiet 22:00-07:00 --after 90\n"
    )
    acude.ok("relay", "remove", "1")
    acude.ok("bridge", "edit", "cuartel", "--station", "")
    acude.ok("bridge", "revoke", "cuartel")
    assert acude.ok("relay", "list").out == ""
    assert acude.ok("bridge", "list").out == "Cuartel\trevoked\t\t\tvoice\t\t\n"
