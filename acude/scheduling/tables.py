from datetime import date, datetime
from enum import StrEnum

from sqlalchemy import JSON, Dialect, ForeignKey, Index, TypeDecorator, UniqueConstraint, text
from sqlalchemy.orm import Mapped, mapped_column

from acude.scheduling.spans import Span
from acude.scheduling.weeks import Hours, Week, always
from acude.storage.schema import Owned


class WeekColumn(TypeDecorator[Week]):
    """Stored as pairs of minutes from Monday at 00:00."""

    impl = JSON(none_as_null=True)
    cache_ok = True

    def process_result_value(self, value: list[list[int]] | None, dialect: Dialect) -> Week | None:
        return None if value is None else [Hours(*pair) for pair in value]


class Spanning(Owned):
    __abstract__ = True

    starts_at: Mapped[datetime]
    ends_at: Mapped[datetime]

    @property
    def span(self) -> Span:
        return Span(self.starts_at, self.ends_at)


class Availability(Owned):
    __tablename__ = "availabilities"

    member_id: Mapped[int] = mapped_column(ForeignKey("members.id"), unique=True)
    week: Mapped[Week] = mapped_column(WeekColumn, default=list)
    # A change that waits for the member's shifts to end.
    next_week: Mapped[Week | None] = mapped_column(WeekColumn)
    next_from: Mapped[datetime | None]
    # What they last said with a tap, which until that time counts for more than their week.
    said_available: Mapped[bool] = mapped_column(default=True)
    said_until: Mapped[datetime | None]
    # Set if it starts later, as for "I cannot tomorrow".
    said_from: Mapped[datetime | None]

    def week_at(self, moment: datetime) -> Week:
        has_changed = self.next_from is not None and self.next_from <= moment
        return (self.next_week or []) if has_changed else self.week

    def said_at(self, moment: datetime) -> bool | None:
        holds = self.said_until and (self.said_from or moment) <= moment < self.said_until
        return self.said_available if holds else None


class PlanState(StrEnum):
    DRAFT = "draft"
    PROPOSED = "proposed"
    RUNNING = "running"
    FINISHED = "finished"
    CANCELLED = "cancelled"


PLAN_SENT = (PlanState.PROPOSED, PlanState.RUNNING)


class Plan(Spanning):
    """It spans whole local days, from `starts_on` to `ends_on` included."""

    __tablename__ = "plans"

    starts_on: Mapped[date]
    ends_on: Mapped[date]
    state: Mapped[PlanState] = mapped_column(default=PlanState.DRAFT)
    # The hours it means to cover, and with how many at each station.
    cover: Mapped[Week] = mapped_column(WeekColumn, default=always)
    crew: Mapped[int]
    # Qualifications that someone in each crew must hold.
    required: Mapped[list[str]] = mapped_column(default=list)
    # Set while an automatic draft is awaited.
    draft_asked_at: Mapped[datetime | None]
    draft_asked_by: Mapped[int | None] = mapped_column(ForeignKey("members.id"))


class ShiftState(StrEnum):
    DRAFT = "draft"
    PROPOSED = "proposed"
    CONFIRMED = "confirmed"
    REJECTED = "rejected"
    RUNNING = "running"
    FINISHED = "finished"
    CANCELLED = "cancelled"


# Planned or running.
SHIFT_STANDS = (ShiftState.PROPOSED, ShiftState.CONFIRMED, ShiftState.RUNNING)


class Shift(Owned):
    """A member's weekly hours for the length of a plan."""

    __tablename__ = "shifts"
    __table_args__ = (UniqueConstraint("plan_id", "member_id"),)

    plan_id: Mapped[int] = mapped_column(ForeignKey("plans.id"))
    member_id: Mapped[int] = mapped_column(ForeignKey("members.id"), index=True)
    station_id: Mapped[int | None] = mapped_column(ForeignKey("stations.id"))
    week: Mapped[Week] = mapped_column(WeekColumn)
    state: Mapped[ShiftState] = mapped_column(default=ShiftState.DRAFT)
    # How often it has been proposed, so that an answer to an earlier proposal is told apart.
    round: Mapped[int] = mapped_column(default=0)
    proposed_at: Mapped[datetime | None]
    answered_at: Mapped[datetime | None]
    reminders: Mapped[int] = mapped_column(default=0)
    reason: Mapped[str] = mapped_column(default="")

    @property
    def awaits_answer(self) -> bool:
        return self.state in SHIFT_STANDS and self.answered_at is None


class Stint(Spanning):
    """One dated stretch on shift."""

    __tablename__ = "stints"
    __table_args__ = (Index(None, "member_id", "ends_at"), Index(None, "department_id", "ends_at"))

    plan_id: Mapped[int] = mapped_column(ForeignKey("plans.id"))
    # Empty for one taken in a swap, or to fill a gap.
    shift_id: Mapped[int | None] = mapped_column(ForeignKey("shifts.id"), index=True)
    member_id: Mapped[int] = mapped_column(ForeignKey("members.id"))
    station_id: Mapped[int | None] = mapped_column(ForeignKey("stations.id"))
    # They have not turned up, and are not counted on until they do.
    absent_since: Mapped[datetime | None]


