"""Serial ports that keep their outputs as they should be, across being unplugged."""

import contextlib
import errno
import os
import sys
import threading
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING, TypeVar

from acude.hardware.faults import DeviceError
from acude.i18n import _

if TYPE_CHECKING:
    from serial import Serial

T = TypeVar("T")

_BAUD = 9600
# A cheap board may miss a frame that follows another at once.
_FRAME_GAP_SECONDS = 0.02


def relay_frame(channel: int, *, on: bool) -> bytes:
    """For the CH340 “LCUS” boards."""
    return bytes([0xA0, channel, on, (0xA0 + channel + on) % 256])


class Port:
    """Opened once and held. It remembers what its outputs should be, and restores that."""

    def __init__(self, name: str) -> None:
        self.name = name
        # Opening raises both lines unless told otherwise, and that would key a transmitter.
        self.lines = {"rts": False, "dtr": False}
        self.rests_high = False
        self.relays: dict[int, bool] = {}
        self._serial = _pyserial()
        self._device: Serial | None = None
        self._lock = threading.Lock()
        self._last_frame_at = 0.0

    def set_line(self, line: str, level: bool) -> None:
        with self._lock:
            self.lines[line] = level
            self._use(lambda device: setattr(device, line, level))

    def set_relay(self, channel: int, on: bool) -> None:
        with self._lock:
            self.relays[channel] = on
            self._use(lambda device: self._send(device, channel))

    def read_line(self, line: str) -> bool:
        with self._lock:
            return self._use(lambda device: bool(getattr(device, line)))

    def check(self) -> None:
        """Reading fails on a port that is gone, and discards whatever a board has said."""
        with self._lock:
            self._use(lambda device: device.read(256))

    def close(self) -> None:
        with self._lock:
            self._drop()

    def _use(self, act: "Callable[[Serial], T]") -> T:
        if self._device is not None:
            # It may have been unplugged and plugged back since it was last used.
            with contextlib.suppress(DeviceError), self._dropping_on_failure():
                return act(self._device)
        with self._dropping_on_failure():
            return act(self._open())

    def _open(self) -> "Serial":
        device: Serial = self._serial.serial_for_url(self.name, _BAUD, timeout=0, do_not_open=True)
        if "://" not in self.name:
            device.exclusive, device.write_timeout = True, 1
        for line, level in self.lines.items():
            setattr(device, line, level)
        self._device = device
        device.open()
        _set_hang_up(device, drops_lines=not self.rests_high)
        for channel in self.relays:
            self._send(device, channel)
        return device

    def _send(self, device: "Serial", channel: int) -> None:
        time.sleep(max(self._last_frame_at + _FRAME_GAP_SECONDS - time.monotonic(), 0))
        device.write(relay_frame(channel, on=self.relays[channel]))
        self._last_frame_at = time.monotonic()

    @contextlib.contextmanager
    def _dropping_on_failure(self) -> Iterator[None]:
        try:
            yield
        # Drivers raise OSError, ValueError, termios.error and more.
        except Exception as error:
            self._drop()
            raise DeviceError(_advice(self.name, error)) from None

    def _drop(self) -> None:
        device, self._device = self._device, None
        if device is not None:
            with contextlib.suppress(Exception):
                device.close()


def _set_hang_up(device: "Serial", *, drops_lines: bool) -> None:
    """Closing lowers the lines. That frees a radio after a crash, but keys an inverted one."""
    if sys.platform != "win32" and hasattr(device, "fd"):
        import termios

        modes = termios.tcgetattr(device.fileno())
        modes[2] = modes[2] | termios.HUPCL if drops_lines else modes[2] & ~termios.HUPCL
        termios.tcsetattr(device.fileno(), termios.TCSANOW, modes)


def serial_ports() -> list[tuple[str, str]]:
    """Each port's name and description. On Linux, the name that survives replugging."""
    _pyserial()
    from serial.tools.list_ports import comports

    ports = sorted(comports())
    # Cheap adapters have no serial number, so two alike can be told apart only by their socket.
    models = [(port.vid, port.pid, port.serial_number) for port in ports]
    found = []
    for port, model in zip(ports, models, strict=True):
        links = Path("/dev/serial", "by-id" if models.count(model) == 1 else "by-path").glob("*")
        stable = next((str(link) for link in links if os.path.realpath(link) == port.device), None)
        found.append((stable or port.device, port.description))
    return found


def _pyserial() -> ModuleType:
    try:
        import serial
    except ImportError:
        raise DeviceError(_('The bridge needs its extra: pip install "acude[hardware]"')) from None
    return serial


def _advice(port: str, error: Exception) -> str:
    code = getattr(error, "errno", None)
    # Windows calls a port that is in use a matter of permission.
    if code in (errno.EBUSY, errno.EAGAIN) or "PermissionError(13" in str(error):
        return _(
            "The port {port} is in use. Close the other program: another bridge, "
            "radio software or ModemManager.",
            port=port,
        )
    if code == errno.EACCES:
        return _(
            "No permission to open {port}. Run `sudo usermod -aG dialout $USER` and log in again.",
            port=port,
        )
    if code == errno.ENOENT or "FileNotFoundError" in str(error):
        return _(
            "The port {port} is not there. Plug it in, or find its name with: acude bridge devices",
            port=port,
        )
    return _("The port {port} failed. Check its cable. ({cause})", port=port, cause=error)
