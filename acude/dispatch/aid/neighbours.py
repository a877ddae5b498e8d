"""Choosing which department to ask, among hundreds."""

import math
from dataclasses import dataclass

from sqlalchemy import func, select

from acude.dispatch.aid.crossing import department_centres, other_departments
from acude.dispatch.aid.tables import AidRequest
from acude.dispatch.core.tables import Incident
from acude.errors import ConflictError, NotFoundError
from acude.geo.points import distance_m
from acude.i18n import _
from acude.storage.transaction import Transaction
from acude.text import fold, has_beginnings, shorten, words

_LAST_ASKED = 2
_NAMED_IN_A_REFUSAL = 6


@dataclass(frozen=True)
class Neighbour:
    id: int
    name: str
    # In a straight line from the incident, or else from our own stations.
    metres: float | None


async def neighbours_of(tx: Transaction, incident: Incident, search: str = "") -> list[Neighbour]:
    """The last two that were asked, then the nearest, then the rest by name."""
    ours, wanted = incident.department_id, words(search[:200])
    centres = await department_centres(tx)
    origin = incident.position or centres.get(ours)
    last_asked = await tx.all(
        select(AidRequest.helper_id)
        .where(AidRequest.department_id == ours)
        .group_by(AidRequest.helper_id)
        .order_by(func.max(AidRequest.id).desc())
        .limit(_LAST_ASKED)
    )

    def rank(other: Neighbour) -> tuple[int, float, str]:
        recency = last_asked.index(other.id) if other.id in last_asked else _LAST_ASKED
        return recency, math.inf if other.metres is None else other.metres, fold(other.name)

    found = (
        Neighbour(n, name, distance_m(origin, centres[n]) if origin and n in centres else None)
        for n, name in (await other_departments(tx, ours)).items()
        if has_beginnings(name, wanted)
    )
    return sorted(found, key=rank)


async def neighbour_named(tx: Transaction, incident: Incident, text: str) -> Neighbour:
    """By its whole name, or else by the beginnings of its words."""
    found = await neighbours_of(tx, incident, text) if words(text) else []
    found = [other for other in found if words(other.name) == words(text)] or found
    if not found:
        raise NotFoundError(_("No other department is named “{text}”.", text=shorten(text, 60)))
    if len(found) > 1:
        names = ", ".join(other.name for other in found[:_NAMED_IN_A_REFUSAL])
        raise ConflictError(
            _("“{text}” could be: {names}. Be more specific.", text=shorten(text, 60), names=names)
        )
    return found[0]
