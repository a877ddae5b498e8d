"""Reading Advanced Mobile Location messages: the HTTPS form, and both versions of the SMS."""

import math
from collections.abc import Mapping
from datetime import UTC, datetime
from typing import NamedTuple

from acude.geo.points import Point


class Reading(NamedTuple):
    point: Point
    accuracy_m: int | None
    at: datetime | None


def read_aml(form: Mapping[str, str]) -> Reading | None:
    """None if it holds no position. Every field is optional, and any may be garbled."""
    _before, header, body = form.get("text", "").partition('A"ML=')
    if not header:
        milliseconds = _number(form.get("location_time"))
        return _reading(
            [form.get(f"location_{name}") for name in ("latitude", "longitude", "accuracy")],
            _moment(milliseconds and milliseconds / 1000),
        )
    version, *pairs = body.strip().split(";")
    fields = {name.strip(): value for name, _, value in (pair.partition("=") for pair in pairs)}
    if version.strip() == "1":
        if fields.get("pm") == "N":
            return None
        return _reading(
            [fields.get(name) for name in ("lt", "lg", "rd")], _stamp(fields.get("top"))
        )
    called_at = _number(fields.get("et"))
    at = _moment(called_at and called_at + (_number(fields.get("lt")) or 0))
    return _reading([*fields.get("lo", "").split(","), None, None][:3], at)


def _reading(texts: list[str | None], at: datetime | None) -> Reading | None:
    lat, lon, accuracy = map(_number, texts)
    if lat is None or lon is None or not Point(lat, lon).is_on_earth:
        return None
    return Reading(Point(lat, lon), known_accuracy(accuracy), at)


def known_accuracy(metres: float | None) -> int | None:
    """Phones write 0 for unknown."""
    return math.ceil(min(metres, 10**6)) if metres and metres > 0 else None


def _number(text: str | None) -> float | None:
    try:
        number = float(text or "")
    except ValueError:
        return None
    return number if math.isfinite(number) else None


def _moment(seconds: float | None) -> datetime | None:
    return datetime.fromtimestamp(seconds, UTC) if seconds and 0 < seconds < 2**33 else None


def _stamp(text: str | None) -> datetime | None:
    try:
        return datetime.strptime(text or "", "%Y%m%d%H%M%S").replace(tzinfo=UTC)
    except ValueError:
        return None
