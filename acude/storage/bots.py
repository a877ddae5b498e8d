"""The Telegram bots: the one in the settings, which departments share, and their own.

Wherever a row has a `bot_id`, none means the shared bot.
"""

from dataclasses import dataclass, field
from datetime import datetime

from sqlalchemy import ForeignKey, UniqueConstraint, delete, select
from sqlalchemy.orm import Mapped, mapped_column

from acude.settings import Settings
from acude.storage.schema import Base
from acude.storage.transaction import Transaction

TOPIC = "bots"


class BotRecord(Base):
    __tablename__ = "bots"

    # The public part of the token, before the colon.
    account: Mapped[str] = mapped_column(unique=True)
    # Only while it is a department's own.
    token: Mapped[str | None]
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


@dataclass(frozen=True)
class BotKey:
    """What it takes to run a bot."""

    id: int | None
    token: str = field(repr=False)

    @property
    def account(self) -> str:
        account, colon, _secret = self.token.partition(":")
        return account if colon else ""


def shared_key(settings: Settings) -> BotKey | None:
    token = settings.telegram_token
    return BotKey(None, token.get_secret_value()) if token else None


async def key_of(tx: Transaction, bot_id: int | None) -> BotKey | None:
    if bot_id is None:
        return shared_key(tx.settings)
    token = (await tx.load(BotRecord, bot_id)).token
    return BotKey(bot_id, token) if token else None


async def all_keys(tx: Transaction) -> list[BotKey]:
    rows = await tx.execute(
        select(BotRecord.id, BotRecord.token)
        .where(BotRecord.token.is_not(None))
        .order_by(BotRecord.id)
    )
    own = [BotKey(bot_id, token) for bot_id, token in rows if token]
    shared = shared_key(tx.settings)
    # Two pollers on one token would cut each other off.
    return [shared, *own] if shared and all(k.account != shared.account for k in own) else own


async def bot_record(tx: Transaction, account: str) -> BotRecord:
    query = select(BotRecord).where(BotRecord.account == account)
    if found := await tx.first(query):
        return found
    await tx.execute(tx.upsert(BotRecord).on_conflict_do_nothing(), [{"account": account}])
    return (await tx.scalars(query)).one()


async def bot_username(tx: Transaction, bot_id: int | None) -> str | None:
    key = await key_of(tx, bot_id)
    if key is None:
        return None
    return await tx.first(select(BotRecord.username).where(BotRecord.account == key.account))


async def menu_digests(tx: Transaction, account: str) -> dict[int, str]:
    rows = await tx.execute(
        select(ChatMenu.chat_id, ChatMenu.digest)
        .join(BotRecord, BotRecord.id == ChatMenu.bot_id)
        .where(BotRecord.account == account)
    )
    return dict(rows.all())


def menus_topic(bot_id: int | None) -> str:
    return f"menus:{bot_id}"


async def forget_menu(tx: Transaction, bot_id: int | None, chat_id: int) -> None:
    """So that the chat is given its menu again, now."""
    if key := await key_of(tx, bot_id):
        ours = select(BotRecord.id).where(BotRecord.account == key.account)
        await tx.execute(
            delete(ChatMenu).where(ChatMenu.bot_id.in_(ours), ChatMenu.chat_id == chat_id)
        )
        tx.wake(menus_topic(bot_id))
