"""Running the carriers. Each has a sender of its own, so one that hangs delays no other."""

from datetime import datetime

from acude.bot.carriers.carrier import Carrier
from acude.bot.carriers.modem import Modem
from acude.bot.carriers.ntfy import Ntfy
from acude.bot.carriers.pushover import Pushover
from acude.bot.outbound.pacing import Pacer
from acude.bot.outbound.send_queue import SendQueue
from acude.bot.outbound.sender import Sender
from acude.storage.database import Database
from acude.storage.node import HOUSEKEEPING, Node
from acude.storage.troubles import Trouble

CARRIERS: tuple[type[Carrier], ...] = (Modem, Ntfy, Pushover)

_FINISH_SECONDS = 2


class CarrierSender(Sender):
    """Of several nodes, the one that does the housekeeping sends."""

    def __init__(self, carrier: Carrier, node: Node) -> None:
        super().__init__(carrier.database, carrier.channels)
        self.carrier = carrier
        self.channel = next(iter(carrier.channels))
        self._node = node
        pacer = Pacer(self.clock.now(), rates=dict.fromkeys(carrier.channels, carrier.rate))
        self._queue = SendQueue(None, carrier, pacer, slots=carrier.slots)

    async def step(self) -> datetime | None:
        if self.carrier.is_ours != self._node.runs(HOUSEKEEPING):
            self.carrier.is_ours = not self.carrier.is_ours
            self.queues = {None: self._queue} if self.carrier.is_ours else {}
            for worker in self.carrier.workers:
                worker.wakeup.set()
        return await super().step()

    async def run(self) -> None:
        try:
            await super().run()
            await self.finish(seconds=_FINISH_SECONDS)
        finally:
            await self.carrier.close()

    @property
    def trouble(self) -> Trouble | None:
        """An old failure is forgotten, since days may pass before the next send."""
        outage = self._queue.outages[self.channel]
        lasting = outage.reason if outage.is_certain(self.clock.now()) else None
        reason = self.carrier.problem or lasting
        return Trouble(reason, is_certain=True) if reason and self.queues else None


def carrier_senders(database: Database, node: Node) -> list[CarrierSender]:
    set_up = (kind for kind in CARRIERS if kind.is_set_up(database.settings))
    return [CarrierSender(kind(database), node) for kind in set_up]
