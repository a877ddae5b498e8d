"""How people who need not be members are heard: start links, buttons and free messages.

Whoever no handler here takes is turned away, as a stranger.
"""

import re
from collections.abc import Awaitable, Callable, Sequence
from dataclasses import dataclass
from datetime import timedelta

from acude.errors import InvalidError
from acude.handlers.core.chat import REPLY, queue_reply
from acude.handlers.core.incoming import Incoming
from acude.handlers.core.message import Message
from acude.handlers.core.registry import AnyHandler, Handler, convert_arguments, registering
from acude.handlers.members import strangers
from acude.handlers.members.enrolment import is_enrolling
from acude.i18n import _, speaking
from acude.storage import inbox
from acude.storage.outbox import Channel
from acude.storage.schema import Json
from acude.storage.transaction import Transaction

MESSAGES_A_MINUTE = 30
# For all visitors together, and apart from any department's budget, which is for pages.
PAID_REPLIES_A_DAY = 300

_START = re.compile(r"/start(?:@\w+)?\s+([a-z]+)(?:[-_]([\w-]{1,64}))?", re.ASCII | re.IGNORECASE)


@dataclass
class Visit:
    """One turn of a conversation with someone of whom only their address is known."""

    tx: Transaction
    incoming: Incoming
    is_member: bool
    # How many messages they sent in the last minute, counting this one; 0 for a member.
    recent: int
    toast: str = ""

    async def reply(self, message: Message | str) -> None:
        content = Message([message]) if isinstance(message, str) else message
        await self.reply_with(REPLY, content.to_json())

    async def reply_with(self, kind: str, payload: Json) -> None:
        """A reply that its `wording` words as it leaves."""
        if await can_reply(self.tx, self.incoming):
            await queue_reply(self.tx, self.incoming, kind, payload, member=None)


# Returns whether it took the message.
VisitorReader = Callable[[Visit], Awaitable[bool]]

STARTS: dict[str, Handler] = {}
BUTTONS: dict[str, Handler] = {}


def on_start(prefix: str) -> Callable[[AnyHandler], AnyHandler]:
    """For `/start prefix-rest` from anyone, member or not. The handler takes the visit and rest."""
    return registering(STARTS, prefix)


def on_visitor_button(verb: str) -> Callable[[AnyHandler], AnyHandler]:
    """As `on_button`, for a button that anyone may press, and whose arguments anyone may forge."""
    return registering(BUTTONS, verb)


async def can_reply(tx: Transaction, incoming: Incoming) -> bool:
    is_free = incoming.channel is Channel.TELEGRAM
    return is_free or await strangers.paid_replies_today(tx) < PAID_REPLIES_A_DAY


async def hear(
    tx: Transaction,
    update: inbox.Update,
    incoming: Incoming,
    readers: Sequence[VisitorReader],
    *,
    is_member: bool,
) -> Visit | None:
    """The visit, if a start link's handler, a button's or one of the readers has dealt with it."""
    if incoming.in_group or incoming.is_live_update or incoming.channel is Channel.VOICE:
        return None
    handler, arguments = _named_handler(incoming)
    is_invitation = is_enrolling(incoming) and not incoming.shares_contact
    if handler is None and (is_invitation or incoming.button is not None):
        return None
    recent = 0 if is_member else await inbox.count_recent(tx, update, period=timedelta(minutes=1))
    visit = Visit(tx, incoming, is_member, recent)
    if recent > MESSAGES_A_MINUTE:
        return visit
    with speaking(await strangers.language_at(tx, incoming.bot_id)):
        if handler:
            await handler(visit, *_converted(handler, arguments))
            return visit
        for reader in readers:
            if await reader(visit):
                return visit
    return None


def _named_handler(incoming: Incoming) -> tuple[Handler | None, list[str]]:
    if incoming.button is not None:
        verb, *arguments = incoming.button.split(":")[1:] or [""]
        return BUTTONS.get(verb), arguments
    if start := _START.fullmatch(incoming.text):
        return STARTS.get(start[1].lower()), [start[2] or ""]
    return None, []


def _converted(handler: Handler, arguments: list[str]) -> list[object]:
    try:
        return convert_arguments(handler, arguments)
    except (TypeError, ValueError):
        raise InvalidError(_("That no longer works. Send /start.")) from None
