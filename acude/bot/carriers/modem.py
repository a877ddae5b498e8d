"""Sending by the modem: an SMS or a ring, one at a time."""

import asyncio
import contextlib
import re
from functools import partial

from acude.bot.carriers.carrier import Carrier
from acude.bot.modem import pdu
from acude.bot.modem.listening import CAUSES, Listener
from acude.bot.modem.port import PortError, RefusedError
from acude.bot.outbound.pacing import Rate
from acude.bot.outbound.transport import Failed, Outcome, Request, Sent, Throttled, Unavailable
from acude.bot.sms import sms_page, to_gsm
from acude.handlers.core.choices import lettered
from acude.handlers.core.message import Message
from acude.settings import Settings
from acude.storage.database import Database
from acude.storage.outbox import Channel, Notice, Priority
from acude.storage.transaction import Transaction

# Four segments. Each holds up the pages behind it for some seconds.
_TEXT_LIMIT = 600
_NETWORK_TIMEOUT = 332
# So many refusals in a row are the SIM's fault, and not the numbers'.
_MANY_REFUSALS = 3
# Real seconds. A ring that was cut any sooner than `_ENOUGH_SECONDS` is made again.
_SEND_SECONDS, _DIAL_SECONDS, _RING_SECONDS, _ENOUGH_SECONDS, _POLL_SECONDS = 60, 15, 20, 8, 0.25
_ANSWERED, _RINGING = "0", "3"


class Modem(Carrier):
    channels = (Channel.MODEM, Channel.RING)
    # Its own slowness paces it.
    rate = Rate(burst=1000, per_second=1000)
    slots = 1

    def __init__(self, database: Database) -> None:
        super().__init__(database)
        self._listener = Listener(database, lambda: self.is_ours)
        self._port = self._listener.port
        self._refusals: list[str] = []
        self.workers = [self._listener]

    @staticmethod
    def is_set_up(settings: Settings) -> bool:
        return bool(settings.modem_port)

    @property
    def problem(self) -> str | None:
        if self._listener.problem or len(self._refusals) < _MANY_REFUSALS:
            return self._listener.problem
        return f"the network refuses its messages, check the credit ({self._refusals[-1]})"

    async def close(self) -> None:
        self.is_ours = False
        self._port.close()

    async def prepare(self, tx: Transaction, notice: Notice, message: Message) -> Request:
        if not (self._listener.is_ready and re.fullmatch(r"\+\d+", notice.address)):
            return self._refuse
        if notice.channel is Channel.RING:
            return partial(self._ring, notice.address)
        if message.page:
            text = await sms_page(tx, notice, message.page)
        else:
            text = to_gsm(await lettered(tx, notice, message, _TEXT_LIMIT))
        pdus = pdu.submissions(notice.address, text, reference=notice.id)
        return partial(self._text, notice.id, pdus, is_last_try=notice.attempts > 0)

    async def _refuse(self) -> Outcome:
        if self._listener.is_ready:
            return Failed("that is no phone number")
        return Unavailable(self._listener.fault or "the modem is starting")

    async def _text(self, notice_id: int, pdus: list[str], *, is_last_try: bool) -> Outcome:
        try:
            for each in pdus:
                command = f"AT+CMGS={len(each) // 2 - 1}"
                said = await self._port.ask(command, pdu=each, seconds=_SEND_SECONDS)
        except PortError as error:
            return Unavailable(str(error), may_have_arrived=True)
        except RefusedError as refusal:
            # Below 300 the numbers are the network's, and mean other things.
            if refusal.code and refusal.code >= 300 and refusal.code in CAUSES:
                return Unavailable(CAUSES[refusal.code])
            # One bad number must not keep the only line from everyone behind it.
            if not is_last_try:
                return Unavailable(str(refusal), refusal.code == _NETWORK_TIMEOUT)
            self._refusals = [*self._refusals[-_MANY_REFUSALS:], str(refusal)]
            return Failed(str(refusal))
        self._refusals.clear()
        if found := re.search(r"\+CMGS: ?(\d+)", said):
            self._listener.notice_ids[int(found[1])] = notice_id
        return Sent(found[1] if found else "")

    async def _ring(self, number: str) -> Outcome:
        try:
            await self._port.ask(f"ATD{number};", seconds=_DIAL_SECONDS)
            return await self._let_ring()
        except PortError as error:
            return Unavailable(str(error))
        except RefusedError as refusal:
            return Failed(str(refusal))
        finally:
            with contextlib.suppress(PortError, RefusedError):
                await self._port.ask("AT+CHUP")

    async def _let_ring(self) -> Outcome:
        """Until it is picked up, has rung long enough, or stands in the way of an SMS."""
        dialled = rung = 0.0
        while dialled < _DIAL_SECONDS and rung < _RING_SECONDS:
            call = re.search(r"\+CLCC: ?\d+,0,(\d),0", await self._port.ask("AT+CLCC"))
            if call is None:
                break
            if call[1] == _ANSWERED:
                return Sent("")
            if await self._is_text_waiting():
                return Sent("") if rung >= _ENOUGH_SECONDS else Throttled(1)
            await asyncio.sleep(_POLL_SECONDS)
            rung += _POLL_SECONDS * (call[1] == _RINGING)
            dialled += _POLL_SECONDS * (call[1] != _RINGING)
        return Sent("") if rung else Failed("the phone did not ring")

    async def _is_text_waiting(self) -> bool:
        async with self.database.read() as tx:
            is_due = Notice.finished_at.is_(None), Notice.due_at <= tx.now
            is_urgent = Notice.channel == Channel.MODEM, Notice.priority <= Priority.ALERT
            return bool(await tx.count(Notice, *is_due, *is_urgent))
