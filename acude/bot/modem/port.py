"""AT commands over a serial port, one at a time, with the modem's own news kept apart."""

import asyncio
import contextlib
import re
import threading
from collections.abc import Callable
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from serial import Serial

_ESCAPE, _SEND = b"\x1b", b"\x1a"
_PROMPT = ">"
_REFUSAL = re.compile(r"ERROR|\+CM[SE] ERROR: ?(.*)")
_CALL_ENDS = ("BUSY", "NO CARRIER", "NO ANSWER", "NO DIALTONE")
_NEWS = ("+CMTI:", "+CDSI:")


class PortError(Exception):
    """The modem is not there, or does not answer."""


class RefusedError(Exception):
    """The modem said no. `code` is its number for the cause, if it gave one."""

    def __init__(self, line: str) -> None:
        super().__init__(line)
        found = re.search(r"\d+", line)
        self.code = int(found[0]) if found else None


class Port:
    def __init__(self, url: str, on_news: Callable[[], None]) -> None:
        # The PDUs of delivery reports, and the memories in which something new was stored.
        self.reports: list[str] = []
        self.memories: set[str] = set()
        self._url = url
        self._on_news = on_news
        self._serial: Serial | None = None
        self._turn = asyncio.Lock()
        # pyserial cannot close a port while another thread writes to it.
        self._writing = threading.Lock()
        self._lines = asyncio.Queue[str | None]()
        self._unread = ""
        self._is_report_next = False

    @property
    def is_open(self) -> bool:
        return self._serial is not None

    async def open(self) -> None:
        # Only an installation that has a modem loads the library.
        from serial import serial_for_url

        try:
            opened = await asyncio.to_thread(
                serial_for_url, self._url, 115_200, timeout=0.1, write_timeout=5
            )
        except (OSError, ValueError) as error:
            raise PortError(f"cannot open the port, check the cable ({error})") from None
        self._serial, self._unread = opened, ""
        loop = asyncio.get_running_loop()
        threading.Thread(target=self._read, args=(opened, loop), name="modem", daemon=True).start()
        # A crash may have left it waiting for a message's text.
        await self._write(_ESCAPE + b"\r")

    def close(self) -> None:
        """The reading thread closes the port itself."""
        self._serial = None
        self._lines.put_nowait(None)

    async def ask(self, command: str, *, pdu: str = "", seconds: float = 5) -> str:
        """What the modem says before its OK."""
        async with self._turn:
            self._lines = asyncio.Queue()
            try:
                async with asyncio.timeout(seconds):
                    await self._write(f"{command}\r".encode())
                    return await self._answer(command, pdu)
            except TimeoutError:
                # A late answer would be taken for the next command's.
                self.close()
                raise PortError("the modem does not answer") from None

    async def _answer(self, command: str, pdu: str) -> str:
        said: list[str] = []
        while (line := await self._lines.get()) != "OK":
            if line is None:
                raise PortError("the modem was disconnected, check the cable")
            if _REFUSAL.fullmatch(line) or (command.startswith("ATD") and line in _CALL_ENDS):
                raise RefusedError(line)
            if line == _PROMPT:
                await self._write(pdu.encode() + _SEND)
            else:
                said.append(line)
        return "\n".join(said)

    async def _write(self, data: bytes) -> None:
        try:
            await asyncio.to_thread(self._write_now, data)
        except OSError:
            self.close()
            raise PortError("the modem was disconnected, check the cable") from None

    def _write_now(self, data: bytes) -> None:
        with self._writing:
            if (opened := self._serial) is None:
                raise OSError
            opened.write(data)

    def _read(self, opened: "Serial", loop: asyncio.AbstractEventLoop) -> None:
        # The loop may have closed by the time that the port has.
        with contextlib.suppress(OSError, RuntimeError):
            while self._serial is opened:
                data = opened.read(1)
                while data and (waiting := opened.in_waiting) and len(data) < 1024:
                    data += opened.read(waiting)
                if data:
                    loop.call_soon_threadsafe(self._hear, data)
        with contextlib.suppress(RuntimeError):
            loop.call_soon_threadsafe(self._lost, opened)
        with self._writing, contextlib.suppress(OSError):
            opened.close()

    def _lost(self, opened: "Serial") -> None:
        if self._serial is opened:
            self.close()

    def _hear(self, data: bytes) -> None:
        *lines, self._unread = re.split(r"[\r\n]", self._unread + data.decode("latin-1"))
        # The prompt alone ends with no line break.
        if self._unread.strip() == _PROMPT:
            lines, self._unread = [*lines, _PROMPT], ""
        for line in filter(None, map(str.strip, lines)):
            if self._is_report_next:
                self.reports.append(line)
                self._on_news()
            elif line.startswith(_NEWS):
                self.memories.update(re.findall(r'"(\w\w)"', line))
                self._on_news()
            elif not line.startswith("+CDS:"):
                self._lines.put_nowait(line)
            self._is_report_next = line.startswith("+CDS:")
