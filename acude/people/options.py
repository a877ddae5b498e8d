"""What a department chooses for itself. Presets give the starting values."""

import re
from typing import Literal

from pydantic import BaseModel, ConfigDict, Field, field_validator

from acude.i18n import Language, _
from acude.text import fold

_WEEKDAYS = {
    "mon": "monday lunes",
    "tue": "tuesday martes",
    "wed": "wednesday miercoles",
    "thu": "thursday jueves",
    "fri": "friday viernes",
    "sat": "saturday sabado",
    "sun": "sunday domingo",
}


class Options(BaseModel):
    model_config = ConfigDict(frozen=True, str_strip_whitespace=True)

    language: Language = Field(default="es", description="Language of the bot: es or en")
    report_to: Literal["station", "scene"] = Field(
        default="station", description="Where a page sends people: station or scene"
    )
    leave_within_minutes: int = Field(
        default=10, ge=0, le=120, description="For a unit to leave once sent; 0 for no limit"
    )
    in_charge: Literal["officer", "anyone"] = Field(
        default="officer", description="Who may be in charge of a unit: officer or anyone"
    )
    say_when_crewed: bool = Field(
        default=True, description="Whether unanswered pages say so when every seat is filled"
    )
    daily_paid_messages: int = Field(
        default=500, ge=0, le=10**7, description="WhatsApp messages, SMS and calls in a day"
    )
    hydrant_radius_m: int = Field(
        default=200, ge=20, le=5000, description="How far round a call to show water and risks"
    )
    accept_word: str = Field(
        default="", max_length=20, description="The accept button, if not the language's own"
    )
    decline_word: str = Field(
        default="", max_length=20, description="The decline button, if not the language's own"
    )
    station_word: str = Field(
        default="", max_length=20, description="What stations are called, in the plural"
    )
    unit_word: str = Field(
        default="", max_length=20, description="What vehicles are called, in the plural"
    )
    roll_call_minutes: int = Field(
        default=0, ge=0, le=120, description="Between roll calls once a crew is out; 0 for none"
    )
    emergency_number: str = Field(
        default="", max_length=20, description="The number that strangers are told to call"
    )
    station_crew: int = Field(
        default=3, ge=1, le=50, description="The crew that a station needs to be ready"
    )
    plan_minimum_members: int = Field(
        default=5, ge=1, le=1000, description="The fewest members in a shift plan"
    )
    duty_turn_hour: int = Field(
        default=8, ge=0, le=23, description="The hour at which duty officers hand over"
    )
    no_show_minutes: int = Field(
        default=15, ge=0, le=240, description="Into a shift, before asking who is absent; 0: never"
    )
    longest_stay_hours: int = Field(
        default=14, ge=1, le=168, description="Hours at a station before an exit seems forgotten"
    )
    service_every_km: int = Field(
        default=10_000, ge=1, le=10**6, description="Kilometres between a unit's services"
    )
    processing_target_seconds: int = Field(
        default=60, ge=0, le=86_400, description="From a call to its dispatch; 0 for no target"
    )
    turnout_target_seconds: int = Field(
        default=0, ge=0, le=86_400, description="From dispatch to departure; 0 for no target"
    )
    response_target_seconds: int = Field(
        default=0, ge=0, le=86_400, description="From a call to the arrival; 0 for no target"
    )
    crew_target_seconds: int = Field(
        default=0, ge=0, le=86_400, description="From a page to a minimum crew; 0 for no target"
    )
    target_percent: int = Field(
        default=90, ge=1, le=100, description="The share of calls that must be within a target"
    )
    summaries: str = Field(
        default="week month year",
        pattern=r"^(none|((day|week|month|year)( +|$))*)$",
        description="Summaries sent to the chiefs: any of day week month year, or none",
    )
    final_sheet_to: Literal["group", "officers", "nobody"] = Field(
        default="group", description="The lead station's group, its officers too, or nobody"
    )
    citizen_reports: bool = Field(
        default=False, description="Whether anyone may report an emergency to the bot"
    )
    public_channel: str = Field(
        default="", description="The Telegram channel that dispatches go to, as @name or its id"
    )
    public_feed: bool = Field(
        default=False, description="Whether dispatches are served as a CAP and Atom feed"
    )
    public_apprise: bool = Field(
        default=False, description="Whether dispatches are posted to ACUDE_APPRISE_URLS"
    )
    weekly_drill: str = Field(
        default="", description="When everyone gets a test page, such as: mon 19:30"
    )

    @field_validator("public_channel")
    @classmethod
    def _channel(cls, text: str) -> str:
        if not text or re.fullmatch(r"-\d{1,18}", text, re.ASCII):
            return text
        if name := re.fullmatch(r"(?:@|(?:https?://)?t\.me/)?([a-zA-Z]\w{3,31})/?", text, re.ASCII):
            return f"@{name[1]}"
        raise ValueError(_("write the channel as @name, or as its id"))

    @field_validator("weekly_drill")
    @classmethod
    def _weekday_and_time(cls, text: str) -> str:
        if not text:
            return text
        said = re.fullmatch(r"([a-z]{3,})\W+([01]?\d|2[0-3])(?:[:.]([0-5]\d))?", fold(text))
        for day, names in _WEEKDAYS.items():
            if said and f" {said[1]}" in f" {names}":
                return f"{day} {int(said[2]):02}:{said[3] or '00'}"
        raise ValueError(_("write a weekday and a time, such as: mon 19:30"))
