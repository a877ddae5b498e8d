"""What a department chooses for itself. Presets give the starting values."""

from typing import Literal

from pydantic import BaseModel, ConfigDict, Field

from acude.i18n import Language


class Options(BaseModel):
    model_config = ConfigDict(frozen=True, str_strip_whitespace=True)

    language: Language = Field(default="es", description="Language of the bot: es or en")
    report_to: Literal["station", "scene"] = Field(
        default="station", description="Where a page sends people: station or scene"
    )
    daily_paid_messages: int = Field(
        default=500, ge=0, le=10**7, description="WhatsApp messages, SMS and calls in a day"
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
    longest_stay_hours: int = Field(
        default=14, ge=1, le=168, description="Hours at a station before an exit seems forgotten"
    )
    service_every_km: int = Field(
        default=10_000, ge=1, le=10**6, description="Kilometres between a unit's services"
    )
