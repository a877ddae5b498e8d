"""Starting and stopping the bots and the Twilio account, as they become this node's or cease to."""

import asyncio
from datetime import datetime
from typing import TYPE_CHECKING

from sqlalchemy import select

from acude.bot.carriers.sending import carrier_senders
from acude.bot.inbound import transcribing
from acude.bot.inbound.receiver import Desk
from acude.bot.modem import listening as modem
from acude.bot.modem.events import ModemSource
from acude.bot.outbound.pacing import Pacer
from acude.bot.outbound.send_queue import SendQueue, connection_name
from acude.bot.outbound.sender import Sender
from acude.bot.outbound.transport import Transport
from acude.bot.telegram import updates as telegram_updates
from acude.bot.telegram.batching import UpdateBatcher
from acude.bot.telegram.connection import TelegramConnection
from acude.bot.telegram.http import AiohttpRequest, make_bot
from acude.bot.telegram.sending import TelegramTransport
from acude.bot.twilio import events as twilio_events
from acude.bot.twilio.account import Account
from acude.bot.twilio.polling import ReplyPoller
from acude.dispatch.core.cards import redraw_cards
from acude.dispatch.core.states import ACTIVE
from acude.dispatch.core.tables import Incident
from acude.people.departments import served_by
from acude.storage import bots, inbox
from acude.storage.bots import BotKey
from acude.storage.database import Database
from acude.storage.node import HOUSEKEEPING, SHARED_BOT, TWILIO, Node
from acude.storage.outbox import PAID_CHANNELS, Channel
from acude.storage.troubles import (
    DEAF,
    Trouble,
    all_troubles,
    deafness_name,
    deafness_of,
    set_troubles,
)
from acude.storage.worker import Worker

if TYPE_CHECKING:
    from acude.bot.twilio.sending import TwilioTransport

# How often a connection that is being handed over is looked at, in real seconds.
_DRAIN_SECONDS = 0.05


def _twilio_transport(database: Database, account: Account) -> "TwilioTransport | None":
    if not database.settings.twilio_account_sid:
        return None
    # Its SDK is slow to import, and most brigades have no use for it.
    from acude.bot.twilio.sending import TwilioTransport

    return TwilioTransport(database, account)


