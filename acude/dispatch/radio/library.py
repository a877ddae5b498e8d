"""A department's tones."""

import hashlib

from sqlalchemy import select

from acude.dispatch.radio.names import free_name
from acude.dispatch.radio.specs import DEFAULT_VOLUME, check_volume, parse_spec
from acude.dispatch.radio.tables import Tone, ToneSequence
from acude.errors import ConflictError, InvalidError, NotFoundError
from acude.i18n import _
from acude.people.actors import Actor, record
from acude.people.changes import add_rows, change_row
from acude.people.roles import Permission
from acude.storage.transaction import Transaction
from acude.text import natural_order, one_line


async def all_tones(tx: Transaction, department_id: int) -> list[Tone]:
    tones = await tx.all(select(Tone).where(Tone.department_id == department_id))
    return sorted(tones, key=lambda tone: natural_order(tone.name))


async def add_tone(
    tx: Transaction,
    actor: Actor,
    *,
    name: str,
    spec: str | None = None,
    wav: bytes | None = None,
    volume: int = DEFAULT_VOLUME,
) -> Tone:
    actor.require(Permission.ADMINISTER)
    name = free_name(name, await all_tones(tx, actor.department.id))
    tone = Tone(name=name, volume=check_volume(volume), **_source(spec, wav))
    return (await add_rows(tx, actor, [tone]))[0]


async def edit_tone(
    tx: Transaction,
    actor: Actor,
    *,
    tone_id: int,
    name: str | None = None,
    spec: str | None = None,
    wav: bytes | None = None,
    volume: int | None = None,
    archived: bool | None = None,
) -> Tone:
    """An archived tone cannot be assigned anew. Where it already is, it still sounds."""
    actor.require(Permission.ADMINISTER)
    tone = await tx.find(Tone, tone_id, department_id=actor.department.id)
    values: dict[str, object] = {}
    if name is not None:
        others = [other for other in await all_tones(tx, tone.department_id) if other is not tone]
        values["name"] = free_name(name, others)
    if spec is not None or wav is not None:
        await tx.refresh(tone, ["recording"])
        values |= _source(spec, wav)
    if volume is not None:
        values["volume"] = check_volume(volume)
    if archived is not None:
        values["archived"] = archived
    change_row(tx, actor, tone, values)
    return tone


async def delete_tone(tx: Transaction, actor: Actor, *, tone_id: int) -> None:
    actor.require(Permission.ADMINISTER)
    tone = await tx.find(Tone, tone_id, department_id=actor.department.id)
    sequences = select(ToneSequence).where(ToneSequence.department_id == tone.department_id)
    if any(tone.id in sequence.tone_ids for sequence in await tx.all(sequences)):
        raise ConflictError(
            _(
                "“{name}” is in use, so it cannot be deleted. Archive it, or take it "
                "out of its sequences.",
                name=tone.name,
            )
        )
    record(tx, actor, "tone_deleted", tone=tone.id, name=tone.name)
    await tx.delete(tone)


async def recording_digests(tx: Transaction, department_id: int) -> list[str]:
    return await tx.all(
        select(Tone.digest).where(Tone.department_id == department_id, Tone.digest != "").distinct()
    )


async def recording_of(tx: Transaction, department_id: int, digest: str) -> bytes:
    wav = await tx.first(
        select(Tone.recording).where(Tone.department_id == department_id, Tone.digest == digest)
    )
    if wav is None:
        raise NotFoundError(_("That does not exist, or no longer does."))
    return wav


def _source(spec: str | None, wav: bytes | None) -> dict[str, object]:
    if spec is not None and wav is None:
        parse_spec(spec)
        return {"spec": one_line(spec), "recording": None, "digest": ""}
    if wav is None or spec is not None:
        raise InvalidError(_("A tone is either a spec or a WAV file."))
    from acude.dispatch.radio.recordings import as_wav, read_wav

    plain = as_wav(*read_wav(wav))
    return {"spec": "", "recording": plain, "digest": hashlib.sha256(plain).hexdigest()}
