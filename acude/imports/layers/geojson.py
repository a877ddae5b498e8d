"""GeoJSON."""

import json
import re

from acude.errors import InvalidError
from acude.i18n import _
from acude.imports.layers.features import Feature, damaged
from acude.sheets.decoding import decode
from acude.sheets.limits import check_json

_ASSIGNMENT = re.compile(r"\A\s*(var|let|const)\s+[\w$]+\s*=")


def _dictionary(value: object) -> dict[str, object]:
    return value if isinstance(value, dict) else {}


def read_geojson(data: bytes) -> list[Feature]:
    check_json(data)
    try:
        document = json.loads(_ASSIGNMENT.sub("", decode(data)[0]).rstrip("; \r\n"))
    except (ValueError, RecursionError) as error:
        raise damaged("JSON", error) from None
    top = _dictionary(document)
    listed = top.get("features", [top] if top else document)
    if not isinstance(listed, list) or not all(
        _dictionary(item).keys() & {"geometry", "properties"} for item in listed
    ):
        raise InvalidError(_("This JSON holds no GeoJSON features."))
    crs = _dictionary(_dictionary(top.get("crs")).get("properties")).get("name")
    return [
        Feature(
            _dictionary(item.get("properties")),
            _dictionary(item.get("geometry")) or None,
            str(crs) if crs else None,
            str(top.get("name", "")),
        )
        for item in listed
    ]
