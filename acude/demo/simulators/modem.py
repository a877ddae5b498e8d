"""An LTE modem on a loopback socket, with its SIM, its network and the phones on it."""

import asyncio
import contextlib
import re
import time
from collections import defaultdict, deque
from collections.abc import Callable
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta, timezone
from typing import Literal

from acude.bot.modem import pdu
from acude.clock import Clock

_ZONE = timezone(timedelta(hours=-3))
_IDENTITY = {
    "AT+CGMI": "Acude",
    "AT+CGMM": "Simulator",
    "AT+CGMR": "1",
    "AT+CGSN": "350000000000006",
    "AT+CSCS?": '+CSCS: "GSM"',
    "AT+CSCS=?": '+CSCS: ("GSM")',
    "AT+CPMS=?": '+CPMS: ("SM"),("SM"),("SM")',
    "AT+CSCA?": '+CSCA: "+5698890005",145',
}


class _RefusalError(Exception):
    pass


@dataclass(frozen=True)
class Text:
    """An SMS as its phone shows it; with no text, a call."""

    at: datetime
    number: str
    text: str
    from_us: bool = True
    segments: int = 1


def _stamp(moment: datetime) -> bytes:
    """Twelve quarters of an hour west, as in Chile's summer."""
    return bytes.fromhex(pdu.swapped(f"{moment.astimezone(_ZONE):%y%m%d%H%M%S}") + "29")


