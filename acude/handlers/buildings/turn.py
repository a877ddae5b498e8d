"""One turn of a conversation with an occupant."""

from dataclasses import dataclass

from sqlalchemy import select

from acude.buildings import notices
from acude.buildings.occupants import occupant_for
from acude.buildings.tables import Occupant
from acude.handlers.core.chat import REPLY
from acude.handlers.core.identity import memberships_of
from acude.handlers.core.message import Message
from acude.handlers.core.tables import Conversation
from acude.handlers.members.visitors import Visit
from acude.storage.outbox import Outgoing, enqueue


@dataclass(frozen=True)
class Turn:
    visit: Visit
    occupant: Occupant

    async def begin(self) -> None:
        await self.visit.tx.lock(self.occupant.department_id)
        self.occupant.seen_at = self.visit.tx.now

    async def is_asked_as_member(self) -> bool:
        """Whether the bot has asked them something else since, such as a call's address."""
        return bool(self.occupant.typing) and any(c.prompt for c in await self._conversations())

    async def drop_members_question(self) -> None:
        for conversation in await self._conversations():
            conversation.prompt = []

    async def _conversations(self) -> list[Conversation]:
        tx = self.visit.tx
        ids = [member.id for member in await memberships_of(tx, self.visit.incoming)]
        return await tx.all(select(Conversation).where(Conversation.member_id.in_(ids)))

    async def reply(self, message: Message | str) -> None:
        """Ahead of the guidance that may be queued for hundreds."""
        content = Message([message]) if isinstance(message, str) else message
        reply = Outgoing(
            department_id=self.occupant.department_id,
            kind=REPLY,
            payload=content.to_json(),
            channel=self.occupant.channel,
            address=self.occupant.address,
            priority=notices.WORDS - 1,
        )
        await enqueue(self.visit.tx, [reply])


async def occupant_in(visit: Visit, department_id: int) -> Occupant:
    tx, incoming = visit.tx, visit.incoming
    await tx.lock(department_id)
    members = [m for m in await memberships_of(tx, incoming) if m.department_id == department_id]
    occupant = await occupant_for(
        tx,
        department_id,
        channel=incoming.channel,
        address=incoming.address,
        name=f"{incoming.first_name} {incoming.last_name}",
        member_id=members[0].id if members else None,
    )
    occupant.typing = None
    return occupant
