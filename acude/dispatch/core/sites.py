"""What is known of where an incident is, besides its position."""

from enum import StrEnum

from pydantic import BaseModel

from acude.dispatch.core.tables import Incident
from acude.geo.points import Point
from acude.storage.fence import Feature, optional


class Sureness(StrEnum):
    # Nothing was looked for: there is no address, or nothing to look in.
    UNKNOWN = "unknown"
    SEARCHING = "searching"
    EXACT = "exact"
    APPROXIMATE = "approximate"
    AMBIGUOUS = "ambiguous"
    NOT_FOUND = "not_found"
    # Someone shared or chose the position.
    PINNED = "pinned"
    # The operator chose to go on with the text alone.
    TEXT_ONLY = "text_only"


class Candidate(BaseModel):
    label: str
    point: Point
    radius_m: int = 0


class Trip(BaseModel):
    """From somewhere to the incident, by road."""

    origin: Point
    seconds: int
    metres: int
    # The only way crosses a closed street, or a limit that the unit is over.
    obstructed: bool = False


class Site(BaseModel):
    sureness: Sureness = Sureness.UNKNOWN
    # The address has yet to be looked for.
    unread: bool = False
    # What the address was taken to be.
    label: str = ""
    radius_m: int = 0
    candidates: list[Candidate] = []
    # The nearest corner, which names no house.
    corner: str = ""
    sector_id: int | None = None
    # The department has sectors, and this is in none.
    outside: bool = False
    # By unit id.
    trips: dict[int, Trip] = {}


@optional(Feature.MAP, Site)
def site_of(incident: Incident) -> Site:
    return Site.model_validate(incident.stored_site or {})


def store_site(incident: Incident, site: Site) -> None:
    incident.stored_site = site.model_dump(mode="json", exclude_defaults=True)
