"""What the incident API takes and gives."""

from datetime import datetime
from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field

from acude.dispatch.callouts.answers import MAX_MINUTES
from acude.dispatch.calls.intake import FIELDS
from acude.dispatch.core.call_types import parse_severity
from acude.dispatch.core.incidents import assignments_of, call_type_of
from acude.dispatch.core.run_cards import MAX_LEVEL
from acude.dispatch.core.sites import Sureness, site_of
from acude.dispatch.core.states import IncidentState
from acude.dispatch.core.tables import (
    Assignment,
    CalloutState,
    Delivery,
    Incident,
    Severity,
    Source,
)
from acude.dispatch.proposal.muster import Muster, muster_of
from acude.dispatch.proposal.selection import sector_of
from acude.dispatch.scene.seats import crew_on, leader_among
from acude.errors import InvalidError
from acude.fleet.tables import Unit
from acude.geo.points import Point, point_or_none
from acude.people.tables import Member
from acude.storage.transaction import Transaction
from acude.text import clean


def _printable(value: object) -> object:
    return clean(value) if isinstance(value, str) else value


def _severity(value: object) -> object:
    try:
        return parse_severity(value) if isinstance(value, str) else value
    except InvalidError:
        return _printable(value)


Text = Annotated[str, BeforeValidator(_printable)]


def _limited(name: str) -> Any:
    # Stated here, and enforced by the action, which every channel shares.
    return Field(default=None, description=f"At most {FIELDS[name].limit} characters")


class IncidentChanges(BaseModel):
    model_config = ConfigDict(coerce_numbers_to_str=True)

    code: Text | None = Field(default=None, examples=["10-0-1"])
    severity: Annotated[Severity, BeforeValidator(_severity)] | None = Field(
        default=None, description="The call type's own, unless given"
    )
    address: Text | None = _limited("address")
    details: Text | None = _limited("details")
    district: Text | None = _limited("district")
    floor: Text | None = _limited("floor")
    landmark: Text | None = _limited("landmark")
    people_in_danger: Text | None = _limited("people_in_danger")
    caller_name: Text | None = _limited("caller_name")
    caller_id: Text | None = _limited("caller_id")
    caller_phone: Text | None = _limited("caller_phone")
    source: Source | None = None
    lat: float | None = Field(default=None, ge=-90, le=90, description="Pins it, with `lon`")
    lon: float | None = Field(default=None, ge=-180, le=180)

    @property
    def pin(self) -> Point | None:
        """Half a position, or 0, 0, is none: it must not hold back a call."""
        point = point_or_none(self.lat, self.lon)
        return point if point and point.is_on_earth else None

    @property
    def texts(self) -> dict[str, str]:
        return self.model_dump(include=set(FIELDS), exclude_none=True)


class IncidentEdit(IncidentChanges):
    seen: dict[str, Text] = Field(
        default={},
        max_length=len(FIELDS),
        description="Text fields as you last read them, so that a newer edit is not overwritten",
    )


class Recipients(BaseModel):
    units: list[Text] | None = Field(default=None, max_length=200, description="By name")
    stations: list[Text] | None = Field(default=None, max_length=200, description="By name")
    members: list[Text] | None = Field(default=None, max_length=2000, description="By id")


class NewIncident(IncidentChanges, Recipients):
    alarm_level: int = Field(default=1, ge=1, le=MAX_LEVEL)
    dispatch: bool = Field(default=False, description="Page at once; otherwise only record it")


class NewNote(BaseModel):
    text: Text


class Cancellation(BaseModel):
    reason: Text


class Closing(BaseModel):
    commander_agrees: bool = Field(default=False, description="Needed if it has a commander")


class Answer(BaseModel):
    member_id: str = Field(description="The member's id column, or their name")
    going: bool
    minutes: int | None = Field(default=None, ge=0, le=MAX_MINUTES)


_LACKS = "One for each empty seat: `driver`, `officer`, `crew`, or `q:` and a qualification"


class CalloutView(BaseModel):
    member_id: str | None = Field(description="The member's id column")
    name: str
    state: CalloutState
    delivery: Delivery = Field(description="Telegram gives no receipts, so it stops at `sent`")
    delivered: bool = Field(description="A provider took the page, and has not reported a failure")
    late: bool
    counted: bool = Field(description="Accepted, active, and on no other call")
    wave: int
    minutes: int | None
    paged_at: datetime
    answered_at: datetime | None
    answered_by: str | None
    left_at: datetime | None = Field(description="When they went home, or on to another call")


class UnitView(BaseModel):
    name: str
    driver: str | None
    leader: str | None
    crew: list[str]
    can_leave_at: datetime | None = Field(description="While it has not left, and lacks nothing")
    lacks: list[str] = Field(description=_LACKS)
    odometer_out: int | None
    odometer_back: int | None
    dispatched_at: datetime
    refused_at: datetime | None
    en_route_at: datetime | None
    on_scene_at: datetime | None
    returning_at: datetime | None
    in_quarters_at: datetime | None
    available_at: datetime | None
    released_at: datetime | None
    diverted_at: datetime | None
    to_hospital_at: datetime | None
    at_hospital_at: datetime | None
    handed_over_at: datetime | None
    destination: str = Field(description="Where it takes its patient: that report's `reason`")
    sector: str
    loads: int = Field(description="How often it restocked and came back to the scene")


