"""KML, as Google Earth and GIS programs write it."""

import html
import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from acude.imports.layers.features import Feature
from acude.storage.schema import Json

_CELL = r"<t[dh][^>]*>([^<]*)</t[dh]>\s*"
_TABLE_ROW = re.compile(rf"<tr[^<>]*>\s*{_CELL}{_CELL}</tr>", re.IGNORECASE)


def read_kml(root: Element) -> Iterator[Feature]:
    return (Feature(_properties(mark), _geometry(mark)) for mark in root.iter("placemark"))


def _properties(mark: Element) -> dict[str, object]:
    found: dict[str, object] = {
        tag: text for tag in ("name", "address") if (text := mark.findtext(tag))
    }
    # ArcGIS puts a layer's fields in the description, as a table.
    description = mark.findtext("description") or ""
    if rows := _TABLE_ROW.findall(description):
        found |= {html.unescape(name).strip(): html.unescape(value) for name, value in rows}
    elif description.strip():
        found["description"] = html.unescape(re.sub(r"<[^<>]*>", " ", description))
    for data in mark.iter("data"):
        found[data.get("name", "")] = data.findtext("value")
    for data in mark.iter("simpledata"):
        found[data.get("name", "")] = data.text
    return found


def _positions(element: Element) -> list[list[str]]:
    text = re.sub(r",\s+", ",", element.findtext(".//coordinates") or "")
    return [position.split(",", 2)[:2] for position in text.split()]


def _geometry(mark: Element) -> Json | None:
    polygons = [
        [_positions(ring) for ring in polygon.iter("linearring")]
        for polygon in mark.iter("polygon")
    ]
    if polygons:
        return {"type": "MultiPolygon", "coordinates": polygons}
    if points := [position for point in mark.iter("point") for position in _positions(point)]:
        return {"type": "MultiPoint", "coordinates": points}
    line = _positions(mark)
    return {"type": "LineString", "coordinates": line} if line else None
