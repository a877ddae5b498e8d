from datetime import datetime
from enum import StrEnum

from sqlalchemy import ForeignKey, UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column

from acude.storage.schema import Owned


class AgencyKind(StrEnum):
    POLICE = "police"
    AMBULANCE = "ambulance"
    ELECTRICITY = "electricity"
    GAS = "gas"
    WATER = "water"
    INVESTIGATORS = "investigators"
    OTHER = "other"


class Agency(Owned):
    """An entry in the contact list."""

    __tablename__ = "agencies"
    __table_args__ = (UniqueConstraint("department_id", "name"),)

    name: Mapped[str]
    kind: Mapped[AgencyKind] = mapped_column(default=AgencyKind.OTHER)
    # As written: it may be a short number, or several.
    phone: Mapped[str] = mapped_column(default="")
    notes: Mapped[str] = mapped_column(default="")
    active: Mapped[bool] = mapped_column(default=True)


class AgencyState(StrEnum):
    """In the order they happen."""

    REQUESTED = "requested"
    NOTIFIED = "notified"
    ON_SCENE = "on_scene"
    RELEASED = "released"


class AgencyCall(Owned):
    """One agency asked to come to one incident."""

    __tablename__ = "agency_calls"

    incident_id: Mapped[int] = mapped_column(ForeignKey("incidents.id"), index=True)
    kind: Mapped[AgencyKind]
    # None until it is known which of the kind was called.
    agency_id: Mapped[int | None] = mapped_column(ForeignKey("agencies.id"))
    name: Mapped[str]
    reason: Mapped[str] = mapped_column(default="")
    state: Mapped[AgencyState] = mapped_column(default=AgencyState.REQUESTED)
    requested_by_id: Mapped[int | None] = mapped_column(ForeignKey("members.id"))
    requested_at: Mapped[datetime]
    notified_at: Mapped[datetime | None]
    on_scene_at: Mapped[datetime | None]
    released_at: Mapped[datetime | None]
