"""One turn of a conversation with a member."""

from dataclasses import dataclass, replace
from datetime import timedelta

from sqlalchemy import select, update

from acude.dispatch.core.tables import Callout, Card, Incident
from acude.errors import InvalidError, RefusalError
from acude.handlers.core.incoming import Incoming
from acude.handlers.core.message import Message
from acude.handlers.core.tables import Conversation
from acude.i18n import _
from acude.people.actors import Actor
from acude.people.tables import Department, Member
from acude.storage.outbox import Channel, Mode, Outgoing, Priority, behind_message, enqueue
from acude.storage.schema import Json
from acude.storage.transaction import Transaction

REPLY = "reply"
PROMPT_LIFETIME = timedelta(minutes=30)


@dataclass
class Chat:
    tx: Transaction
    incoming: Incoming
    actor: Actor
    member: Member
    # The same person in each of their departments.
    memberships: list[Member]
    # Shown for a moment after a press on Telegram.
    toast: str = ""

    @property
    def department_id(self) -> int:
        return self.member.department_id

    @property
    def pressed_message(self) -> str | None:
        """The message to edit in answer to a press, on a channel that can."""
        on_telegram = self.incoming.channel is Channel.TELEGRAM
        return self.incoming.about_message if on_telegram and self.incoming.button else None

    def require_private(self, refusal: type[RefusalError] = InvalidError) -> None:
        """For what a group's other readers must not see."""
        if self.incoming.in_group:
            raise refusal(_("Send me that one in a private chat."))

    async def reply(self, message: Message | str, *, in_place: bool = False) -> None:
        replacing = self.pressed_message if in_place else None
        signed = await self.signed(Message([message]) if isinstance(message, str) else message)
        await reply_to(self.tx, self.incoming, signed, member=self.member, replacing=replacing)

    async def signed(self, message: Message) -> Message:
        """Add the department's name, for someone who belongs to several."""
        if len(self.memberships) == 1 or self.incoming.in_group:
            return message
        name = (await self.tx.load(Department, self.department_id)).name
        return message if name in message.text else replace(message, lines=[*message.lines, name])

    async def reply_with(self, kind: str, payload: Json) -> None:
        """A reply that its `wording` words as it leaves, and that may so carry a drawing."""
        await queue_reply(self.tx, self.incoming, kind, payload, member=self.member)

    async def confirm(self, text: str) -> None:
        """A toast where there are toasts, and a reply elsewhere."""
        if self.pressed_message:
            self.toast = text
        else:
            await self.reply(text)

    async def quoted(self) -> Json:
        """What our message was about that the member replied to, or pressed; else nothing."""
        address, message = self.incoming.address, self.incoming.about_message
        bot_id = self.incoming.bot_id
        notice = await behind_message(self.tx, bot_id, address, message) if message else None
        return notice.payload if notice else {}

    async def quoted_incident(self) -> Incident | None:
        """The call whose card, page or news the member replied to."""
        tx, about = self.tx, await self.quoted()
        incident_id = about.get("incident")
        if "card" in about:
            incident_id = await tx.first(select(Card.incident_id).where(Card.id == about["card"]))
        elif "callout" in about:
            incident_id = (await tx.load(Callout, about["callout"])).incident_id
        incident = await tx.load(Incident, incident_id) if incident_id else None
        return incident if incident and incident.department_id == self.department_id else None

    async def conversation(self) -> Conversation:
        found = await self.tx.first(
            select(Conversation).where(Conversation.member_id == self.member.id)
        )
        return found or await self.tx.create(
            Conversation(department_id=self.department_id, member_id=self.member.id)
        )

    async def expect(self, prompt: str, *arguments: object, explicit: bool = True) -> None:
        """Wait for a typed reply, which goes to the handler that `on_prompt` has named so."""
        conversation = await self.conversation()
        conversation.prompt = [prompt, *map(str, arguments)]
        conversation.explicit = explicit
        conversation.asked_at = conversation.chosen_at = self.tx.now

    async def expect_nothing(self) -> None:
        await self.tx.execute(
            update(Conversation).where(Conversation.member_id == self.member.id).values(prompt=[])
        )

    async def awaited(self) -> Conversation | None:
        conversation = await self.tx.first(
            select(Conversation).where(
                Conversation.member_id == self.member.id,
                Conversation.asked_at > self.incoming.at - PROMPT_LIFETIME,
            )
        )
        return conversation if conversation and conversation.prompt else None


async def reply_to(
    tx: Transaction,
    incoming: Incoming,
    message: Message | str,
    *,
    member: Member | None,
    replacing: str | None = None,
) -> None:
    content = Message([message]) if isinstance(message, str) else message
    await queue_reply(tx, incoming, REPLY, content.to_json(), member=member, replacing=replacing)


async def queue_reply(
    tx: Transaction,
    incoming: Incoming,
    kind: str,
    payload: Json,
    *,
    member: Member | None,
    replacing: str | None = None,
    slot: str | None = None,
) -> None:
    if incoming.channel is Channel.VOICE or incoming.is_live_update:
        return
    reply = Outgoing(
        department_id=member.department_id if member else None,
        member_id=member.id if member and not incoming.in_group else None,
        bot_id=incoming.bot_id,
        kind=kind,
        payload=payload | {"in_topic": incoming.topic} if incoming.in_group else payload,
        channel=incoming.channel,
        address=incoming.address,
        priority=Priority.REPLY if member else Priority.STRANGER,
        mode=Mode.EDIT if replacing else Mode.SEND,
        provider_id=replacing,
        slot=slot,
    )
    await enqueue(tx, [reply])
