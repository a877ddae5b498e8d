"""The addresses with which a television shows the station screen."""

import secrets

from sqlalchemy import select

from acude.people.actors import Actor, record
from acude.people.roles import Permission
from acude.people.secrets import hash_secret
from acude.people.tables import Screen
from acude.storage.transaction import Transaction

# It is typed with a remote control: 80 bits, in characters that do not look alike.
_ALPHABET = "abcdefghijkmnpqrstuvwxyz23456789"
_LENGTH = 16


async def all_screens(tx: Transaction, department_id: int) -> list[Screen]:
    return await tx.all(
        select(Screen).where(Screen.department_id == department_id).order_by(Screen.id)
    )


def renew_screen(tx: Transaction, actor: Actor, screen: Screen) -> str:
    """Its new secret, which voids the old one and cannot be shown again."""
    actor.require(Permission.ADMINISTER)
    secret = "".join(secrets.choice(_ALPHABET) for _position in range(_LENGTH))
    screen.secret_hash = hash_secret(secret)
    record(tx, actor, "screen_address", screen=screen.id)
    return secret


async def find_screen(tx: Transaction, secret: str) -> Screen | None:
    return await tx.first(select(Screen).where(Screen.secret_hash == hash_secret(secret.lower())))
