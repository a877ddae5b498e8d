from datetime import datetime
from enum import StrEnum

from sqlalchemy import ForeignKey, Index, UniqueConstraint, false, text
from sqlalchemy.orm import Mapped, mapped_column

from acude.dispatch.core import run_card_tables as _run_card_tables  # noqa: F401
from acude.dispatch.core.states import ACTIVE, OPEN, IncidentState
from acude.geo.points import Point, point_or_none
from acude.storage.outbox import Channel
from acude.storage.schema import Json, Owned


class Severity(StrEnum):
    LOW = "low"
    MEDIUM = "medium"
    HIGH = "high"


class Source(StrEnum):
    PHONE = "phone"
    RADIO = "radio"
    IN_PERSON = "in_person"
    SEEN = "seen"


class CalloutState(StrEnum):
    PENDING = "pending"
    ACCEPTED = "accepted"
    DECLINED = "declined"
    EXPIRED = "expired"
    CANCELLED = "cancelled"


class Delivery(StrEnum):
    """The best that any channel has done for a callout."""

    SENDING = "sending"
    DELAYED = "delayed"
    SENT = "sent"
    DELIVERED = "delivered"
    FAILED = "failed"


# For a call whose type is unknown, or has not been given its own.
DEFAULT_SEVERITY = Severity.MEDIUM
DEFAULT_MINIMUM_CREW = 3


class CallType(Owned):
    __tablename__ = "call_types"
    __table_args__ = (UniqueConstraint("department_id", "code"),)

    code: Mapped[str]
    name: Mapped[str]
    icon: Mapped[str] = mapped_column(default="")
    severity: Mapped[Severity] = mapped_column(default=DEFAULT_SEVERITY)
    minimum_crew: Mapped[int] = mapped_column(default=DEFAULT_MINIMUM_CREW)
    # Qualifications that somebody in the crew must hold.
    skills: Mapped[list[str]] = mapped_column(default=list, server_default="[]")
    # How many units of each type.
    run_card: Mapped[dict[str, int]] = mapped_column(default=dict)
    # Beginnings of words that mark this meaning, to tell a rewording from a redefinition.
    keywords: Mapped[list[str]] = mapped_column(default=list)
    # Nobody has confirmed the severity; the operator's card says so.
    needs_review: Mapped[bool] = mapped_column(default=False)
    # Never published, and neither are the codes under it.
    sensitive: Mapped[bool] = mapped_column(default=False, server_default=false())
    active: Mapped[bool] = mapped_column(default=True)


class OwnPhrase(Owned):
    """Something that the department's people say, and that the vocabulary lacks."""

    __tablename__ = "own_phrases"
    __table_args__ = (UniqueConstraint("department_id", "phrase"),)

    phrase: Mapped[str]
    # A `Means`, and for some a colon and which one: "yes", "unit:B-1".
    meaning: Mapped[str]


class Question(Owned):
    __tablename__ = "questions"

    position: Mapped[int]
    text: Mapped[str]
    # Each is {"label": …, "codes": […]}; a code stands for its whole family.
    answers: Mapped[list[Json]]


