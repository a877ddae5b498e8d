"""Telling a layer's format by its content, and reading it as a table."""

import json
import re
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import Any

from acude.errors import InvalidError
from acude.i18n import _
from acude.imports.layers import points_of_interest, shapefiles
from acude.imports.layers.features import Feature, unpack
from acude.imports.layers.geojson import read_geojson
from acude.imports.layers.kml import read_kml
from acude.imports.layers.markup import parse_xml
from acude.sheets.archives import ZIP
from acude.sheets.columns import MAX_COLUMNS, Basis, HeaderReader, Layout, Source
from acude.sheets.decoding import decode, guess_notes
from acude.sheets.limits import MAX_BYTES, MAX_ROWS, too_many_bytes, too_many_rows
from acude.sheets.reading import (
    SAMPLE_ROWS,
    MissingColumnsError,
    Row,
    Table,
    describe,
    join,
    lost_letter,
    note_unread,
    read_table,
    samples_of,
)
from acude.storage.schema import Json
from acude.text import one_line, shorten

_POSITION = ("lat", "lon", "east", "north", "coordinates", "outline")
# A web map's data file, as qgis2web writes it: one variable that holds GeoJSON.
_SCRIPT = re.compile(rb"(var|let|const)[\w$]+=\{")


def read_layer(data: bytes, layout: Layout, *, sheet: str | None = None) -> Table:
    """A spreadsheet, or a layer with a row for each feature."""
    if len(data) > MAX_BYTES:
        raise too_many_bytes()
    features = _zipped(data) if data.startswith(ZIP) else _plain(data)
    if features is None:
        return read_table(data, layout, sheet=sheet)
    if not (found := _within_limit(features)):
        raise InvalidError(_("The layer is empty."))
    table = _table(found, layout)
    if not data.startswith(ZIP):
        table.notes += guess_notes(decode(data)[1])
    return table


def _within_limit(features: Iterable[Feature]) -> list[Feature]:
    found = list(islice(features, MAX_ROWS + 1))
    if len(found) > MAX_ROWS:
        raise too_many_rows()
    return found


def _zipped(data: bytes) -> Iterable[Feature] | None:
    archive = unpack(data, (*shapefiles.SUFFIXES, ".kml", ".geojson"))
    if archive.ending(".shp"):
        return shapefiles.read_shapefiles(archive)
    if names := archive.ending(".kml", ".geojson"):
        return (feature for name in names for feature in _plain(archive.files[name]) or [])
    if archive.files:
        raise InvalidError(_("The zip lacks the .shp file."))
    return None


def _plain(data: bytes) -> Iterable[Feature] | None:
    if shapefiles.is_bare_shapefile(data):
        raise InvalidError(_("A shapefile is several files. Zip the .shp, .dbf and .prj together."))
    start = data[:2000].translate(None, b"\0\xef\xbb\xbf\xff\xfe \t\r\n")
    if start.startswith((b"{", b"[{")) and not start.startswith(b"{\\rtf"):
        return read_geojson(data)
    if _SCRIPT.match(start):
        return read_geojson(data)
    if not start.startswith(b"<"):
        return None
    root = parse_xml(data)
    if root.tag in ("kml", "document", "folder"):
        return read_kml(root)
    if any(element.tag in points_of_interest.ROOTS for element in (root, *root)):
        return points_of_interest.read_points_of_interest(root)
    raise InvalidError(
        _(
            "This XML is <{root}>, and not KML, PointsOfInterest or AreasDeInteres.",
            root=root.attrib["spelling"][:40],
        )
    )


def _text(value: object) -> str:
    match value:
        case None:
            return ""
        case bool():
            return "yes" if value else "no"
        case float() if value.is_integer():
            return str(int(value))
        case dict():
            return json.dumps(value, ensure_ascii=False)
        case list():
            return ", ".join(map(_text, value))
    return one_line(str(value))


def _ring_text(ring: list[list[Any]]) -> str:
    closed = ring if ring[0] == ring[-1] else [*ring, ring[0]]
    return ", ".join(f"{x} {y}".replace(",", ".") for x, y, *_height in closed)


