"""Noticing that two calls are about the same place."""

import re

from sqlalchemy import select

from acude.dispatch.core.sites import site_of
from acude.dispatch.core.states import OPEN
from acude.dispatch.core.tables import Incident
from acude.geo.points import distance_m
from acude.storage.fence import Feature, optional
from acude.storage.transaction import Transaction
from acude.text import fold, words

_BETWEEN_STREETS = re.compile(r"[/&]|\b(?:con|y|e|esq|esquina|and)\b")
_SAYS_NOTHING = {"av", "avda", "avenida", "calle", "pasaje", "pje", "psje", "n", "no", "nro", "de"}
# Two callers see one fire from different corners of its block.
NEAR_M = 200
_MOST_DOUBT_M = 300


def place_key(address: str) -> frozenset[tuple[str, ...]]:
    """The same for "Prat / Freire" and "av. freire con prat"."""
    streets = (
        tuple(word for word in words(part) if word not in _SAYS_NOTHING)
        for part in _BETWEEN_STREETS.split(fold(address))
    )
    return frozenset(street for street in streets if street)


def _is_near(one: Incident, other: Incident) -> bool:
    if one.position is None or other.position is None:
        return False
    doubt = min(site_of(one).radius_m + site_of(other).radius_m, _MOST_DOUBT_M)
    return distance_m(one.position, other.position) <= NEAR_M + doubt


@optional(Feature.MAP, list)
async def calls_at_same_place(tx: Transaction, incident: Incident) -> list[Incident]:
    """Other open calls with this address or close by, oldest first."""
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
    return [
        other for other in others if place_key(other.address) == key or _is_near(incident, other)
    ]
