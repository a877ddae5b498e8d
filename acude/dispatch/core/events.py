"""What happens to a call, announced to the features that react to it.

The core never imports a feature. `wiring/subscribers.py` lists who hears each event.
"""

from collections.abc import Awaitable, Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from acude.dispatch.core.tables import Incident
from acude.fleet.tables import Unit
from acude.people.actors import Actor
from acude.people.tables import Member
from acude.storage.transaction import Transaction


@dataclass(frozen=True)
class Event:
    incident: Incident


@dataclass(frozen=True)
class Changed(Event):
    """Anything about the call, its units or its people is different."""


@dataclass(frozen=True)
class Dispatched(Event):
    actor: Actor


@dataclass(frozen=True)
class StationsCalled(Event):
    """Stations were called out: those named, or else all that were sent."""

    station_ids: Collection[int] | None = None
    units: Sequence[Unit] | None = None
    everyone: bool = False
    is_new: bool = False


@dataclass(frozen=True)
class Paged(Event):
    """People were paged, or their silence is pressed again. Each comes with their callout's id."""

    called: Sequence[tuple[int, Member]]
    is_repeat: bool = False
    # Those who have stayed silent after an SMS from the modem.
    by_modem: Collection[int] = ()


@dataclass(frozen=True)
class Declined(Event):
    actor: Actor


@dataclass(frozen=True)
class WentHome(Event):
    """Someone who had long been on the call said that they are not going."""

    actor: Actor


@dataclass(frozen=True)
class QueueMoved(Event):
    """The call joined the queue, or left it."""


@dataclass(frozen=True)
class CallerPhoneGiven(Event):
    pass


@dataclass(frozen=True)
class Merged(Event):
    into: Incident


@dataclass(frozen=True)
class MaydayRaised(Event):
    mayday_id: int


@dataclass(frozen=True)
class MaydayMoved(Event):
    """Its sender gave their position."""

    mayday_id: int


@dataclass(frozen=True)
class MaydayAnswered(Event):
    mayday_id: int


@dataclass(frozen=True)
class EvacuationOrdered(Event):
    by_id: int | None


@dataclass(frozen=True)
class RollCalled(Event):
    pass


@dataclass(frozen=True)
class RollReported(Event):
    """The roll is complete or overdue, or someone is missing, found or out of reach."""

    is_grave: bool


@dataclass(frozen=True)
class OrderReported(Event):
    """A unit acknowledged another department's order, or has not in time."""

    instruction_id: int


Subscriber = Callable[[Transaction, Any], Awaitable[None]]

_subscribers: dict[type[Event], Sequence[Subscriber]] = {}


def subscribe(table: Mapping[type[Event], Sequence[Subscriber]]) -> None:
    _subscribers.update(table)


async def announce(tx: Transaction, event: Event) -> None:
    """Run the event's subscribers in order, in the same transaction."""
    for subscriber in _subscribers.get(type(event), ()):
        await subscriber(tx, event)
