"""What OpenStreetMap's tags mean to a fire engine."""

import math
import re
from collections.abc import Mapping
from typing import NamedTuple

from acude.geo.contents import BARRIER, GATE, SIGNAL, WAY_KINDS, Naming
from acude.text import one_line

Tags = Mapping[str, str]

# How each is drawn, and its usual speed in km/h where no limit is posted.
_HIGHWAYS = {
    "motorway": ("major", 90),
    "motorway_link": ("main", 45),
    "trunk": ("major", 85),
    "trunk_link": ("main", 40),
    "primary": ("major", 65),
    "primary_link": ("main", 30),
    "secondary": ("main", 55),
    "secondary_link": ("street", 25),
    "tertiary": ("main", 40),
    "tertiary_link": ("street", 20),
    "unclassified": ("street", 25),
    "residential": ("street", 25),
    "road": ("street", 20),
    "living_street": ("street", 10),
    "service": ("minor", 15),
    "busway": ("minor", 25),
    "track": ("minor", 12),
    "pedestrian": ("minor", 6),
    "footway": ("path", 0),
    "path": ("path", 0),
    "steps": ("path", 0),
    "cycleway": ("path", 0),
    "construction": ("path", 0),
}
_SHARE_OF_LIMIT = 0.8
_SURFACES = {
    **dict.fromkeys(("unpaved", "gravel", "dirt", "ground", "grass", "sett", "pebblestone"), 40),
    **dict.fromkeys(("cobblestone", "unhewn_cobblestone"), 30),
    **dict.fromkeys(("earth", "sand", "rocky", "stone"), 20),
    "mud": 10,
}
# The most particular that is present decides.
_ACCESS = ("emergency", "motorcar", "motor_vehicle", "vehicle", "access")
_KEPT_OUT = frozenset(
    (
        "no",
        "private",
        "agricultural",
        "forestry",
        "psv",
        "bus",
        "customers",
        "delivery",
        "permit",
        "military",
    )
)
_SOLID = frozenset(
    (
        "bollard",
        "block",
        "jersey_barrier",
        "wall",
        "fence",
        "debris",
        "log",
        "stile",
        "turnstile",
        "cycle_barrier",
        "kissing_gate",
        "planter",
        "guard_rail",
    )
)
_OTHER_NAMES = ("name:es", "alt_name", "official_name", "short_name", "loc_name", "old_name")
_UNITS = {"mph": 1.609, "kg": 0.001, "lbs": 0.000454, "cm": 0.01, "ft": 0.3048}
_QUANTITY = re.compile(r"\s*(\d{1,6}(?:[.,]\d+)?)\s*(?:'\s*(\d{0,2})|([a-z]*))")
MAX_NAME_LENGTH = 120

_AMENITIES = {
    "hospital": "hospital",
    "clinic": "clinic",
    "doctors": "clinic",
    "school": "school",
    "kindergarten": "school",
    "college": "school",
    "university": "school",
    "police": "police",
    "fire_station": "fire_station",
    "fuel": "fuel",
    "nursing_home": "care_home",
    "place_of_worship": "worship",
}
_WATER = frozenset(("suction_point", "water_tank", "fire_water_pond"))
_LOCALITY_RADIUS_M = {
    "city": 5000,
    "town": 2000,
    "suburb": 1000,
    "village": 800,
    "quarter": 600,
    "locality": 600,
    "neighbourhood": 500,
    "hamlet": 400,
    "farm": 200,
    "isolated_dwelling": 160,
}
_LANDMARK_KEYS = (
    "amenity",
    "shop",
    "tourism",
    "leisure",
    "historic",
    "building",
    "office",
    "man_made",
    "landuse",
    "aeroway",
    "healthcare",
    "craft",
    "place",
    "natural",
    "junction",
    "railway",
)
# An object with none of these is of no use.
_KEYS = ("highway", "emergency", "addr:housenumber", "name", "amenity")
NODE_KEYS = (*_KEYS, "barrier")
WAY_KEYS = (*_KEYS, "addr:interpolation", "waterway", "railway", "natural")


class Road(NamedTuple):
    """In the order of a way's columns."""

    kind: int
    forward: float = 0
    backward: float = 0
    last_resort: bool = False
    tunnel: bool = False
    height: float = math.inf
    weight: float = math.inf
    width: float = math.inf


def quantity(text: str | None) -> float | None:
    """In metres, tonnes or km/h."""
    match = _QUANTITY.match(text) if text else None
    if not match:
        return None
    amount = float(match[1].replace(",", "."))
    if match[2] is not None:
        return (amount + int(match[2] or 0) / 12) * _UNITS["ft"]
    return amount * _UNITS.get(match[3], 1)


def limit(tags: Tags, key: str) -> float:
    posted = None if tags.get(f"{key}:emergency") == "none" else quantity(tags.get(key))
    return min(posted or math.inf, quantity(tags.get(f"{key}:physical")) or math.inf)


