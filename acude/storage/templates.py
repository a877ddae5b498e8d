"""The WhatsApp templates that the Twilio account holds, as last read from it."""

from sqlalchemy import select
from sqlalchemy.orm import Mapped

from acude.storage.schema import Base
from acude.storage.transaction import Transaction

APPROVED = "approved"
# The template that can carry any text.
NEWS = "news"


class StoredTemplate(Base):
    __tablename__ = "whatsapp_templates"

    account: Mapped[str]
    name: Mapped[str]
    language: Mapped[str]
    sid: Mapped[str]
    # WhatsApp's own word, such as "pending" or "rejected", and its reason.
    status: Mapped[str]
    reason: Mapped[str]


async def stored_templates(tx: Transaction) -> list[StoredTemplate]:
    if not tx.settings.twilio_whatsapp_from:
        return []
    ours = select(StoredTemplate).where(StoredTemplate.account == tx.settings.twilio_account_sid)
    return await tx.remembered("templates", lambda: tx.all(ours.order_by(StoredTemplate.id)))


async def usable_templates(tx: Transaction, language: str) -> dict[str, str]:
    """Twilio's id for each, by our name for it."""
    return {
        each.name: each.sid
        for each in await stored_templates(tx)
        if each.language == language and each.status == APPROVED
    }
