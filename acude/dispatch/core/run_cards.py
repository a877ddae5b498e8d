"""What a call should get, by its type, its alarm level and its sector."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from enum import IntEnum

from sqlalchemy import or_, select

from acude.dispatch.core.call_types import is_within
from acude.dispatch.core.run_card_tables import RunCard
from acude.dispatch.core.tables import DEFAULT_MINIMUM_CREW, CallType, Incident
from acude.errors import InvalidError
from acude.i18n import _
from acude.storage.transaction import Transaction

MAX_LEVEL = 9


class Breadth(IntEnum):
    """Past the last level that has a card, each further one widens the call."""

    CARD = 0
    FULL_STATION = 1
    GENERAL_ALARM = 2


@dataclass(frozen=True)
class Response:
    units: Mapping[str, int]
    minimum_crew: int
    breadth: Breadth = Breadth.CARD


# A card, and the code of the family that it is for.
Coded = tuple[RunCard, str | None]


def check_level(level: int) -> int:
    if not 1 <= level <= MAX_LEVEL:
        raise InvalidError(_("Alarm levels go from 1 to {limit}.", limit=MAX_LEVEL))
    return level


def _applied(response: Response, card: RunCard | None) -> Response:
    if card is None:
        return response
    units = Counter(card.units) + Counter(response.units if card.adds else {})
    crew = response.minimum_crew if card.minimum_crew is None else card.minimum_crew
    return Response(dict(units), crew)


def response_at(level: int, call_type: CallType | None, cards: Sequence[Coded]) -> Response:
    """`cards` are the department's general ones and those of the call's sector."""
    code = call_type.code if call_type else ""
    fitting = [(card, family) for card, family in cards if not family or is_within(code, family)]
    # The narrowest family comes last, and so wins.
    fitting.sort(key=lambda pair: len(pair[1] or ""))
    general = {card.level: card for card, _family in fitting if card.sector_id is None}
    local = {card.level: card for card, _family in fitting if card.sector_id}
    response = Response({}, DEFAULT_MINIMUM_CREW)
    if call_type:
        response = Response(call_type.run_card, call_type.minimum_crew)

    # What a sector adds at one level, it still adds at the next.
    extra = Counter[str]()
    crew = 0
    for step in range(1, level + 1):
        response = _applied(response, general.get(step))
        if card := local.get(step):
            if card.adds:
                extra += Counter(card.units)
                crew = card.minimum_crew or crew
            else:
                response, extra, crew = _applied(response, card), Counter(), 0
    beyond = level - max([1, *general, *local])
    return replace(
        response,
        units=dict(Counter(response.units) + extra),
        minimum_crew=max(response.minimum_crew, crew),
        breadth=Breadth(min(max(beyond, 0), Breadth.GENERAL_ALARM)),
    )


async def response_for(tx: Transaction, incident: Incident, level: int | None = None) -> Response:
    level = min(level or incident.alarm_level, MAX_LEVEL)
    sector_id = (incident.stored_site or {}).get("sector_id")
    key = ("response", incident.call_type_id, sector_id, level, incident.department_id)
    return await tx.remembered(key, lambda: _read_response(tx, incident, level, sector_id))


async def _read_response(
    tx: Transaction, incident: Incident, level: int, sector_id: int | None
) -> Response:
    call_type = await tx.load(CallType, incident.call_type_id) if incident.call_type_id else None
    cards: list[Coded] = []
    if level > 1 or sector_id:
        rows = await tx.execute(
            select(RunCard, CallType.code)
            .outerjoin(CallType, CallType.id == RunCard.call_type_id)
            .where(RunCard.department_id == incident.department_id, RunCard.active)
            .where(or_(RunCard.sector_id.is_(None), RunCard.sector_id == sector_id))
        )
        cards = [(card, code) for card, code in rows]
    return response_at(level, call_type, cards)


async def all_run_cards(tx: Transaction, department_id: int) -> list[RunCard]:
    return await tx.all(select(RunCard).where(RunCard.department_id == department_id))
