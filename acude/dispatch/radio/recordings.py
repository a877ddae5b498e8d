"""WAV files as recorders and editors save them. The `wave` module reads only the plainest."""

import io
import struct
import wave

import numpy as np
from numpy.typing import NDArray

from acude.dispatch.radio.specs import MAX_SECONDS
from acude.errors import InvalidError
from acude.i18n import _

Samples = NDArray[np.int16]

MAX_BYTES = 20_000_000
FULL_SCALE = 32767
_PCM, _FLOAT, _EXTENSIBLE = 1, 3, 0xFFFE
_ENCODINGS = {(_PCM, 8), (_PCM, 16), (_PCM, 24), (_PCM, 32), (_FLOAT, 32), (_FLOAT, 64)}


def read_wav(content: bytes, *, max_seconds: float = MAX_SECONDS) -> tuple[Samples, int]:
    """As one channel, and its rate."""
    if len(content) > MAX_BYTES:
        raise InvalidError(
            _("The sound is over the limit of {limit} MB.", limit=MAX_BYTES // 10**6)
        )
    chunks = _chunks(content)
    header, data = (chunks.get(name, memoryview(b"")) for name in (b"fmt ", b"data"))
    if len(header) < 16:
        raise _unreadable()
    encoding, channels, rate, _speed, _align, bits = struct.unpack_from("<HHIIHH", header)
    if encoding == _EXTENSIBLE:
        encoding = int.from_bytes(header[24:26], "little")
    if (encoding, bits) not in _ENCODINGS or not channels or not 4000 <= rate <= 192_000:
        raise _unreadable()
    frame = channels * bits // 8
    frames = len(data) // frame
    if frames > max_seconds * rate:
        raise InvalidError(
            _(
                "The sound lasts {seconds:.1f} seconds, and the limit is {limit}.",
                seconds=frames / rate,
                limit=max_seconds,
            )
        )
    data = data[: frames * frame]
    if (channels, bits) == (1, 16):
        # As a bridge gets them; no copy keeps its memory small.
        samples: Samples = np.frombuffer(data, "<i2")
    else:
        mono = _mixed(_decoded(data, encoding, bits).reshape(frames, channels))
        mono /= np.abs(mono).max(initial=0) or 1
        samples = (mono * FULL_SCALE).round().astype(np.int16)
    if not samples.any():
        raise InvalidError(_("That file holds only silence."))
    return samples, rate


def as_wav(samples: Samples, rate: int) -> bytes:
    file = io.BytesIO()
    with wave.open(file, "wb") as writer:
        writer.setparams((1, 2, rate, len(samples), "NONE", ""))
        writer.writeframes(samples.tobytes())
    return file.getvalue()


def _chunks(content: bytes) -> dict[bytes, memoryview]:
    if content[:4] != b"RIFF" or content[8:12] != b"WAVE":
        raise _unreadable()
    chunks: dict[bytes, memoryview] = {}
    start = 12
    while start + 8 <= len(content) and len(chunks) < 100:
        name, size = struct.unpack_from("<4sI", content, start)
        if name in chunks:
            break
        # A recorder that streams never goes back to write the length.
        if name == b"data" and not size:
            size = len(content)
        chunks[name] = memoryview(content)[start + 8 : start + 8 + size]
        start += 8 + size + size % 2
    return chunks


def _decoded(data: memoryview, encoding: int, bits: int) -> NDArray[np.float32]:
    if encoding == _FLOAT:
        floats = np.nan_to_num(np.frombuffer(data, f"<f{bits // 8}"))
        return np.asarray(floats.clip(-4, 4), np.float32)
    if bits == 8:
        return np.frombuffer(data, np.uint8).astype(np.float32) - np.float32(128)
    if bits == 24:
        return np.frombuffer(data, [("low", "u1"), ("high", "<i2")])["high"].astype(np.float32)
    return np.frombuffer(data, f"<i{bits // 8}").astype(np.float32)


def _mixed(channels: NDArray[np.float32]) -> NDArray[np.float32]:
    mixed: NDArray[np.float32] = channels.mean(axis=1)
    # Channels in opposite phase would cancel.
    if np.abs(mixed).max(initial=0) < np.abs(channels[:, 0]).max(initial=0) / 4:
        return channels[:, 0].copy()
    return mixed


def _unreadable() -> InvalidError:
    return InvalidError(
        _("That is not an uncompressed WAV file. Export the sound as WAV, 16-bit PCM.")
    )
