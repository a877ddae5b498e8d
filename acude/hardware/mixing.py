"""An order's tones and voice, each made while the one before it plays."""

import logging
import queue
import threading
from collections.abc import Callable, Iterator
from typing import Self

from acude.dispatch.radio.protocol import Programme
from acude.dispatch.radio.recordings import Samples
from acude.errors import RefusalError
from acude.hardware.config import Audio
from acude.hardware.faults import in_thread
from acude.hardware.speech import speak
from acude.hardware.synthesis import GAP_SECONDS, render, silence

logger = logging.getLogger(__name__)


class Mix:
    """A part that cannot be made is left out, and the rest still play."""

    def __init__(
        self, programme: Programme, audio: Audio, recording: Callable[[str], bytes]
    ) -> None:
        self._programme, self._audio, self._recording = programme, audio, recording
        self.remarks: list[str] = []
        # Tones without their voice still wake people; a missing tone does not.
        self.is_spoiled = False
        self._made: queue.SimpleQueue[Samples | None] = queue.SimpleQueue()
        # One part ahead, and no more, keeps the memory small.
        self._room = threading.Semaphore(0)
        self._is_wanted = True

    def __iter__(self) -> Iterator[Samples]:
        gap = silence(GAP_SECONDS, self._audio.sample_rate)
        is_first = True
        while (part := self._made.get()) is not None:
            self._room.release()
            yield from [part] if is_first else [gap, part]
            is_first = False

    def __enter__(self) -> Self:
        in_thread(self._make)
        return self

    def __exit__(self, *_error: object) -> None:
        self._is_wanted = False
        self._room.release()
        self._made.put(None)

    def _make(self) -> None:
        try:
            for part in self._parts():
                self._made.put(part)
                self._room.acquire()
                if not self._is_wanted:
                    return
        except Exception as error:
            logger.exception("A tone could not be made")
            self.remarks.append(repr(error))
            self.is_spoiled = True
        self._made.put(None)

    def _parts(self) -> Iterator[Samples]:
        programme, audio = self._programme, self._audio
        for sound in programme.sounds:
            try:
                wav = self._recording(sound.recording) if sound.recording else None
                yield render(sound, audio.sample_rate, wav=wav)
            except RefusalError as error:
                self.remarks.append(f"{sound.name}: {error}")
                self.is_spoiled = True
        if programme.speech:
            try:
                yield speak(
                    programme.speech,
                    language=programme.language,
                    voice=audio.voice,
                    rate=audio.sample_rate,
                    volume=audio.voice_volume,
                )
            except RefusalError as error:
                self.remarks.append(str(error))
                self.is_spoiled |= not programme.sounds