def _position_cells(geometry: Json) -> Iterator[dict[str, str]]:
    """One for each row that the geometry gives. A line stands at its middle."""
    kind, coordinates = geometry.get("type"), geometry.get("coordinates")
    if kind == "GeometryCollection":
        for part in geometry["geometries"]:
            yield from _position_cells(part)
    elif not coordinates:
        return
    elif kind in ("Polygon", "MultiPolygon"):
        polygons = [coordinates] if kind == "Polygon" else coordinates
        parts = (", ".join(f"({_ring_text(ring)})" for ring in rings) for rings in polygons)
        yield {"outline": f"MULTIPOLYGON ({', '.join(f'({part})' for part in parts)})"}
    else:
        line = coordinates[0] if kind == "MultiLineString" else coordinates
        points = {"Point": [coordinates], "MultiPoint": coordinates}.get(str(kind))
        for x, y, *_height in points or [line[len(line) // 2]]:
            yield {"lon": _text(x), "lat": _text(y)}


def _filled(features: list[Feature], title: str) -> Iterator[str]:
    return filter(None, (_text(feature.properties.get(title)) for feature in features[:5000]))


def _described(features: list[Feature], layout: Layout) -> tuple[Table, dict[str, list[str]]]:
    """A table with no rows yet, and the properties that each column is read from."""
    titles = list(dict.fromkeys(title for f in features for title in f.properties if title))
    sources = [
        Source(n, title, samples_of(islice(_filled(features, title), SAMPLE_ROWS)))
        for n, title in enumerate(titles[:MAX_COLUMNS])
    ]
    reader = HeaderReader(layout, allows_twins=True)
    found = reader.assign(sources)
    table = describe(sources, found)
    table.title = features[0].layer
    table.headers = table.headers | {name: name for name in ("lat", "lon") if name not in found}
    # A place may go by its kind, so a layer of places needs no names.
    if (lacking := layout.missing(table.headers)) and not layout.keeps_others:
        raise MissingColumnsError(lacking, table)
    read_from = {name: [source.title for source in given] for name, given in found.items()}
    # Features of one layer may name a thing differently, so a synonym stands in where it lacks.
    for source in sources:
        name, _rank = reader.named(source.title) or ("", 0)
        if name in found and not source.read_as and source.basis is Basis.HEADER:
            first = read_from[name][0]
            if any(
                f.properties.get(source.title) and not f.properties.get(first) for f in features
            ):
                source.read_as.append(name)
                read_from[name].append(source.title)
    note_unread(table, layout)
    return table, read_from


def _table(features: list[Feature], layout: Layout) -> Table:
    table, sources = _described(features, layout)
    joined = {column.name for column in layout.columns if column.joins}
    limits = {column.name: column.limit for column in layout.columns}
    for number, feature in enumerate(features, 1):
        others = {title: text for title, v in feature.properties.items() if (text := _text(v))}
        cells = {}
        for name, found in sources.items():
            given = [title for title in found if title in others][: None if name in joined else 1]
            if texts := [others.pop(title) for title in given]:
                cells[name] = shorten(join(texts) if texts[1:] else texts[0], limits[name])
        for name, text in cells.items():
            if "\ufffd" in text:
                table.errors.append((number, lost_letter(table.headers[name], text)))
        try:
            positions = list(islice(_position_cells(feature.geometry or {}), MAX_ROWS + 1))
        except (TypeError, ValueError, LookupError, AttributeError, RecursionError):
            problem = _("its geometry cannot be read")
            table.errors.append((number, problem))
            continue
        if positions:
            cells = {name: text for name, text in cells.items() if name not in _POSITION}
            cells["crs"] = feature.crs or ""
        kept = {one_line(t): text for t, text in others.items()} if layout.keeps_others else {}
        table.rows += [Row(number, cells | position, kept) for position in positions or [{}]]
        if len(table.rows) > MAX_ROWS:
            raise too_many_rows()
    return table
