"""What we remember about each Telegram bot between runs."""

from datetime import datetime

from sqlalchemy import ForeignKey, UniqueConstraint, delete, select
from sqlalchemy.orm import Mapped, mapped_column

from acude.storage.schema import Base
from acude.storage.transaction import Transaction

MENUS_TOPIC = "menus"


class BotRecord(Base):
    __tablename__ = "bots"

    # The public part of the token, before the colon.
    account: Mapped[str] = mapped_column(unique=True)
    username: Mapped[str | None]
    # When we last knew that we were receiving its updates.
    heard_at: Mapped[datetime | None]


class ChatMenu(Base):
    """The command menu that a chat was last given, so that only changes are sent."""

    __tablename__ = "chat_menus"
    __table_args__ = (UniqueConstraint("bot_id", "chat_id"),)

    bot_id: Mapped[int] = mapped_column(ForeignKey("bots.id"))
    chat_id: Mapped[int]
    digest: Mapped[str]


def _account(tx: Transaction) -> str:
    token = tx.settings.telegram_token
    account, colon, _secret = token.get_secret_value().partition(":") if token else ("", "", "")
    return account if colon else ""


async def bot_record(tx: Transaction) -> BotRecord:
    query = select(BotRecord).where(BotRecord.account == _account(tx))
    if found := await tx.first(query):
        return found
    await tx.execute(tx.upsert(BotRecord).on_conflict_do_nothing(), [{"account": _account(tx)}])
    return (await tx.scalars(query)).one()


async def bot_username(tx: Transaction) -> str | None:
    return await tx.first(select(BotRecord.username).where(BotRecord.account == _account(tx)))


async def menu_digests(tx: Transaction) -> dict[int, str]:
    rows = await tx.execute(
        select(ChatMenu.chat_id, ChatMenu.digest)
        .join(BotRecord, BotRecord.id == ChatMenu.bot_id)
        .where(BotRecord.account == _account(tx))
    )
    return dict(rows.all())


async def forget_menu(tx: Transaction, chat_id: int) -> None:
    """So that the chat is given its menu again, now."""
    await tx.execute(delete(ChatMenu).where(ChatMenu.chat_id == chat_id))
    tx.wake(MENUS_TOPIC)