class ChoiceView(BaseModel):
    label: str
    lat: float
    lon: float
    radius_m: int


class LocationView(BaseModel):
    status: Sureness
    lat: float | None
    lon: float | None
    radius_m: int
    label: str
    sector: str | None
    choices: list[ChoiceView] = Field(description="To take one, send its `lat` and `lon`")


class IncidentSummary(BaseModel):
    id: int
    number: str | None = Field(examples=["2026-12"])
    state: IncidentState
    code: str | None
    type: str | None
    severity: Severity
    address: str
    received_at: datetime
    dispatched_at: datetime | None
    queued_at: datetime | None = Field(description="While it waits for a unit")
    ended_at: datetime | None


class IncidentView(IncidentSummary):
    details: str
    district: str
    floor: str
    landmark: str
    people_in_danger: str
    caller_name: str
    caller_id: str
    caller_phone: str
    source: Source | None
    end_reason: str
    commander: str | None
    command_post: str
    size_up: str
    radio_channel: str
    departed_at: datetime | None
    controlled_at: datetime | None
    finished_at: datetime | None
    signed_at: datetime | None
    summary: str
    materials: str
    minimum_crew: int
    crewed: bool = Field(description="Every seat is filled in time, or its unit has left")
    lacks: list[str] = Field(description="What the call lacks besides its units' crews")
    nobody_left: bool
    alarm_level: int
    location: LocationView
    units: list[UnitView]
    callouts: list[CalloutView]


class LogEntryView(BaseModel):
    at: datetime
    kind: str
    channel: str
    by: str | None = Field(description="A member's name or a token's")
    text: str


async def summary_of(tx: Transaction, incident: Incident) -> IncidentSummary:
    call_type = await call_type_of(tx, incident)
    return IncidentSummary(
        id=incident.id,
        number=incident.reference,
        state=incident.state,
        code=call_type.code if call_type else None,
        type=call_type.name if call_type else None,
        severity=incident.severity,
        address=incident.address,
        received_at=incident.received_at,
        dispatched_at=incident.dispatched_at,
        queued_at=incident.queued_at,
        ended_at=incident.ended_at,
    )


async def _location_of(tx: Transaction, incident: Incident) -> LocationView:
    site, sector = site_of(incident), await sector_of(tx, incident)
    return LocationView(
        status=site.sureness,
        lat=incident.lat,
        lon=incident.lon,
        radius_m=site.radius_m,
        label=site.label,
        sector=sector.name if sector else None,
        choices=[
            ChoiceView(label=c.label, lat=c.point.lat, lon=c.point.lon, radius_m=c.radius_m)
            for c in site.candidates
        ],
    )


_AS_STORED = (
    *("command_post", "size_up", "radio_channel", "summary", "materials"),
    *("departed_at", "controlled_at", "finished_at", "signed_at"),
)


async def _name_of(tx: Transaction, member_id: int | None) -> str | None:
    return (await tx.load(Member, member_id)).name if member_id else None


async def _unit_view(tx: Transaction, muster: Muster, held: Assignment, unit: Unit) -> UnitView:
    is_waiting = muster.corps.incident.is_active and not (held.released_at or held.has_left)
    seats = muster.sure.crews[unit.id] if is_waiting else None
    crew = await crew_on(tx, held)
    leader = leader_among(held, crew)
    return UnitView(
        name=unit.name,
        can_leave_at=seats.leaves_at(tx.now) if seats else None,
        lacks=seats.lacks if seats else [],
        driver=await _name_of(tx, held.driver_id),
        leader=leader.name if leader else None,
        crew=[member.name for member in crew],
        **{field: getattr(held, field) for field in UnitView.model_fields if hasattr(held, field)},
    )


async def view_of(tx: Transaction, incident: Incident) -> IncidentView:
    known = dict(await summary_of(tx, incident)) | {
        name: getattr(incident, name) for name in (*FIELDS, *_AS_STORED)
    }
    muster = await muster_of(tx, incident)
    is_out = incident.is_active and incident.dispatched_at is not None
    counted = {member.id for _callout, member in muster.going}
    return IncidentView(
        **known,
        source=incident.source,
        end_reason=incident.end_reason,
        commander=await _name_of(tx, incident.commander_id),
        minimum_crew=muster.minimum,
        crewed=is_out and muster.is_crewed,
        lacks=muster.sure.crews[None].lacks if is_out else [],
        nobody_left=incident.nobody_left,
        alarm_level=incident.alarm_level,
        location=await _location_of(tx, incident),
        units=[
            await _unit_view(tx, muster, held, unit)
            for held, unit in await assignments_of(tx, incident)
        ],
        callouts=[
            CalloutView(
                member_id=member.ref,
                name=member.name,
                state=callout.state,
                delivery=callout.delivery,
                delivered=callout.delivery in (Delivery.SENT, Delivery.DELIVERED),
                late=callout.late,
                counted=member.id in counted,
                wave=callout.wave,
                minutes=callout.minutes,
                paged_at=callout.paged_at,
                answered_at=callout.answered_at,
                answered_by=callout.answered_by,
                left_at=callout.left_at,
            )
            for callout, member in muster.roll
        ],
    )
