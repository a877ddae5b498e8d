"""What `geo` is given and what it answers. Light to import."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum

from acude.geo.points import Point

MAX_CHOICES = 5


class Status(StrEnum):
    EXACT = "exact"
    APPROXIMATE = "approximate"
    AMBIGUOUS = "ambiguous"
    NOT_FOUND = "not_found"


@dataclass(frozen=True)
class Candidate:
    point: Point
    radius_m: int
    label: str


@dataclass(frozen=True)
class Located:
    status: Status
    # Best first. Only an ambiguous answer has more than one.
    choices: tuple[Candidate, ...] = ()

    @property
    def best(self) -> Candidate | None:
        return self.choices[0] if self.choices else None


NOT_FOUND = Located(Status.NOT_FOUND)


@dataclass(frozen=True)
class Nickname:
    """What a department calls a place."""

    name: str
    point: Point
    radius_m: int = 30


@dataclass(frozen=True)
class Lesson(Nickname):
    """An address whose pin an operator corrected. It must be said the same, not just alike."""

    # What the map called the address, by which other ways of saying it are known.
    map_name: str = ""
    # It was corrected to the same spot twice, or chosen over the map's answer.
    is_confirmed: bool = False


@dataclass(frozen=True)
class Feature:
    """A hydrant, hospital, school or the like that came with the map."""

    kind: str
    name: str
    point: Point
    # Its OpenStreetMap id, such as n123 or w45, which outlasts a new import.
    ref: str
    details: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Stretch:
    """Part of a street, held as positions so that it outlasts a new import."""

    label: str
    lines: tuple[tuple[Point, ...], ...]


@dataclass(frozen=True)
class Marker:
    """Something to draw on the picture: a spot, or an area if it has an outline."""

    point: Point
    label: str = ""
    usable: bool = True
    outline: tuple[Point, ...] = ()