class Incident(Owned):
    __tablename__ = "incidents"
    __table_args__ = (
        UniqueConstraint("department_id", "year", "number"),
        UniqueConstraint("department_id", "idempotency_key"),
        Index(None, "department_id", "state"),
        Index(None, "department_id", "received_at"),
    )

    state: Mapped[IncidentState] = mapped_column(default=IncidentState.INTAKE)
    # An intake has no number yet, so that discarding it leaves no gap.
    year: Mapped[int | None]
    number: Mapped[int | None]
    idempotency_key: Mapped[str | None]
    operator_id: Mapped[int | None] = mapped_column(ForeignKey("members.id"))

    call_type_id: Mapped[int | None] = mapped_column(ForeignKey("call_types.id"))
    severity: Mapped[Severity] = mapped_column(default=DEFAULT_SEVERITY)
    address: Mapped[str] = mapped_column(default="")
    lat: Mapped[float | None]
    lon: Mapped[float | None]
    # As `sites.Site`.
    stored_site: Mapped[Json | None] = mapped_column("site")
    # When the map is next to be asked about it.
    survey_at: Mapped[datetime | None] = mapped_column(index=True)
    alarm_level: Mapped[int] = mapped_column(default=1, server_default="1")
    district: Mapped[str] = mapped_column(default="")
    floor: Mapped[str] = mapped_column(default="")
    landmark: Mapped[str] = mapped_column(default="")
    people_in_danger: Mapped[str] = mapped_column(default="")
    details: Mapped[str] = mapped_column(default="")
    source: Mapped[Source | None]
    caller_name: Mapped[str] = mapped_column(default="")
    caller_id: Mapped[str] = mapped_column(default="")
    caller_phone: Mapped[str] = mapped_column(default="")

    # The operator's picks, as `choices.Choices`.
    stored_choices: Mapped[Json] = mapped_column("choices", default=dict)
    waves: Mapped[int] = mapped_column(default=0)
    # No unit can be crewed by those who may still come, and nobody else could fill the seats.
    nobody_left: Mapped[bool] = mapped_column(default=False)
    # Every seat is filled, and the pages of those still deciding say so.
    said_crewed: Mapped[bool] = mapped_column(default=False, server_default=false())

    # Set after a long stop, while the operator is asked whether the call still needs anybody.
    held_at: Mapped[datetime | None]
    # Set while it waits for a unit.
    queued_at: Mapped[datetime | None]

    commander_id: Mapped[int | None] = mapped_column(ForeignKey("members.id"))
    command_post: Mapped[str] = mapped_column(default="", server_default="")
    size_up: Mapped[str] = mapped_column(default="", server_default="")
    radio_channel: Mapped[str] = mapped_column(default="", server_default="")
    # Between roll calls; 0 is only on demand, and None leaves it to the department.
    roll_call_minutes: Mapped[int | None]
    major_at: Mapped[datetime | None]
    # When it was raised to the emergency operations centre.
    raised_at: Mapped[datetime | None]
    summary: Mapped[str] = mapped_column(default="", server_default="")
    materials: Mapped[str] = mapped_column(default="", server_default="")
    signed_by_id: Mapped[int | None] = mapped_column(ForeignKey("members.id"))

    received_at: Mapped[datetime]
    dispatched_at: Mapped[datetime | None]
    # When the first crew left.
    departed_at: Mapped[datetime | None]
    controlled_at: Mapped[datetime | None]
    ended_at: Mapped[datetime | None]
    # When it had ended and every crew was back.
    finished_at: Mapped[datetime | None]
    signed_at: Mapped[datetime | None]
    end_reason: Mapped[str] = mapped_column(default="")
    merged_into_id: Mapped[int | None] = mapped_column(ForeignKey("incidents.id"))
    # Aid was asked or is given on it. The others are spared the queries.
    has_aid: Mapped[bool] = mapped_column(default=False, server_default=false())

    @property
    def position(self) -> Point | None:
        return point_or_none(self.lat, self.lon)

    @property
    def is_open(self) -> bool:
        return self.state in OPEN

    @property
    def is_active(self) -> bool:
        return self.state in ACTIVE

    @property
    def reference(self) -> str | None:
        return f"{self.year}-{self.number}" if self.number else None


def callout_slot(callout_id: int) -> str:
    return f"callout:{callout_id}"


class Callout(Owned):
    """One person asked to come to one incident, by however many channels."""

    __tablename__ = "callouts"
    __table_args__ = (UniqueConstraint("incident_id", "member_id"),)

    incident_id: Mapped[int] = mapped_column(ForeignKey("incidents.id"))
    member_id: Mapped[int] = mapped_column(ForeignKey("members.id"), index=True)
    # 0 for someone who came without being paged.
    wave: Mapped[int]
    state: Mapped[CalloutState] = mapped_column(default=CalloutState.PENDING)
    delivery: Mapped[Delivery] = mapped_column(default=Delivery.SENDING)
    # The furthest channel tried so far.
    channel: Mapped[Channel | None]
    over_budget: Mapped[bool] = mapped_column(default=False)
    paged_at: Mapped[datetime]
    deadline: Mapped[datetime]
    answered_at: Mapped[datetime | None]
    answered_by: Mapped[str | None]
    late: Mapped[bool] = mapped_column(default=False)
    # How long they said that they would take, and when they said so.
    minutes: Mapped[int | None]
    minutes_at: Mapped[datetime | None]
    # Where they were asked to report, if that is not their own station.
    station_id: Mapped[int | None]
    # Going straight to the scene: they are coming, and drive no unit.
    direct: Mapped[bool] = mapped_column(default=False, server_default=false())
    # They came and have gone. The state stays as they answered.
    left_at: Mapped[datetime | None]

    @property
    def slot(self) -> str:
        return callout_slot(self.id)

    @property
    def is_unanswered(self) -> bool:
        return self.state in (CalloutState.PENDING, CalloutState.EXPIRED)

    @property
    def is_unreachable(self) -> bool:
        return self.delivery is Delivery.FAILED and self.answered_at is None

    @property
    def is_going(self) -> bool:
        return self.state is CalloutState.ACCEPTED and self.left_at is None

    @property
    def may_come(self) -> bool:
        waiting = self.state is CalloutState.PENDING and not self.is_unreachable
        return waiting or self.is_going


