"""Watching the Twilio account: whether it is refused, and which templates it holds."""

import asyncio
import contextlib
from datetime import datetime, timedelta

from acude.bot.background import BackgroundTasks
from acude.bot.twilio import content
from acude.bot.twilio.api import TwilioApi, TwilioError
from acude.bot.twilio.interactive import Interactive
from acude.storage.database import Database
from acude.storage.node import TWILIO, Node
from acude.storage.outbox import PAID_CHANNELS, Channel

CHECK_EVERY, CHECK_REFUSED_EVERY = timedelta(minutes=5), timedelta(seconds=20)
# For this long after the credentials were refused, a send fails without asking again.
_REFUSAL_HOLDS = timedelta(seconds=10)
# The message may be urgent, and goes without buttons if they take longer.
_CREATE_SECONDS = 3


class Account(BackgroundTasks):
    def __init__(self, database: Database, node: Node) -> None:
        super().__init__(database, topic="twilio account")
        self._node = node
        self._refusal: tuple[str, datetime] | None = None
        # What concerns one channel, such as a sender that does not exist.
        self._faults: dict[Channel, str] = {}
        self._checked_at: datetime | None = None
        # Whether its content could be listed, and so buttons and lists can be made.
        self.has_content = False
        self._sids: dict[str, str] = {}
        self._unstored: dict[str, content.Content] | None = None
        self._creating = asyncio.Lock()

    @property
    def problems(self) -> dict[Channel, str]:
        if self._refusal:
            return dict.fromkeys(PAID_CHANNELS, self._refusal[0])
        return self._faults

    @property
    def fresh_refusal(self) -> str | None:
        is_fresh = self._refusal and abs(self.clock.now() - self._refusal[1]) < _REFUSAL_HOLDS
        return self._refusal[0] if self._refusal and is_fresh else None

    def refused(self, reason: str) -> None:
        self._refusal = reason, self.clock.now()

    def failed_on(self, channel: Channel, reason: str) -> None:
        self._faults[channel] = reason

    def worked_on(self, channel: Channel) -> None:
        self._refusal = None
        self._faults.pop(channel, None)

    async def content_for(self, form: Interactive, language: str) -> str | None:
        """Twilio's id for that shape of message, created if it is new. None if that fails."""
        name = content.name_at_twilio(form.name, language)
        if name not in self._sids:
            try:
                async with (
                    asyncio.timeout(_CREATE_SECONDS),
                    self._creating,
                    TwilioApi(self.database.settings) as api,
                ):
                    if name not in self._sids:
                        sid = await content.create_content(
                            api, form.name, language, form.as_content()
                        )
                        self._sids[name] = sid
            except (TwilioError, TimeoutError):
                return None
        return self._sids.get(name)

    async def step(self) -> datetime | None:
        listed, self._unstored = self._unstored, None
        if listed is not None:
            await content.remember_contents(self.database, listed)
        now, pause = self.clock.now(), CHECK_REFUSED_EVERY if self._refusal else CHECK_EVERY
        is_due = self._checked_at is None or abs(now - self._checked_at) >= pause
        if is_due and not self.tasks and self._node.runs(TWILIO):
            self._checked_at = now
            self.start(self._check())
        return None

    async def _check(self) -> None:
        try:
            async with TwilioApi(self.database.settings) as api:
                await api.check_account()
                self._refusal = None
                if self.database.settings.twilio_whatsapp_from:
                    await self._read_content(api)
        except TwilioError as error:
            # Any other failure is the network's, which sends report.
            if error.status == 401:
                self.refused(str(error))

    async def _read_content(self, api: TwilioApi) -> None:
        """Its failure says nothing of whether messages can be sent."""
        with contextlib.suppress(TwilioError):
            self._unstored = listed = await content.list_contents(api)
            self._sids = {name: each.sid for name, each in listed.items()}
            self.has_content = True