class Connections(Worker):
    def __init__(self, database: Database, node: Node) -> None:
        super().__init__(database, topic=bots.TOPIC)
        self.telegram = Sender(database, [Channel.TELEGRAM])
        self.paid = Sender(database, PAID_CHANNELS)
        self.carriers = carrier_senders(database, node)
        self.batcher = UpdateBatcher(database)
        self.source = telegram_updates.TelegramSource(self.clock)
        self.desk = Desk(
            {
                telegram_updates.SOURCE: self.source,
                twilio_events.SOURCE: twilio_events.TwilioSource(),
                modem.SOURCE: ModemSource(),
                transcribing.SOURCE: transcribing.TranscriptSource(),
            },
            self.telegram.peak_load,
        )
        self.keys: dict[int | None, BotKey] = {}
        self.running: dict[int | None, TelegramConnection] = {}
        self.node = node
        self._request = AiohttpRequest(
            timeout=database.settings.send_timeout_seconds, clock=self.clock
        )
        # Queues that take no more, until what they have out comes back.
        self._draining: dict[int, SendQueue] = {}
        self._troubles_elsewhere: dict[str, Trouble] = {}
        # For each of our bots, what the database says of why it cannot hear.
        self._deafness: dict[int | None, str | None] = {}
        self._account = Account(database, node)
        self._twilio = _twilio_transport(database, self._account)
        self._poller = ReplyPoller(database, node)
        self.twilio_workers: list[Worker] = [self._account] if self._twilio else []
        if self._twilio and not database.settings.public_url:
            self.twilio_workers.append(self._poller)

    async def step(self) -> datetime | None:
        # First, and with no query: what is no longer ours stops even if the database is gone.
        await self._stop_what_is_not_ours()
        async with self.database.read() as tx:
            self._learn({key.id: key for key in await bots.all_keys(tx)})
        others = [HOUSEKEEPING, TWILIO] if self._twilio else [HOUSEKEEPING]
        await self.node.want([*(bot_id or SHARED_BOT for bot_id in self.keys), *others])
        await self._stop_what_is_not_ours()
        self._start_what_is_ours()
        await self._compare_troubles()
        await self._note_deafness()
        return None

    async def wind_down(self, *, seconds: float) -> None:
        """Once the workers have stopped."""
        await asyncio.gather(*(connection.close() for connection in self.running.values()))
        await asyncio.gather(*(each.finish(seconds=seconds) for each in (self.telegram, self.paid)))

    async def close(self) -> None:
        if self.source.tasks:
            await asyncio.wait(self.source.tasks, timeout=1)
        await self._request.shutdown()
        if self._twilio:
            await self._twilio.close()

    def _learn(self, keys: dict[int | None, BotKey]) -> None:
        for bot_id, key in keys.items():
            if self.keys.get(bot_id) != key:
                self.source.bots[bot_id] = make_bot(
                    self.database.settings, key.token, self._request
                )
        self.keys = keys
        self.desk.has_own_bots |= any(keys)

    async def _stop_what_is_not_ours(self) -> None:
        node = self.node
        ended = [
            connection
            for bot_id, connection in self.running.items()
            if self.keys.get(bot_id) != connection.key or not node.runs(bot_id or SHARED_BOT)
        ]
        for connection in ended:
            del self.running[connection.key.id]
            self._draining[connection.key.id or SHARED_BOT] = self.telegram.queues.pop(
                connection.key.id
            )
        if self.paid.queues and not node.runs(TWILIO):
            self._draining[TWILIO] = self.paid.queues.pop(None)
        await asyncio.gather(*(connection.close() for connection in ended))
        self._draining = {
            number: queue for number, queue in self._draining.items() if queue.is_busy
        }
        for number in node.leaving - self._draining.keys():
            node.give_up(number)
        if self._draining:
            asyncio.get_running_loop().call_later(_DRAIN_SECONDS, self.wakeup.set)

    def _start_what_is_ours(self) -> None:
        slots = self.database.settings.sends_in_flight
        # Twilio's share comes out of the same allowance, which is what a crash may repeat.
        twilio_slots = max(slots * 2 // 5, 1) if self.keys else slots
        if self._twilio and self._may_start(TWILIO) and not self.paid.queues:
            self._open(self.paid, None, self._twilio, twilio_slots)
        for bot_id, key in self.keys.items():
            if bot_id not in self.running and self._may_start(bot_id or SHARED_BOT):
                bot = self.source.bots[bot_id]
                own_slots = max(slots - twilio_slots, 1) if self._twilio else slots
                self._open(self.telegram, bot_id, TelegramTransport(bot), own_slots)
                outage = self.telegram.queues[bot_id].outages[Channel.TELEGRAM]
                chores = self.telegram.peak_load.turn_for_chores
                self.running[bot_id] = TelegramConnection(
                    self.database, self.batcher, key, bot, chores, outage
                )
        elsewhere = self.keys.keys() - self.running.keys()
        self.telegram.bots_elsewhere = elsewhere
        # Twilio's updates go with the shared bot's, and any node may handle those.
        self.desk.bots_elsewhere = elsewhere - {None}

    def _may_start(self, number: int) -> bool:
        return self.node.runs(number) and number not in self._draining

    def _open(self, sender: Sender, bot_id: int | None, transport: Transport, slots: int) -> None:
        pacer = Pacer(self.clock.now(), is_spent=self.node.has_had_company)
        sender.queues[bot_id] = SendQueue(bot_id, transport, pacer, slots=slots)
        self.database.wake([sender.topic, inbox.TOPIC])

    def troubles(self) -> dict[str, Trouble]:
        """By the name of each connection that has one, on whichever node it runs."""
        return self._troubles_elsewhere | self._our_troubles()

    def _our_troubles(self) -> dict[str, Trouble]:
        now = self.clock.now()
        found = {
            connection_name(channel, queue.bot_id): Trouble(outage.reason, outage.is_certain(now))
            for sender in (self.telegram, self.paid)
            for queue in sender.queues.values()
            for channel, outage in queue.outages.items()
            if outage.reason
        }
        if self.paid.queues:
            if deaf := self._poller.problem:
                found |= {str(c): Trouble(deaf, True) for c in (Channel.WHATSAPP, Channel.SMS)}
            found |= {str(c): Trouble(why, True) for c, why in self._account.problems.items()}
        found |= {str(s.channel): trouble for s in self.carriers if (trouble := s.trouble)}
        for bot_id, connection in self.running.items():
            if problem := connection.listener.problem:
                found[connection_name(Channel.TELEGRAM, bot_id)] = Trouble(problem, is_certain=True)
        return found

    async def _compare_troubles(self) -> None:
        if self.node.count == 1:
            self._troubles_elsewhere = {}
            return
        ours = {
            connection_name(channel, queue.bot_id)
            for sender in (self.telegram, self.paid)
            for queue in sender.queues.values()
            for channel in queue.outages
        }
        ours |= {str(sender.channel) for sender in self.carriers if sender.queues}
        found = self._our_troubles()
        async with self.database.write() as tx:
            written = await all_troubles(tx)
            if changed := [name for name in ours if written.get(name) != found.get(name)]:
                await set_troubles(tx, changed, found)
                tx.wake(bots.TOPIC)
        self._troubles_elsewhere = {
            name: trouble
            for name, trouble in written.items()
            if name not in ours and not name.startswith(DEAF)
        }

    async def _note_deafness(self) -> None:
        """Store which bots cannot hear, and redraw the cards of their calls to say so."""
        found = {
            bot_id: each.listener.problem if each.listener.is_deaf else None
            for bot_id, each in self.running.items()
        }
        if found == self._deafness:
            return
        async with self.database.read() as tx:
            changed = [n for n, reason in found.items() if await deafness_of(tx, n) != reason]
        for bot_id in changed:
            name, reason = deafness_name(bot_id), found[bot_id]
            async with self.database.write() as tx:
                await set_troubles(tx, [name], {name: Trouble(reason, True)} if reason else {})
                active = Incident.state.in_(ACTIVE), served_by(bot_id, Incident)
                for incident in await tx.all(select(Incident).where(*active)):
                    await redraw_cards(tx, incident)
        self._deafness = found
