"""How well and how fast voice notes are transcribed, and whether a page waits for one.

python -m benchmarks.speech [--models tiny base small] [--rounds 5]

A model is anything that `acude speech setup` takes. Pages are timed beside the last one.
"""

import argparse
import asyncio
import re
import shutil
import statistics
import sys
import tempfile
import time
from contextlib import aclosing
from pathlib import Path

import psutil
from faster_whisper.audio import decode_audio
from rapidfuzz.distance import Levenshtein

from acude.clock import Clock
from acude.demo.simulators.pair import running_simulators
from acude.speech.models import model_folder
from acude.speech.process import SpeechProcess
from acude.text import fold
from benchmarks.paging import ADDRESS, FIRST_ID, OPERATOR_ID, Acude
from tests.support.processes import wait_for
from tests.support.reference import FOLDER

RECORDINGS = sorted((FOLDER / "speech").glob("*.ogg"))
MEMBERS = 20
# Such as a department's would be. None of the recordings is about these.
HINTS = (
    "10-0-1, 10-4, 10-2, 10-3, B-1, B-2, Q-1, R-1, Bomberos, incendio, mayday, voy, no voy, "
    "Arturo Prat, Freire, Maipú, Lautaro, Chacabuco, Caupolicán, Los Aromos, Avenida Colón"
)


def words(text):
    return re.findall(r"\w+", fold(text))


def speech_process(parent):
    return next(c for c in parent.children() if "acude.speech" in " ".join(c.cmdline()))


async def install(source, data_dir):
    command = (sys.executable, "-m", "acude", "speech", "setup", source)
    environment = psutil.Process().environ() | {"ACUDE_DATA_DIR": str(data_dir)}
    if await (await asyncio.create_subprocess_exec(*command, env=environment)).wait():
        sys.exit(1)
    return model_folder(data_dir)


async def accuracy(model):
    """Errors are counted on words without capitals, accents or punctuation."""
    errors, total, seconds = 0, 0, []
    async with aclosing(SpeechProcess(model, threads=1)) as process:
        for recording in RECORDINGS:
            start = time.perf_counter()
            heard = await process.transcribe(recording, language="es", hints=HINTS)
            seconds.append(time.perf_counter() - start)
            right = words(recording.with_suffix(".txt").read_text("utf-8"))
            errors += Levenshtein.distance(right, words(heard.text))
            total += len(right)
        memory = speech_process(psutil.Process()).memory_info().rss
    return {
        "Word error rate (%)": 100 * errors / total,
        "First note, with the start (s)": seconds[0],
        "A later note, median (s)": statistics.median(seconds[1:]),
        "Resident memory (MB)": memory / 1e6,
        "On disk (MB)": sum(path.stat().st_size for path in model.iterdir()) / 1e6,
    }


async def first_page(model, *, is_transcribing):
    """Milliseconds from the operator's tap to the first page, in a new service."""
    async with running_simulators(Clock()) as simulators:
        telegram, arrivals = simulators.telegram, []
        operator = telegram.add_person(OPERATOR_ID, "Operadora")
        people = [telegram.add_person(FIRST_ID + n, "Nombre") for n in range(MEMBERS)]

        def on_message(message):
            if message.chat.id >= FIRST_ID and ADDRESS in message.text:
                arrivals.append(time.perf_counter())

        telegram.on_message.append(on_message)
        with tempfile.TemporaryDirectory() as folder:
            system = Acude(simulators, operator, Path(folder))
            await system.install(MEMBERS)
            shutil.copytree(model, model_folder(Path(folder)))
            async with system.running() as service:
                card, data = await system.button()
                if is_transcribing:
                    people[0].send_file(RECORDINGS[1].read_bytes(), "audio/ogg")
                    people[1].send_file(RECORDINGS[0].read_bytes(), "audio/ogg")
                await asyncio.sleep(3)
                if is_transcribing:
                    threads = speech_process(psutil.Process(service.pid)).threads()
                    if all(psutil.Process(each.id).status() != "running" for each in threads):
                        sys.exit("Nothing was being transcribed. Name a larger model last.")
                tapped = time.perf_counter()
                operator.press(card, data)
                await wait_for(lambda: arrivals)
                return (arrivals[0] - tapped) * 1000


async def main(models, rounds):
    if not RECORDINGS:
        sys.exit(f"There are no recordings in {FOLDER / 'speech'}; set ACUDE_REFERENCE_DATA.")
    length = statistics.median(len(decode_audio(str(path))) / 16_000 for path in RECORDINGS)
    with tempfile.TemporaryDirectory() as folder:
        results = []
        for source in models:
            model = await install(source, Path(folder))
            results.append(await accuracy(model))
        print(f"{len(RECORDINGS)} recordings, median {length:.0f} s, one thread")
        print(f"{'':32}" + "".join(f"{name[-10:]:>12}" for name in models))
        for name in results[0]:
            print(f"{name:32}" + "".join(f"{each[name]:>12.1f}" for each in results), flush=True)
        times = {False: [], True: []}
        for _round in range(rounds):
            for is_transcribing, taken in times.items():
                taken.append(await first_page(model, is_transcribing=is_transcribing))
    for is_transcribing, taken in times.items() if rounds else ():
        print(
            f"First page, {'during a transcription' if is_transcribing else 'at rest'}: "
            f"median {statistics.median(taken):.0f} ms, {min(taken):.0f} to {max(taken):.0f}"
        )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--models", nargs="+", default=["tiny", "base", "small"])
    parser.add_argument("--rounds", type=int, default=5)
    asyncio.run(main(**vars(parser.parse_args())))
