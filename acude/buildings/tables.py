from datetime import datetime
from enum import StrEnum

from sqlalchemy import ForeignKey, Index, UniqueConstraint, text
from sqlalchemy.orm import Mapped, mapped_column

from acude.buildings.routes import Obstacles
from acude.geo.points import Point, point_or_none
from acude.storage.outbox import Channel
from acude.storage.schema import Json, Owned


class Hazard(StrEnum):
    FIRE = "fire"
    SMOKE = "smoke"


class Situation(StrEnum):
    """Most urgent first."""

    TRAPPED = "trapped"
    NEEDS_HELP = "needs_help"
    TO_REFUGE = "to_refuge"
    INSIDE = "inside"
    RESCUER = "rescuer"
    RESCUED = "rescued"
    SAFE = "safe"


IN_DANGER = (Situation.TRAPPED, Situation.NEEDS_HELP, Situation.TO_REFUGE)
STILL_INSIDE = (*IN_DANGER, Situation.INSIDE)


class Organisation(Owned):
    __tablename__ = "organisations"
    __table_args__ = (UniqueConstraint("department_id", "name"),)

    name: Mapped[str]


class Building(Owned):
    __tablename__ = "buildings"
    __table_args__ = (UniqueConstraint("department_id", "name"),)

    organisation_id: Mapped[int | None] = mapped_column(ForeignKey("organisations.id"))
    name: Mapped[str]
    address: Mapped[str] = mapped_column(default="")
    lat: Mapped[float | None]
    lon: Mapped[float | None]
    lifts: Mapped[int] = mapped_column(default=0)
    exits: Mapped[int] = mapped_column(default=0)
    # Written emergency plans, each {"title": …, "text": …}.
    plans: Mapped[list[Json]] = mapped_column(default=list)
    # Floor ids to their plan images, each {"upload": …, "width": …, "height": …}.
    images: Mapped[Json] = mapped_column(default=dict)
    # A `layout.Layout`, which can be megabytes: it is read only when its digest is new to us.
    layout: Mapped[Json] = mapped_column(default=dict, deferred=True)
    layout_digest: Mapped[str] = mapped_column(default="")

    @property
    def position(self) -> Point | None:
        return point_or_none(self.lat, self.lon)


class SecurityOfficer(Owned):
    __tablename__ = "security_officers"
    __table_args__ = (UniqueConstraint("building_id", "member_id"),)

    building_id: Mapped[int] = mapped_column(ForeignKey("buildings.id"))
    member_id: Mapped[int] = mapped_column(ForeignKey("members.id"), index=True)


class Sign(Owned):
    """A QR code on a wall."""

    __tablename__ = "signs"

    building_id: Mapped[int] = mapped_column(ForeignKey("buildings.id"), index=True)
    point: Mapped[str]
    code: Mapped[str] = mapped_column(unique=True)
    retired_at: Mapped[datetime | None]


class Occupant(Owned):
    """A chat account that scanned a sign, or keeps a health profile."""

    __tablename__ = "occupants"
    __table_args__ = (UniqueConstraint("address", "channel", "department_id"),)

    channel: Mapped[Channel]
    address: Mapped[str]
    name: Mapped[str]
    member_id: Mapped[int | None] = mapped_column(ForeignKey("members.id"))
    no_stairs: Mapped[bool] = mapped_column(default=False)
    # The health field, or "report", that their next text is for.
    typing: Mapped[str | None]
    seen_at: Mapped[datetime]


class HealthProfile(Owned):
    __tablename__ = "health_profiles"

    occupant_id: Mapped[int] = mapped_column(ForeignKey("occupants.id"), unique=True)
    consented_at: Mapped[datetime]
    facts: Mapped[Json] = mapped_column(default=dict)


_ONGOING = text("ended_at IS NULL")


class Emergency(Owned):
    __tablename__ = "emergencies"
    __table_args__ = (
        Index(
            "uq_emergencies_ongoing",
            "building_id",
            unique=True,
            sqlite_where=_ONGOING,
            postgresql_where=_ONGOING,
        ),
    )

    building_id: Mapped[int] = mapped_column(ForeignKey("buildings.id"))
    incident_id: Mapped[int | None] = mapped_column(ForeignKey("incidents.id"), index=True)
    is_drill: Mapped[bool]
    # Point ids to their `Hazard`.
    hazards: Mapped[Json] = mapped_column(default=dict)
    # Each {"from": …, "to": …}.
    blocked: Mapped[list[Json]] = mapped_column(default=list)
    declared_at: Mapped[datetime]
    # What it last wrote in its call, by field.
    described: Mapped[Json] = mapped_column(default=dict, server_default="{}")
    last_out_at: Mapped[datetime | None]
    ended_at: Mapped[datetime | None]
    # The headcount when it ended.
    outcome: Mapped[dict[str, int]] = mapped_column(default=dict)

    @property
    def obstacles(self) -> Obstacles:
        pairs = frozenset(frozenset(passage.values()) for passage in self.blocked)
        return Obstacles(frozenset(self.hazards), pairs)


class Presence(Owned):
    """Where someone last said they were."""

    __tablename__ = "presences"
    __table_args__ = (UniqueConstraint("building_id", "occupant_id"),)

    building_id: Mapped[int] = mapped_column(ForeignKey("buildings.id"))
    occupant_id: Mapped[int] = mapped_column(ForeignKey("occupants.id"), index=True)
    point: Mapped[str]
    scanned_at: Mapped[datetime]
    situation: Mapped[Situation] = mapped_column(default=Situation.INSIDE)
    situation_since: Mapped[datetime]
    asked_for_help: Mapped[bool] = mapped_column(default=False)
    # The points they were told to follow, and whether that needs working out anew.
    route: Mapped[list[str]] = mapped_column(default=list)
    needs_route: Mapped[bool] = mapped_column(default=False)


class BuildingEvent(Owned):
    """Append-only, like the main log, and likewise naming people by id."""

    __tablename__ = "building_events"
    __table_args__ = (Index(None, "building_id", "at"),)

    building_id: Mapped[int] = mapped_column(ForeignKey("buildings.id"))
    at: Mapped[datetime]
    kind: Mapped[str]
    member_id: Mapped[int | None] = mapped_column(ForeignKey("members.id"))
    occupant_id: Mapped[int | None] = mapped_column(ForeignKey("occupants.id"))
    data: Mapped[Json]


class EntryKind(Owned):
    """A heading for manual entries in a building's log."""

    __tablename__ = "building_entry_kinds"
    __table_args__ = (UniqueConstraint("department_id", "name"),)

    name: Mapped[str]
    active: Mapped[bool] = mapped_column(default=True)
