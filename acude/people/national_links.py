"""The secrets that open the national view. Only a command on the server makes one."""

from sqlalchemy import select

from acude.errors import InvalidError, NotFoundError
from acude.i18n import _
from acude.people.secrets import hash_secret, new_secret
from acude.people.tables import NationalLink
from acude.storage.transaction import Transaction
from acude.text import fold, one_line, within


def national_path(secret: str) -> str:
    return f"/national/{secret}"


async def all_national_links(tx: Transaction) -> list[NationalLink]:
    return await tx.all(select(NationalLink).order_by(NationalLink.id))


async def _named(tx: Transaction, name: str) -> NationalLink | None:
    return next((row for row in await all_national_links(tx) if fold(row.name) == fold(name)), None)


async def make_national_link(tx: Transaction, name: str) -> str:
    """Its secret, which voids any earlier one of that name and cannot be shown again."""
    name, secret = within(one_line(name), 120, name=_("Name")), new_secret()
    if not name:
        raise InvalidError(_("{name} is empty.", name=_("Name")))
    link = await _named(tx, name) or NationalLink(name=name)
    link.secret_hash, link.created_at = hash_secret(secret), tx.now
    tx.add(link)
    return secret


async def revoke_national_link(tx: Transaction, name: str) -> None:
    link = await _named(tx, one_line(name))
    if link is None:
        raise NotFoundError(_("There is no link named “{name}”.", name=name))
    await tx.delete(link)


async def opens_national_view(tx: Transaction, secret: str) -> bool:
    return bool(await tx.count(NationalLink, NationalLink.secret_hash == hash_secret(secret)))
