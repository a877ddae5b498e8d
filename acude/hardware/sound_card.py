"""Playing through PortAudio."""

import contextlib
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from acude.dispatch.radio.recordings import Samples
from acude.hardware.faults import DeviceError
from acude.i18n import _
from acude.text import fold


class SoundCard:
    def __init__(self, device: str, rate: int) -> None:
        self.rate = rate
        self._name = device
        self._library = _sounddevice()

    @contextlib.contextmanager
    def opened(self) -> Iterator[Callable[[Samples], None]]:
        """Yields the way to play. Leaving waits for the sound to end."""
        try:
            stream = self._open()
            try:
                yield lambda samples: self._write(stream, samples)
                stream.stop(ignore_errors=False)
            finally:
                stream.close()
        except self._library.PortAudioError as error:
            raise DeviceError(
                _(
                    "The sound card failed. Check that it is plugged in and that no other "
                    "program holds it. ({cause})",
                    cause=error.args[0],
                )
            ) from None

    def _open(self) -> Any:
        with contextlib.suppress(self._library.PortAudioError, DeviceError):
            return self._stream()
        # PortAudio lists devices only as it starts, and one plugged back may have moved.
        with contextlib.suppress(self._library.PortAudioError):
            self._library._terminate()
        self._library._initialize()
        return self._stream()

    def _stream(self) -> Any:
        settings = {"samplerate": self.rate, "dtype": "int16", "device": self._device()}
        with contextlib.suppress(self._library.PortAudioError):
            return self._library.OutputStream(channels=1, **settings)
        return self._library.OutputStream(channels=2, **settings)

    def _device(self) -> int | None:
        if not self._name:
            return None
        outputs = {index: fold(name) for index, name in _outputs(self._library).items()}
        matching = [index for index, name in outputs.items() if fold(self._name) in name]
        if not matching:
            raise DeviceError(
                _(
                    "No sound card is called “{name}”. Plug it in, or find its name with: "
                    "acude bridge devices",
                    name=self._name,
                )
            )
        return min(matching, key=lambda index: outputs[index] != fold(self._name))

    def _write(self, stream: Any, samples: Samples) -> None:
        if stream.stopped:
            stream.start()
        stream.write(np.repeat(samples[:, None], stream.channels, axis=1))


def sound_cards() -> list[str]:
    return list(_outputs(_sounddevice()).values())


def _outputs(library: Any) -> dict[int, str]:
    return {d["index"]: d["name"] for d in library.query_devices() if d["max_output_channels"]}


def _sounddevice() -> Any:
    try:
        import sounddevice
    except ImportError:
        raise DeviceError(_('The bridge needs its extra: pip install "acude[hardware]"')) from None
    except OSError:
        raise DeviceError(
            _("PortAudio is missing. Install it: sudo apt install libportaudio2")
        ) from None
    return sounddevice
