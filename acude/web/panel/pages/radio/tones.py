"""The library of tones, and the sequences in which they sound."""

import asyncio
from collections.abc import Sequence
from typing import Any

from sqlalchemy import select
from starlette.responses import Response

from acude.dispatch.core.call_types import all_call_types
from acude.dispatch.radio import library
from acude.dispatch.radio.names import MAX_NAME
from acude.dispatch.radio.sequences import MAX_TONES, assign_sequence
from acude.dispatch.radio.specs import DEFAULT_VOLUME
from acude.dispatch.radio.tables import Occasion, Tone, ToneSequence
from acude.errors import ConflictError
from acude.i18n import N_, _
from acude.people.roles import Permission
from acude.people.stations import all_stations
from acude.storage.transaction import Transaction
from acude.web.panel.lists.fields import (
    Choice,
    Flag,
    Labels,
    Number,
    Series,
    Text,
    Upload,
    names_of,
)
from acude.web.panel.lists.listing import Listing, Values, removal
from acude.web.panel.menu import Menu, Section
from acude.web.panel.routes import page
from acude.web.panel.visit import Visit


async def _save_tone(visit: Visit, tone: Tone | None, values: Values) -> None:
    _name, wav = await visit.upload() or ("", None)
    # A file takes the place of the spec that the form was showing.
    is_replaced = wav is not None and tone is not None and values["spec"] == tone.spec
    given = {"name": values["name"], "volume": values["volume"], "wav": wav}
    given["spec"] = None if is_replaced else values["spec"]
    if tone:
        await library.edit_tone(
            visit.tx, visit.actor, tone_id=tone.id, archived=values["archived"], **given
        )
    else:
        await library.add_tone(visit.tx, visit.actor, **given)


async def _delete_tone(visit: Visit, tone: Tone) -> None:
    await library.delete_tone(visit.tx, visit.actor, tone_id=tone.id)


Listing(
    slug="tones",
    menu=Menu(Section.RADIO, N_("Tones"), 30),
    about=N_(
        "The sounds that open pagers and wake stations. Listening here sends nothing over the air."
    ),
    table=Tone,
    rows=library.all_tones,
    fields=[
        Text("name", N_("Name"), required=True, limit=MAX_NAME, listed=True),
        Text(
            "spec",
            N_("Signal"),
            help=N_(
                "Such as zvei1:11223, ccir:12345, dtmf:12#, two-tone:600.9,788.5 or sine:1000,1.5"
            ),
            blank=None,
            listed=True,
        ),
        Upload("file", N_("Or a WAV file"), help=N_("Up to 30 seconds.")),
        Number(
            "volume",
            N_("Volume, from 1 to 100"),
            low=1,
            high=100,
            default=DEFAULT_VOLUME,
            required=True,
            listed=True,
        ),
        Flag(
            "archived",
            N_("Archived"),
            help=N_("It cannot join a sequence, but still sounds where it is."),
            only="stored",
            listed=True,
        ),
    ],
    save=_save_tone,
    line_template="radio/play.html",
    actions=[removal(_delete_tone)],
).register()


async def _sounded(visit: Visit, tone_ids: Sequence[int]) -> Response:
    tones = [await visit.find(Tone, tone_id) for tone_id in tone_ids]
    digests = {tone.digest for tone in tones if tone.digest}
    wavs = {d: await library.recording_of(visit.tx, visit.department.id, d) for d in digests}
    await visit.release()

    def render() -> bytes:
        import numpy as np

        from acude.dispatch.radio.recordings import as_wav
        from acude.hardware import synthesis

        parts = [synthesis.render(tone.sound, wav=wavs.get(tone.digest)) for tone in tones]
        return as_wav(np.concatenate(parts), synthesis.RATE)

    return Response(await asyncio.to_thread(render), media_type="audio/wav")


@page("/tones/{row_id:int}/sound", needs=Permission.ADMINISTER)
async def tone_sound(visit: Visit, row_id: int) -> Response:
    return await _sounded(visit, [row_id])


@page("/sequences/{row_id:int}/sound", needs=Permission.ADMINISTER)
async def sequence_sound(visit: Visit, row_id: int) -> Response:
    return await _sounded(visit, (await visit.find(ToneSequence, row_id)).tone_ids)


class _When(Choice):
    def read(self, row: Any) -> str:
        return f"{row.occasion}:{row.subject_id}"


async def _occasions(tx: Transaction, department_id: int) -> Labels:
    stations, types = await all_stations(tx, department_id), await all_call_types(tx, department_id)
    return {
        f"{Occasion.NEW_INCIDENT}:0": _("Every new call"),
        f"{Occasion.ATTENTION}:0": _("Before the operator speaks"),
        **{f"{Occasion.STATION}:{s.id}": f"{_('Station')}: {s.name}" for s in stations},
        **{f"{Occasion.CALL_TYPE}:{t.id}": f"{t.code} {t.name}" for t in types},
    }


async def _sequences(tx: Transaction, department_id: int) -> list[ToneSequence]:
    stored = await tx.all(select(ToneSequence).where(ToneSequence.department_id == department_id))
    by_key = {f"{row.occasion}:{row.subject_id}": row for row in stored}
    return [by_key[key] for key in await _occasions(tx, department_id) if key in by_key]


async def _assign(visit: Visit, when: str, tone_ids: Sequence[int]) -> None:
    occasion, subject = when.split(":")
    await assign_sequence(
        visit.tx,
        visit.actor,
        occasion=Occasion(occasion),
        subject_id=int(subject),
        tone_ids=tone_ids,
    )


_WHEN = _When(
    "when", N_("When it sounds"), options=_occasions, required=True, fixed=True, listed=True
)


async def _save_sequence(visit: Visit, sequence: ToneSequence | None, values: Values) -> None:
    if values.get("when") in {
        _WHEN.read(s) for s in await _sequences(visit.tx, visit.department.id)
    }:
        raise ConflictError(_("That already has a sequence. Change that one."))
    await _assign(visit, _WHEN.read(sequence) if sequence else values["when"], values["tone_ids"])


Listing(
    slug="sequences",
    menu=Menu(Section.RADIO, N_("Tone sequences"), 40),
    about=N_(
        "A dispatch sounds the sequence of a new call, then each station's, then its call type's."
    ),
    builds_on="tones",
    table=ToneSequence,
    rows=_sequences,
    fields=[
        _WHEN,
        Series(
            "tone_ids",
            N_("Tones"),
            options=names_of(library.all_tones),
            longest=MAX_TONES,
            required=True,
            listed=True,
        ),
    ],
    save=_save_sequence,
    line_template="radio/play.html",
    actions=[removal(lambda visit, sequence: _assign(visit, _WHEN.read(sequence), []))],
).register()
