"""An OpenStreetMap file, read piece by piece so that progress can be shown."""

import bz2
import gzip
import struct
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

import osmium

from acude.errors import InvalidError
from acude.i18n import _

_PIECE_BYTES = 4 * 1024 * 1024
_MAX_HEADER_BYTES = 64 * 1024
_MAX_BLOCK_BYTES = 32 * 1024 * 1024
# Real maps unpack to 25 times their size at most.
_MAX_GROWTH = 100
# Protocol buffers: a block's size in its header, its unpacked size, and a field that has a length.
_DATA_SIZE, _RAW_SIZE, _SIZED = 3, 2, 2

Piece = osmium.io.File | osmium.io.FileBuffer


class OsmFile:
    """Its format is told from its first bytes, whatever its name."""

    def __init__(self, path: Path) -> None:
        self.path = path
        try:
            self.size = path.stat().st_size
            with path.open("rb") as file:
                self.format = self._format(file.read(2048))
                # Walking the blocks first refuses a cut download before any slow work.
                self._ends = list(self._block_ends(file)) if self.format == "pbf" else []
                if self.format in ("osm.gz", "osm.bz2"):
                    self._unpack_on_trial(file)
        except OSError as error:
            raise InvalidError(
                _("Cannot read {path}: {cause}", path=path, cause=error.strerror)
            ) from None

    def _format(self, start: bytes) -> str:
        if b"OSMHeader" in start[:32]:
            return "pbf"
        if start.startswith(b"\x1f\x8b"):
            return "osm.gz"
        if start.startswith(b"BZh"):
            return "osm.bz2"
        if b"<osm" in start.replace(b"\0", b""):
            return "osm"
        raise InvalidError(
            _(
                "{name} is not an OpenStreetMap file. Use a .osm.pbf or .osm file.",
                name=self.path.name,
            )
        )

    def damaged(self, cause: object) -> InvalidError:
        return InvalidError(
            _(
                "{name} is cut short or damaged ({cause}). Download it again.",
                name=self.path.name,
                cause=cause,
            )
        )

    def _block_ends(self, file: BinaryIO) -> Iterator[int]:
        end = unpacked = 0
        while end < self.size:
            file.seek(end)
            (length,) = struct.unpack(">I", file.read(4).ljust(4, b"\xff"))
            start = end + 4 + length
            size = _field(file, _DATA_SIZE, start) if length <= _MAX_HEADER_BYTES else 0
            if not 0 < size <= _MAX_BLOCK_BYTES or start + size > self.size:
                raise self.damaged(f"byte {end}")
            end = file.seek(start) + size
            unpacked += _field(file, _RAW_SIZE, end)
            self._check_growth(end, unpacked)
            yield end

    def _unpack_on_trial(self, file: BinaryIO) -> None:
        file.seek(0)
        try:
            with gzip.open(file) if self.format == "osm.gz" else bz2.open(file) as text:
                while text.read(_PIECE_BYTES):
                    self._check_growth(file.tell(), text.tell())
        except (OSError, EOFError, zlib.error) as error:
            raise self.damaged(error) from None

    def _check_growth(self, packed: int, unpacked: int) -> None:
        if unpacked > _MAX_GROWTH * packed + _MAX_BLOCK_BYTES:
            raise InvalidError(
                _(
                    "{name} unpacks to over 100 times its size, which no map does.",
                    name=self.path.name,
                )
            )

    def pieces(self) -> Iterator[tuple[Piece, float]]:
        """Each with the share of the file that is read once it is."""
        if self.format != "pbf":
            yield osmium.io.File(str(self.path), self.format), 1.0
            return
        with self.path.open("rb") as file:
            header = file.read(self._ends[0])
            for end in self._ends[1:]:
                if end - file.tell() >= _PIECE_BYTES or end == self.size:
                    data = header + file.read(end - file.tell())
                    yield osmium.io.FileBuffer(data, "pbf"), end / self.size


def _field(file: BinaryIO, number: int, end: int) -> int:
    """A whole number among the first fields of the protocol buffer that starts here; or 0."""
    for _nth in range(8):
        if file.tell() >= end:
            break
        key, value = _varint(file), _varint(file)
        if key == number << 3:
            return value
        if key & 7 == _SIZED:
            file.seek(min(file.tell() + value, end))
    return 0


def _varint(file: BinaryIO) -> int:
    value = 0
    for shift in range(0, 70, 7):
        byte = int.from_bytes(file.read(1))
        value |= (byte & 0x7F) << shift
        if byte < 0x80:
            break
    return value
