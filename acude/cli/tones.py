"""The library of tones, and the occasions on which they sound."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from acude.cli.console import DepartmentOption, act, without_database, write_file
from acude.errors import InvalidError
from acude.i18n import _

if TYPE_CHECKING:
    from acude.dispatch.radio.protocol import Sound
    from acude.dispatch.radio.tables import Tone
    from acude.people.actors import Actor
    from acude.storage.transaction import Transaction

commands = typer.Typer(help="Radio tones, and when each sounds.", no_args_is_help=True)

_SPECS = "zvei1:11223, ccir:12345, dtmf:12#, two-tone:600.9,788.5, sine:1000,1.5"
Name = Annotated[str, typer.Argument(help="The tone's name.")]
Out = Annotated[Path, typer.Argument(help="The WAV file to write.")]
VolumeOption = Annotated[int, typer.Option(help="From 1 to 100.")]


@commands.command()
def render(
    spec: Annotated[str, typer.Argument(help=_SPECS)],
    out: Out,
    volume: VolumeOption = 80,
) -> None:
    """Write a tone as a WAV file: 48 kHz, 16 bits, one channel."""
    from acude.dispatch.radio.protocol import Sound
    from acude.dispatch.radio.specs import check_volume

    with without_database():
        _write(out, Sound(spec=spec, volume=check_volume(volume)))


def _write(out: Path, sound: "Sound", wav: bytes | None = None) -> None:
    from acude.dispatch.radio.recordings import as_wav
    from acude.hardware import synthesis

    content = as_wav(synthesis.render(sound, wav=wav), synthesis.RATE)
    write_file(out, content)


def _source(text: str | None) -> tuple[str | None, bytes | None]:
    """A spec or a WAV, whichever the text names."""
    from acude.dispatch.radio.recordings import MAX_BYTES

    if text is None or (":" in text[2:] and not text.lower().endswith(".wav")):
        return text, None
    try:
        with Path(text).open("rb") as file:
            return None, file.read(MAX_BYTES + 1)
    except OSError as error:
        if not set("./\\") & set(text):
            return text, None
        raise InvalidError(
            _("Cannot read {path}: {cause}", path=text, cause=error.strerror)
        ) from None


async def _tone(tx: "Transaction", actor: "Actor", name: str) -> "Tone":
    from acude.dispatch.radio.library import all_tones
    from acude.dispatch.radio.names import named

    return named(name, await all_tones(tx, actor.department.id))


@commands.command()
def add(
    name: Name,
    sound: Annotated[str, typer.Argument(help=f"A WAV file, or one like: {_SPECS}")],
    volume: VolumeOption = 80,
    department: DepartmentOption = None,
) -> None:
    """Add a tone to the library."""
    from acude.dispatch.radio.library import add_tone

    async def action(tx: "Transaction", actor: "Actor") -> None:
        spec, wav = _source(sound)
        await add_tone(tx, actor, name=name, spec=spec, wav=wav, volume=volume)

    act(department, action)


@commands.command()
def edit(
    name: Name,
    sound: Annotated[str | None, typer.Option(help="A WAV file or a spec.")] = None,
    volume: Annotated[int | None, typer.Option(help="From 1 to 100.")] = None,
    rename: Annotated[str | None, typer.Option(help="Its new name.")] = None,
    department: DepartmentOption = None,
) -> None:
    """Change a tone, wherever it is used."""
    from acude.dispatch.radio.library import edit_tone

    async def action(tx: "Transaction", actor: "Actor") -> None:
        tone, (spec, wav) = await _tone(tx, actor, name), _source(sound)
        await edit_tone(tx, actor, tone_id=tone.id, name=rename, spec=spec, wav=wav, volume=volume)

    act(department, action)


def _set_archived(name: str, department: str | None, *, archived: bool) -> None:
    from acude.dispatch.radio.library import edit_tone

    async def action(tx: "Transaction", actor: "Actor") -> None:
        await edit_tone(tx, actor, tone_id=(await _tone(tx, actor, name)).id, archived=archived)

    act(department, action)


@commands.command()
def archive(name: Name, department: DepartmentOption = None) -> None:
    """Keep a tone from being assigned again. Where it already is, it still sounds."""
    _set_archived(name, department, archived=True)


@commands.command()
def restore(name: Name, department: DepartmentOption = None) -> None:
    """Bring an archived tone back."""
    _set_archived(name, department, archived=False)


@commands.command()
def delete(name: Name, department: DepartmentOption = None) -> None:
    """Delete a tone that no sequence uses."""
    from acude.dispatch.radio.library import delete_tone

    async def action(tx: "Transaction", actor: "Actor") -> None:
        await delete_tone(tx, actor, tone_id=(await _tone(tx, actor, name)).id)

    act(department, action)


@commands.command("list")
def list_tones(department: DepartmentOption = None) -> None:
    """Print each tone: name, spec, volume, and whether it is archived."""
    from acude.dispatch.radio.library import all_tones

    async def action(tx: "Transaction", actor: "Actor") -> None:
        for tone in await all_tones(tx, actor.department.id):
            state = ["archived"] if tone.archived else []
            print(tone.name, tone.spec or "wav", tone.volume, *state, sep="\t")

    act(department, action)


@commands.command()
def save(name: Name, out: Out, department: DepartmentOption = None) -> None:
    """Write a tone of the library as a WAV file, to listen to it."""
    from acude.dispatch.radio.library import recording_of

    async def action(tx: "Transaction", actor: "Actor") -> None:
        tone = await _tone(tx, actor, name)
        wav = await recording_of(tx, tone.department_id, tone.digest) if tone.digest else None
        _write(out, tone.sound, wav)

    act(department, action)


@commands.command()
def assign(
    tones: Annotated[list[str] | None, typer.Argument(help="Names, in order.")] = None,
    station: Annotated[str | None, typer.Option(help="When this station is sent.")] = None,
    code: Annotated[str | None, typer.Option(help="For this call type and its family.")] = None,
    new_incident: Annotated[
        bool, typer.Option("--new-incident", help="At the start of a new call's dispatch.")
    ] = False,
    attention: Annotated[
        bool, typer.Option("--attention", help="Before the operator speaks.")
    ] = False,
    clear: Annotated[bool, typer.Option("--clear", help="Leave it with no tones.")] = False,
    department: DepartmentOption = None,
) -> None:
    """Set the sequence of tones for one occasion."""
    from acude.dispatch.core.call_types import call_type_coded
    from acude.dispatch.radio.sequences import assign_sequence
    from acude.dispatch.radio.tables import Occasion
    from acude.people.stations import station_named

    async def action(tx: "Transaction", actor: "Actor") -> None:
        given = (new_incident, attention, station, code)
        occasions = [occasion for occasion, is_on in zip(Occasion, given, strict=True) if is_on]
        if len(occasions) != 1 or bool(tones) == clear:
            raise InvalidError(
                _(
                    "Give tones or --clear, and one of --station, --code, --new-incident "
                    "and --attention."
                )
            )
        subject_id = 0
        if station:
            subject_id = (await station_named(tx, actor.department.id, station)).id
        if code:
            subject_id = (await call_type_coded(tx, actor.department.id, code)).id
        tone_ids = [(await _tone(tx, actor, name)).id for name in tones or ()]
        await assign_sequence(
            tx, actor, occasion=occasions[0], subject_id=subject_id, tone_ids=tone_ids
        )

    act(department, action)


@commands.command()
def sequences(department: DepartmentOption = None) -> None:
    """Print each sequence: its occasion, its station or code, and its tones."""
    from acude.dispatch.radio.sequences import all_sequences

    async def action(tx: "Transaction", actor: "Actor") -> None:
        for found in await all_sequences(tx, actor.department.id):
            print(found.occasion, found.subject, *(tone.name for tone in found.tones), sep="\t")

    act(department, action)
