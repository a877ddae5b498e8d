"""The process that transcribes: it answers each line of its standard input until that closes."""

import contextlib
import json
import os
import signal
import sys
from dataclasses import asdict
from functools import cache
from pathlib import Path

import av
import numpy as np
from faster_whisper import WhisperModel
from faster_whisper.transcribe import Segment
from numpy.typing import NDArray

from acude.speech.process import MOST_AUDIO_SECONDS, Transcript
from acude.speech.tidying import is_garbled, tidied

_RATE = 16_000
# FFmpeg also reads playlists, which name other files and addresses.
_RECORDINGS_ONLY = {"format_whitelist": "ogg,mp3,mov,aac,amr,wav", "protocol_whitelist": "none"}
# Whisper reads 448 tokens at a time, and its transcript needs the rest.
_HINT_TOKENS = 200
# The mean log probability of a segment's tokens, below which it is heard again.
_UNSURE = -0.7


def serve(model: str, *, threads: int) -> None:
    # Ctrl-C reaches the whole group, and it is the service's to handle.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # When memory runs out, Linux is to end this process and not the service.
    with contextlib.suppress(OSError):
        Path("/proc/self/oom_score_adj").write_text("1000")
    answers, sys.stdout = sys.stdout, sys.stderr
    for line in sys.stdin:
        try:
            answer = asdict(_transcribe(_load(model, threads), **json.loads(line)))
        except Exception as error:
            answer = {"error": f"{type(error).__name__}: {error}"[:300]}
        try:
            print(json.dumps(answer), file=answers, flush=True)
        except BrokenPipeError:
            os._exit(0)


@cache
def _load(model: str, threads: int) -> WhisperModel:
    return WhisperModel(model, device="cpu", compute_type="int8", cpu_threads=threads)


def _transcribe(model: WhisperModel, audio: str, language: str, hints: str) -> Transcript:
    samples, most = _decode(audio), MOST_AUDIO_SECONDS * _RATE
    hints = _fitted(model, hints)
    segments = _listen(model, samples[:most], language, hints)
    # Hints can carry the model away on unclear speech, which it may follow better without them.
    if hints and any(map(_is_doubtful, segments)):
        plain = _listen(model, samples[:most], language, "")
        segments = min(segments, plain, key=_doubt)
    text = tidied((segment.text for segment in segments), hints)
    return Transcript(text, is_cut=len(samples) > most)


def _listen(
    model: WhisperModel, samples: NDArray[np.float32], language: str, hints: str
) -> list[Segment]:
    segments, _about = model.transcribe(
        samples,
        language=language,
        hotwords=hints,
        # Given silence or a siren, Whisper invents words, so it is given only speech.
        vad_filter=True,
        beam_size=1,
        temperature=0,
        without_timestamps=True,
        condition_on_previous_text=False,
    )
    return list(segments)


def _is_doubtful(segment: Segment) -> bool:
    return bool(segment.avg_logprob < _UNSURE) or is_garbled(segment.text)


def _doubt(segments: list[Segment]) -> tuple[bool, float]:
    is_any_garbled = not segments or any(is_garbled(segment.text) for segment in segments)
    return is_any_garbled, -min((segment.avg_logprob for segment in segments), default=0)


def _fitted(model: WhisperModel, hints: str) -> str:
    """As many of the hints as fit, with none cut in half."""
    ends = [end for _start, end in model.hf_tokenizer.encode(hints).offsets]
    return hints if len(ends) <= _HINT_TOKENS else hints[: ends[_HINT_TOKENS]].rpartition(",")[0]


def _decode(audio: str) -> NDArray[np.float32]:
    """Mono samples, to just past the limit: a small file can hold hours."""
    resampler = av.AudioResampler(format="flt", layout="mono", rate=_RATE)
    chunks, count = [np.zeros(0, np.float32)], 0
    with (
        Path(audio).open("rb") as file,
        av.open(file, "r", options=_RECORDINGS_ONLY, metadata_errors="ignore") as container,
        # Of a file that breaks off, the beginning is still worth reading.
        contextlib.suppress(av.InvalidDataError),
    ):
        for frame in container.decode(audio=0):
            for resampled in resampler.resample(frame):
                chunks.append(np.asarray(resampled.to_ndarray()[0], np.float32))
                count += resampled.samples
            if count > MOST_AUDIO_SECONDS * _RATE:
                break
    return np.concatenate(chunks)
