from datetime import datetime
from enum import StrEnum

from sqlalchemy import Index, false, text
from sqlalchemy.orm import Mapped, mapped_column

from acude.geo.points import Point
from acude.storage.schema import Json, Owned


class WaterType(StrEnum):
    HYDRANT = "hydrant"
    POOL = "pool"
    WELL = "well"
    CANAL = "canal"
    TANK = "tank"
    RIVER = "river"


class WaterSource(Owned):
    __tablename__ = "water_sources"
    __table_args__ = (Index(None, "department_id", "lat"),)

    # Its owner's identifier. Two towns may use the same one.
    ref: Mapped[str] = mapped_column(default="")
    type: Mapped[WaterType] = mapped_column(default=WaterType.HYDRANT)
    # The model, in its owner's words: "columna", "enterrado".
    kind: Mapped[str] = mapped_column(default="")
    lat: Mapped[float]
    lon: Mapped[float]
    address: Mapped[str] = mapped_column(default="")
    diameter_mm: Mapped[int | None]
    year: Mapped[int | None]
    note: Mapped[str] = mapped_column(default="")
    # A broken one is shown as such, so that nobody lays hose to it. A retired one is not shown.
    in_service: Mapped[bool] = mapped_column(default=True)
    retired: Mapped[bool] = mapped_column(default=False)
    # Of one that is not in service: that is only because nobody knows whether it works.
    state_unknown: Mapped[bool] = mapped_column(default=False, server_default=false())

    @property
    def is_unchecked(self) -> bool:
        return not self.in_service and bool(self.state_unknown)

    @property
    def is_broken(self) -> bool:
        return not self.in_service and not self.state_unknown

    @property
    def position(self) -> Point:
        return Point(self.lat, self.lon)


class Place(Owned):
    """A building, a landmark or, if it has an outline, a risk area."""

    __tablename__ = "places"
    __table_args__ = (Index(None, "department_id", "lat"),)

    name: Mapped[str]
    kind: Mapped[str] = mapped_column(default="")
    address: Mapped[str] = mapped_column(default="")
    # Of an area, a point inside it.
    lat: Mapped[float]
    lon: Mapped[float]
    # What else callers and crews call it.
    nicknames: Mapped[list[str]] = mapped_column(default=list)
    # What crews must be warned of.
    risk: Mapped[str] = mapped_column(default="")
    attributes: Mapped[Json] = mapped_column(default=dict)
    # A GeoJSON MultiPolygon; empty for a point.
    outline: Mapped[Json] = mapped_column(default=dict)
    # How far the outline goes from the point.
    reach_m: Mapped[float] = mapped_column(default=0)
    active: Mapped[bool] = mapped_column(default=True)
    # Counts its changes, so that the names held in memory are known to be stale.
    revision: Mapped[int] = mapped_column(default=0, onupdate=text("revision + 1"))

    @property
    def position(self) -> Point:
        return Point(self.lat, self.lon)

    @property
    def is_risk(self) -> bool:
        return bool(self.risk or self.outline)


class LearntAddress(Owned):
    """An address, and where an operator pinned it."""

    __tablename__ = "learnt_addresses"
    __table_args__ = (Index(None, "department_id"),)

    address: Mapped[str]
    # What the map called it, if the map knew it.
    map_name: Mapped[str]
    lat: Mapped[float]
    lon: Mapped[float]
    is_confirmed: Mapped[bool]
    learnt_at: Mapped[datetime]
    taught_by: Mapped[str]
    # The call that taught it. It is no foreign key, since the lesson may outlast the call.
    incident_id: Mapped[int]

    @property
    def position(self) -> Point:
        return Point(self.lat, self.lon)


class Closure(Owned):
    """A stretch of street that routes avoid for a while."""

    __tablename__ = "closures"
    __table_args__ = (Index(None, "department_id", "until"),)

    label: Mapped[str]
    reason: Mapped[str] = mapped_column(default="")
    # {"lines": [[[lat, lon], …], …]}, which outlives the map that it was found on.
    stretch: Mapped[Json]
    closed_at: Mapped[datetime]
    until: Mapped[datetime]
