"""User names, one-time links and the sessions they open. There is never a default password."""

from datetime import timedelta
from itertools import count

from sqlalchemy import delete, select

from acude.errors import ConflictError, NotFoundError
from acude.i18n import _
from acude.people.actors import Actor, actor_for, record
from acude.people.roles import Permission
from acude.people.secrets import hash_secret, new_secret
from acude.people.tables import Account, Member, PanelSession
from acude.settings import Settings
from acude.storage.transaction import Transaction
from acude.text import words

CHANNEL = "panel"
# A link that someone asks for is opened at once; one that a chief hands over may wait.
OWN_LINK_MINUTES = 15
GIVEN_LINK_DAYS = 3
SESSION_IDLE = timedelta(days=30)
_PARTICLES = {"de", "del", "la", "las", "los", "da", "dos", "van", "von"}


def panel_address(settings: Settings, *, port: int = 8000) -> str:
    return settings.public_url or f"http://127.0.0.1:{port}"


def link_path(secret: str) -> str:
    return f"/panel/enter/{secret}"


def plain_username(first_name: str, last_name: str) -> str:
    """The initial and the first surname: "María José de la Peña Soto" is mpena."""
    given = "".join(words(first_name))
    surnames = ["".join(words(part)) for part in last_name.split()]
    surname = next((part for part in surnames if part and part not in _PARTICLES), "")
    return (given[:1] + surname if surname else given)[:30] or "user"


async def account_of(tx: Transaction, member_id: int) -> Account | None:
    return await tx.first(select(Account).where(Account.member_id == member_id))


async def open_account(tx: Transaction, member: Member) -> Account:
    """Theirs, made if they have none."""
    if account := await account_of(tx, member.id):
        return account
    # Names are shared by all departments, so this turn is nobody's in particular.
    await tx.lock(0)
    plain = plain_username(member.first_name, member.last_name)
    taken = set(await tx.all(select(Account.username).where(Account.username.startswith(plain))))
    names = (f"{plain}{number if number > 1 else ''}" for number in count(1))
    username = next(name for name in names if name not in taken)
    return await tx.create(
        Account(department_id=member.department_id, member_id=member.id, username=username)
    )


async def _own_or_administered(tx: Transaction, actor: Actor, member_id: int) -> Member:
    if member_id != actor.member_id:
        actor.require(Permission.ADMINISTER)
    return await tx.find(Member, member_id, department_id=actor.department.id)


async def make_sign_in_link(tx: Transaction, actor: Actor, *, member_id: int) -> str:
    """The secret of a one-time link. It voids the member's earlier one."""
    member = await _own_or_administered(tx, actor, member_id)
    if not member.active:
        raise ConflictError(_("{name} is disabled, and cannot be invited.", name=member.name))
    account, secret = await open_account(tx, member), new_secret()
    account.link_hash = hash_secret(secret)
    account.link_expires_at = tx.now + (
        timedelta(minutes=OWN_LINK_MINUTES)
        if member.id == actor.member_id
        else timedelta(days=GIVEN_LINK_DAYS)
    )
    record(tx, actor, "sign_in_link", member=member.id)
    return secret


async def account_behind_link(tx: Transaction, secret: str) -> Account:
    account = await tx.first(
        select(Account)
        .join(Member, Member.id == Account.member_id)
        .where(
            Account.link_hash == hash_secret(secret),
            Account.link_expires_at > tx.now,
            Member.active,
        )
    )
    if account is None:
        raise NotFoundError(
            _("That link was already used or has expired. Send /panel to the bot for a new one.")
        )
    return account


async def account_named(tx: Transaction, username: str) -> Account | None:
    return await tx.first(
        select(Account)
        .join(Member, Member.id == Account.member_id)
        .where(Account.username == "".join(words(username)), Member.active)
    )


async def enter_by_link(
    tx: Transaction, *, secret: str, browser: str, password_hash: str | None
) -> str:
    """Uses the link up, and returns the new session's secret."""
    account = await account_behind_link(tx, secret)
    account.link_hash = account.link_expires_at = None
    member = await tx.load(Member, account.member_id)
    if password_hash:
        await set_password(tx, await actor_for(tx, member, channel=CHANNEL), account, password_hash)
    return await start_session(tx, member, browser=browser, how="link")


async def set_password(
    tx: Transaction, actor: Actor, account: Account, password_hash: str, *, keeping: int = 0
) -> None:
    """Whoever knew the old one is signed out, except from the session that is kept."""
    await _own_or_administered(tx, actor, account.member_id)
    if account.password_hash:
        await tx.execute(
            delete(PanelSession).where(
                PanelSession.member_id == account.member_id, PanelSession.id != keeping
            )
        )
    account.password_hash = password_hash
    record(tx, actor, "password_set")


async def start_session(tx: Transaction, member: Member, *, browser: str, how: str) -> str:
    secret = new_secret()
    tx.add(
        PanelSession(
            department_id=member.department_id,
            member_id=member.id,
            secret_hash=hash_secret(secret),
            browser=browser,
            created_at=tx.now,
            seen_at=tx.now,
        )
    )
    record(tx, await actor_for(tx, member, channel=CHANNEL), "signed_in", how=how)
    return secret


async def find_session(tx: Transaction, secret: str) -> tuple[PanelSession, Member] | None:
    found = await tx.execute(
        select(PanelSession, Member)
        .join(Member, Member.id == PanelSession.member_id)
        .where(
            PanelSession.secret_hash == hash_secret(secret),
            PanelSession.seen_at > tx.now - SESSION_IDLE,
            Member.active,
        )
    )
    return next(((session, member) for session, member in found), None)


async def sessions_of(tx: Transaction, member_id: int) -> list[PanelSession]:
    return await tx.all(
        select(PanelSession)
        .where(PanelSession.member_id == member_id, PanelSession.seen_at > tx.now - SESSION_IDLE)
        .order_by(PanelSession.id.desc())
    )


async def end_session(tx: Transaction, actor: Actor, *, session_id: int) -> None:
    session = await tx.find(PanelSession, session_id, department_id=actor.department.id)
    await _own_or_administered(tx, actor, session.member_id)
    await tx.delete(session)
    record(tx, actor, "signed_out", member=session.member_id)


async def revoke_access(tx: Transaction, actor: Actor, *, member_id: int) -> None:
    """For a lost phone or a leaked password: only a new link lets them in again."""
    member = await _own_or_administered(tx, actor, member_id)
    await tx.execute(delete(PanelSession).where(PanelSession.member_id == member.id))
    if account := await account_of(tx, member.id):
        account.password_hash = account.link_hash = account.link_expires_at = None
    record(tx, actor, "access_revoked", member=member.id)
