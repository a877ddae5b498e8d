"""What someone said, with the channel's particulars removed."""

from dataclasses import dataclass
from datetime import datetime

from acude.geo.points import Point
from acude.storage.outbox import Channel


@dataclass(frozen=True, kw_only=True)
class Incoming:
    channel: Channel
    # Where replies go, and who spoke. They differ only in a group.
    address: str
    sender: str
    at: datetime
    in_group: bool = False
    first_name: str = ""
    last_name: str = ""

    text: str = ""
    button: str | None = None
    # The message whose button was pressed, or that the text replies to.
    about_message: str | None = None
    location: Point | None = None
    shares_contact: bool = False
    # Set only when the provider vouches that the shared number is the sender's.
    own_phone: str | None = None
