"""Water and places that came with the map, in the shape of the department's own.

They are never stored, and so have no id, until a member reports on one.
"""

import re

from acude.geo.answers import Feature
from acude.geo.maps import loaded_map
from acude.geo.points import METRES_PER_DEGREE, Point, distance_m
from acude.i18n import N_, _
from acude.places.tables import Place, WaterSource, WaterType
from acude.storage.transaction import Transaction

KIND_NAMES = {
    "hospital": N_("hospital"),
    "clinic": N_("clinic"),
    "school": N_("school"),
    "police": N_("police"),
    "fuel": N_("fuel station"),
    "care_home": N_("care home"),
}
# Where a fire endangers many, or feeds itself.
RISKY_KINDS = ("fuel", "school", "hospital", "care_home")
_HYDRANT_KINDS = {
    "pillar": N_("pillar"),
    "underground": N_("underground"),
    "wall": N_("wall"),
}


def _features(
    tx: Transaction, department_id: int, point: Point, radius_m: float, *kinds: str
) -> list[Feature]:
    town = loaded_map(tx.settings.data_dir, department_id)
    up = radius_m / METRES_PER_DEGREE
    return [
        feature
        for feature in (town.features(*kinds) if town and kinds else ())
        if abs(feature.point.lat - point.lat) <= up and distance_m(point, feature.point) <= radius_m
    ]


def _number(feature: Feature, name: str) -> int | None:
    digits = re.match(r"\d{1,4}", str(feature.details.get(name, "")))
    return int(digits[0]) if digits else None


def mapped_water(
    tx: Transaction, department_id: int, point: Point, radius_m: float, *, limit: int
) -> list[WaterSource]:
    found = _features(tx, department_id, point, radius_m, "hydrant", "water")
    sources = []
    for feature in sorted(found, key=lambda f: distance_m(point, f.point))[:limit]:
        kind = feature.details.get("kind", "")
        sources.append(
            WaterSource(
                ref="",
                type=WaterType.HYDRANT if feature.kind == "hydrant" else WaterType.TANK,
                kind=_(_HYDRANT_KINDS[kind]) if kind in _HYDRANT_KINDS else kind,
                lat=round(feature.point.lat, 6),
                lon=round(feature.point.lon, 6),
                address=feature.name,
                diameter_mm=_number(feature, "diameter_mm"),
                year=_number(feature, "year"),
                note="",
                in_service=True,
                retired=False,
            )
        )
    return sources


def mapped_places(
    tx: Transaction, department_id: int, point: Point, radius_m: float, kinds: list[str]
) -> list[Place]:
    return [
        Place(
            name=feature.name or _(KIND_NAMES[feature.kind]).capitalize(),
            kind=_(KIND_NAMES[feature.kind]),
            risk=_(KIND_NAMES[feature.kind]) if feature.kind in RISKY_KINDS else "",
            lat=feature.point.lat,
            lon=feature.point.lon,
            address="",
            nicknames=[],
            attributes={},
            outline={},
            reach_m=0,
        )
        for feature in _features(tx, department_id, point, radius_m, *kinds)
    ]
