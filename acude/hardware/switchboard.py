"""The service's end of the link: it holds bridges' requests, and notices when one goes quiet."""

import asyncio
import contextlib
import time
from datetime import datetime, timedelta

from acude.dispatch.radio.bridges import TOPIC, bridge_with_token
from acude.dispatch.radio.orders import orders_for
from acude.dispatch.radio.protocol import HOLD_SECONDS, Orders, OrdersWanted
from acude.dispatch.radio.reports import OFFLINE_AFTER, mark_offline, silent_bridges
from acude.storage.database import Database
from acude.storage.worker import BACKSTOP_SECONDS, Worker

_ROUND = timedelta(seconds=10)


class Switchboard(Worker):
    def __init__(self, database: Database) -> None:
        super().__init__(database, topic="switchboard")
        self._holding: set[asyncio.Event] = set()
        # While the service was down, no bridge could have been heard.
        self._next_round = self.clock.now() + OFFLINE_AFTER

    async def step(self) -> datetime | None:
        if self.clock.now() >= self._next_round:
            async with self.database.read() as tx:
                departments = {bridge.department_id for bridge in await silent_bridges(tx)}
            for department_id in departments:
                async with self.database.write(department_id) as tx:
                    for bridge in await silent_bridges(tx):
                        if bridge.department_id == department_id:
                            await mark_offline(tx, bridge)
            self._next_round = self.clock.now() + _ROUND
        return self._next_round

    async def hold(self, token: str, wanted: OrdersWanted) -> Orders | None:
        """Answer as soon as there is something to say. None if the token is, or turns, invalid."""
        began, news = time.monotonic(), asyncio.Event()
        self._holding.add(news)
        self.database.listen(TOPIC, news)
        try:
            while True:
                news.clear()
                async with self.database.read() as tx:
                    held = time.monotonic() - began
                    bridge = await bridge_with_token(tx, token)
                    if bridge is None:
                        return None
                    answer = await orders_for(tx, bridge, wanted)
                if answer.orders or answer.withdrawn or held >= HOLD_SECONDS or self.is_stopping:
                    answer.held_seconds = held
                    return answer
                with contextlib.suppress(TimeoutError):
                    await asyncio.wait_for(news.wait(), BACKSTOP_SECONDS)
        finally:
            self._holding.discard(news)
            self.database.stop_listening(TOPIC, news)

    def stop(self) -> None:
        """Also answers the requests in hand, which would otherwise hold the shutdown up."""
        super().stop()
        for news in self._holding:
            news.set()
