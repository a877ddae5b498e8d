"""What a channel must provide. The outbox, pacing, retries, health and the log come with it."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Sequence
from typing import ClassVar

from acude.bot.outbound.pacing import Rate
from acude.bot.outbound.transport import Request
from acude.handlers.core.message import Message
from acude.settings import Settings
from acude.storage.database import Database
from acude.storage.outbox import Channel, Notice
from acude.storage.transaction import Transaction
from acude.storage.worker import Worker


class Carrier(ABC):
    # The first one names it in health.
    channels: Collection[Channel]
    rate: ClassVar[Rate]
    # How many of its requests may be out at once.
    slots: ClassVar[int]

    def __init__(self, database: Database) -> None:
        self.database = database
        # False while another node sends for it.
        self.is_ours = False
        # Whatever must run beside the sending, such as listening for answers.
        self.workers: Sequence[Worker] = ()

    @staticmethod
    @abstractmethod
    def is_set_up(settings: Settings) -> bool: ...

    @abstractmethod
    async def prepare(self, tx: Transaction, notice: Notice, message: Message) -> Request:
        """Give the message the channel's form. The request is made after the transaction."""

    @property
    @abstractmethod
    def problem(self) -> str | None:
        """Why a send would fail now, if that is known without trying."""

    @abstractmethod
    async def close(self) -> None: ...
