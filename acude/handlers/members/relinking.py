"""Approving or refusing another Telegram account's claim to be a member."""

from acude.errors import NotAllowedError
from acude.handlers.core.chat import Chat
from acude.handlers.core.message import Bold, Message, button
from acude.handlers.core.registry import on_button, wording
from acude.handlers.members.enrolment import send_test_page
from acude.i18n import _
from acude.people.relinking import LINK_ASKED, LINK_REPLACED, answer_link_request
from acude.people.tables import LinkRequest, Member
from acude.storage.outbox import Channel, Notice
from acude.storage.transaction import Transaction


@wording(LINK_ASKED)
async def word_request(tx: Transaction, notice: Notice) -> Message | None:
    request = await tx.get(LinkRequest, notice.payload["request"])
    if request is None:
        return None
    name = (await tx.load(Member, request.member_id)).name
    about = request.id, request.telegram_id
    return Message(
        [
            Bold(_("📱 Another Telegram account has the number of {name}", name=name)),
            _("If you approve, it gets their pages and roles. Check in person that it is them."),
        ],
        [
            [
                button(_("Approve"), "relink", *about, True, style="success"),
                button(_("It is someone else"), "relink", *about, False, style="danger"),
            ]
        ],
    )


@wording(LINK_REPLACED)
async def word_replaced(tx: Transaction, notice: Notice) -> Message:
    name = (await tx.load(Member, notice.payload["member"])).name
    return Message(
        [
            Bold(_("⚠️ Pages will no longer come to this chat")),
            _(
                "Another Telegram account is now linked as {name}. If it is not yours, "
                "tell your chief at once.",
                name=name,
            ),
        ]
    )


@on_button("relink")
async def answer_request(chat: Chat, request_id: int, telegram_id: int, approve: bool) -> None:
    if chat.incoming.channel is not Channel.TELEGRAM:
        raise NotAllowedError(_("That button no longer works. Send /active to see the calls."))
    member = await answer_link_request(
        chat.tx, chat.actor, request_id=request_id, telegram_id=telegram_id, approve=approve
    )
    if approve:
        await send_test_page(chat.tx, member)
        said = _("✅ {name} now uses the new account.", name=member.name)
    else:
        said = _("Refused. If {name} has another number now, change it.", name=member.name)
    await chat.reply(said, in_place=True)
