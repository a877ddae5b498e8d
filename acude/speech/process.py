"""Starting, asking and ending the process that transcribes.

The model takes seconds of processor time and hundreds of megabytes, and it decodes files from
strangers. In a process of its own, at a low priority, none of that can hold up a page.
"""

import asyncio
import contextlib
import json
import os
import sys
from dataclasses import dataclass
from pathlib import Path

from acude.i18n import _

# Of a longer recording, only this much is transcribed.
MOST_AUDIO_SECONDS = 60
# A transcription that takes longer is given up, and its process ended.
PATIENCE_SECONDS = 120.0
# It steps back before its slow imports, and runs the same copy of Acude as the service does.
PROGRAM = """
import os, sys
if hasattr(os, "nice"):
    os.nice(10)
sys.path.insert(0, sys.argv[1])
from acude.speech.engine import serve
serve(sys.argv[2], threads=int(sys.argv[3]))
"""


@dataclass(frozen=True)
class Transcript:
    # Empty when nobody speaks.
    text: str
    # The recording goes on past the limit.
    is_cut: bool = False

    @property
    def shown(self) -> str:
        if not self.is_cut:
            return self.text
        return f"{self.text} " + _("[… only the first {seconds} s]", seconds=MOST_AUDIO_SECONDS)


class SpeechError(Exception):
    """The recording was not transcribed."""


class ProcessDiedError(SpeechError):
    """It crashed or was killed, so another try may work."""


class SpeechProcess:
    """Takes one recording at a time. It starts with the first, and stays until it is closed."""

    def __init__(self, model: Path, *, threads: int | None = None) -> None:
        self._model = model
        # One core is left to the service. More than four gain little.
        self._threads = threads or min(max((os.cpu_count() or 1) - 1, 1), 4)
        self._process: asyncio.subprocess.Process | None = None

    async def transcribe(self, audio: Path, *, language: str, hints: str = "") -> Transcript:
        job = {"audio": str(audio), "language": language, "hints": hints}
        try:
            async with asyncio.timeout(PATIENCE_SECONDS):
                answer = json.loads(await self._ask(json.dumps(job)))
        except TimeoutError:
            await self.aclose()
            raise SpeechError(f"no answer in {PATIENCE_SECONDS:.0f} s") from None
        except (OSError, ValueError):
            await self.aclose()
            raise ProcessDiedError("its process ended") from None
        if "error" in answer:
            raise SpeechError(answer["error"])
        return Transcript(**answer)

    async def aclose(self) -> None:
        process, self._process = self._process, None
        if process:
            with contextlib.suppress(ProcessLookupError):
                process.kill()
            await process.communicate()

    async def _ask(self, line: str) -> bytes:
        if self._process is None or self._process.returncode is not None:
            self._process = await self._start()
        assert self._process.stdin
        assert self._process.stdout
        self._process.stdin.write(f"{line}\n".encode())
        await self._process.stdin.drain()
        return await self._process.stdout.readline()

    async def _start(self) -> asyncio.subprocess.Process:
        # It is given none of the service's secrets, and never turns to the network.
        kept = {name: value for name, value in os.environ.items() if not name.startswith("ACUDE_")}
        return await asyncio.create_subprocess_exec(
            *(sys.executable, "-P", "-c", PROGRAM),
            *(Path(__file__).parents[2], self._model, str(self._threads)),
            stdin=asyncio.subprocess.PIPE,
            stdout=asyncio.subprocess.PIPE,
            env=kept | {"HF_HUB_OFFLINE": "1", "OPENBLAS_NUM_THREADS": "1"},
        )
