"""Giving a department a Telegram bot of its own, and taking it away."""

import re

from sqlalchemy import select, update

from acude.dispatch.core.states import ACTIVE
from acude.dispatch.core.tables import Incident
from acude.errors import ConflictError, InvalidError
from acude.i18n import _
from acude.people.actors import Actor, record
from acude.people.departments import served_by
from acude.people.members import active_members
from acude.people.roles import Permission
from acude.people.tables import Department, Member
from acude.storage import bots
from acude.storage.bots import BotKey, BotRecord, all_keys, bot_record, shared_key
from acude.storage.installation import installation, stored_installation
from acude.storage.outbox import Channel, Notice, NoticeState, Outgoing, Priority, enqueue
from acude.storage.transaction import Transaction

BOT_MOVED = "bot_moved"


def parse_token(text: str) -> str:
    if not re.fullmatch(r"\d{1,20}:[\w-]{1,100}", token := text.strip(), re.ASCII):
        raise InvalidError(_("A token looks like 123456789:AbC…"))
    return token


async def set_own_bot(tx: Transaction, actor: Actor, *, token: str, username: str | None) -> int:
    """Returns how many members must open the new bot before it can page them."""
    actor.require(Permission.ADMINISTER)
    department, key = actor.department, BotKey(None, parse_token(token))
    bot, shared = await bot_record(tx, key.account), shared_key(tx.settings)
    owner = await tx.first(select(Department.id).where(Department.bot_id == bot.id))
    if (shared and shared.account == key.account) or owner not in (None, department.id):
        raise ConflictError(_("That bot is already in use here. Ask @BotFather for a new one."))
    bot.token, bot.username = key.token, username or bot.username
    tx.wake(bots.TOPIC)
    record(tx, actor, "settings_changed", names=["telegram_token"])
    if department.bot_id == bot.id:
        return 0
    was_shared = department.bot_id is None and shared is not None
    had_one = was_shared or department.bot_id is not None
    await _let_go(tx, department)
    department.bot_id = bot.id
    if not had_one or bot.heard_at:
        return 0
    # A bot cannot write first. Until they open it, they show as unreachable on Telegram.
    linked = [m for m in await active_members(tx, department.id) if m.telegram_id]
    for member in linked:
        member.telegram_blocked = True
    farewells = (
        Outgoing(
            department_id=None,
            kind=BOT_MOVED,
            payload={"department": department.id},
            channel=Channel.TELEGRAM,
            address=str(member.telegram_id),
            priority=Priority.REPLY,
        )
        for member in linked
    )
    await enqueue(tx, farewells if was_shared else ())
    return len(linked)


async def remove_own_bot(tx: Transaction, actor: Actor) -> None:
    actor.require(Permission.ADMINISTER)
    if actor.department.bot_id is None:
        raise ConflictError(_("This department has no bot of its own."))
    await _let_go(tx, actor.department)
    # What was known concerns the bot that is gone. The next message tells of the shared one.
    for member in await active_members(tx, actor.department.id):
        member.telegram_blocked = False
    tx.wake(bots.TOPIC)
    record(tx, actor, "settings_changed", names=["telegram_token"])


async def check_shared_bot(tx: Transaction) -> None:
    """A bot hears for one department or for the shared ones, so these would be left with none."""
    shared = shared_key(tx.settings)
    is_taken = shared and shared not in await all_keys(tx)
    if is_taken and await tx.count(Department, Department.bot_id.is_(None)):
        raise ConflictError(
            _(
                "ACUDE_TELEGRAM_TOKEN is one department's own bot, so the others "
                "cannot share it. Set another, or none."
            )
        )


async def is_another_shared_bot(tx: Transaction) -> bool:
    """Whether the token in the settings is not of the bot that the members have opened."""
    shared, known = shared_key(tx.settings), await stored_installation(tx)
    heard = select(BotRecord.account).where(
        BotRecord.token.is_(None), BotRecord.heard_at.is_not(None)
    )
    before = (known and known.shared_bot) or await tx.first(
        heard.order_by(BotRecord.heard_at.desc())
    )
    return bool(shared and before and before != shared.account)


async def adopt_shared_bot(tx: Transaction) -> None:
    """At start. A bot cannot write first, so until they open a new one members are unreachable."""
    if (shared := shared_key(tx.settings)) is None:
        return
    if await is_another_shared_bot(tx):
        is_new = (await bot_record(tx, shared.account)).heard_at is None
        linked = Member.telegram_id.is_not(None), served_by(None, Member)
        await tx.execute(update(Member).where(*linked).values(telegram_blocked=is_new))
    (await installation(tx)).shared_bot = shared.account


async def _let_go(tx: Transaction, department: Department) -> None:
    on_call = (Incident.department_id == department.id, Incident.state.in_(ACTIVE))
    if (department.bot_id or tx.settings.telegram_token) and await tx.count(Incident, *on_call):
        raise ConflictError(
            _(
                "A call is running, and its pages would stop working. Change the bot "
                "when it is over."
            )
        )
    if department.bot_id is None:
        return
    (await tx.load(BotRecord, department.bot_id)).token = None
    await tx.execute(
        update(Notice)
        .where(Notice.finished_at.is_(None), Notice.bot_id == department.bot_id)
        .values(state=NoticeState.DROPPED, finished_at=tx.now, merge_key=None)
    )
    department.bot_id = None
