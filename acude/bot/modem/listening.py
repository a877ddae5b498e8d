"""Keeping the modem ready, and moving what it receives to the inbox."""

import contextlib
import hashlib
import logging
import re
from collections import defaultdict
from collections.abc import Callable
from datetime import datetime, timedelta

from acude.bot.modem import pdu
from acude.bot.modem.port import Port, PortError, RefusedError
from acude.storage import inbox
from acude.storage.database import Database
from acude.storage.inbox import Arrival
from acude.storage.worker import Worker

logger = logging.getLogger(__name__)

SOURCE = "modem"
_NO_SIM, _NO_SIGNAL = "no SIM", "no signal"
_LOCKED = "the SIM asks for its PIN: remove it in a phone"
_FULL = "the SIM's store is full, so answers cannot arrive"
# By the modem's number for each.
CAUSES = {
    **dict.fromkeys((10, 13, 310, 313), _NO_SIM),
    **dict.fromkeys((11, 12, 311, 316), _LOCKED),
    **dict.fromkeys((30, 331), _NO_SIGNAL),
    **dict.fromkeys((14, 314), "the SIM is not ready"),
    322: _FULL,
    330: "the SIM has no message centre number",
}
_LOOK_EVERY = timedelta(seconds=3)
# Most modems see a new SIM only when their radio restarts.
_RESTART_EVERY = timedelta(seconds=30)
# How long the first parts of a long message wait for the rest.
_PARTS_WAIT = timedelta(seconds=30)
_WAYS_TO_HEAR = ("AT+CNMI=2,1,0,1,0", "AT+CNMI=2,1,0,2,0", "AT+CNMI=1,1,0,0,0")

Stored = list[tuple[int, str, pdu.Received]]


