"""A one-time link into the web panel."""

from acude.handlers.core.chat import Chat
from acude.handlers.core.message import Bold, Message
from acude.handlers.core.registry import command
from acude.i18n import N_, _
from acude.people import accounts
from acude.people.actors import actor_for


@command("panel", "panel", N_("A link into the web panel"))
async def send_link(chat: Chat, _rest: str) -> None:
    """One for each of their departments. Only chat can vouch that they are the same person."""
    lines: list[str] = [Bold(_("Your link to the panel"))]
    for member in chat.memberships:
        actor = await actor_for(chat.tx, member, channel=chat.actor.channel)
        secret = await accounts.make_sign_in_link(chat.tx, actor, member_id=member.id)
        lines += [actor.department.name] if len(chat.memberships) > 1 else []
        lines.append(accounts.panel_address(chat.tx.settings) + accounts.link_path(secret))
    lines += [
        _("It works once, for {minutes} minutes.", minutes=accounts.OWN_LINK_MINUTES),
        _("Do not forward it: whoever opens it comes in as you."),
    ]
    if not chat.tx.settings.public_url:
        lines.append(
            _("With no public address set, it opens only on the computer that runs Acude.")
        )
    await chat.reply(Message(lines))
