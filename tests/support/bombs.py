"""Small files that ask for far too much memory or time. `benchmarks/bombs.py` measures them."""

import bz2
import gzip
import io
import json
import struct
import zlib
from zipfile import ZIP_BZIP2, ZIP_DEFLATED, ZipFile

from acude.storage.backup import FORMAT, MANIFEST

MB = 1024 * 1024
_SHEET = "xl/worksheets/sheet1.xml"
_ODS = (
    '<office:document-content><office:body><office:spreadsheet><table:table table:name="a">'
    '<table:table-row table:number-rows-repeated="{rows}">'
    '<table:table-cell table:number-columns-repeated="{columns}" office:value-type="string">'
    "<text:p>{text}</text:p></table:table-cell></table:table-row>"
    "</table:table></office:spreadsheet></office:body></office:document-content>"
)


def zipped(files, method=ZIP_DEFLATED, *, claiming=None):
    """A file is bytes, or a list of them. `claiming` gives some a false size."""
    packed = io.BytesIO()
    with ZipFile(packed, "w", method, compresslevel=1) as archive:
        for name, content in files.items():
            with archive.open(name, "w") as file:
                file.writelines(content if isinstance(content, list) else [content])
        for name, size in (claiming or {}).items():
            archive.getinfo(name).file_size = size
    return packed.getvalue()


