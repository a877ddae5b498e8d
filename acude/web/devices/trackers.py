"""Positions from vehicle trackers, in the OsmAnd protocol."""

import json
import math
from collections.abc import Mapping
from datetime import UTC, datetime
from typing import Any
from urllib.parse import parse_qsl

from fastapi import APIRouter, HTTPException, Request
from fastapi.responses import PlainTextResponse

from acude.dispatch.scene.mayday import raise_sos
from acude.dispatch.scene.positions import Outcome, track_unit
from acude.fleet.tables import Unit
from acude.fleet.trackers import unit_tracked_by
from acude.geo.points import Point
from acude.storage.database import Database
from acude.web.access import UsesDatabase

router = APIRouter(include_in_schema=False)

# All are 200: a tracker sends anything else again for ever, with newer positions stuck behind it.
_ANSWERS = {
    Outcome.KEPT: "OK",
    Outcome.NOT_RESPONDING: "OK: the unit is on no call, so no track is kept",
    Outcome.OUT_OF_ORDER: "Ignored: it is not newer than the unit's last position",
}
_NO_FIX = "Ignored: it holds no position"
_SOS = "OK: a mayday was raised"
_MILLISECONDS_FROM = 10**11


@router.api_route("/track", methods=["GET", "POST"], response_class=PlainTextResponse)
@router.api_route("/track/", methods=["GET", "POST"], response_class=PlainTextResponse)
async def track(request: Request, database: UsesDatabase) -> str:
    fields = {**request.query_params, **_fields_in(await request.body())}
    async with database.read() as tx:
        unit = await unit_tracked_by(tx, str(fields.get("id") or fields.get("deviceid") or ""))
    if unit is None:
        raise HTTPException(401, "Send as `id` the one that `acude tracker add` printed.")
    is_sos = str(fields.get("alarm", "")).strip().lower() == "sos"
    answer = _NO_FIX
    try:
        answer = await _take_position(database, unit, fields)
    except HTTPException:
        # A call for help counts, whatever is wrong with the position beside it.
        if not is_sos:
            raise
    if is_sos:
        async with database.write(unit.department_id) as tx:
            await raise_sos(tx, await tx.load(Unit, unit.id))
    return _SOS if is_sos else answer


async def _take_position(database: Database, unit: Unit, fields: dict[str, Any]) -> str:
    if isinstance(pair := fields.get("location"), str) and pair.count(",") == 1:
        fields = dict(zip(("lat", "lon"), pair.split(","), strict=True)) | fields
    lat, lon, accuracy = (_number(fields, name) for name in ("lat", "lon", "accuracy"))
    at = _moment(fields.get("timestamp"))
    is_valid = str(fields.get("valid", "")).strip().lower() not in ("false", "0")
    if lat is None or lon is None or not Point(lat, lon).is_on_earth or not is_valid:
        return _NO_FIX
    async with database.write(unit.department_id) as tx:
        outcome = await track_unit(
            tx,
            await tx.load(Unit, unit.id),
            position=Point(lat, lon),
            at=at or tx.now,
            accuracy_m=accuracy if accuracy and accuracy > 0 else None,
        )
    return _ANSWERS[outcome]


def _fields_in(body: bytes) -> dict[str, Any]:
    """A form, or Traccar Client's JSON under the form's names."""
    if not body.lstrip().startswith(b"{"):
        return dict(parse_qsl(body.decode(errors="replace")))
    try:
        report = json.loads(body)
        location = report.get("location") or {}
        coords = location.get("coords") or {}
        fields = {
            "id": report.get("device_id"),
            "timestamp": location.get("timestamp"),
            "lat": coords.get("latitude"),
            "lon": coords.get("longitude"),
            "accuracy": coords.get("accuracy"),
            "alarm": (location.get("extras") or {}).get("alarm") or report.get("alarm"),
        }
    except (ValueError, AttributeError, RecursionError):
        raise HTTPException(400, "The body is not JSON with device_id and location.") from None
    return {name: value for name, value in fields.items() if value is not None}


def _number(fields: Mapping[str, Any], name: str) -> float | None:
    if fields.get(name) in (None, ""):
        return None
    try:
        value = float(str(fields[name]).replace(",", "."))
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise HTTPException(400, f"`{name}` is not a number.")
    return value


def _moment(value: object) -> datetime | None:
    text = str(value or "").strip()
    if not text:
        return None
    try:
        if text.replace(".", "", 1).isdecimal():
            epoch = float(text)
            return datetime.fromtimestamp(
                epoch / 1000 if epoch > _MILLISECONDS_FROM else epoch, UTC
            )
        # In a query that was not escaped, the offset's plus sign arrives as a space.
        moment = datetime.fromisoformat(text[:19] + text[19:].replace(" ", "+"))
        return moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC)
    except (ValueError, OverflowError, OSError):
        raise HTTPException(
            400, "`timestamp` is not epoch seconds, milliseconds or ISO 8601."
        ) from None
