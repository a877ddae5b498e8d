"""Which tones sound on which occasion."""

from collections.abc import Sequence
from dataclasses import dataclass

from sqlalchemy import select

from acude.dispatch.core.call_types import all_call_types, ancestors, code_key
from acude.dispatch.core.tables import CallType
from acude.dispatch.radio.library import all_tones
from acude.dispatch.radio.tables import Occasion, Tone, ToneSequence
from acude.errors import ConflictError, InvalidError
from acude.i18n import _
from acude.people.actors import Actor, record
from acude.people.roles import Permission
from acude.people.stations import all_stations
from acude.people.tables import Station
from acude.storage.transaction import Transaction

MAX_TONES = 10


@dataclass(frozen=True)
class Assigned:
    occasion: Occasion
    subject_id: int
    # The station's name or the call type's code.
    subject: str
    tones: list[Tone]


async def assign_sequence(
    tx: Transaction,
    actor: Actor,
    *,
    occasion: Occasion,
    subject_id: int = 0,
    tone_ids: Sequence[int],
) -> None:
    """The subject is the station or the call type. With no tones, the occasion is silent."""
    actor.require(Permission.ADMINISTER)
    department_id = actor.department.id
    if occasion is Occasion.STATION:
        await tx.find(Station, subject_id, department_id=department_id)
    elif occasion is Occasion.CALL_TYPE:
        await tx.find(CallType, subject_id, department_id=department_id)
    else:
        subject_id = 0
    if len(tone_ids) > MAX_TONES:
        raise InvalidError(_("A sequence holds {limit} tones at most.", limit=MAX_TONES))
    place = {"department_id": department_id, "occasion": occasion, "subject_id": subject_id}
    sequence = await tx.first(select(ToneSequence).filter_by(**place))
    for tone_id in set(tone_ids) - set(sequence.tone_ids if sequence else ()):
        tone = await tx.find(Tone, tone_id, department_id=department_id)
        if tone.archived:
            raise ConflictError(_("“{name}” is archived. Restore it first.", name=tone.name))
    if sequence and not tone_ids:
        await tx.delete(sequence)
    elif sequence:
        sequence.tone_ids = list(tone_ids)
    elif tone_ids:
        tx.add(ToneSequence(**place, tone_ids=list(tone_ids)))
    record(tx, actor, "tones_assigned", occasion=occasion, subject=subject_id, tones=list(tone_ids))


async def all_sequences(tx: Transaction, department_id: int) -> list[Assigned]:
    """By occasion, with stations and call types each in the order of their names."""
    stored = await tx.all(select(ToneSequence).where(ToneSequence.department_id == department_id))
    if not stored:
        return []
    tones = {tone.id: tone for tone in await all_tones(tx, department_id)}
    by_place = {(s.occasion, s.subject_id): [tones[n] for n in s.tone_ids] for s in stored}
    places = [(Occasion.NEW_INCIDENT, 0, ""), (Occasion.ATTENTION, 0, "")]
    places += [(Occasion.STATION, s.id, s.name) for s in await all_stations(tx, department_id)]
    if any(sequence.occasion is Occasion.CALL_TYPE for sequence in stored):
        types = await all_call_types(tx, department_id)
        places += [(Occasion.CALL_TYPE, call_type.id, call_type.code) for call_type in types]
    return [Assigned(*place, by_place[place[:2]]) for place in places if place[:2] in by_place]


def tones_on(sequences: Sequence[Assigned], occasion: Occasion) -> list[Tone]:
    return [
        tone for assigned in sequences if assigned.occasion is occasion for tone in assigned.tones
    ]


def dispatch_tones(
    sequences: Sequence[Assigned], *, is_new: bool, station_ids: set[int], code: str | None
) -> list[Tone]:
    """A new incident's, each station's, then the call type's or else its nearest family's."""
    tones = tones_on(sequences, Occasion.NEW_INCIDENT) if is_new else []
    tones += tones_on([s for s in sequences if s.subject_id in station_ids], Occasion.STATION)
    by_code = {code_key(s.subject): s.tones for s in sequences if s.occasion is Occasion.CALL_TYPE}
    nearest_first = [code_key(code), *ancestors(code)] if code else []
    return tones + next((by_code[key] for key in nearest_first if key in by_code), [])
