"""An OpenStreetMap file, read piece by piece so that progress can be shown."""

import struct
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

import osmium

from acude.errors import InvalidError
from acude.i18n import _

_PIECE_BYTES = 4 * 1024 * 1024
_MAX_HEADER_BYTES = 64 * 1024
_MAX_BLOCK_BYTES = 32 * 1024 * 1024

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
        end = 0
        while end < self.size:
            file.seek(end)
            (length,) = struct.unpack(">I", file.read(4).ljust(4, b"\xff"))
            size = _data_size(file.read(length)) if length <= _MAX_HEADER_BYTES else 0
            if not 0 < size <= _MAX_BLOCK_BYTES or end + 4 + length + size > self.size:
                raise self.damaged(f"byte {end}")
            end += 4 + length + size
            yield end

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


def _data_size(header: bytes) -> int:
    """Field 3 of a block's header, which is a protocol buffer."""
    rest = iter(header)
    for key in rest:
        value = 0
        for position, byte in enumerate(rest):
            value |= (byte & 0x7F) << 7 * position
            if byte < 0x80:
                break
        if key >> 3 == 3:
            return value
        for _skipped in zip(range(value), rest, strict=False):
            pass
    return 0
