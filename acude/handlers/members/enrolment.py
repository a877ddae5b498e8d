"""Joining: linking an account, making the chat loud, and trying it with a test page."""

import re
from datetime import timedelta

from acude.errors import InvalidError, NotFoundError
from acude.handlers.core.chat import Chat, reply_to
from acude.handlers.core.incoming import Incoming
from acude.handlers.core.message import Bold, Button, Message, button
from acude.handlers.core.registry import command, on_button, wording
from acude.handlers.members.strangers import language_at, other_bot
from acude.i18n import N_, _, speaking
from acude.people.actors import record
from acude.people.enrolment import accept_invitation, link_by_phone
from acude.people.reach import address_on
from acude.people.roles import Role, name_roles
from acude.people.tables import Department, Member
from acude.storage.outbox import Channel, Notice, Outgoing, Priority, enqueue
from acude.storage.transaction import Transaction

TEST_PAGE = "test_page"
TIME_TO_LOCK_THE_PHONE = timedelta(seconds=10)

# The start link itself, or the whole address pasted into the chat.
_INVITATION = re.compile(r"(?:/start(?:@\w+)?\s+|\S*t\.me/\w+\?start=)([\w-]{1,64})", re.IGNORECASE)


def is_enrolling(incoming: Incoming) -> bool:
    private = incoming.channel is Channel.TELEGRAM and not incoming.in_group
    return private and (incoming.shares_contact or bool(_INVITATION.fullmatch(incoming.text)))


async def enrol(tx: Transaction, incoming: Incoming) -> None:
    with speaking(await language_at(tx, incoming.bot_id)):
        members = await _link(tx, incoming)
    for member in members:
        department = await tx.load(Department, member.department_id)
        with speaking(department.options.language):
            await reply_to(tx, incoming, _welcome(member, department, "Telegram"), member=member)
    if members:
        await send_test_page(tx, members[0])


async def _link(tx: Transaction, incoming: Incoming) -> list[Member]:
    telegram_id = int(incoming.sender)
    if invitation := _INVITATION.fullmatch(incoming.text):
        member = await accept_invitation(
            tx,
            secret=invitation[1],
            telegram_id=telegram_id,
            first_name=incoming.first_name,
            last_name=incoming.last_name,
        )
        department = await tx.load(Department, member.department_id)
        if not incoming.reaches(department):
            # Refusing rolls the link back, so that it still works at the right bot.
            raise InvalidError(await other_bot(tx, department, start=invitation[1]))
        return [member]
    if incoming.own_phone is None:
        raise InvalidError(_("That contact is not yours. Send /start and use the button below."))
    members, waiting = await link_by_phone(
        tx, incoming.bot_id, phone=incoming.own_phone, telegram_id=telegram_id
    )
    if waiting:
        said = _(
            "That number is linked to another Telegram account. I have asked it and the chiefs; "
            "when one approves, you will get a test page here."
        )
        await reply_to(tx, incoming, Message([said], contact_key=""), member=None)
    elif not members:
        raise NotFoundError(
            _("Your number is not on the roster. Ask your chief for an invitation.")
        )
    return members


async def welcome_on_whatsapp(chat: Chat) -> None:
    """There is nothing to link: WhatsApp vouches for the number that is on the roster."""
    await chat.reply(_welcome(chat.member, chat.actor.department, "WhatsApp"))
    await send_test_page(chat.tx, chat.member, channel=Channel.WHATSAPP)


def _welcome(member: Member, department: Department, app: str) -> Message:
    lines = [
        Bold(_("Welcome, {name}", name=member.first_name)),
        _(
            "You are now linked to {department} as {roles}.",
            department=department.name,
            roles=name_roles(member.roles),
        ),
        "",
        *_sound_steps(app),
    ]
    if member.has_role(Role.CHIEF):
        lines += ["", _("Next: /invite your members, and take a call with /call.")]
    return Message(lines, contact_key="")


def _sound_steps(app: str) -> list[str]:
    return [
        Bold(_("🔔 Make this chat loud")),
        _("1. Tap my name above, then Notifications, then Customize."),
        _("2. Choose a long, loud sound that you use for nothing else."),
        _(
            "3. In the phone's settings, let Telegram through Do Not Disturb, and "
            "turn off its battery saving."
        ).replace("Telegram", app),
        _("I cannot ring a muted phone: keep your radio with you."),
    ]


async def send_test_page(
    tx: Transaction,
    member: Member,
    *,
    delay: timedelta = timedelta(0),
    channel: Channel = Channel.TELEGRAM,
) -> None:
    address = address_on(member, channel)
    if address is None:
        raise InvalidError(_("The test page is for Telegram or WhatsApp. Ask for it there."))
    notice = Outgoing(
        department_id=member.department_id,
        member_id=member.id,
        kind=TEST_PAGE,
        channel=channel,
        address=address,
        priority=Priority.REPLY,
        delay=delay,
        merge=True,
    )
    await enqueue(tx, [notice])


@wording(TEST_PAGE)
async def word_test_page(tx: Transaction, notice: Notice) -> Message:
    return Message(
        [
            Bold(_("🧪 TEST · not an emergency")),
            _("A real page will ring just like this. Would it wake you?"),
        ],
        [
            [
                button(_("Yes, it is loud"), "heard", True, style="success"),
                button(_("No"), "heard", False, style="danger"),
            ],
            [_test_again()],
        ],
    )


def _test_again() -> Button:
    return button(_("🔁 Again in 10 seconds"), "test")


@command("prueba", "test", N_("Check that a page rings"))
@on_button("test")
async def repeat_test(chat: Chat, _rest: str = "") -> None:
    channel = Channel.WHATSAPP if chat.incoming.channel is Channel.WHATSAPP else Channel.TELEGRAM
    await send_test_page(chat.tx, chat.member, delay=TIME_TO_LOCK_THE_PHONE, channel=channel)
    await chat.confirm(_("Lock your phone: the test comes in 10 seconds."))


@on_button("heard")
async def heard_test(chat: Chat, loud: bool) -> None:
    record(chat.tx, chat.actor, "test_page_answered", loud=loud)
    if loud:
        lines = [_("✅ You are ready. Send /help to see what else I do.")]
        if chat.tx.settings.ntfy_url or chat.tx.settings.pushover_token:
            lines.append(_("If you sleep with your phone muted, send /alarm."))
        await chat.reply(Message(lines), in_place=True)
    else:
        app = "WhatsApp" if chat.incoming.channel is Channel.WHATSAPP else "Telegram"
        await chat.reply(Message(_sound_steps(app), [[_test_again()]]), in_place=True)
