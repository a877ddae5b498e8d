"""People who are not members get a polite refusal, no data, and little of our time."""

from datetime import timedelta

from sqlalchemy import select

from acude.dispatch.core.own_bots import BOT_MOVED
from acude.handlers.core.chat import reply_to
from acude.handlers.core.incoming import Incoming
from acude.handlers.core.message import Bold, Message
from acude.handlers.core.registry import wording
from acude.i18n import Language, _, speaking
from acude.people.departments import all_departments
from acude.people.tables import Department, Member
from acude.storage import inbox
from acude.storage.bots import bot_username
from acude.storage.outbox import PAID_CHANNELS, Channel, Notice
from acude.storage.transaction import Transaction

MESSAGES_A_MINUTE = 5
# For all strangers together, so that nobody can run up the department's bill.
PAID_REPLIES_A_DAY = 20


async def language_for(tx: Transaction, member: Member | None) -> Language:
    if member:
        return (await tx.load(Department, member.department_id)).options.language
    return await language_at(tx, None)


async def language_at(tx: Transaction, bot_id: int | None) -> Language:
    """That of the first department that speaks through the bot."""
    first = await tx.first(
        select(Department).where(Department.bot_id == bot_id).order_by(Department.id)
    )
    return first.options.language if first else tx.settings.language


async def departments_behind(tx: Transaction, incoming: Incoming) -> list[Department]:
    return [each for each in await all_departments(tx) if incoming.reaches(each)]


async def other_bot(tx: Transaction, department: Department, *, start: str = "") -> str:
    """For someone who wrote to a bot that is not, or no longer is, that department's."""
    username = await bot_username(tx, department.bot_id)
    link = f"https://t.me/{username}" + (f"?start={start}" if start else "")
    return _(
        "{department} uses another bot. Open it and press Start: {link}",
        department=department.name,
        link=link if username else "—",
    )


@wording(BOT_MOVED)
async def word_move(tx: Transaction, notice: Notice) -> Message:
    department = await tx.load(Department, notice.payload["department"])
    with speaking(department.options.language):
        warning = _("⚠️ Pages will no longer come to this chat")
        return Message([Bold(warning), await other_bot(tx, department)])


async def is_within_rate(tx: Transaction, update: inbox.Update, incoming: Incoming) -> bool:
    """The first message past the rate is told so; the rest get nothing."""
    count = await inbox.count_recent(tx, update, period=timedelta(minutes=1))
    if (
        count == MESSAGES_A_MINUTE + 1
        and incoming.channel is Channel.TELEGRAM
        and not incoming.in_group
    ):
        # Someone who keeps at the limit would otherwise be told on every message.
        in_an_hour = await inbox.count_recent(tx, update, period=timedelta(hours=1))
        if in_an_hour <= 3 * MESSAGES_A_MINUTE:
            with speaking(await language_at(tx, incoming.bot_id)):
                text = _(
                    "The limit is {limit} messages a minute. Wait a little.",
                    limit=MESSAGES_A_MINUTE,
                )
            await reply_to(tx, incoming, text, member=None)
    return count <= MESSAGES_A_MINUTE


async def turn_away(tx: Transaction, incoming: Incoming) -> str:
    """Returns the toast for a press."""
    if incoming.channel is Channel.TELEGRAM and incoming.bot_id is None:
        theirs = select(Member.department_id).where(
            Member.telegram_id == int(incoming.sender), Member.active
        )
        if moved := await tx.first(select(Department).where(Department.id.in_(theirs))):
            with speaking(moved.options.language):
                directions = await other_bot(tx, moved)
            if not incoming.button and not incoming.in_group:
                await reply_to(tx, incoming, directions, member=None)
            return directions
    numbers = {d.options.emergency_number for d in await departments_behind(tx, incoming)}
    number = numbers.pop() if len(numbers) == 1 else ""
    with speaking(await language_at(tx, incoming.bot_id)):
        refusal = _("Hello. This service is only for members of the fire department.")
        if incoming.channel is Channel.TELEGRAM and incoming.button:
            return refusal
        lines = [
            refusal,
            _("In an emergency, call {number}.", number=number)
            if number
            else _("In an emergency, call your emergency number."),
        ]
        if incoming.channel is Channel.TELEGRAM and not incoming.in_group:
            lines += [
                "",
                _("If you are a member, share your number below or ask for an invitation."),
            ]
            message = Message(lines, contact_key=_("📱 Share my number"))
            await reply_to(tx, incoming, message, member=None)
        elif not incoming.in_group and await paid_replies_today(tx) < PAID_REPLIES_A_DAY:
            await reply_to(tx, incoming, Message(lines), member=None)
    return ""


async def paid_replies_today(tx: Transaction) -> int:
    return await tx.count(
        Notice,
        Notice.department_id.is_(None),
        Notice.channel.in_([*PAID_CHANNELS, Channel.MODEM]),
        Notice.created_at > tx.now - timedelta(days=1),
    )
