"""One transmission: wait for the channel, key, play, and release whatever happens."""

import contextlib
import logging
import threading
import time
from collections.abc import Iterable, Iterator

from acude.dispatch.radio.protocol import Sound
from acude.dispatch.radio.recordings import Samples
from acude.hardware import config
from acude.hardware.faults import DeviceError, in_thread
from acude.hardware.rig import Rig, Speaker
from acude.hardware.synthesis import render
from acude.i18n import _

logger = logging.getLogger(__name__)

_TICK_SECONDS = 0.01
_WRITE_SECONDS = 0.1
# A sound card that takes no samples for this long is hung.
_STALL_SECONDS = 8
# A gap in someone's speech is not a clear channel.
_CLEAR_SECONDS = 0.5


class Playback:
    """The sound card's part, in a thread of its own: a hung driver cannot hold the key down."""

    def __init__(self, speaker: Speaker, parts: Iterable[Samples]) -> None:
        self._speaker, self._parts = speaker, parts
        self.is_ready, self.has_ended = threading.Event(), threading.Event()
        self._go, self._is_cut = threading.Event(), False
        self._moved_at = time.monotonic()
        self._error: Exception | None = None
        in_thread(self._run)

    def start(self) -> None:
        self._moved_at = time.monotonic()
        self._go.set()

    def cut(self) -> None:
        self._is_cut = True
        self._go.set()

    def check(self) -> None:
        if self._error:
            raise self._error
        if not self.has_ended.is_set() and time.monotonic() - self._moved_at > _STALL_SECONDS:
            raise DeviceError(_("The sound card stopped responding. Unplug it and plug it back."))

    def _run(self) -> None:
        try:
            with self._speaker.opened() as play:
                self.is_ready.set()
                self._go.wait()
                for block in self._blocks():
                    play(block)
                    self._moved_at = time.monotonic()
        except Exception as error:
            self._error = error
        finally:
            self.has_ended.set()

    def _blocks(self) -> Iterator[Samples]:
        size = round(self._speaker.rate * _WRITE_SECONDS)
        for part in () if self._is_cut else self._parts:
            for start in range(0, len(part), size):
                if self._is_cut:
                    return
                yield part[start : start + size]


class Transmitter:
    """For one caller at a time."""

    def __init__(self, rig: Rig, settings: config.Transmitter) -> None:
        self._rig, self._settings = rig, settings
        self._playback: Playback | None = None

    def wait_for_channel(self, stop: threading.Event) -> bool:
        """False if it stayed busy. The wait is bounded: an alarm goes out regardless."""
        clear_from = time.monotonic()
        limit = clear_from + self._settings.busy_wait_seconds
        try:
            while not stop.is_set():
                now = time.monotonic()
                if is_busy := self._rig.is_busy():
                    clear_from = now + _CLEAR_SECONDS
                if now >= min(clear_from, limit):
                    return not is_busy
                stop.wait(_TICK_SECONDS * 2)
        except DeviceError as error:
            logger.warning("%s", error)
        return True

    def check(self) -> None:
        """Open the sound card and play nothing."""
        with self._playing(()):
            pass

    def send(self, parts: Iterable[Samples], stop: threading.Event) -> bool:
        """Whether it played to the end. The parts may be made as they are needed."""
        settings = self._settings
        with self._playing(self._with_lead(parts)) as playback:
            if stop.is_set():
                return False
            with self._keyed():
                limit = time.monotonic() + settings.max_seconds
                if stop.wait(
                    0 if settings.lead_hertz else min(settings.lead_ms / 1000, settings.max_seconds)
                ):
                    return False
                playback.start()
                while not playback.has_ended.wait(_TICK_SECONDS):
                    playback.check()
                    if stop.is_set():
                        return False
                    if time.monotonic() > limit:
                        raise DeviceError(
                            _(
                                "Cut off at the limit of {seconds:g} seconds (max_seconds).",
                                seconds=settings.max_seconds,
                            )
                        )
                playback.check()
                stop.wait(min(settings.tail_ms / 1000, limit - time.monotonic()))
        return True

    @contextlib.contextmanager
    def _keyed(self) -> Iterator[None]:
        try:
            self._rig.key(True)
            yield
        finally:
            # Also after a failed press, so that a port plugged back does not come up keyed.
            self._rig.key(False)

    @contextlib.contextmanager
    def _playing(self, parts: Iterable[Samples]) -> Iterator[Playback]:
        """The card opens before the key goes down, so a dead one keys nothing."""
        if self._rig.speaker is None:
            raise DeviceError(_("Audio is switched off in this bridge's config file."))
        # PortAudio cannot be restarted under a stream that is still open.
        if self._playback and not self._playback.has_ended.is_set():
            raise DeviceError(_("The sound card stopped responding. Unplug it and plug it back."))
        playback = self._playback = Playback(self._rig.speaker, parts)
        try:
            while not playback.is_ready.wait(_TICK_SECONDS):
                playback.check()
            yield playback
        finally:
            playback.cut()
            playback.has_ended.wait(2)

    def _with_lead(self, parts: Iterable[Samples]) -> Iterator[Samples]:
        """Silence would not wake a radio that keys itself."""
        settings = self._settings
        if settings.lead_hertz and settings.lead_ms >= 20 and self._rig.speaker:
            spec = f"sine:{settings.lead_hertz},{settings.lead_ms / 1000}"
            yield render(Sound(spec=spec, volume=60), self._rig.speaker.rate)
        yield from parts
