"""Filling in a call from the words in which it was told."""

import re

from acude.dispatch.calls.intake import FIELDS, edit_incident
from acude.dispatch.core.call_types import active_call_types, is_within, split_code
from acude.dispatch.core.choices import choices_of, choose
from acude.dispatch.core.incidents import call_type_of
from acude.dispatch.core.tables import CallType, Incident, Severity
from acude.dispatch.core.words import vocabulary_of
from acude.fleet.units import all_units
from acude.language.calls import read_call
from acude.language.meanings import Call
from acude.people.actors import Actor
from acude.storage.transaction import Transaction
from acude.text import one_line, shorten

_READ_TOGETHER = 500
# The incident's fields, and the part of a reading that fills each.
_PARTS = {
    "address": "place",
    "people_in_danger": "people_in_danger",
    "floor": "floor",
    "landmark": "landmark",
    "caller_phone": "caller_phone",
}


async def _read(tx: Transaction, actor: Actor, text: str) -> Call:
    return read_call(text, await vocabulary_of(tx, actor.department))


def _texts_in(call: Call) -> dict[str, str]:
    return {name: shorten(getattr(call, part), FIELDS[name].limit) for name, part in _PARTS.items()}


def _details_in(text: str, call: Call, types: list[CallType]) -> str:
    """The whole text, unless the other fields hold all of it."""
    head, *rest = re.split(r"[;\n]", text, maxsplit=1)
    uncoded = split_code(head, types)[1]
    is_coded_place = one_line(uncoded) == call.place
    if is_coded_place and len(call.place) <= FIELDS["address"].limit:
        details = "".join(rest)
    elif call.says_more or call.typed_code or call.unknown_units or is_coded_place:
        details = text if call.typed_code else uncoded + text[len(head) :]
    else:
        details = ""
    # The crews read the details, and the caller's number is not for them.
    return (details.replace(call.caller_phone, "☎️") if call.caller_phone else details).strip()


async def fill_in(tx: Transaction, actor: Actor, incident: Incident, text: str) -> Call:
    """Add what the words tell. A field that is filled is kept, and they go to the details."""
    call = await _read(tx, actor, text)
    types = await active_call_types(tx, incident.department_id)
    read = {name: value for name, value in _texts_in(call).items() if value}
    texts = {name: value for name, value in read.items() if not getattr(incident, name)}
    details = _details_in(text, call, types)
    if call.place_is_clear and incident.address and not await has_place(tx, actor, incident):
        texts["address"], details = read["address"], f"{incident.address}\n{details}"
    elif not (incident.address or incident.position or read or call.codes or call.typed_code):
        # Words that no reader knows are most likely the place, which is what was asked for.
        place, *rest = re.split(r"[;\n]", text, maxsplit=1)
        if not call.severity and len(place := one_line(place)) <= FIELDS["address"].limit:
            texts["address"], details = place, "".join(rest)
    elif read.keys() - texts.keys():
        details = details or text
    texts["details"] = shorten(f"{incident.details}\n{details}", FIELDS["details"].limit)
    present = await call_type_of(tx, incident)
    # "Fire" and then "it is a car" tell the type only together.
    fitting = _types_in(call, types) or _types_in(
        await _read(tx, actor, f"{texts['details']} {text}"[-_READ_TOGETHER:]), types
    )
    is_finer = bool(present and fitting and is_within(fitting[0].code, present.code))
    is_named = bool(call.codes and (call.typed_code or split_code(text, types)[0]))
    may_retype = present is None or is_finer or is_named or choices_of(incident).types_in_doubt
    await _apply(tx, actor, incident, call, texts, fitting if may_retype else [])
    return call


async def has_place(tx: Transaction, actor: Actor, incident: Incident) -> bool:
    """False while its address is empty, or is words that only might be a place."""
    return (await _read(tx, actor, incident.address)).place_is_clear


async def correct(
    tx: Transaction, actor: Actor, incident: Incident, *, before: str, text: str
) -> None:
    """The words were edited: change what their change concerns, and nothing else."""
    old, new = await _read(tx, actor, before), await _read(tx, actor, text)
    types = await active_call_types(tx, incident.department_id)
    was = _texts_in(old)
    texts = {name: value for name, value in _texts_in(new).items() if value != was[name]}
    if not texts.get("address"):
        # A call never loses its address to a reading that found none.
        texts.pop("address", None)
    old_details, details = _details_in(before, old, types), _details_in(text, new, types)
    if old_details and old_details in incident.details:
        texts["details"] = incident.details.replace(old_details, details, 1)
    elif details != old_details:
        texts["details"] = f"{incident.details}\n{details}"
    changed = Call(
        severity=new.severity if new.severity != old.severity else None,
        units=new.units if new.units != old.units else (),
    )
    fitting = _types_in(new, types) if new.codes != old.codes else []
    await _apply(tx, actor, incident, changed, texts, fitting)


async def came_from(tx: Transaction, actor: Actor, incident: Incident, text: str) -> bool:
    """Whether the call still shows what those words told."""
    call = await _read(tx, actor, text)
    if call.place or one_line(text) == incident.address:
        return incident.address in (call.place, one_line(text))
    details = _details_in(text, call, await active_call_types(tx, incident.department_id))
    present = await call_type_of(tx, incident)
    return details in incident.details if details else bool(present and present.code in call.codes)


def _types_in(call: Call, types: list[CallType]) -> list[CallType]:
    by_code = {call_type.code: call_type for call_type in types}
    return [by_code[code] for code in call.codes[:2] if code in by_code]


async def _apply(
    tx: Transaction,
    actor: Actor,
    incident: Incident,
    call: Call,
    texts: dict[str, str],
    fitting: list[CallType],
) -> None:
    await edit_incident(
        tx,
        actor,
        incident_id=incident.id,
        texts=texts,
        call_type_id=fitting[0].id if fitting else None,
        severity=Severity(call.severity) if call.severity else None,
    )
    if fitting:
        choose(incident, types_in_doubt=[each.id for each in fitting] if fitting[1:] else [])
    if call.units and not incident.dispatched_at:
        fleet = await all_units(tx, incident.department_id)
        choose(incident, units={unit.id for unit in fleet if unit.name in call.units})
