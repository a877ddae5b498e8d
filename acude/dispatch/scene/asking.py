"""Asking the operator for more units or people, and working out what that would send."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import timedelta

from sqlalchemy import select

from acude.dispatch.core.cards import operators_of, show_change
from acude.dispatch.core.run_cards import MAX_LEVEL, Breadth, response_for
from acude.dispatch.core.tables import Incident
from acude.dispatch.proposal.alarms import units_for_level, units_of_types
from acude.dispatch.proposal.selection import Selection
from acude.dispatch.scene import notices
from acude.dispatch.scene.access import attended_incident, require_command
from acude.dispatch.scene.tables import HelpRequest, Need
from acude.dispatch.scene.telling import tell_members
from acude.errors import ConflictError, NotFoundError
from acude.fleet.tables import UnitType
from acude.fleet.units import all_unit_types
from acude.i18n import _
from acude.people.actors import Actor, record, system_actor
from acude.storage.timers import Timer, set_timer
from acude.storage.transaction import Transaction
from acude.text import fold, words

REVIEW_TIMER = "run_card_review"
# Lets a new address be placed on the map first, since its sector may change the card.
_REVIEW_AFTER = timedelta(seconds=3)
_BREADTH_OF = {Need.STATION: Breadth.FULL_STATION, Need.GENERAL: Breadth.GENERAL_ALARM}
ALARMS = (Need.ALARM, Need.STATION, Need.GENERAL)


@dataclass(frozen=True)
class Plan:
    """What approving a request now would do."""

    level: int
    selection: Selection | None


async def open_requests(tx: Transaction, incident: Incident) -> list[HelpRequest]:
    return await tx.all(
        select(HelpRequest)
        .where(HelpRequest.incident_id == incident.id, HelpRequest.decided_at.is_(None))
        .order_by(HelpRequest.id)
    )


async def unit_type_named(tx: Transaction, department_id: int, text: str) -> UnitType:
    """By its code, or by the beginnings of its name's words."""
    types = await all_unit_types(tx, department_id)
    said = [
        word
        for word in words(text)
        if word not in ("otra", "otro", "un", "una", "carro", "another", "a", "an")
    ]
    coded = [kind for kind in types if fold(kind.code) == " ".join(said or words(text))]
    named = [
        kind
        for kind in types
        if said and all(any(word.startswith(start) for word in words(kind.name)) for start in said)
    ]
    if not coded and len(named) != 1:
        raise NotFoundError(
            _(
                "“{text}” is not one type of unit. There are: {names}.",
                text=text[:40],
                names=", ".join(f"{kind.code} ({kind.name})" for kind in types),
            )
        )
    return (coded or named)[0]


async def ask_for_help(
    tx: Transaction, actor: Actor, *, incident_id: int, need: Need, unit_types: Sequence[str] = ()
) -> HelpRequest:
    """Any crew may ask for units or for people; an alarm is the commander's, if there is one."""
    incident = await attended_incident(tx, actor, incident_id)
    if need is Need.RUN_CARD or (need in ALARMS and incident.commander_id):
        require_command(actor, incident)
    codes = [(await unit_type_named(tx, incident.department_id, n)).code for n in unit_types]
    if any((r.need, r.types) == (need, Counter(codes)) for r in await open_requests(tx, incident)):
        raise ConflictError(_("That has been asked for, and is waiting for the operator."))
    if need in ALARMS and await _level_for(tx, incident, need) == incident.alarm_level:
        raise ConflictError(_("The call is already at that alarm level or above."))
    names = await type_names(tx, incident.department_id, Counter(codes))
    record(tx, actor, f"asked_{need}", incident_id=incident.id, name=names)
    return await _put_to_operator(tx, incident, need, codes=codes, asked_by_id=actor.member_id)


async def type_names(tx: Transaction, department_id: int, counts: Mapping[str, int]) -> str:
    """Such as "2 × Pump, Tanker"."""
    names = {kind.code: kind.name for kind in await all_unit_types(tx, department_id)}
    return ", ".join(
        (f"{count} × " if count > 1 else "") + names.get(code, code)
        for code, count in counts.items()
    )


async def _put_to_operator(
    tx: Transaction,
    incident: Incident,
    need: Need,
    *,
    codes: Sequence[str] = (),
    asked_by_id: int | None = None,
) -> HelpRequest:
    request = await tx.create(
        HelpRequest(
            department_id=incident.department_id,
            incident_id=incident.id,
            need=need,
            unit_type=codes[0] if codes else "",
            more_types=list(codes[1:]),
            asked_by_id=asked_by_id,
            asked_at=tx.now,
        )
    )
    operators = await operators_of(tx, incident)
    await tell_members(tx, incident, operators, notices.HELP_ASKED, {"request": request.id})
    await show_change(tx, incident)
    return request


async def _level_for(tx: Transaction, incident: Incident, need: Need) -> int:
    """The level that meets the need; the present one if that does, or if there is none above."""
    wanted = _BREADTH_OF.get(need, Breadth.GENERAL_ALARM)
    level = incident.alarm_level
    while level < MAX_LEVEL and (await response_for(tx, incident, level)).breadth < wanted:
        level += 1
        if need is Need.ALARM:
            break
    return level


async def plan_for(tx: Transaction, incident: Incident, request: HelpRequest) -> Plan:
    level = incident.alarm_level
    if request.need is Need.PEOPLE:
        return Plan(level, None)
    if request.need is Need.UNIT:
        return Plan(level, await units_of_types(tx, incident, request.types))
    if request.need in ALARMS:
        level = await _level_for(tx, incident, request.need)
    return Plan(level, await units_for_level(tx, incident, level))


async def review_later(tx: Transaction, incident: Incident) -> None:
    await set_timer(
        tx,
        REVIEW_TIMER,
        department_id=incident.department_id,
        due_at=tx.now + _REVIEW_AFTER,
        payload={"incident": incident.id},
    )


async def review_run_card(tx: Transaction, timer: Timer) -> None:
    """The call has changed: offer the operator whatever its run card now asks for besides."""
    incident = await tx.load(Incident, timer.payload["incident"])
    if incident.is_active and (await units_for_level(tx, incident, incident.alarm_level)).units:
        for earlier in await open_requests(tx, incident):
            if earlier.need is Need.RUN_CARD:
                earlier.decided_at = tx.now
        record(
            tx,
            await system_actor(tx, incident.department_id),
            "asked_run_card",
            incident_id=incident.id,
        )
        await _put_to_operator(tx, incident, Need.RUN_CARD)
