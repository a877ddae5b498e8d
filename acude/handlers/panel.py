"""A one-time link into the web panel."""

from acude.handlers.chat import Chat
from acude.handlers.message import Bold, Message
from acude.handlers.registry import command
from acude.i18n import N_, _
from acude.people import accounts


@command("panel", "panel", N_("A link into the web panel"))
async def send_link(chat: Chat, _rest: str) -> None:
    secret = await accounts.make_sign_in_link(chat.tx, chat.actor, member_id=chat.member.id)
    lines = [
        Bold(_("Your link to the panel")),
        accounts.panel_address(chat.tx.settings) + accounts.link_path(secret),
        _("It works once, for {minutes} minutes.", minutes=accounts.OWN_LINK_MINUTES),
        _("Do not forward it: whoever opens it comes in as you."),
    ]
    if not chat.tx.settings.public_url:
        lines.append(
            _("With no public address set, it opens only on the computer that runs Acude.")
        )
    await chat.reply(Message(lines))