_HELD = text("released_at IS NULL")


class Assignment(Owned):
    """One unit's trip to one incident. A time is None if nobody reported it."""

    __tablename__ = "assignments"
    # The database itself keeps a unit from being on two incidents.
    __table_args__ = (
        Index(
            "uq_assignments_held",
            "unit_id",
            unique=True,
            sqlite_where=_HELD,
            postgresql_where=_HELD,
        ),
    )

    incident_id: Mapped[int] = mapped_column(ForeignKey("incidents.id"), index=True)
    unit_id: Mapped[int] = mapped_column(ForeignKey("units.id"), index=True)
    driver_id: Mapped[int | None] = mapped_column(ForeignKey("members.id"))
    # Only if one was named: see `scene.seats.leader_among`.
    leader_id: Mapped[int | None] = mapped_column(ForeignKey("members.id"))
    odometer_out: Mapped[int | None]
    odometer_back: Mapped[int | None]
    arrival_suggested: Mapped[bool] = mapped_column(default=False, server_default=false())

    dispatched_at: Mapped[datetime]
    refused_at: Mapped[datetime | None]
    en_route_at: Mapped[datetime | None]
    on_scene_at: Mapped[datetime | None]
    returning_at: Mapped[datetime | None]
    in_quarters_at: Mapped[datetime | None]
    available_at: Mapped[datetime | None]
    # When it stopped holding the unit: available, refused or out of service.
    released_at: Mapped[datetime | None]
    # When it was taken for another call.
    diverted_at: Mapped[datetime | None]
    # The part of the scene that its crew works, such as a flank.
    sector: Mapped[str] = mapped_column(default="", server_default="")
    # How often it has restocked and come back to the scene.
    loads: Mapped[int] = mapped_column(default=0, server_default="0")
    # Where it takes its patient.
    destination: Mapped[str] = mapped_column(default="", server_default="")
    to_hospital_at: Mapped[datetime | None]
    at_hospital_at: Mapped[datetime | None]
    handed_over_at: Mapped[datetime | None]

    @property
    def has_left(self) -> bool:
        return bool(self.en_route_at or self.on_scene_at)

    @property
    def is_back(self) -> bool:
        return bool(self.in_quarters_at or self.released_at)


class Seat(Owned):
    """A member who rides on a unit to an incident."""

    __tablename__ = "seats"
    __table_args__ = (UniqueConstraint("assignment_id", "member_id"),)

    assignment_id: Mapped[int] = mapped_column(ForeignKey("assignments.id"))
    member_id: Mapped[int] = mapped_column(ForeignKey("members.id"), index=True)


class Card(Owned):
    """A chat where an incident is shown live: a member's own, or a station's group."""

    __tablename__ = "cards"
    __table_args__ = (UniqueConstraint("incident_id", "channel", "address"),)

    incident_id: Mapped[int] = mapped_column(ForeignKey("incidents.id"))
    channel: Mapped[Channel]
    address: Mapped[str]
    member_id: Mapped[int | None] = mapped_column(ForeignKey("members.id"))
    # The screen it is on, such as ["crew", "2"]; empty for the main one.
    view: Mapped[list[str]] = mapped_column(default=list)
    # Set when the card and its owner's page are one message.
    callout_id: Mapped[int | None] = mapped_column(ForeignKey("callouts.id"))

    @property
    def slot(self) -> str:
        return callout_slot(self.callout_id) if self.callout_id else f"card:{self.id}"
