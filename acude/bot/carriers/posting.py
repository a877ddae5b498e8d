"""A carrier that posts to a web service, and keeps away from it for as long as it is told to."""

import json
from abc import abstractmethod
from datetime import datetime, timedelta
from typing import Any

import aiohttp

from acude.bot.carriers.carrier import Carrier
from acude.bot.network import NOT_CONNECTED, client_session, why_unreachable
from acude.bot.outbound.transport import Failed, Outcome, Throttled, Unavailable
from acude.storage.database import Database
from acude.storage.schema import Json

_CONNECT_SECONDS = 5


class PostingCarrier(Carrier):
    def __init__(self, database: Database) -> None:
        super().__init__(database)
        self._session: aiohttp.ClientSession | None = None
        self._held: tuple[datetime, Outcome] | None = None

    @abstractmethod
    def outcome_of(self, status: int, reply: Json) -> Outcome:
        """`reply` is empty if the body was no JSON object, as a proxy's is not."""

    def hold(self, outcome: Outcome, wait: timedelta) -> Outcome:
        """Give this outcome to every send for that long, without asking the service."""
        self._held = self.database.clock.now() + wait, outcome
        return outcome

    def _held_outcome(self) -> Outcome | None:
        if self._held is None or (left := self._held[0] - self.database.clock.now()) <= timedelta():
            return None
        outcome = self._held[1]
        return Throttled(left.total_seconds()) if isinstance(outcome, Throttled) else outcome

    @property
    def problem(self) -> str | None:
        held = self._held_outcome()
        return held.reason if isinstance(held, Failed) else None

    async def post(self, url: str, **request: Any) -> Outcome:
        if held := self._held_outcome():
            return held
        self._session = self._session or client_session(url)
        seconds = self.database.settings.send_timeout_seconds
        timeout = aiohttp.ClientTimeout(total=seconds, connect=min(_CONNECT_SECONDS, seconds / 2))
        try:
            async with self._session.post(
                url, timeout=timeout, allow_redirects=False, **request
            ) as response:
                status, body = response.status, await response.read()
        except NOT_CONNECTED as error:
            return Unavailable(why_unreachable(error))
        except (aiohttp.ClientError, TimeoutError) as error:
            return Unavailable(why_unreachable(error), may_have_arrived=True)
        try:
            reply = json.loads(body)
        except ValueError:
            reply = {}
        return self.outcome_of(status, reply if isinstance(reply, dict) else {})

    async def close(self) -> None:
        if self._session:
            await self._session.close()
