"""The alarms that a member has set up, and when they want them."""

import re
import secrets
from datetime import datetime

from acude.errors import InvalidError
from acude.i18n import _
from acude.people.actors import Actor, record
from acude.people.tables import Department, Member
from acude.settings import Settings
from acude.storage.outbox import Channel
from acude.storage.transaction import Transaction

# No letter that looks like another, since it may be copied by hand.
_TOPIC_LETTERS = "abcdefghjkmnpqrstuvwxyz23456789"
_HOURS = re.compile(
    r"\D*(\d{1,2})(?:[:.]00)?\s*([ap]\.? ?m)?[^\d:]+(\d{1,2})(?:[:.]00)?\s*([ap]\.? ?m)?\D*"
)


def alarms_of(member: Member, settings: Settings) -> dict[Channel, str]:
    """The address of each alarm that they have, and that the installation can sound."""
    addresses = {
        Channel.NTFY: settings.ntfy_url and member.ntfy_topic,
        Channel.PUSHOVER: settings.pushover_token and member.pushover_key,
        Channel.RING: settings.modem_port and member.wants_ring and member.phone,
    }
    return {channel: str(address) for channel, address in addresses.items() if address}


def is_within_hours(member: Member, hour: int) -> bool:
    """With both ends the same, every hour is."""
    length = (member.wake_until - member.wake_from) % 24
    return not length or (hour - member.wake_from) % 24 < length


def wants_waking(member: Member, department: Department, severity: str, now: datetime) -> bool:
    order = ("low", "medium", "high")
    is_severe = order.index(severity) >= order.index(member.wake_severity)
    return is_severe and is_within_hours(member, department.local(now).hour)


def change_alarms(tx: Transaction, actor: Actor, member: Member, **values: object) -> None:
    """For a member's own. The log names the fields alone, since a topic or key is a secret."""
    for name, value in values.items():
        setattr(member, name, value)
    record(tx, actor, "changed", table=Member.__tablename__, id=member.id, fields=sorted(values))


def new_topic() -> str:
    """A topic's name is its only secret."""
    return "acude-" + "".join(secrets.choice(_TOPIC_LETTERS) for _each in range(20))


def parse_topic(text: str) -> str:
    """From its name, or from its address."""
    topic = text.strip().rstrip("/").rpartition("/")[2]
    if not re.fullmatch(r"[\w-]{1,64}", topic, re.ASCII):
        raise InvalidError(_("An ntfy topic has up to 64 plain letters, digits and dashes."))
    return topic


def parse_pushover_key(text: str) -> str:
    """The key may come among other words."""
    keys = re.findall(r"\b[A-Za-z0-9]{30}\b", text)
    if len(keys) != 1:
        raise InvalidError(_("A Pushover key has 30 letters and digits. Copy it from the app."))
    return str(keys[0])


def parse_hours(text: str) -> tuple[int, int]:
    found = _HOURS.fullmatch(text.lower())
    if found is None or max(int(found[1]), int(found[3])) > 24:
        raise InvalidError(_("Write two whole hours, such as: 22 to 8"))
    return _hour(found[1], found[2]), _hour(found[3], found[4])


def _hour(digits: str, half: str | None) -> int:
    return int(digits) % 12 + 12 * half.startswith("p") if half else int(digits) % 24
