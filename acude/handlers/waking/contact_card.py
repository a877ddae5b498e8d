"""The department's calling number, as a contact that a phone can save."""

import re

from acude.handlers.core.message import File, Message
from acude.handlers.core.registry import wording
from acude.people.tables import Department
from acude.settings import Settings
from acude.storage.outbox import Notice
from acude.storage.transaction import Transaction
from acude.text import one_line

CONTACT_CARD = "contact_card"


def caller_number(settings: Settings) -> str | None:
    """The number that members' phones show when Acude calls."""
    if settings.modem_port:
        return settings.modem_number
    return settings.twilio_voice_from or settings.twilio_sms_from


def vcard(name: str, number: str) -> bytes:
    name = re.sub(r"([\\,;])", r"\\\1", one_line(name))
    fields = ("VERSION:3.0", f"N:;{name};;;", f"FN:{name}", f"TEL;TYPE=CELL:{number}")
    return "\r\n".join(("BEGIN:VCARD", *fields, "END:VCARD", "")).encode()


@wording(CONTACT_CARD)
async def word_contact_card(tx: Transaction, notice: Notice) -> Message | None:
    if not (number := caller_number(tx.settings)):
        return None
    name = (await tx.load(Department, notice.department_id or 0)).name
    card = vcard(name, number)
    return Message([name, number], file=File("acude.vcf", "text/vcard", draw=lambda: card))
