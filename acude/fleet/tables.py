from datetime import datetime
from enum import StrEnum

from sqlalchemy import ForeignKey, UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column

from acude.storage.schema import Owned


class UnitState(StrEnum):
    AVAILABLE = "available"
    PRE_ALERTED = "pre_alerted"
    DISPATCHED = "dispatched"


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
    in_service: Mapped[bool] = mapped_column(default=True)
    # Its last known position.
    lat: Mapped[float | None]
    lon: Mapped[float | None]
    positioned_at: Mapped[datetime | None]

    @property
    def is_available(self) -> bool:
        return self.in_service and self.state is UnitState.AVAILABLE


class Clearance(Owned):
    """A member who may drive a unit."""

    __tablename__ = "clearances"
    __table_args__ = (UniqueConstraint("unit_id", "member_id"),)

    unit_id: Mapped[int] = mapped_column(ForeignKey("units.id"))
    member_id: Mapped[int] = mapped_column(ForeignKey("members.id"))
