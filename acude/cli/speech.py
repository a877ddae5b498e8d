"""Transcribing voice notes: installing a model, trying it, and removing it."""

from pathlib import Path
from typing import Annotated

import typer

from acude.cli.console import say, without_database

commands = typer.Typer(help="Transcription of voice notes.", no_args_is_help=True)


@commands.command()
def setup(
    model: Annotated[
        str | None,
        typer.Argument(
            help="tiny, base, small (the default), medium, large-v3-turbo, "
            "a Whisper model's name on Hugging Face, or a folder that holds one."
        ),
    ] = None,
) -> None:
    """Install a speech model. A running service starts to use it by itself."""
    import wave

    from acude.errors import InvalidError
    from acude.i18n import _
    from acude.speech import models

    with without_database() as settings:
        models.require_extra()
        say(_("Getting the model ready. It may take a few minutes."))
        try:
            with models.drafted_model(settings.data_dir, model or models.DEFAULT) as draft:
                # A model that does not load must not replace one that does.
                with wave.open(str(silence := draft.with_name("silence.wav")), "wb") as file:
                    file.setparams((1, 2, 16_000, 0, "NONE", ""))
                    file.writeframes(bytes(32_000))
                _transcribe(draft, silence, settings.language)
        except OSError as error:
            raise InvalidError(_("The model was not installed: {cause}", cause=error)) from None
        say(_("Voice notes are transcribed by {name}.", name=models.model_name(settings.data_dir)))


@commands.command("try")
def try_recording(
    file: Annotated[Path, typer.Argument(exists=True, dir_okay=False, help="A recording.")],
) -> None:
    """Print what the model hears in a recording, and say how long it took."""
    import time

    from acude.errors import NotFoundError
    from acude.i18n import _
    from acude.speech import models

    with without_database() as settings:
        models.require_extra()
        if not models.has_model(settings.data_dir):
            raise NotFoundError(_("Run: acude speech setup"))
        start = time.monotonic()
        print(_transcribe(models.model_folder(settings.data_dir), file, settings.language))
        say(_("It took {seconds} s.", seconds=round(time.monotonic() - start)))


@commands.command()
def remove() -> None:
    """Delete the model. Voice notes still reach people, with no transcript."""
    from acude.i18n import _
    from acude.speech import models

    with without_database() as settings:
        models.remove_model(settings.data_dir)
        say(_("Voice notes are passed on with no transcript."))


def _transcribe(model: Path, audio: Path, language: str) -> str:
    import asyncio
    from contextlib import aclosing

    from acude.errors import InvalidError
    from acude.i18n import _
    from acude.speech.process import SpeechError, SpeechProcess

    async def run() -> str:
        async with aclosing(SpeechProcess(model)) as process:
            return (await process.transcribe(audio, language=language)).shown

    try:
        return asyncio.run(run())
    except SpeechError as error:
        raise InvalidError(_("Transcription failed: {cause}", cause=error)) from None
