"""The notice board, which every member can read."""

from collections.abc import Mapping

from sqlalchemy import select

from acude.errors import ConflictError, InvalidError
from acude.i18n import _
from acude.people.actors import Actor, record
from acude.people.roles import Permission
from acude.people.tables import Posting
from acude.storage.transaction import Transaction
from acude.text import one_line, within

MOST_BY_HAND = 20


async def postings(tx: Transaction, department_id: int) -> list[Posting]:
    """What is on the board, the newest first."""
    return await tx.all(
        select(Posting)
        .where(Posting.department_id == department_id, Posting.removed_at.is_(None))
        .order_by(Posting.posted_at.desc(), Posting.id.desc())
    )


async def post(tx: Transaction, actor: Actor, *, text: str) -> Posting:
    actor.require(Permission.ADMINISTER)
    text = within(one_line(text), 300, name=_("The notice"))
    if not text:
        raise InvalidError(_("{name} is empty.", name=_("The notice")))
    if sum(not posting.key for posting in await postings(tx, actor.department.id)) >= MOST_BY_HAND:
        raise ConflictError(
            _(
                "The board holds {limit} notices. Take one down first.",
                limit=MOST_BY_HAND,
            )
        )
    posting = await tx.create(
        Posting(department_id=actor.department.id, text=text, posted_at=tx.now)
    )
    record(tx, actor, "posted", posting=posting.id)
    return posting


async def take_down(tx: Transaction, actor: Actor, *, posting_id: int) -> None:
    actor.require(Permission.ADMINISTER)
    posting = await tx.find(Posting, posting_id, department_id=actor.department.id)
    posting.removed_at = posting.removed_at or tx.now
    record(tx, actor, "posting_removed", posting=posting.id)


async def keep_posted(
    tx: Transaction, department_id: int, topic: str, texts: Mapping[int, str | None]
) -> None:
    """Put up, reword or, for None, take down the notice about each of a topic's subjects."""
    up = {posting.key: posting for posting in await postings(tx, department_id)}
    for subject, text in texts.items():
        key = f"{topic}:{subject}"
        if key in up and text:
            up[key].text = text
        elif key in up:
            up[key].removed_at = tx.now
        elif text:
            tx.add(Posting(department_id=department_id, key=key, text=text, posted_at=tx.now))
