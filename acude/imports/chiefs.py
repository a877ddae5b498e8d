"""Keeping an import from locking a department's chiefs out."""

from sqlalchemy import select

from acude.people.roles import Role
from acude.people.tables import Account, Member
from acude.storage.transaction import Transaction


async def signed_in_chiefs(tx: Transaction, department_id: int) -> set[int]:
    """The ids of the active chiefs who have linked a chat, or have an account in the panel."""
    has_account = Member.id.in_(select(Account.member_id))
    query = select(Member.id, Member.roles).where(
        Member.department_id == department_id,
        Member.active,
        Member.telegram_id.is_not(None) | Member.whatsapp_address.is_not(None) | has_account,
    )
    return {member_id for member_id, roles in await tx.execute(query) if Role.CHIEF in roles}
