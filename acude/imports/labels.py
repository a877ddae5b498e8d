"""Columns and values in a reader's words."""

from collections.abc import Mapping
from datetime import datetime
from typing import Any

from acude.i18n import N_, _
from acude.people.roles import name_roles
from acude.people.tables import Department
from acude.scheduling.typed_weeks import describe_week
from acude.text import shorten

_LABELS = {
    "name": N_("Name"),
    "first_name": N_("First names"),
    "middle_name": N_("Middle name"),
    "last_name": N_("Surnames"),
    "second_last_name": N_("Second surname"),
    "reversed_name": N_("Name, with the surname first"),
    **dict.fromkeys(("id", "ref"), N_("Identifier")),
    "phone": N_("Phone"),
    "email": N_("Email"),
    "birth_date": N_("Birth date"),
    "address": N_("Address"),
    **dict.fromkeys(("station", "station_id"), N_("Station")),
    "stations": N_("Stations"),
    **dict.fromkeys(("station_1", "first_station_id"), N_("First station")),
    **dict.fromkeys(("station_2", "second_station_id"), N_("Second station")),
    **dict.fromkeys(("station_3", "third_station_id"), N_("Third station")),
    "roles": N_("Roles"),
    "driver": N_("Drives, yes or no"),
    "drivers": N_("Drivers"),
    "telegram_id": N_("Telegram account"),
    "telegram_group": N_("Telegram group"),
    "reader_pin": N_("Reader PIN"),
    "active": N_("Active"),
    "qualifications": N_("Qualifications"),
    "expires_on": N_("Until"),
    **dict.fromkeys(("availability", "week", "next_week"), N_("Availability")),
    **dict.fromkeys(("type", "types", "kind"), N_("Type")),
    "in_service": N_("In service"),
    "state_unknown": N_("State unknown"),
    "in_use": N_("Still in use"),
    "retired": N_("No longer there"),
    "water_type": N_("Type of water source"),
    "diameter_mm": N_("Diameter, in mm"),
    "year": N_("Year"),
    **dict.fromkeys(("note", "notes"), N_("Note")),
    "height_m": N_("Height, in metres"),
    "weight_t": N_("Weight, in tonnes"),
    "width_m": N_("Width, in metres"),
    "plate": N_("Plate"),
    "make": N_("Make"),
    "model": N_("Model"),
    **dict.fromkeys(("starting_odometer", "start_km"), N_("Starting odometer")),
    **dict.fromkeys(("odometer", "odometer_km"), N_("Odometer")),
    **dict.fromkeys(("last_service", "serviced_on"), N_("Last service")),
    **dict.fromkeys(("last_service_km", "serviced_km"), N_("Odometer at the last service")),
    "lat": N_("Latitude"),
    "lon": N_("Longitude"),
    "east": N_("East"),
    "north": N_("North"),
    "south": N_("South"),
    "west": N_("West"),
    "coordinates": N_("Both coordinates"),
    "crs": N_("Coordinate system"),
    "outline": N_("Outline"),
    "nicknames": N_("Other names"),
    "synonyms": N_("Other names"),
    "risk": N_("Risk"),
    "attributes": N_("Attributes"),
    "number": N_("Number"),
    "date": N_("Date"),
    "received_at": N_("Time of the call"),
    "dispatched_at": N_("Time of dispatch"),
    "en_route_at": N_("Time of departure"),
    "on_scene_at": N_("Time of arrival"),
    "available_at": N_("Time of return"),
    "code": N_("Code"),
    "unit": N_("Unit"),
    **dict.fromkeys(("units", "run_card"), N_("Units")),
    "district": N_("District"),
    "details": N_("Details"),
    "severity": N_("Severity"),
    "minimum_crew": N_("Minimum crew"),
    "icon": N_("Icon"),
    "keywords": N_("Keywords"),
    "needs_review": N_("Needs review"),
    "sensitive": N_("Sensitive"),
    "is_call": N_("Is a call type"),
    "meaning": N_("Meaning"),
    "action": N_("Action"),
    "argument": N_("Value"),
    "frequency": N_("Frequency"),
    "assignable": N_("Given to incidents"),
    **dict.fromkeys(("question", "text"), N_("Question")),
    **dict.fromkeys(("answer", "answers"), N_("Answer")),
    "codes": N_("Codes"),
    "level": N_("Alarm level"),
    "sector": N_("Sector"),
    "adds": N_("Adds to the card"),
    "un": N_("UN number"),
    "hazard_class": N_("Class"),
    "guide": N_("Guide"),
    "isolation": N_("Isolation"),
    "hazards": N_("Hazards"),
    "protection": N_("Protection"),
    "fire": N_("Fire"),
    "spill": N_("Spill"),
    "first_aid": N_("First aid"),
}


def label_of(name: str) -> str:
    return _(_LABELS[name]) if name in _LABELS else name


def shown(name: str, value: Any, names: Mapping[Any, str], department: Department) -> str:
    """A field's value. `names` are those behind the ids that it may hold."""
    if value is None or value in ("", [], {}):
        return "—"
    if name in ("ntfy_topic", "pushover_key"):
        # Whoever knows one can ring that phone.
        return f"…{value[-3:]}"
    if name == "roles":
        return name_roles(value)
    if name == "outline":
        corners = sum(len(ring) - 1 for rings in value["coordinates"] for ring in rings)
        return _("{count} corners", count=corners)
    if name in ("week", "next_week"):
        return ", ".join(describe_week(value))
    match value:
        case bool():
            return _("Yes").lower() if value else _("No").lower()
        case datetime():
            return f"{department.local(value):%Y-%m-%d %H:%M}"
        case dict():
            text = ", ".join(f"{key}: {each}" for key, each in value.items())
        case list():
            items = (each["label"] if isinstance(each, dict) else each for each in value)
            text = ", ".join(names.get(item, str(item)) for item in items)
        case _:
            text = names.get(value, str(value))
    return shorten(text, 120)
