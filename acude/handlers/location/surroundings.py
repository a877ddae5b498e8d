"""The water, risks and hospitals around an incident, in words."""

from functools import partial

from acude.dispatch.core.tables import Incident
from acude.geo.points import Point
from acude.handlers.core.message import Bold
from acude.handlers.location.measures import direction_text, distance_text
from acude.i18n import _
from acude.people.tables import Department
from acude.places.nearby import Near, places_near, risks_near, water_near
from acude.places.tables import Place, WaterSource
from acude.places.water import TYPE_NAMES
from acude.storage.transaction import Transaction
from acude.text import fold, shorten

# A place this close is taken to be the one on fire.
_AT_THE_PLACE_M = 50
_FURTHEST_HOSPITAL_M = 100_000


def water_text(source: WaterSource) -> str:
    name = _(TYPE_NAMES[source.type])
    kind = source.kind.lower() if source.kind.isupper() and " " in source.kind else source.kind
    title = kind.capitalize() if fold(name) in fold(kind) else f"{name} {kind}".strip()
    parts = (
        shorten(title, 40),
        source.diameter_mm and f"{source.diameter_mm} mm",
        source.year,
        shorten(source.note, 40),
    )
    text = ", ".join(str(part) for part in parts if part)
    if source.is_unchecked:
        return _("{water} ❔ state unknown", water=text)
    return text if source.in_service else _("{water} ⛔ BROKEN", water=text)


def _way_to(near: Near[WaterSource] | Near[Place], start: Point) -> str:
    return f"{distance_text(near.metres)} {direction_text(start, near.thing.position)}"


async def _radius(tx: Transaction, incident: Incident) -> int:
    return (await tx.load(Department, incident.department_id)).options.hydrant_radius_m


async def water_around(
    tx: Transaction, incident: Incident, point: Point
) -> list[Near[WaterSource]]:
    """Read once for all the briefings that are worded together."""
    radius = await _radius(tx, incident)
    read = partial(water_near, tx, incident.department_id, point, radius_m=radius)
    return list(await tx.remembered(("water", incident.id, point), read))


async def risks_around(tx: Transaction, incident: Incident, point: Point) -> list[Near[Place]]:
    radius = await _radius(tx, incident)
    read = partial(risks_near, tx, incident.department_id, point, radius_m=radius)
    return list(await tx.remembered(("risks", incident.id, point), read))


async def water_lines(tx: Transaction, incident: Incident, limit: int = 10) -> list[str]:
    """Numbered as on the picture. Empty if the incident has no position, or no water near."""
    if (point := incident.position) is None:
        return []
    found, radius = await water_around(tx, incident, point), await _radius(tx, incident)
    lines = [
        f"💧{number} {_way_to(near, point)} · {water_text(near.thing)}"
        for number, near in enumerate(found[:limit], 1)
    ]
    if found and not any(near.thing.in_service and near.metres <= radius for near in found):
        none = _("No water within {radius}", radius=distance_text(radius))
        lines.insert(0, Bold(f"🚱 {none}"))
    return lines


async def risk_lines(tx: Transaction, incident: Incident, limit: int = 10) -> list[str]:
    if (point := incident.position) is None:
        return []
    lines = []
    for near in (await risks_around(tx, incident, point))[:limit]:
        place = near.thing
        what = shorten(place.name, 50)
        if fold(place.risk) not in fold(what):
            what += f" ({shorten(place.risk, 70)})"
        if place.outline:
            where = distance_text(near.metres) if near.metres else _("Inside")
        else:
            where = _way_to(near, point)
        lines.append(
            f"⚠️ {where} · {what}" if near.metres or not place.outline else f"⚠️ {where} {what}"
        )
    return lines


async def place_lines(tx: Transaction, incident: Incident, length: int = 1000) -> list[str]:
    """What the department has noted of the buildings at the incident: floors, a dry riser."""
    if (point := incident.position) is None:
        return []
    there = await places_near(tx, incident.department_id, point, radius_m=_AT_THE_PLACE_M)
    return [
        shorten(
            f"🏢 {near.thing.name} ({distance_text(near.metres)}) · "
            + ", ".join(f"{name}: {value}" for name, value in near.thing.attributes.items()),
            length,
        )
        for near in there
        if near.thing.attributes
    ][:2]


async def hospital_lines(tx: Transaction, incident: Incident) -> list[str]:
    """The nearest two hospitals, and a clinic if it is nearer still."""
    if (point := incident.position) is None:
        return []
    find = partial(places_near, tx, incident.department_id, point, radius_m=_FURTHEST_HOSPITAL_M)
    hospitals = await find(kinds=("hospital",), limit=2)
    clinics = await find(kinds=("clinic", "salud", "posta", "consultorio"), limit=1)
    nearer = [near for near in clinics if all(near.metres < other.metres for other in hospitals)]
    return [f"🏥 {_way_to(near, point)} · {near.thing.name}" for near in (*nearer, *hospitals)]
