"""What the API takes and gives about units, members, shifts, water sources and places."""

from datetime import date, datetime
from typing import Any

from pydantic import BaseModel, ConfigDict, Field

from acude.fleet.tables import UnitState
from acude.places.tables import WaterType
from acude.web.api.incident_models import Text


class _View(BaseModel):
    model_config = ConfigDict(from_attributes=True)

    id: int


class UnitRecord(_View):
    name: str
    types: list[str]
    station: str | None = None
    state: UnitState
    state_at: datetime | None
    in_service: bool
    odometer_km: int | None
    lat: float | None
    lon: float | None
    positioned_at: datetime | None


class UnitReport(BaseModel):
    state: UnitState
    reason: Text = Field(default="", description="Why it refuses, or is out of service")
    checked: bool = Field(default=False, description="Water, fuel and supplies are confirmed")


class MemberRecord(_View):
    member_id: str | None = Field(default=None, description="The member's id column")
    first_name: str
    last_name: str
    station: str | None = None
    roles: list[str]
    active: bool
    reachable: bool = Field(default=False, description="Some channel can page them")
    phone: str | None = Field(description="This and the rest need the scope members:read")
    email: str | None
    birth_date: date | None
    address: str | None


class ShiftRecord(BaseModel):
    """One dated stretch on shift."""

    id: int
    member_id: str | None
    name: str
    station: str | None
    starts_at: datetime
    ends_at: datetime
    pauses: list[tuple[datetime, datetime]] = Field(description="The parts that are excused")


class WaterSourceRecord(_View):
    ref: str = Field(description="Its owner's identifier: the id column")
    type: WaterType
    kind: str
    lat: float
    lon: float
    address: str
    diameter_mm: int | None
    year: int | None
    note: str
    in_service: bool
    retired: bool


class PlaceRecord(_View):
    name: str
    kind: str
    address: str
    lat: float
    lon: float
    nicknames: list[str]
    risk: str
    attributes: dict[str, Any]
    outline: dict[str, Any] = Field(description="A GeoJSON MultiPolygon; empty for a point")
    active: bool


Cell = Text | bool | int | float | list[Text] | None


class Stored(BaseModel):
    created: int
    updated: int
    unchanged: int
    skipped: list[str]
    notes: list[str]
