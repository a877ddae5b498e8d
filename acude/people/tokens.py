"""Tokens with which other programs call the API."""

from collections.abc import Iterable

from sqlalchemy import select

from acude.errors import InvalidError, NotFoundError
from acude.i18n import _
from acude.people.actors import Actor, record
from acude.people.roles import GRANTS, Permission, Role
from acude.people.scopes import permissions_for, whole_scopes
from acude.people.secrets import hash_secret, new_secret
from acude.people.tables import ApiToken, Department
from acude.storage.transaction import Transaction
from acude.text import one_line, within


async def create_token(
    tx: Transaction,
    actor: Actor,
    *,
    name: str,
    permissions: Iterable[Permission] = GRANTS[Role.OPERATOR],
    scopes: Iterable[str] | None = None,
) -> str:
    """Unless told otherwise, the token may do what an operator may. It cannot be shown again."""
    actor.require(Permission.ADMINISTER)
    name = within(one_line(name), 120, name=_("Name"))
    if not name:
        raise InvalidError(_("The token needs a name."))
    if scopes is not None:
        scopes = whole_scopes(scopes)
        permissions = permissions_for(scopes)
    secret = f"acude_{new_secret()}"
    token = await tx.create(
        ApiToken(
            department_id=actor.department.id,
            name=name,
            secret_hash=hash_secret(secret),
            permissions=sorted({Permission.RESPOND, *permissions}),
            scopes=scopes or [],
            created_at=tx.now,
        )
    )
    record(tx, actor, "token_created", token=token.id)
    return secret


async def live_tokens(tx: Transaction, department_id: int) -> list[ApiToken]:
    return await tx.all(
        select(ApiToken)
        .where(ApiToken.department_id == department_id, ApiToken.revoked_at.is_(None))
        .order_by(ApiToken.id)
    )


async def revoke_tokens(tx: Transaction, actor: Actor, *, name: str) -> None:
    actor.require(Permission.ADMINISTER)
    tokens = [token for token in await live_tokens(tx, actor.department.id) if token.name == name]
    if not tokens:
        raise NotFoundError(_("There is no token named “{name}”.", name=name))
    for token in tokens:
        await revoke_token(tx, actor, token)


async def revoke_token(tx: Transaction, actor: Actor, token: ApiToken) -> None:
    actor.require(Permission.ADMINISTER)
    token.revoked_at = tx.now
    record(tx, actor, "token_revoked", token=token.id)


async def find_token(tx: Transaction, secret: str) -> ApiToken | None:
    return await tx.first(
        select(ApiToken).where(
            ApiToken.secret_hash == hash_secret(secret), ApiToken.revoked_at.is_(None)
        )
    )


async def token_actor(tx: Transaction, token: ApiToken) -> Actor:
    return Actor(
        department=await tx.load(Department, token.department_id),
        channel="api",
        permissions=frozenset(map(Permission, token.permissions)),
        token_id=token.id,
    )
