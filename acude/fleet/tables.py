from datetime import date, datetime
from enum import StrEnum

from sqlalchemy import ForeignKey, UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column

from acude.storage.schema import Owned


class UnitState(StrEnum):
    AVAILABLE = "available"
    PRE_ALERTED = "pre_alerted"
    DISPATCHED = "dispatched"
    REFUSED = "refused"
    EN_ROUTE = "en_route"
    ON_SCENE = "on_scene"
    TO_HOSPITAL = "to_hospital"
    AT_HOSPITAL = "at_hospital"
    # The hospital has taken its patient.
    HANDED_OVER = "handed_over"
    RETURNING = "returning"
    RESTOCKING = "restocking"
    IN_QUARTERS = "in_quarters"
    # On a trip that is no incident.
    AWAY = "away"
    # Stored as `Unit.in_service`, which a list may set whatever the unit is doing.
    OUT_OF_SERVICE = "out_of_service"


class UnitType(Owned):
    __tablename__ = "unit_types"
    __table_args__ = (UniqueConstraint("department_id", "code"),)

    code: Mapped[str]
    name: Mapped[str]


class Unit(Owned):
    __tablename__ = "units"
    __table_args__ = (UniqueConstraint("department_id", "name"),)

    name: Mapped[str]
    # Codes of the types it can serve as; the first is its main one.
    types: Mapped[list[str]] = mapped_column(default=list)
    station_id: Mapped[int | None] = mapped_column(ForeignKey("stations.id"))
    state: Mapped[UnitState] = mapped_column(default=UnitState.AVAILABLE)
    state_at: Mapped[datetime | None]
    state_reason: Mapped[str] = mapped_column(default="", server_default="")
    in_service: Mapped[bool] = mapped_column(default=True)
    # The fewest with whom it leaves. With none, it takes a share of the call's minimum.
    minimum_crew: Mapped[int | None]
    odometer_km: Mapped[int | None]
    plate: Mapped[str | None]
    make: Mapped[str | None]
    model: Mapped[str | None]
    year: Mapped[int | None]
    # The odometer when the records began, and at the last routine service.
    start_km: Mapped[int | None]
    serviced_km: Mapped[int | None]
    serviced_on: Mapped[date | None]
    tracker_hash: Mapped[str | None] = mapped_column(index=True)
    # What its routes must allow for.
    height_m: Mapped[float | None]
    weight_t: Mapped[float | None]
    width_m: Mapped[float | None]
    # Its last known position.
    lat: Mapped[float | None]
    lon: Mapped[float | None]
    positioned_at: Mapped[datetime | None]

    @property
    def status(self) -> UnitState:
        """Its state, as people are told it."""
        is_parked = not self.in_service and self.state is UnitState.AVAILABLE
        return UnitState.OUT_OF_SERVICE if is_parked else self.state

    @property
    def is_available(self) -> bool:
        return self.in_service and self.state in (UnitState.AVAILABLE, UnitState.PRE_ALERTED)


class Clearance(Owned):
    """A member who may drive a unit."""

    __tablename__ = "clearances"
    __table_args__ = (UniqueConstraint("unit_id", "member_id"),)

    unit_id: Mapped[int] = mapped_column(ForeignKey("units.id"))
    member_id: Mapped[int] = mapped_column(ForeignKey("members.id"))


class TripPurpose(StrEnum):
    DRILL = "drill"
    MAINTENANCE = "maintenance"
    REPAIR = "repair"
    WORKSHOP = "workshop"


class Trip(Owned):
    """A journey that is no incident."""

    __tablename__ = "trips"

    unit_id: Mapped[int] = mapped_column(ForeignKey("units.id"), index=True)
    member_id: Mapped[int | None] = mapped_column(ForeignKey("members.id"))
    purpose: Mapped[TripPurpose]
    out_at: Mapped[datetime]
    out_km: Mapped[int]
    back_at: Mapped[datetime | None]
    back_km: Mapped[int | None]


class ServicingKind(StrEnum):
    ROUTINE = "routine"
    REPAIR = "repair"
    INSPECTION = "inspection"


class Servicing(Owned):
    __tablename__ = "servicings"

    unit_id: Mapped[int] = mapped_column(ForeignKey("units.id"), index=True)
    member_id: Mapped[int | None] = mapped_column(ForeignKey("members.id"))
    kind: Mapped[ServicingKind]
    done_on: Mapped[date]
    km: Mapped[int]
    workshop: Mapped[str]
    description: Mapped[str]
