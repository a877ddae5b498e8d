"""Radio equipment with no hardware: a serial port, a sound card and a decoder."""

import contextlib
import os
import select
import socket
import subprocess
import threading
import time
from types import SimpleNamespace

import numpy as np
import serial
from serial.rfc2217 import PortManager

from tests.support.browser import system_tool

RATE = 48_000


class SerialBench:
    """The far end of a serial port, over RFC 2217: it sees every edge and every byte."""

    def __init__(self):
        self.edges, self.received = [], bytearray()
        self.is_plugged, self.cts = True, False
        self._listener = socket.create_server(("127.0.0.1", 0))
        self.url = f"rfc2217://127.0.0.1:{self._listener.getsockname()[1]}"
        self._is_open = True
        self._thread = threading.Thread(target=self._serve, daemon=True)

    def __enter__(self):
        self._thread.start()
        return self

    def __exit__(self, *_error):
        self._is_open = False
        self._thread.join()
        self._listener.close()

    def changes(self, line):
        """The level that the line was first given, then each change, with its time."""
        found = []
        for at, name, level in list(self.edges):
            if name == line and (not found or found[-1][1] != level):
                found.append((at, level))
        return found

    def levels(self, line):
        return [level for _at, level in self.changes(line)]

    def _serve(self):
        while self._is_open:
            if select.select([self._listener], [], [], 0.05)[0]:
                with self._listener.accept()[0] as client, contextlib.suppress(OSError):
                    self._attend(client)

    def _attend(self, client):
        bench = self

        class Lines(serial.SerialBase):
            cts = property(lambda _self: bench.cts)
            dsr = ri = cd = False
            reset_input_buffer = reset_output_buffer = lambda _self: None

            def __setattr__(self, name, value):
                if name in ("rts", "dtr"):
                    bench.edges.append((time.perf_counter(), name, value))
                super().__setattr__(name, value)

        client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        manager = PortManager(Lines(), SimpleNamespace(write=client.sendall))
        while self._is_open and self.is_plugged:
            if select.select([client], [], [], 0.02)[0]:
                if not (data := client.recv(4096)):
                    return
                self.received += b"".join(manager.filter(data))
            manager.check_modem_lines()


class Capture:
    """An ALSA device that writes into a pipe, which is read at the pace of a sound card."""

    def __init__(self, folder, *, speed=1):
        pipe, self._config = folder / "capture.pipe", folder / "asound.conf"
        os.mkfifo(pipe)
        self._config.write_text(
            f'pcm.!default {{ type file; slave.pcm {{ type null }}; file "{pipe}"; format "raw" }}'
        )
        self.environment = {"ALSA_CONFIG_PATH": str(self._config)}
        self.raw, self.first_at, self.last_at = bytearray(), None, None
        self._speed, self._is_open = speed, True
        self._pipe = os.open(pipe, os.O_RDWR | os.O_NONBLOCK)
        self._thread = threading.Thread(target=self._read, daemon=True)

    def __enter__(self):
        self._thread.start()
        return self

    def __exit__(self, *_error):
        self.unplug()

    def unplug(self):
        """Whatever is playing gets a write error."""
        if self._is_open:
            self._is_open = False
            self._thread.join()
            os.close(self._pipe)

    @property
    def samples(self):
        return np.frombuffer(bytes(self.raw), "<i2")

    def _read(self):
        while self._is_open:
            if select.select([self._pipe], [], [], 0.02)[0]:
                self.last_at = time.perf_counter()
                self.first_at = self.first_at or self.last_at
                self.raw += (data := os.read(self._pipe, 65536))
                time.sleep(len(data) / 2 / RATE / self._speed)


def decoded(samples, *decoders):
    """What multimon-ng hears, a line for each call."""
    raw = ["-t", "raw", "-e", "signed", "-b", "16", "-c", "1", "-r"]
    resampled = subprocess.run(
        [system_tool("sox"), "-R", *raw, str(RATE), "-", *raw, "22050", "-", "pad", "0", "0.5"],
        input=samples.tobytes(),
        capture_output=True,
        check=True,
    ).stdout
    chosen = [word for decoder in decoders for word in ("-a", decoder)]
    heard = subprocess.run(
        [system_tool("multimon-ng"), "-q", "-c", *chosen, "-t", "raw", "-"],
        input=resampled,
        capture_output=True,
        check=True,
    ).stdout
    return [line.strip() for line in heard.decode().splitlines() if line.strip()]


def bursts(samples, *, apart=0.05):
    """Start and end, in seconds, of each stretch of sound."""
    loud = np.flatnonzero(np.abs(samples.astype(int)) > 300) / RATE
    breaks = np.flatnonzero(np.diff(loud) > apart)
    return list(zip(loud[np.r_[0, breaks + 1]], loud[np.r_[breaks, -1]], strict=True))


def two_tones(samples):
    """The frequency and length of each of two tones, measured between zero crossings."""
    wave = samples.astype(float)
    rising = np.flatnonzero((wave[:-1] < 0) & (wave[1:] >= 0))
    times = (rising - wave[rising] / (wave[rising + 1] - wave[rising])) / RATE
    periods = np.diff(times)
    first, second = np.median(periods[:50]), np.median(periods[-50:])
    change = 20 + np.argmax(np.abs(periods[20:] - second) < np.abs(periods[20:] - first))
    start, end = bursts(samples)[0]
    return [
        (1 / periods[20 : change - 2].mean(), times[change] - start),
        (1 / periods[change + 2 : -20].mean(), end - times[change]),
    ]
