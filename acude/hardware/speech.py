"""The spoken announcement, made by espeak-ng."""

import shutil
import subprocess

from acude.dispatch.radio.recordings import Samples
from acude.errors import RefusalError
from acude.hardware.faults import DeviceError
from acude.hardware.synthesis import from_wav
from acude.i18n import _

_VOICES = {"es": "es-419", "en": "en-us"}
_WORDS_A_MINUTE = 150
_TIMEOUT_SECONDS = 5
_MAX_SECONDS = 90


def speak(text: str, *, language: str, voice: str = "", rate: int, volume: int) -> Samples:
    program = shutil.which("espeak-ng")
    if program is None:
        raise DeviceError(_("No voice: install espeak-ng (sudo apt install espeak-ng)."))
    voice = voice or _VOICES.get(language, _VOICES["es"])
    try:
        # The text goes by standard input, where it cannot be read as an option.
        spoken = subprocess.run(
            [program, "-v", voice, "-s", str(_WORDS_A_MINUTE), "-b", "1", "--stdin", "--stdout"],
            input=text.encode(errors="ignore"),
            capture_output=True,
            timeout=_TIMEOUT_SECONDS,
            check=True,
        )
        return from_wav(spoken.stdout, rate, volume=volume, max_seconds=_MAX_SECONDS)
    except (OSError, subprocess.SubprocessError, RefusalError):
        raise DeviceError(
            _("No voice: espeak-ng failed. Check that it has the voice “{voice}”.", voice=voice)
        ) from None
