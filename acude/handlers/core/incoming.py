"""What someone said, with the channel's particulars removed."""

from dataclasses import dataclass
from datetime import datetime, timedelta

from acude.geo.points import Point
from acude.people.tables import Department
from acude.storage.outbox import Channel


@dataclass(frozen=True)
class Attached:
    """A file that is still at the provider."""

    # Telegram's id for it, or its address at Twilio.
    reference: str
    name: str = ""
    # As the provider states it; 0 if it does not.
    size: int = 0
    # The provider says that it is a voice note, or another recording of sound.
    is_voice: bool = False


@dataclass(frozen=True)
class Edit:
    """What a message said before its writer changed it."""

    # Empty if the message is no longer stored.
    before: str
    # How long after it was first sent.
    after: timedelta


@dataclass(frozen=True, kw_only=True)
class Incoming:
    channel: Channel
    # The department's own bot that it was said to.
    bot_id: int | None = None
    # Where replies go, and who spoke. They differ only in a group.
    address: str
    sender: str
    at: datetime
    in_group: bool = False
    # In a group that is a forum, the topic.
    topic: int | None = None
    first_name: str = ""
    last_name: str = ""

    text: str = ""
    # The text was heard in a voice note, so nothing is done on it without a tap.
    is_transcript: bool = False
    # Someone else wrote it, or stood where its location says.
    is_forwarded: bool = False
    # A reaction or a sticker. The text is its emoji.
    is_gesture: bool = False
    edit: Edit | None = None
    # Earlier words, whose meaning the speaker has now confirmed with a tap.
    is_confirmed: bool = False
    button: str | None = None
    # The message whose button was pressed, or that the text replies to.
    about_message: str | None = None
    # When the pressed message was sent or last edited, if the channel says.
    shown_at: datetime | None = None
    location: Point | None = None
    accuracy_m: float | None = None
    # The location is a place picked from a list, and not where the sender is.
    is_venue: bool = False
    # The location is the first of a live one, or a later move of it.
    is_live: bool = False
    # A move, which the phone sent by itself. Nothing ever replies to it.
    is_live_update: bool = False
    files: tuple[Attached, ...] = ()
    # Kept apart from `text`, so that a photo's caption never answers a page or a prompt.
    caption: str = ""
    shares_contact: bool = False
    # Set only when the provider vouches that the shared number is the sender's.
    own_phone: str | None = None

    @property
    def written_at(self) -> datetime:
        """For an edit, when the message was first sent."""
        return self.at - self.edit.after if self.edit else self.at

    def reaches(self, department: Department) -> bool:
        """Whether it was said where that department listens. Twilio's numbers are everyone's."""
        return self.channel is not Channel.TELEGRAM or department.bot_id == self.bot_id
