"""What the sender needs from a provider, and the ways a send can end."""

from collections.abc import Awaitable, Callable, Collection
from dataclasses import dataclass
from typing import Protocol

from acude.handlers.core.message import Message
from acude.storage.outbox import Channel, Notice
from acude.storage.transaction import Transaction


@dataclass(frozen=True)
class Sent:
    provider_id: str


@dataclass(frozen=True)
class Failed:
    """Trying again would not help."""

    reason: str
    # The chat itself is closed to us, and not only this message.
    chat_is_gone: bool = False


@dataclass(frozen=True)
class Unavailable:
    """The provider is down, or the way to it is."""

    reason: str
    may_have_arrived: bool = False


@dataclass(frozen=True)
class Throttled:
    seconds: float


@dataclass(frozen=True)
class Moved:
    new_address: str


Outcome = Sent | Failed | Unavailable | Throttled | Moved
Request = Callable[[], Awaitable[Outcome]]


class Transport(Protocol):
    @property
    def channels(self) -> Collection[Channel]: ...

    async def prepare(self, tx: Transaction, notice: Notice, message: Message) -> Request:
        """Give the message the channel's form. The request is made after the transaction."""