def filled(start, piece, megabytes, end=b""):
    return [start, *[piece * (MB // len(piece))] * megabytes, end]


def xlsx(cells, *, shared=b"a", claiming=None):
    files = {
        "_rels/.rels": b'<Relationships><Relationship Target="xl/workbook.xml" Type="http://'
        b'schemas.openxmlformats.org/officeDocument/2006/relationships/officeDocument"/>'
        b"</Relationships>",
        "xl/workbook.xml": b'<workbook><sheets><sheet name="a" r:id="r"/></sheets></workbook>',
        "xl/_rels/workbook.xml.rels": b'<Relationships><Relationship Id="r" Target="worksheets/'
        b'sheet1.xml" Type="http://schemas.openxmlformats.org/officeDocument/2006/relationships/'
        b'worksheet"/></Relationships>',
        "xl/sharedStrings.xml": b"<sst><si><t>" + shared + b"</t></si></sst>",
        _SHEET: [b"<worksheet><sheetData><row>", *cells, b"</row></sheetData></worksheet>"],
    }
    return zipped(files, claiming=claiming)


def ods(*, rows=1, columns=1, text="a"):
    files = {
        "mimetype": b"application/vnd.oasis.opendocument.spreadsheet",
        "META-INF/manifest.xml": b"<manifest:manifest/>",
        "content.xml": _ODS.format(rows=rows, columns=columns, text=text).encode(),
    }
    return zipped(files)


def countless_files():
    """A workbook's directory, with 300,000 entries."""
    one = zipped({"xl/workbook.xml": b""})
    start, end = one.index(b"PK\x01\x02"), one.index(b"PK\x05\x06")
    listed = one[start:end] * 300_000
    return one[:start] + listed + one[end : end + 12] + struct.pack("<IIH", len(listed), start, 0)


def laughs(root):
    entities = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(9))
    return f'<!DOCTYPE {root} [<!ENTITY e0 "ha">{entities}]><{root}>&e9;</{root}>'.encode()


def png(side):
    def chunk(kind, data):
        return len(data).to_bytes(4) + kind + data + zlib.crc32(kind + data).to_bytes(4)

    header = chunk(b"IHDR", struct.pack(">IIBBBBB", side, side, 1, 0, 0, 0, 0))
    rows = chunk(b"IDAT", zlib.compress(bytes((side // 8 + 1) * side), 1))
    return b"\x89PNG\r\n\x1a\n" + header + rows + chunk(b"IEND", b"")


def endless_jpeg():
    from PIL import Image

    file = io.BytesIO()
    Image.new("L", (4900, 4900)).save(file, "JPEG", progressive=True)
    whole = file.getvalue()
    return whole[:-2] + whole[whole.rindex(b"\xff\xda") : -2] * 20_000 + whole[-2:]


def wav(seconds):
    header = struct.pack("<4sIHHIIHH", b"fmt ", 16, 1, 1, 4000, 4000, 1, 8)
    return b"RIFF\0\0\0\0WAVE" + header + b"data\0\0\0\0" + bytes(4000 * seconds)


def pbf():
    def varint(number):
        low, rest = number & 127, number >> 7
        return bytes([low | 128]) + varint(rest) if rest else bytes([low])

    packed = zlib.compress(bytes(30 * MB))
    blob = b"\x1a" + varint(len(packed)) + packed + b"\x10" + varint(30 * MB)
    header = b"\x0a\x09OSMHeader\x18" + varint(len(blob))
    return (len(header).to_bytes(4) + header + blob) * 100


def backup(rows, method=ZIP_DEFLATED, claiming=None):
    tables = {name: {"columns": ["id"], "rows": 0} for name in ("bots", "departments")}
    manifest = {"format": FORMAT, "schema": "0001", "tables": tables, "files": []}
    manifest["made_at"] = "2026-03-10T15:00:00+00:00"
    files = {MANIFEST: json.dumps(manifest).encode(), "tables/departments.jsonl": b""}
    return zipped(files | {"tables/bots.jsonl": rows}, method, claiming=claiming)


def _kmz(start, piece, megabytes, end=b""):
    return zipped({"a.kml": filled(b"<kml>" + start, piece, megabytes, end + b"</kml>")})


_CELL = b'<c t="s"><v>0</v></c>'
_UNPACKED, _VALUES, _ROWS = "too large once unpacked", "too many values", "200,000 rows"
_PLACES, _UNITS = ("import", "places"), ("import", "units")
_MAP, _RESTORE = ("map", "import"), ("restore",)

# Each has the command that takes it, what makes it, and some words of the refusal.
FILES = {
    "CSV of 21 MB": (_UNITS, lambda: b"name\n" + b"a" * 21 * MB, "20 MB"),
    "CSV of blank lines": (_UNITS, lambda: b"name\n\xf1" + b"\n" * 19 * MB, _ROWS),
    "CSV of commas": (_UNITS, lambda: b"name,type\n" + b"," * 19 * MB, _VALUES),
    "xlsx of 310 MB": (_UNITS, lambda: xlsx(filled(b"", b" ", 310)), _UNPACKED),
    "xlsx with a false size": (
        _UNITS,
        lambda: xlsx(filled(b"<c><v>", b"1", 600, b"</v></c>"), claiming={_SHEET: 99}),
        "The workbook is",
    ),
    "xlsx with a far cell": (
        _UNITS,
        lambda: xlsx([_CELL, b"<c r='XFD1048576'><v>1</v></c>"]),
        _UNPACKED,
    ),
    "xlsx repeating a text": (_UNITS, lambda: xlsx([_CELL * 9999], shared=b"a" * MB), _UNPACKED),
    "ods repeating a cell": (_UNITS, lambda: ods(rows=5000, columns=16_000), _UNPACKED),
    "zip of countless files": (_PLACES, countless_files, _VALUES),
    "zip by bzip2": (_PLACES, lambda: zipped({"a.kml": b"<kml/>"}, ZIP_BZIP2), "Deflate"),
    "KMZ of 110 MB": (_PLACES, lambda: _kmz(b"", b" ", 110), "100 MB"),
    "KMZ with a false size": (
        _PLACES,
        lambda: zipped({"a.kml": filled(b"<kml>", b" ", 300)}, claiming={"a.kml": 99}),
        "damaged",
    ),
    "KMZ of empty elements": (_PLACES, lambda: _kmz(b"", b"<a/>", 90), _VALUES),
    "KMZ of one long line": (
        _PLACES,
        lambda: _kmz(b"<Placemark><coordinates>", b"1,1 ", 90, b"</coordinates></Placemark>"),
        _VALUES,
    ),
    "KML nested deeply": (_PLACES, lambda: b"<kml>" + b"<Placemark>" * MB, _VALUES),
    "KML of entities": (_PLACES, lambda: laughs("kml"), "DOCTYPE"),
    "GeoJSON of empty lists": (
        _PLACES,
        lambda: zipped({"a.geojson": filled(b'{"features": [', b"[],", 90, b"[]]}")}),
        _VALUES,
    ),
    "GeoJSON nested deeply": (_PLACES, lambda: b'{"a":' * MB, "damaged"),
    "shapefile of 90 MB": (
        _PLACES,
        lambda: zipped({"a.shp": filled(b"", b"\0", 90), "a.dbf": b""}),
        _VALUES,
    ),
    "shapefile of countless rows": (
        _PLACES,
        lambda: zipped({"a.shp": b"", "a.dbf": filled(b"\3\0\0\0\0\0\x80\0", b" ", 20)}),
        _ROWS,
    ),
    "building of empty lists": (("import", "building"), lambda: b"[" + b"[]," * 6 * MB, _VALUES),
    "map of entities": (_MAP, lambda: laughs("osm"), "damaged"),
    "map by gzip": (_MAP, lambda: gzip.compress(b" " * 10 * MB) * 1000, "100 times"),
    "map by bzip2": (_MAP, lambda: bz2.compress(b" " * 10 * MB) * 1000, "100 times"),
    "map of empty blocks": (_MAP, pbf, "100 times"),
    "backup of a petabyte": (
        _RESTORE,
        lambda: zipped({"uploads/a": b""}, claiming={"uploads/a": 10**15}),
        "MB free",
    ),
    "backup of one long row": (_RESTORE, lambda: backup(filled(b"", b" ", 300)), "damaged"),
    "backup of empty lists": (_RESTORE, lambda: backup(filled(b"[", b"[],", 90)), _VALUES),
    "backup by bzip2": (_RESTORE, lambda: backup(b"", ZIP_BZIP2), "damaged"),
}