class DutyTurn(Spanning):
    __tablename__ = "duty_turns"
    __table_args__ = (UniqueConstraint("department_id", "day"),)

    day: Mapped[date]
    member_id: Mapped[int] = mapped_column(ForeignKey("members.id"))


class PauseState(StrEnum):
    ASKED = "asked"
    SCHEDULED = "scheduled"
    REFUSED = "refused"
    CANCELLED = "cancelled"


class Pause(Spanning):
    __tablename__ = "pauses"
    __table_args__ = (Index(None, "department_id", "ends_at"),)

    # Empty for someone whose only shifts were taken in a swap, or to fill a gap.
    shift_id: Mapped[int | None] = mapped_column(ForeignKey("shifts.id"))
    member_id: Mapped[int] = mapped_column(ForeignKey("members.id"))
    reason: Mapped[str]
    state: Mapped[PauseState] = mapped_column(default=PauseState.ASKED)
    # The pause that this one was asked in place of.
    replaces_id: Mapped[int | None] = mapped_column(ForeignKey("pauses.id"))
    cancel_asked: Mapped[bool] = mapped_column(default=False)


class SwapState(StrEnum):
    OFFERED = "offered"
    TAKEN = "taken"
    APPROVED = "approved"
    WITHDRAWN = "withdrawn"


class Swap(Spanning):
    __tablename__ = "swaps"

    # Empty once the stint is gone, with its shift or its plan.
    stint_id: Mapped[int | None] = mapped_column(
        ForeignKey("stints.id", ondelete="SET NULL"), index=True
    )
    giver_id: Mapped[int] = mapped_column(ForeignKey("members.id"))
    taker_id: Mapped[int | None] = mapped_column(ForeignKey("members.id"))
    state: Mapped[SwapState] = mapped_column(default=SwapState.OFFERED)


class GapWarning(Spanning):
    """A gap in a station's crew that the chief has been told of."""

    __tablename__ = "gap_warnings"
    __table_args__ = (Index(None, "department_id", "ends_at"),)

    station_id: Mapped[int | None] = mapped_column(ForeignKey("stations.id"))
    lacks: Mapped[list[str]]


_OPEN = text("out_at IS NULL")


class Stay(Owned):
    """A member's time at a station."""

    __tablename__ = "stays"
    __table_args__ = (
        Index(
            "uq_stays_open", "member_id", unique=True, sqlite_where=_OPEN, postgresql_where=_OPEN
        ),
        Index(None, "member_id", "in_at"),
        Index(None, "department_id", "in_at"),
    )

    member_id: Mapped[int] = mapped_column(ForeignKey("members.id"))
    station_id: Mapped[int | None] = mapped_column(ForeignKey("stations.id"))
    in_at: Mapped[datetime]
    out_at: Mapped[datetime | None]
    # The channel of the entry: a chat, the panel or a reader.
    entered_by: Mapped[str]
    on_shift: Mapped[bool]
    # Past this, a stay that is still open was probably forgotten.
    counts_until: Mapped[datetime]


class Reader(Owned):
    """A fingerprint reader. It keeps the fingerprints; we hear only a number and a time."""

    __tablename__ = "readers"

    serial: Mapped[str] = mapped_column(unique=True)
    station_id: Mapped[int] = mapped_column(ForeignKey("stations.id"))
    # Nobody presses its in and out keys, so each punch is the opposite of the last.
    alternates: Mapped[bool] = mapped_column(default=False)
    active: Mapped[bool] = mapped_column(default=True)
    heard_at: Mapped[datetime | None]


class Oddity(StrEnum):
    UNKNOWN_PIN = "unknown_pin"
    ALREADY_IN = "already_in"
    NO_ENTRY = "no_entry"
    NO_EXIT = "no_exit"
    REPEATED = "repeated"
    TOO_OLD = "too_old"
    IN_THE_FUTURE = "in_the_future"
    UNREADABLE = "unreadable"


class Punch(Owned):
    __tablename__ = "punches"
    __table_args__ = (
        UniqueConstraint("reader_id", "stamp", "pin"),
        Index(None, "member_id", "at"),
        Index(None, "department_id", "oddity"),
    )

    reader_id: Mapped[int] = mapped_column(ForeignKey("readers.id"))
    pin: Mapped[str]
    # The time as the reader wrote it, and as we understood it.
    stamp: Mapped[str]
    at: Mapped[datetime]
    # Empty when the reader did not say.
    is_entry: Mapped[bool | None]
    member_id: Mapped[int | None] = mapped_column(ForeignKey("members.id"))
    oddity: Mapped[Oddity | None]
    reviewed_at: Mapped[datetime | None]


class TaskKind(StrEnum):
    CLEANING = "cleaning"
    REPAIR = "repair"
    VEHICLE_UPKEEP = "vehicle_upkeep"
    RESTOCKING = "restocking"


class Task(Owned):
    __tablename__ = "tasks"
    __table_args__ = (Index(None, "department_id", "done_at"),)

    member_id: Mapped[int] = mapped_column(ForeignKey("members.id"))
    station_id: Mapped[int | None] = mapped_column(ForeignKey("stations.id"))
    kind: Mapped[TaskKind]
    done_at: Mapped[datetime]
    description: Mapped[str]