class ModemSimulator:
    number = "+56955500000"

    def __init__(self, clock: Clock) -> None:
        self.clock = clock
        self.url = ""
        self.sim: Literal["ready", "missing", "locked"] = "ready"
        self.has_signal = True
        # A worn SIM, which refuses to delete.
        self.is_stuck = False
        self.capacity = 20
        self.store: dict[int, str] = {}
        # Real seconds: how long an SMS takes, and how long a phone rings before it is declined.
        self.latency, self.ring_seconds = 0.0, 0.1
        # Numbers whose phones are off, and numbers that the network refuses.
        self.switched_off: set[str] = set()
        self.refused: set[str] = set()
        self.texts: list[Text] = []
        self.violations: list[str] = []
        self.on_text: list[Callable[[Text], None]] = []
        self.on_change: list[Callable[[], None]] = []
        self._is_plugged = True
        self._at_the_network = deque[str]()
        self._parts = defaultdict[tuple[str, int], list[str]](list)
        self._reference = 250
        self._written_at = datetime.min.replace(tzinfo=UTC)
        self._writer: asyncio.StreamWriter | None = None
        self._sessions: set[asyncio.Task[None]] = set()
        self._power_on()

    def _power_on(self) -> None:
        self._echoes, self._takes_pdus, self._tells_news = True, False, False
        self._sees_sim = self.sim != "missing"
        self._call: tuple[str, float | None] | None = None
        self._news: list[str] = []

    async def start(self) -> None:
        self._server = await asyncio.start_server(self._connected, "127.0.0.1", 0)
        self.url = f"socket://127.0.0.1:{self._server.sockets[0].getsockname()[1]}"

    async def stop(self) -> None:
        self._server.close()
        self.unplug()
        await asyncio.gather(*self._sessions, return_exceptions=True)

    def unplug(self) -> None:
        self._is_plugged = False
        for session in self._sessions:
            session.cancel()

    def plug_in(self) -> None:
        self._is_plugged = True
        self._power_on()

    def sent_to(self, number: str) -> list[Text]:
        return [t for t in self.texts if t.number == number and t.from_us and t.text]

    @property
    def rung(self) -> list[str]:
        return [each.number for each in self.texts if not each.text]

    @property
    def is_delivering(self) -> bool:
        return bool(self.store or self._at_the_network)

    def write(self, number: str, text: str) -> None:
        """Someone sends the SIM an SMS. The network keeps it until there is room."""
        # No phone sends two in a second.
        self._written_at = max(self.clock.now(), self._written_at + timedelta(seconds=1))
        self._reference += 1
        coding, parts = pdu.segments(text, self._reference)
        head = bytes([0, 0x04 | pdu.HAS_HEADER * (len(parts) > 1)]) + pdu.address(number)
        head += bytes([0, coding]) + _stamp(self._written_at)
        self._at_the_network.extend((head + part).hex().upper() for part in parts)
        self._note(Text(self.clock.now(), number, text, from_us=False))
        self._deliver()
        self._say("")

    def _note(self, text: Text) -> None:
        self.texts.append(text)
        for listener in self.on_text:
            listener(text)
        for changed in self.on_change:
            changed()

    @property
    def _is_registered(self) -> bool:
        return self._is_plugged and self._sees_sim and self.sim == "ready" and self.has_signal

    def _deliver(self) -> None:
        while self._at_the_network and self._is_registered and len(self.store) < self.capacity:
            index = min(set(range(1, self.capacity + 1)) - self.store.keys())
            self.store[index] = self._at_the_network.popleft()
            self._news += [f'+CMTI: "SM",{index}'] if self._tells_news else []

    def _say(self, *lines: str) -> None:
        """Its news goes in the middle of the reply, as a real modem's may."""
        said, self._news = [*lines[:-1], *self._news, lines[-1]], []
        if self._writer and not self._writer.is_closing():
            self._writer.write("".join(f"\r\n{line}\r\n" for line in said if line).encode())

    def _connected(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        session = asyncio.create_task(self._serve(reader, writer))
        self._sessions.add(session)
        session.add_done_callback(self._sessions.discard)
        session.add_done_callback(lambda _session: writer.close())

    async def _serve(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        self._writer = writer
        with contextlib.suppress(asyncio.IncompleteReadError, ConnectionError):
            while self._is_plugged:
                typed = await reader.readuntil(b"\r")
                if not (command := typed.decode("latin-1").strip("\x1b\r\n ")):
                    continue
                writer.write(typed.lstrip(b"\x1b") if self._echoes else b"")
                self._sees_sim &= self.sim != "missing"
                self._deliver()
                try:
                    if command.startswith("AT+CMGS="):
                        self._say(await self._send(int(command[8:]), reader, writer), "OK")
                    else:
                        self._say(*self._obey(command), "OK")
                except _RefusalError as refusal:
                    self._say(str(refusal))

    def _obey(self, command: str) -> list[str]:
        name, _equals, argument = command.partition("=")
        match name:
            case _ if command in _IDENTITY:
                return [_IDENTITY[command]]
            case "ATE0" | "ATE1":
                self._echoes = name == "ATE1"
            case "AT" | "AT+CMEE" | "AT+CLIP" | "AT+CSCS":
                pass
            case "AT+CFUN":
                self._sees_sim = self.sim != "missing"
            case "AT+CPIN?" if not self._sees_sim:
                raise _RefusalError("+CME ERROR: 10")
            case "AT+CPIN?":
                return ["+CPIN: READY" if self.sim == "ready" else "+CPIN: SIM PIN"]
            case "AT+CEREG?" | "AT+CREG?":
                return [f"{name[2:-1]}: 0,{1 if self._is_registered else 2}"]
            case "AT+CLCC":
                return self._calls()
            case "AT+CHUP":
                self._call = None
            case _ if found := re.fullmatch(r"ATD(\+\d+);", command):
                if not self._is_registered or found[1] in self.switched_off:
                    raise _RefusalError("NO CARRIER")
                self._call = found[1], None
            case _:
                return self._obey_about_messages(name, argument)
        return []

    def _obey_about_messages(self, name: str, argument: str) -> list[str]:
        self._require_sim()
        match name:
            case "AT+CMGF":
                self._takes_pdus = argument == "0"
            case "AT+CNMI" if argument != "?":
                self._tells_news = True
            case "AT+CPMS":
                return ["+CPMS: " + ",".join([f"{len(self.store)},{self.capacity}"] * 3)]
            case "AT+CMGL" if self._takes_pdus:
                return [
                    f"+CMGL: {index},{self._status_of(text)}"
                    for index, text in sorted(self.store.items())
                ]
            case "AT+CMGR" if int(argument) in self.store:
                return [f"+CMGR: {self._status_of(self.store[int(argument)])}"]
            case "AT+CMGD" if not self.is_stuck:
                self.store.pop(int(argument), None)
                self._deliver()
            case _:
                raise _RefusalError("ERROR")
        return []

    @staticmethod
    def _status_of(text: str) -> str:
        is_draft = text[3] in "159D"
        return f"{2 if is_draft else 1},,{len(text) // 2 - 1}\r\n{text}"

    def _require_sim(self) -> None:
        if not self._sees_sim or self.sim != "ready":
            raise _RefusalError(f"+CMS ERROR: {311 if self._sees_sim else 310}")

    def _calls(self) -> list[str]:
        if self._call is None:
            return []
        number, since = self._call
        if since is None:
            self._call = number, time.monotonic()
            self._note(Text(self.clock.now(), number, ""))
        elif time.monotonic() - since > self.ring_seconds:
            self._call = None
            return ["NO CARRIER"]
        return [f'+CLCC: 1,0,3,0,0,"{number}",145']

    async def _send(
        self, length: int, reader: asyncio.StreamReader, writer: asyncio.StreamWriter
    ) -> str:
        self._require_sim()
        writer.write(b"\r\n> ")
        written = (await reader.readuntil(b"\x1a"))[:-1].decode()
        writer.write(written.encode() if self._echoes else b"")
        octets = bytes.fromhex(written)
        if not self._takes_pdus or length != len(octets) - 1 - octets[0] or self._call:
            self.violations.append("an SMS in text mode, of the wrong length, or during a call")
            raise _RefusalError("+CMS ERROR: 304")
        await asyncio.sleep(self.latency)
        if not self._is_registered:
            raise _RefusalError("+CMS ERROR: 331")
        fields = pdu.Fields(written)
        first, _reference, number = fields.byte(), fields.byte(), fields.address()
        _protocol, coding = fields.take(2)
        fields.take({0: 0, 2: 1}.get(first >> 3 & 3, 7))
        text, part = fields.user_data(first, coding)
        if number in self.refused:
            raise _RefusalError("+CMS ERROR: 21")
        self._reference += 1
        reference, is_off = self._reference % 256, number in self.switched_off
        self._parts[number, part.reference].append(text)
        if part.number == part.total:
            whole = "".join(self._parts.pop((number, part.reference))[-part.total :])
            if not is_off:
                self._note(Text(self.clock.now(), number, whole, segments=part.total))
        if first & pdu.WANTS_REPORT and self._tells_news:
            report = bytes([0, 6, reference]) + pdu.address(number) + _stamp(self.clock.now()) * 2
            self._news.append(f"+CDS: {len(report)}\r\n{report.hex()}{'46' if is_off else '00'}")
        return f"+CMGS: {reference}"
