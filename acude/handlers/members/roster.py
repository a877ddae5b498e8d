"""Inviting members, and telling a chief whom a page would not reach."""

from acude.errors import NotFoundError
from acude.handlers.core.chat import Chat
from acude.handlers.core.message import Bold, Message, button, in_rows
from acude.handlers.core.phrases import listing
from acude.handlers.core.registry import command, on_button, wording
from acude.i18n import N_, _
from acude.people import reach
from acude.people.budget import spent_today
from acude.people.enrolment import INVITATION_DAYS, invitation_link, invite_member, whatsapp_link
from acude.people.members import active_members, search_members
from acude.people.roles import Permission
from acude.people.tables import Department, Member
from acude.storage.bots import bot_username
from acude.storage.outbox import Notice
from acude.storage.transaction import Transaction

_MOST_BUTTONS = 20


@command("invitar", "invite", N_("Make a member's invitation link"), shown_to=Permission.ENROL)
async def find_invitee(chat: Chat, name: str) -> None:
    chat.actor.require(Permission.ENROL)
    number = chat.tx.settings.twilio_whatsapp_from
    if number and not reach.has_telegram(chat.tx.settings, chat.actor.department):
        advice = _("Forward this to everyone. It works for those whose number is on the roster.")
        await chat.reply(Message([advice, whatsapp_link(number)]))
        return
    members = await active_members(chat.tx, chat.department_id)
    found = search_members(members, name) if name else [m for m in members if not m.telegram_id]
    if name and len(found) == 1:
        await send_invitation(chat, found[0].id)
    elif found:
        buttons = [button(member.name, "invite", member.id) for member in found[:_MOST_BUTTONS]]
        question = _("Whom? For someone else, send /invite and their name.")
        await chat.reply(Message([question], in_rows(buttons, 2)))
    elif name:
        raise NotFoundError(_("No member has the name or id “{text}”.", text=name[:60]))
    else:
        await chat.reply(_("Everyone on the roster is linked. To add people: acude import members"))


@on_button("invite")
async def send_invitation(chat: Chat, member_id: int) -> None:
    secret = await invite_member(chat.tx, chat.actor, member_id=member_id)
    member = await chat.tx.load(Member, member_id)
    username = await bot_username(chat.tx, chat.actor.department.bot_id)
    lines = [
        Bold(_("Invitation for {name}", name=member.name)),
        invitation_link(username, secret) if username else f"/start {secret}",
        _("Forward it to them alone. It works once, for {days} days.", days=INVITATION_DAYS),
    ]
    await chat.reply(Message(lines))


@command("miembros", "members", N_("Who can be paged, and who cannot"), shown_to=Permission.ENROL)
async def show_reach(chat: Chat, _rest: str) -> None:
    chat.actor.require(Permission.ENROL)
    members = await active_members(chat.tx, chat.department_id)
    unlinked = [m for m in members if not m.telegram_id or m.telegram_blocked]
    by_phone = [
        m for m in unlinked if reach.is_reachable(m, chat.tx.settings, chat.actor.department)
    ]
    groups = {
        _("🟡 Only by paid channels"): by_phone,
        _("📵 No way to reach"): [m for m in unlinked if m not in by_phone],
    }
    lines = [
        Bold(_("Active members: {count}", count=len(members))),
        _("🟢 On Telegram: {count}", count=len(members) - len(unlinked)),
        *(
            f"{title} ({len(who)}): {listing([m.name for m in who], 1500)}"
            for title, who in groups.items()
            if who
        ),
    ]
    if unlinked:
        lines += ["", _("They can open this bot and share their number, or you can /invite them.")]
    await chat.reply(Message(lines))


@wording(reach.MEMBER_BLOCKED)
async def word_blocked(tx: Transaction, notice: Notice) -> Message | None:
    members = await active_members(tx, notice.department_id or 0)
    blocked = [member.name for member in members if member.telegram_blocked]
    if not blocked:
        return None
    return Message(
        [
            Bold(_("📵 Telegram pages do not reach: {names}", names=listing(blocked, 1500))),
            _("They blocked the bot or never opened it. Ask them to open it and press Start."),
        ]
    )


@wording(reach.BUDGET_WARNING)
async def word_budget(tx: Transaction, notice: Notice) -> Message:
    department = await tx.load(Department, notice.department_id or 0)
    spent, budget = await spent_today(tx, department), department.options.daily_paid_messages
    if notice.payload["level"] == "spent":
        title = _("💸 Today's budget for paid messages is spent")
    else:
        title = _("💸 Today's budget for paid messages is running low")
    return Message(
        [
            Bold(title),
            _(
                "Used: {spent} of {budget}. Past that, only high-severity calls go by "
                "WhatsApp, SMS or voice.",
                spent=spent,
                budget=budget,
            ),
        ]
    )
