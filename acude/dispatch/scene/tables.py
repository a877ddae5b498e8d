from collections import Counter
from datetime import datetime
from enum import StrEnum

from sqlalchemy import JSON, ForeignKey, UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column

from acude.geo.points import Point
from acude.storage.schema import Json, Owned


class Fix(Owned):
    """One point of a track: a unit's, a member's, or both."""

    __tablename__ = "fixes"

    # None only after a mayday from someone on no incident.
    incident_id: Mapped[int | None] = mapped_column(ForeignKey("incidents.id"), index=True)
    unit_id: Mapped[int | None] = mapped_column(ForeignKey("units.id"))
    member_id: Mapped[int | None] = mapped_column(ForeignKey("members.id"), index=True)
    at: Mapped[datetime]
    lat: Mapped[float]
    lon: Mapped[float]
    accuracy_m: Mapped[float | None]

    @property
    def position(self) -> Point:
        return Point(self.lat, self.lon)


class Need(StrEnum):
    UNIT = "unit"
    PEOPLE = "people"
    ALARM = "alarm"
    STATION = "station"
    GENERAL = "general"
    # Whatever the run card asks for and is not there, after a change or a refusal.
    RUN_CARD = "run_card"


class HelpRequest(Owned):
    __tablename__ = "help_requests"

    incident_id: Mapped[int] = mapped_column(ForeignKey("incidents.id"), index=True)
    need: Mapped[Need]
    # The code of the type of unit, for a request of one.
    unit_type: Mapped[str] = mapped_column(default="")
    # The same for each further unit that is asked for with it.
    more_types: Mapped[list[str]] = mapped_column(default=list, server_default="[]")
    asked_by_id: Mapped[int | None] = mapped_column(ForeignKey("members.id"))
    asked_at: Mapped[datetime]
    decided_at: Mapped[datetime | None]
    approved: Mapped[bool] = mapped_column(default=False)

    @property
    def types(self) -> Counter[str]:
        """How many units of each type are asked for."""
        return Counter(filter(None, (self.unit_type, *self.more_types)))


class SupplyRequest(Owned):
    """A request for something that is neither a unit nor people, such as food or fuel."""

    __tablename__ = "supply_requests"

    incident_id: Mapped[int] = mapped_column(ForeignKey("incidents.id"), index=True)
    text: Mapped[str]
    asked_by_id: Mapped[int | None] = mapped_column(ForeignKey("members.id"))
    asked_at: Mapped[datetime]
    met_at: Mapped[datetime | None]


class Tour(Owned):
    """The time on a call of someone who left before its end."""

    __tablename__ = "tours"

    incident_id: Mapped[int] = mapped_column(ForeignKey("incidents.id"), index=True)
    member_id: Mapped[int] = mapped_column(ForeignKey("members.id"))
    unit_id: Mapped[int | None] = mapped_column(ForeignKey("units.id"))
    drove: Mapped[bool]
    in_at: Mapped[datetime]
    out_at: Mapped[datetime]


class Relief(Owned):
    """Fresh people, wanted for a set hour."""

    __tablename__ = "reliefs"

    incident_id: Mapped[int] = mapped_column(ForeignKey("incidents.id"), index=True)
    due_at: Mapped[datetime]
    # Member ids.
    asked: Mapped[list[int]] = mapped_column(JSON, default=list)
    coming: Mapped[list[int]] = mapped_column(JSON, default=list)
    declined: Mapped[list[int]] = mapped_column(JSON, default=list)
    # When it was carried out or called off.
    ended_at: Mapped[datetime | None]


class PatientNote(Owned):
    """Kept out of the log, the cards and the sheet."""

    __tablename__ = "patient_notes"

    incident_id: Mapped[int] = mapped_column(ForeignKey("incidents.id"), index=True)
    text: Mapped[str]
    written_by_id: Mapped[int | None] = mapped_column(ForeignKey("members.id"))
    written_at: Mapped[datetime]


