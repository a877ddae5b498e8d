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
# It runs the same copy of Acude as the service does.
PROGRAM = """
import sys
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


def run_only_when_idle(pid: int) -> None:
    """Give it only the time that nothing else wants, or outside Linux the lowest priority.

    A process that is merely nice still finishes its turn each time the service wakes, and the
    service wakes dozens of times on the way to a page.
    """
    with contextlib.suppress(OSError):
        if sys.platform != "win32":
            os.setpriority(os.PRIO_PROCESS, pid, 19)
        if sys.platform == "linux":
            os.sched_setscheduler(pid, os.SCHED_IDLE, os.sched_param(0))


class SpeechProcess:
    """Takes one recording at a time. It starts with the first, and stays until it is closed."""

    def __init__(self, model: Path, *, threads: int | None = None, gives_way: bool = False) -> None:
        self._model, self._gives_way = model, gives_way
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
            if self._gives_way:
                run_only_when_idle(self._process.pid)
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
