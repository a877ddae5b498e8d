from datetime import datetime
from enum import StrEnum

from sqlalchemy import ForeignKey, Index
from sqlalchemy.orm import Mapped, mapped_column

from acude.dispatch.core.tables import Severity
from acude.geo.points import Point, point_or_none
from acude.storage.outbox import Channel
from acude.storage.schema import Owned


class ReportState(StrEnum):
    # The person wrote, and has not said that it is an emergency.
    GREETED = "greeted"
    # They have, and have not said where.
    STARTED = "started"
    WAITING = "waiting"
    TAKEN = "taken"
    DISMISSED = "dismissed"


class CitizenReport(Owned):
    __tablename__ = "citizen_reports"
    __table_args__ = (Index(None, "address", "written_at"), Index(None, "department_id", "state"))

    channel: Mapped[Channel]
    address: Mapped[str]
    state: Mapped[ReportState] = mapped_column(default=ReportState.GREETED)
    # False while several departments take reports and nothing says whose this is.
    is_placed: Mapped[bool]
    # Set when the writer is a member who may not dispatch.
    member_id: Mapped[int | None] = mapped_column(ForeignKey("members.id"))
    name: Mapped[str] = mapped_column(default="")
    phone: Mapped[str] = mapped_column(default="")
    text: Mapped[str] = mapped_column(default="")
    lat: Mapped[float | None]
    lon: Mapped[float | None]
    messages: Mapped[int] = mapped_column(default=0)
    written_at: Mapped[datetime]
    submitted_at: Mapped[datetime | None]
    rings: Mapped[int] = mapped_column(default=0)
    taken_by_id: Mapped[int | None] = mapped_column(ForeignKey("members.id"))
    incident_id: Mapped[int | None] = mapped_column(ForeignKey("incidents.id"))

    @property
    def position(self) -> Point | None:
        return point_or_none(self.lat, self.lon)

    @property
    def is_waiting(self) -> bool:
        return self.state is ReportState.WAITING


class CallerLink(Owned):
    """A link with which a caller shares their phone's position."""

    __tablename__ = "caller_links"

    incident_id: Mapped[int] = mapped_column(ForeignKey("incidents.id"), index=True)
    secret_hash: Mapped[str] = mapped_column(unique=True)
    expires_at: Mapped[datetime]
    uses: Mapped[int] = mapped_column(default=0)


class CallerFix(Owned):
    """Where a caller's phone was."""

    __tablename__ = "caller_fixes"

    # None while it waits for a call from its number.
    incident_id: Mapped[int | None] = mapped_column(ForeignKey("incidents.id"), index=True)
    phone_key: Mapped[str] = mapped_column(default="")
    source: Mapped[str]
    lat: Mapped[float]
    lon: Mapped[float]
    accuracy_m: Mapped[int | None]
    at: Mapped[datetime]

    @property
    def position(self) -> Point:
        return Point(self.lat, self.lon)


class Stage(StrEnum):
    ACTIVE = "active"
    OVER = "over"
    # Called off, or found to be of a sensitive type.
    WITHDRAWN = "withdrawn"


class Bulletin(Owned):
    """All that the public is told of an incident. A change adds a row."""

    __tablename__ = "bulletins"
    __table_args__ = (Index(None, "department_id", "at"),)

    incident_id: Mapped[int] = mapped_column(ForeignKey("incidents.id"), index=True)
    at: Mapped[datetime]
    stage: Mapped[Stage]
    what: Mapped[str]
    icon: Mapped[str]
    place: Mapped[str]
    units: Mapped[str]
    severity: Mapped[Severity]
    # Rounded, so as to point at no house.
    lat: Mapped[float | None]
    lon: Mapped[float | None]
    # It is still to be posted through Apprise.
    to_announce: Mapped[bool] = mapped_column(default=False, index=True)
