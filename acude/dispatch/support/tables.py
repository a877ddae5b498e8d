from datetime import datetime
from enum import StrEnum

from sqlalchemy import ForeignKey, UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column

from acude.dispatch.public.tables import CitizenReport
from acude.storage.outbox import Channel
from acude.storage.schema import Owned
from acude.storage.uploads import Upload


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


class HazmatSheet(Owned):
    __tablename__ = "hazmat_sheets"

    # Four digits, or empty. Several substances may share one.
    un: Mapped[str] = mapped_column(default="")
    name: Mapped[str]
    synonyms: Mapped[str] = mapped_column(default="")
    hazard_class: Mapped[str] = mapped_column(default="")
    guide: Mapped[str] = mapped_column(default="")
    isolation: Mapped[str] = mapped_column(default="")
    hazards: Mapped[str] = mapped_column(default="")
    protection: Mapped[str] = mapped_column(default="")
    fire: Mapped[str] = mapped_column(default="")
    spill: Mapped[str] = mapped_column(default="")
    first_aid: Mapped[str] = mapped_column(default="")
    notes: Mapped[str] = mapped_column(default="")
    active: Mapped[bool] = mapped_column(default=True)


class Attachment(Owned):
    """A file sent to the bot. It is downloaded once it is known what it belongs to."""

    __tablename__ = "attachments"

    incident_id: Mapped[int | None] = mapped_column(ForeignKey("incidents.id"), index=True)
    report_id: Mapped[int | None] = mapped_column(ForeignKey(CitizenReport.id), index=True)
    member_id: Mapped[int | None] = mapped_column(ForeignKey("members.id"))
    # Where it came from, and so where to say how it went.
    channel: Mapped[Channel]
    address: Mapped[str]
    reference: Mapped[str]
    name: Mapped[str]
    caption: Mapped[str]
    sent_at: Mapped[datetime]

    # The next attempt to download it; during one, the end of its lease.
    due_at: Mapped[datetime | None] = mapped_column(index=True)
    attempts: Mapped[int] = mapped_column(default=0)
    upload_id: Mapped[int | None] = mapped_column(ForeignKey(Upload.id))
    error: Mapped[str | None]


class Drill(Owned):
    """A test page. It is no incident, so no statistic or feed can count it."""

    __tablename__ = "drills"

    # None for the weekly one.
    started_by_id: Mapped[int | None] = mapped_column(ForeignKey("members.id"))
    station_id: Mapped[int | None] = mapped_column(ForeignKey("stations.id"))
    started_at: Mapped[datetime]
    ended_at: Mapped[datetime | None]


class DrillPage(Owned):
    __tablename__ = "drill_pages"
    __table_args__ = (UniqueConstraint("drill_id", "member_id"),)

    drill_id: Mapped[int] = mapped_column(ForeignKey("drills.id"))
    member_id: Mapped[int] = mapped_column(ForeignKey("members.id"), index=True)
    # The furthest channel tried.
    channel: Mapped[Channel | None]
    unreachable: Mapped[bool] = mapped_column(default=False)
    over_budget: Mapped[bool] = mapped_column(default=False)
    answered_at: Mapped[datetime | None]

    @property
    def slot(self) -> str:
        return f"drill:{self.id}"

    @property
    def is_waiting(self) -> bool:
        return not (self.answered_at or self.unreachable or self.over_budget)