class Listener(Worker):
    """A message is deleted from the SIM only once it is in the inbox."""

    def __init__(self, database: Database, is_ours: Callable[[], bool]) -> None:
        super().__init__(database, topic=SOURCE)
        self.port = Port(database.settings.modem_port or "", self._hurry)
        # Why nothing can be sent.
        self.fault: str | None = None
        self.is_ready = False
        # The notice behind each of the modem's message references, which wrap at 255.
        self.notice_ids: dict[int, int] = {}
        self._is_full = False
        self._is_ours = is_ours
        self._looked_at: datetime | None = None
        self._restarted_at = self.clock.now()
        self._waiting_since: dict[tuple[str, int, int], datetime] = {}

    @property
    def problem(self) -> str | None:
        return self.fault or (_FULL if self._is_full else None)

    def _hurry(self) -> None:
        self._looked_at = None
        self.wakeup.set()

    async def step(self) -> datetime | None:
        if not self._is_ours():
            self.is_ready = False
            if self.port.is_open:
                self.port.close()
            return None
        if self._looked_at and abs(self.clock.now() - self._looked_at) < _LOOK_EVERY:
            return self._looked_at + _LOOK_EVERY
        self._looked_at, before = self.clock.now(), self.problem
        try:
            await self._look()
        except PortError as error:
            self.fault = str(error)
        except RefusedError as refusal:
            self.fault = CAUSES.get(refusal.code or 0, f"the modem says {refusal}")
        self.is_ready = self.fault is None
        if self.problem != before:
            logger.warning("The modem: %s", self.problem or "working again")
        return self.clock.now()

    async def _look(self) -> None:
        """Set it up anew each time, since a modem that restarts by itself forgets everything."""
        port = self.port
        if not port.is_open:
            await port.open()
        await port.ask("ATE0")
        await port.ask("AT+CMEE=1")
        if self.fault == _NO_SIM and abs(self.clock.now() - self._restarted_at) >= _RESTART_EVERY:
            self._restarted_at = self.clock.now()
            await self._try("AT+CFUN=0")
            await self._try("AT+CFUN=1")
        if "READY" not in await port.ask("AT+CPIN?"):
            self.fault = _LOCKED
            return
        await port.ask("AT+CMGF=0")
        for command in _WAYS_TO_HEAR:
            if await self._try(command) is not None:
                break
        await self._collect()
        self.fault = None if await self._is_registered() else _NO_SIGNAL

    async def _try(self, command: str) -> str | None:
        """For what not every modem knows."""
        with contextlib.suppress(RefusedError):
            return await self.port.ask(command, seconds=15)
        return None

    async def _is_registered(self) -> bool:
        for command in ("AT+CEREG?", "AT+CREG?"):
            # At home or roaming, for everything or for SMS alone.
            if re.search(r"REG: ?\d,[1567]\b", await self._try(command) or ""):
                return True
        return False

    async def _collect(self) -> None:
        port = self.port
        if reports := list(port.reports):
            await self._store([self._report(text, _read(text)) for text in reports])
            del port.reports[: len(reports)]
        others, port.memories = port.memories - {"SM"}, set()
        for memory in others:
            if await self._try(f'AT+CPMS="{memory}"') is not None:
                await self._sweep(is_full=False)
        was_full = await self._is_store_full()
        await self._sweep(is_full=was_full)
        self._is_full = was_full and await self._is_store_full()

    async def _is_store_full(self) -> bool:
        counts = re.search(r"(\d+),(\d+)", await self._try('AT+CPMS="SM","SM","SM"') or "")
        return bool(counts and int(counts[1]) >= int(counts[2]))

    async def _sweep(self, *, is_full: bool) -> None:
        listing = await self.port.ask("AT+CMGL=4", seconds=20)
        arrivals: list[Arrival | None] = []
        done: list[int] = []
        messages = defaultdict[tuple[str, int, int], Stored](list)
        for index, text in re.findall(r"\+CMGL: ?(\d+).*\n([0-9A-Fa-f]+)", listing):
            found = _read(text)
            if isinstance(found, pdu.Received):
                reference = found.part.reference if found.part.total > 1 else int(index)
                messages[found.sender, found.part.total, reference].append(
                    (int(index), text, found)
                )
            else:
                arrivals.append(self._report(text, found))
                done.append(int(index))
        now = self.clock.now()
        self._waiting_since = {key: self._waiting_since.get(key, now) for key in messages}
        # The SIM lists by place, and reuses the places that are freed.
        for key, parts in sorted(messages.items(), key=lambda item: item[1][0][2].at or now):
            is_whole = len({part.part.number for _index, _text, part in parts}) >= key[1]
            if is_whole or is_full or now - self._waiting_since[key] >= _PARTS_WAIT:
                arrivals.append(self._message(parts))
                done += [index for index, _text, _part in parts]
        await self._store(arrivals)
        for index in done:
            await self._try(f"AT+CMGD={index}")

    def _message(self, parts: Stored) -> Arrival:
        pieces = {part.part.number: part.text for _index, _text, part in parts}
        _index, text, first = parts[0]
        # Networks often get the time zone wrong, so their time is used only for a backlog.
        written_at = first.at if not self.is_ready or self._is_full else None
        payload = {
            "text": "".join(pieces[number] for number in sorted(pieces)),
            "at": written_at and written_at.isoformat(),
        }
        return Arrival(_key(text), first.sender, payload)

    def _report(self, text: str, report: object) -> Arrival | None:
        if not isinstance(report, pdu.Report) or not report.is_final:
            return None
        payload = {
            "reference": report.reference,
            "status": report.status,
            "notice": self.notice_ids.get(report.reference),
        }
        return Arrival(_key(text), report.recipient, payload)

    async def _store(self, found: list[Arrival | None]) -> None:
        if arrivals := [arrival for arrival in found if arrival]:
            async with self.database.write() as tx:
                await inbox.store(tx, SOURCE, arrivals)


def _key(text: str) -> str:
    """A PDU holds its own time, so one that is read twice is known for the same."""
    return hashlib.sha256(text.encode()).hexdigest()[:32]


def _read(text: str) -> pdu.Received | pdu.Report | None:
    try:
        return pdu.read(text)
    except ValueError as error:
        logger.warning("The modem gave a message that cannot be read: %s", error)
        return None
