"""What a bridge and the service say to each other.

Times are in seconds from now, never dates: a Raspberry Pi starts with no idea of the hour.
"""

from enum import StrEnum
from typing import Annotated

from pydantic import BaseModel, Field

PREFIX = "/bridge/v1"
# How long the service holds a request for orders, and how often a bridge reports.
HOLD_SECONDS = 20
MAX_KEYS = 500
MAX_REMARK = 400

Key = Annotated[str, Field(max_length=64)]
Remark = Annotated[str, Field(max_length=MAX_REMARK)]


class OrderState(StrEnum):
    """It only moves forward. The last four are ends."""

    WAITING = "waiting"
    TAKEN = "taken"
    STARTED = "started"
    EXPIRED = "expired"
    WITHDRAWN = "withdrawn"
    FAILED = "failed"
    DONE = "done"

    @property
    def rank(self) -> int:
        return list(OrderState).index(self)

    @property
    def is_end(self) -> bool:
        return self.rank > OrderState.STARTED.rank


class Sound(BaseModel):
    name: str = ""
    spec: str = ""
    recording: str = Field(default="", pattern="^[0-9a-f]*$", description="A WAV's SHA-256")
    volume: int


class Pulses(BaseModel):
    relay: str
    on_seconds: float
    off_seconds: float = 0
    times: int = 1


class Programme(BaseModel):
    """Either something to hear or relays to switch."""

    sounds: list[Sound] = []
    speech: str = ""
    language: str = "es"
    pulses: list[Pulses] = []


class Order(Programme):
    key: Key
    expires_in: float


class OrdersWanted(BaseModel):
    known: list[Key] = Field(default=[], max_length=MAX_KEYS, description="Not to be sent again")
    active: list[Key] = Field(default=[], max_length=MAX_KEYS, description="Queued or under way")


class Orders(BaseModel):
    orders: list[Order] = []
    withdrawn: list[Key] = Field(default=[], description="Active ones that must stop")
    held_seconds: float = Field(default=0, description="How long the service kept the request")


class Progress(BaseModel):
    key: Key
    state: OrderState
    remark: Remark = ""


class Report(BaseModel):
    has_audio: bool = True
    relays: list[Key] = Field(default=[], max_length=64)
    problems: list[Remark] = Field(default=[], max_length=64)
    progress: list[Progress] = Field(default=[], max_length=MAX_KEYS)


class Receipt(BaseModel):
    name: str
    recordings: list[Annotated[str, Field(pattern="^[0-9a-f]+$")]] = Field(
        default=[], description="To fetch before they are needed"
    )