class Instruction(Owned):
    """An order to one unit."""

    __tablename__ = "instructions"

    incident_id: Mapped[int] = mapped_column(ForeignKey("incidents.id"), index=True)
    assignment_id: Mapped[int] = mapped_column(ForeignKey("assignments.id"))
    text: Mapped[str]
    sent_by_id: Mapped[int | None] = mapped_column(ForeignKey("members.id"))
    sent_at: Mapped[datetime]
    acknowledged_at: Mapped[datetime | None]
    # Of an order from the department that is being helped: who gave it, and on which call.
    origin: Mapped[Json | None]


class RollCall(Owned):
    __tablename__ = "roll_calls"

    incident_id: Mapped[int] = mapped_column(ForeignKey("incidents.id"), index=True)
    started_at: Mapped[datetime]


class Presence(StrEnum):
    WAITING = "waiting"
    PRESENT = "present"
    MISSING = "missing"


class RollLine(Owned):
    """Someone to account for; with no member, a unit whose crew was never named."""

    __tablename__ = "roll_lines"

    roll_call_id: Mapped[int] = mapped_column(ForeignKey("roll_calls.id"), index=True)
    unit_id: Mapped[int | None] = mapped_column(ForeignKey("units.id"))
    member_id: Mapped[int | None] = mapped_column(ForeignKey("members.id"))
    presence: Mapped[Presence] = mapped_column(default=Presence.WAITING)


class Mayday(Owned):
    __tablename__ = "maydays"

    # None if the sender is on no incident: a mayday is never refused.
    incident_id: Mapped[int | None] = mapped_column(ForeignKey("incidents.id"), index=True)
    member_id: Mapped[int | None] = mapped_column(ForeignKey("members.id"))
    # The unit whose tracker's SOS button was pressed.
    unit_id: Mapped[int | None] = mapped_column(ForeignKey("units.id"))
    # Another department's mayday on the same scene, which this one stands for.
    origin_id: Mapped[int | None]
    text: Mapped[str]
    raised_at: Mapped[datetime]
    # Those made before alerts had a table. Its alert counts the rest.
    rings: Mapped[int] = mapped_column(default=0)
    acknowledged_at: Mapped[datetime | None]
    acknowledged_by_id: Mapped[int | None] = mapped_column(ForeignKey("members.id"))

    @property
    def is_withdrawn(self) -> bool:
        return self.member_id is not None and self.acknowledged_by_id == self.member_id


class RadioChannel(Owned):
    __tablename__ = "radio_channels"
    __table_args__ = (UniqueConstraint("department_id", "name"),)

    name: Mapped[str]
    frequency: Mapped[str] = mapped_column(default="")
    # False for one that is never given to an incident by itself, such as the dispatch channel.
    assignable: Mapped[bool] = mapped_column(default=True)


class RadioAction(StrEnum):
    """What typing a radio code does."""

    EN_ROUTE = "en_route"
    ON_SCENE = "on_scene"
    TO_HOSPITAL = "to_hospital"
    AT_HOSPITAL = "at_hospital"
    HANDED_OVER = "handed_over"
    RETURNING = "returning"
    RESTOCKING = "restocking"
    IN_QUARTERS = "in_quarters"
    AVAILABLE = "available"
    REFUSED = "refused"
    OUT_OF_SERVICE = "out_of_service"
    IN_SERVICE = "in_service"
    COMMAND = "command"
    SIZE_UP = "size_up"
    UNDER_CONTROL = "under_control"
    EVACUATE = "evacuate"
    MORE_PEOPLE = "more_people"
    SEND_UNIT = "send_unit"
    AGENCY = "agency"
    CHANNEL = "channel"
    WHERE = "where"
    ADDRESS = "address"
    HYDRANTS = "hydrants"
    TIMES = "times"
    REPEAT = "repeat"
    # These two pass its meaning on: down to the units, or up to command.
    INSTRUCTION = "instruction"
    MESSAGE = "message"


class RadioCode(Owned):
    __tablename__ = "radio_codes"
    __table_args__ = (UniqueConstraint("department_id", "code"),)

    code: Mapped[str]
    meaning: Mapped[str]
    action: Mapped[RadioAction] = mapped_column(default=RadioAction.MESSAGE)
    # The type of unit, the agency or the channel that the code stands for.
    argument: Mapped[str] = mapped_column(default="")
    active: Mapped[bool] = mapped_column(default=True)
