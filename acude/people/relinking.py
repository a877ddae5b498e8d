"""Replacing a member's Telegram account with another that has their phone number.

Phone companies give old numbers to new people, so the number alone does not prove who it is.
"""

from datetime import timedelta

from sqlalchemy import delete, select

from acude.errors import ConflictError
from acude.i18n import _
from acude.people.actors import Actor, actor_for, record
from acude.people.members import members_with_role
from acude.people.reach import notify
from acude.people.roles import Permission, Role
from acude.people.tables import LinkRequest, Member
from acude.storage.outbox import Channel, Outgoing, Priority, enqueue
from acude.storage.transaction import Transaction

LINK_ASKED, LINK_REPLACED = "link_asked", "link_replaced"
REQUEST_LASTS = timedelta(days=3)


async def linked_member(tx: Transaction, department_id: int, telegram_id: int) -> Member | None:
    return await tx.first(
        select(Member).where(
            Member.department_id == department_id, Member.telegram_id == telegram_id
        )
    )


async def link(tx: Transaction, member: Member, telegram_id: int, *, how: str) -> None:
    """Make that account the member's, and tell the one that it replaces."""
    actor = await actor_for(tx, member, channel=Channel.TELEGRAM)
    if member.telegram_id not in (None, telegram_id) and not member.telegram_blocked:
        farewell = Outgoing(
            department_id=member.department_id,
            kind=LINK_REPLACED,
            payload={"member": member.id},
            channel=Channel.TELEGRAM,
            address=str(member.telegram_id),
            priority=Priority.ALERT,
        )
        await enqueue(tx, [farewell])
    member.telegram_id = telegram_id
    member.telegram_blocked = False
    await tx.execute(delete(LinkRequest).where(LinkRequest.member_id == member.id))
    record(tx, actor, "linked", how=how)


async def needs_approval(tx: Transaction, member: Member, telegram_id: int) -> bool:
    """Whether another account stands linked, and still works or may dispatch."""
    if member.telegram_id in (None, telegram_id):
        return False
    actor = await actor_for(tx, member, channel=Channel.TELEGRAM)
    has_power = actor.may(Permission.DISPATCH) or actor.may(Permission.ADMINISTER)
    return has_power or not member.telegram_blocked


async def ask_to_link(tx: Transaction, member: Member, telegram_id: int) -> None:
    """Ask the member's present account and the chiefs, once for each account that asks."""
    same = LinkRequest.member_id == member.id, LinkRequest.telegram_id == telegram_id
    if await tx.count(LinkRequest, *same, LinkRequest.expires_at > tx.now):
        return
    request = await tx.create(
        LinkRequest(
            department_id=member.department_id,
            member_id=member.id,
            telegram_id=telegram_id,
            expires_at=tx.now + REQUEST_LASTS,
        )
    )
    chiefs = await members_with_role(tx, member.department_id, Role.CHIEF)
    # By Telegram alone: a message to the member's number would reach whoever is asking.
    asked = dict.fromkeys([member, *chiefs])
    await notify(tx, asked, LINK_ASKED, {"request": request.id}, priority=Priority.REPLY)


async def answer_link_request(
    tx: Transaction, actor: Actor, *, request_id: int, telegram_id: int, approve: bool
) -> Member:
    """By a chief, or by the member from the account that is linked."""
    request = await tx.first(
        select(LinkRequest).where(
            LinkRequest.department_id == actor.department.id,
            LinkRequest.id == request_id,
            LinkRequest.telegram_id == telegram_id,
            LinkRequest.expires_at > tx.now,
        )
    )
    if request is None:
        raise ConflictError(_("That no longer needs an answer."))
    member = await tx.load(Member, request.member_id)
    if actor.member_id != member.id:
        actor.require(Permission.ADMINISTER)
    if not approve:
        await tx.delete(request)
    elif not member.active or await linked_member(tx, member.department_id, telegram_id):
        raise ConflictError(_("That no longer needs an answer."))
    else:
        await link(tx, member, telegram_id, how="approval")
    return member