def road(tags: Tags) -> Road | None:
    if tags.get("highway") not in _HIGHWAYS:
        return _scenery(tags)
    highway = tags["highway"]
    kind, usual = _HIGHWAYS[highway]
    if not usual and tags.get("emergency") in ("yes", "designated"):
        usual = 6
    if not usual or tags.get("area") == "yes" or tags.get("smoothness") == "impassable":
        return Road(WAY_KINDS.index("path"))
    oneway = tags.get("oneway:emergency") or tags.get("oneway")
    if oneway is None and (
        highway == "motorway" or tags.get("junction") in ("roundabout", "circular")
    ):
        oneway = "yes"
    return Road(
        WAY_KINDS.index(kind),
        forward=0 if oneway == "-1" else _speed(tags, "forward", usual),
        backward=0 if oneway in ("yes", "true", "1") else _speed(tags, "backward", usual),
        last_resort=oneway == "reversible"
        or _keeps_out(tags, otherwise=highway in ("pedestrian", "track", "busway")),
        tunnel=tags.get("tunnel") == "yes",
        height=limit(tags, "maxheight"),
        weight=limit(tags, "maxweight"),
        width=min(limit(tags, "maxwidth"), quantity(tags.get("width")) or math.inf),
    )


def _scenery(tags: Tags) -> Road | None:
    if "tunnel" in tags:
        return None
    if tags.get("waterway") in ("river", "stream", "canal") or tags.get("natural") == "coastline":
        return Road(WAY_KINDS.index("water"))
    return Road(WAY_KINDS.index("rail")) if tags.get("railway") == "rail" else None


def _speed(tags: Tags, direction: str, usual: float) -> float:
    posted = quantity(tags.get(f"maxspeed:{direction}") or tags.get("maxspeed"))
    speed = min(posted, 130) * _SHARE_OF_LIMIT if posted else usual
    return min(speed, _SURFACES.get(tags.get("surface", ""), speed))


def _keeps_out(tags: Tags, *, otherwise: bool) -> bool:
    access = next((tags[key] for key in _ACCESS if key in tags), None)
    return otherwise if access is None else access in _KEPT_OUT


def node_mark(tags: Tags) -> int:
    if tags.get("highway") == "traffic_signals":
        return SIGNAL
    if "barrier" not in tags:
        return 0
    is_solid = tags["barrier"] in _SOLID and tags.get("bollard") not in (
        "rising",
        "removable",
        "foldable",
    )
    if not _keeps_out(tags, otherwise=tags["barrier"] in _SOLID):
        return 0
    return BARRIER if is_solid else GATE


def _values(tags: Tags, *keys: str) -> tuple[str, ...]:
    found = (
        one_line(part)[:MAX_NAME_LENGTH]
        for key in keys
        if key in tags
        for part in tags[key].split(";")
    )
    return tuple(dict.fromkeys(filter(None, found)))


def names(tags: Tags) -> tuple[str, ...]:
    return _values(tags, "name", *_OTHER_NAMES)


def naming(tags: Tags) -> Naming | None:
    called = _values(tags, "name", *_OTHER_NAMES, "bridge:name", "tunnel:name")
    refs = _values(tags, "ref") if "highway" in tags else ()
    return Naming((called or refs)[0], called[1:], refs) if called or refs else None


def street_of(tags: Tags) -> str:
    return next(iter(_values(tags, "addr:street", "addr:place")), "")


def house_number(written: str) -> int:
    """0120 lies on the far side of the street's origin from 120, so it counts as -120."""
    return -int(written) if len(written) > 2 and written[0] == "0" else int(written)


def house_numbers(tags: Tags) -> list[int]:
    match = re.match(
        r"(?:n[°º.o ]*|#)?(\d{1,6}(?:\s*[-;,]\s*\d{1,6})*)(?![\d.]|\s*km)",
        tags.get("addr:housenumber", "").strip().lower(),
    )
    found = [house_number(part) for part in re.findall(r"\d+", match[1])] if match else []
    # In 30-32 both are doors; in 1250-3 the second is a flat.
    return [number for number in found if 0 <= number - found[0] <= 100]


def kilometre(tags: Tags) -> float | None:
    if tags.get("highway") != "milestone":
        return None
    written = tags.get("distance") or tags.get("pk") or ""
    if not written and (
        named := re.search(r"km\W*([\d.,]+)", f"{tags.get('ref')} {tags.get('name')}".lower())
    ):
        written = named[1]
    return quantity(written.lower().removeprefix("km"))


def spot_kind(tags: Tags) -> str | None:
    if tags.get("emergency") == "fire_hydrant" or tags.get("amenity") == "fire_hydrant":
        return "hydrant"
    if tags.get("emergency") in _WATER:
        return "water"
    if tags.get("amenity") in _AMENITIES:
        return _AMENITIES[tags["amenity"]]
    if tags.get("social_facility") in ("nursing_home", "assisted_living", "group_home"):
        return "care_home"
    if "name" not in tags or "highway" in tags or tags.get("natural") == "tree":
        return None
    if tags.get("place") in _LOCALITY_RADIUS_M or tags.get("landuse") == "residential":
        return "locality"
    return "landmark" if any(key in tags for key in _LANDMARK_KEYS) else None


def spot_radius_m(tags: Tags) -> int:
    """For something mapped as a single point."""
    return _LOCALITY_RADIUS_M.get(tags.get("place", ""), 300 if "natural" in tags else 40)


def spot_details(tags: Tags) -> dict[str, str]:
    diameter = re.match(r'(\d{1,4}(?:\.\d+)?)\s*("|in)?', tags.get("fire_hydrant:diameter", ""))
    year = re.match(r"\d{4}", tags.get("start_date", ""))
    details = {
        "kind": tags.get("fire_hydrant:type"),
        "diameter_mm": diameter and str(round(float(diameter[1]) * (25.4 if diameter[2] else 1))),
        "year": year and "emergency" in tags and year[0],
        "address": f"{street_of(tags)} {tags.get('addr:housenumber', '')}".strip(),
    }
    return {key: one_line(value) for key, value in details.items() if value}
