"""Noticing that two calls are about the same place."""

import re

from sqlalchemy import select

from acude.dispatch.states import OPEN
from acude.dispatch.tables import Incident
from acude.storage.transaction import Transaction
from acude.text import fold, words

_BETWEEN_STREETS = re.compile(r"[/&]|\b(?:con|y|e|esq|esquina|and)\b")
_SAYS_NOTHING = {"av", "avda", "avenida", "calle", "pasaje", "pje", "psje", "n", "no", "nro", "de"}


def place_key(address: str) -> frozenset[tuple[str, ...]]:
    """The same for "Prat / Freire" and "av. freire con prat"."""
    streets = (
        tuple(word for word in words(part) if word not in _SAYS_NOTHING)
        for part in _BETWEEN_STREETS.split(fold(address))
    )
    return frozenset(street for street in streets if street)


async def calls_at_same_place(tx: Transaction, incident: Incident) -> list[Incident]:
    """Other open calls with this address, oldest first."""
    key = place_key(incident.address)
    if not key:
        return []
    others = await tx.all(
        select(Incident)
        .where(
            Incident.department_id == incident.department_id,
            Incident.state.in_(OPEN),
            Incident.id != incident.id,
        )
        .order_by(Incident.id)
    )
    return [other for other in others if place_key(other.address) == key]
