"""Shapefiles in a zip."""

import codecs
import io
import struct
from collections.abc import Iterator

from acude.errors import InvalidError
from acude.i18n import _
from acude.imports.layers.features import MAX_PIECES, Archive, Feature, damaged
from acude.sheets.limits import MAX_CELLS, MAX_ROWS, too_many_rows, too_many_values

SUFFIXES = (".shp", ".dbf", ".prj", ".cpg")
_HEADER = struct.Struct(">i20xi")
_FILE_CODE = 9994
_VERTEX_BYTES = 16
_COLUMN_BYTES = 32


def is_bare_shapefile(data: bytes) -> bool:
    return data[:4] == _FILE_CODE.to_bytes(4)


def read_shapefiles(archive: Archive) -> Iterator[Feature]:
    _check_size(archive)
    for name in archive.ending(".shp"):
        yield from _read(archive.files, name.removesuffix(".shp"))


def _check_size(archive: Archive) -> None:
    cells = 0
    for name in archive.ending(".dbf"):
        table = archive.files[name]
        rows, header_bytes = (int.from_bytes(b, "little") for b in (table[4:8], table[8:10]))
        # More rows than bytes is damage, which reading reports.
        if MAX_ROWS < rows < len(table):
            raise too_many_rows()
        cells += min(rows * (header_bytes // _COLUMN_BYTES - 1), len(table))
    vertices = sum(len(archive.files[name]) for name in archive.ending(".shp")) // _VERTEX_BYTES
    if cells > MAX_CELLS or vertices > MAX_PIECES:
        raise too_many_values()


def _encodings(declared: bytes) -> list[str]:
    name = declared.decode("ascii", "ignore").strip().split(" ")[-1]
    try:
        return [codecs.lookup(name).name, "utf-8", "cp1252", "latin-1"]
    except (LookupError, ValueError):
        return ["utf-8", "cp1252", "latin-1"]


def _read(files: dict[str, bytes], stem: str) -> list[Feature]:
    import shapefile

    if f"{stem}.dbf" not in files:
        raise InvalidError(
            _(
                "The zip lacks {name}, which holds the layer's columns.",
                name=f"{stem}.dbf",
            )
        )
    shapes, table = files[f"{stem}.shp"], files[f"{stem}.dbf"]
    if len(shapes) < _HEADER.size or _HEADER.unpack_from(shapes)[1] * 2 > len(shapes):
        raise damaged("shapefile", f"{stem}.shp")
    crs = files.get(f"{stem}.prj", b"").decode("utf-8-sig", "replace").strip() or None
    cause: object = None
    for encoding in _encodings(files.get(f"{stem}.cpg", b"")):
        try:
            reader = shapefile.Reader(
                shp=io.BytesIO(shapes), dbf=io.BytesIO(table), encoding=encoding
            )
            # A deleted record keeps its shape, and is None.
            records = reader.iterRecords(deleted_as_None=True)
            return [
                Feature(
                    dict(record.as_dict()),
                    dict(shape.__geo_interface__) if shape and shape.points else None,
                    crs,
                )
                for shape, record in zip(reader.iterShapes(), records, strict=True)
                if record is not None
            ]
        # The library lets all kinds of error out of a damaged file.
        except Exception as error:
            cause = error
    raise damaged("shapefile", cause)
