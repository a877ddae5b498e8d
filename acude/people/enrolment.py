"""Linking a member's Telegram account: by invitation, or by their own phone number."""

from datetime import timedelta

from sqlalchemy import select, update

from acude.errors import ConflictError, NotAllowedError, NotFoundError
from acude.i18n import _
from acude.people.actors import Actor, record
from acude.people.departments import served_by
from acude.people.phones import phone_key
from acude.people.relinking import ask_to_link, link, linked_member, needs_approval
from acude.people.roles import Permission, Role, in_order, permissions_of
from acude.people.secrets import hash_secret, new_secret
from acude.people.tables import Invitation, Member
from acude.storage.transaction import Transaction
from acude.text import one_line

INVITATION_DAYS = 7


def invitation_link(bot_username: str, secret: str) -> str:
    return f"https://t.me/{bot_username}?start={secret}"


async def invite_member(tx: Transaction, actor: Actor, *, member_id: int) -> str:
    """The secret of a one-time link. It voids the member's earlier ones."""
    actor.require(Permission.ENROL)
    member = await tx.find(Member, member_id, department_id=actor.department.id)
    if not member.active:
        raise ConflictError(_("{name} is disabled, and cannot be invited.", name=member.name))
    # Whoever holds the link becomes that member, so it must give the inviter nothing new.
    takes_over = member.telegram_id is not None and not actor.may(Permission.ADMINISTER)
    if takes_over or not permissions_of(member.roles, actor.department.grants) <= actor.permissions:
        raise NotAllowedError(_("Only a chief can invite {name}.", name=member.name))
    return await _invite(tx, actor, member.id)


async def invite_chief(tx: Transaction, actor: Actor) -> str:
    actor.require(Permission.ADMINISTER)
    return await _invite(tx, actor, None)


async def _invite(tx: Transaction, actor: Actor, member_id: int | None) -> str:
    await tx.execute(
        update(Invitation)
        .where(Invitation.department_id == actor.department.id, Invitation.member_id == member_id)
        .values(expires_at=tx.now)
    )
    secret = new_secret()
    tx.add(
        Invitation(
            department_id=actor.department.id,
            secret_hash=hash_secret(secret),
            member_id=member_id,
            expires_at=tx.now + timedelta(days=INVITATION_DAYS),
        )
    )
    record(tx, actor, "invited", member=member_id)
    return secret


async def accept_invitation(
    tx: Transaction, *, secret: str, telegram_id: int, first_name: str, last_name: str
) -> Member:
    invitation = await tx.first(
        select(Invitation).where(Invitation.secret_hash == hash_secret(secret)).with_for_update()
    )
    void = NotFoundError(_("That invitation was already used or has expired. Ask for a new one."))
    if invitation is None or invitation.used_at or invitation.expires_at <= tx.now:
        raise void
    await tx.lock(invitation.department_id)
    linked = await linked_member(tx, invitation.department_id, telegram_id)
    if invitation.member_id is None:
        member = linked or await tx.create(
            Member(
                department_id=invitation.department_id,
                first_name=one_line(first_name),
                last_name=one_line(last_name),
                roles=[],
            )
        )
        member.roles = in_order([*member.roles, Role.CHIEF])
        member.active = True
    else:
        member = await tx.load(Member, invitation.member_id)
        if not member.active:
            raise void
        if linked and linked is not member:
            raise ConflictError(
                _(
                    "This link is for {name}, and you are linked as {other}. Forward it to them.",
                    name=member.name,
                    other=linked.name,
                )
            )
    invitation.used_at = tx.now
    await link(tx, member, telegram_id, how="invitation")
    return member


async def link_by_phone(
    tx: Transaction, bot_id: int | None, *, phone: str, telegram_id: int
) -> tuple[list[Member], list[Member]]:
    """Returns the memberships now linked, and those that wait for approval.

    `phone` must be one that Telegram vouches for.
    """
    owners = await tx.all(
        select(Member)
        .where(Member.phone_key == phone_key(phone), Member.active, served_by(bot_id, Member))
        .order_by(Member.id)
    )
    waiting = []
    for member in owners:
        await tx.lock(member.department_id)
        linked = await linked_member(tx, member.department_id, telegram_id)
        if linked is None and await needs_approval(tx, member, telegram_id):
            await ask_to_link(tx, member, telegram_id)
            waiting.append(member)
            continue
        if linked and linked is not member:
            await _absorb(tx, linked, into=member)
        await link(tx, member, telegram_id, how="contact")
    return [member for member in owners if member not in waiting], waiting


async def _absorb(tx: Transaction, linked: Member, *, into: Member) -> None:
    """The first chief joins before the roster does, and so may stand in it twice."""
    if linked.ref or linked.phone or not linked.active:
        raise ConflictError(
            _(
                "That phone belongs to {name}, and you are linked as {other}. Tell your chief.",
                name=into.name,
                other=linked.name,
            )
        )
    into.roles = in_order([*into.roles, *linked.roles])
    linked.telegram_id = None
    linked.active = False
    await tx.flush()


def whatsapp_link(number: str) -> str:
    """Opens the chat with /start typed. It is the same for all, who are known by their numbers."""
    return f"https://wa.me/{number.lstrip('+')}?text=%2Fstart"
