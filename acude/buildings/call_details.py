"""Keeping a building's call true: its type, the floors that burn, and the people in danger."""

from sqlalchemy import select

from acude.buildings.access import call_of
from acude.buildings.graphs import graph_of
from acude.buildings.tables import IN_DANGER, Building, Emergency, Hazard, Presence
from acude.dispatch.calls.intake import FIELDS, edit_incident
from acude.dispatch.core.call_types import active_call_types
from acude.dispatch.core.tables import CallType
from acude.i18n import _, speaking
from acude.people.actors import system_actor
from acude.storage.transaction import Transaction
from acude.text import fold, shorten

# What the name or the keywords of the type for a building on fire hold, the most telling first.
_FIRE_WORDS = (("estructur", "structur", "vivienda"), ("incendio", "fire", "fuego"))


def _building_fire(types: list[CallType]) -> CallType | None:
    """The widest such type, which has the shortest code. The operator can narrow it."""
    for stems in _FIRE_WORDS:
        fitting = [
            call_type
            for call_type in types
            if any(stem in fold(" ".join([call_type.name, *call_type.keywords])) for stem in stems)
        ]
        if fitting:
            return min(fitting, key=lambda t: (t.icon != "🔥", len(t.code), t.id))
    return None


async def describe_call(tx: Transaction, emergency: Emergency) -> None:
    """A field that a person has written is left as it is."""
    incident = await call_of(tx, emergency)
    if incident is None or not incident.is_open:
        return
    system = await system_actor(tx, emergency.department_id)
    with speaking(system.department.options.language):
        known = await _facts(tx, emergency)
    texts = {
        name: shorten(text, FIELDS[name].limit)
        for name, text in known.items()
        if text and getattr(incident, name) in ("", emergency.described.get(name))
    }
    fire = None
    if emergency.hazards and incident.call_type_id is None:
        fire = _building_fire(await active_call_types(tx, emergency.department_id))
    emergency.described = emergency.described | texts
    await edit_incident(
        tx, system, incident_id=incident.id, texts=texts, call_type_id=fire.id if fire else None
    )


async def _facts(tx: Transaction, emergency: Emergency) -> dict[str, str]:
    graph = await graph_of(tx, await tx.load(Building, emergency.building_id))

    def floors_of(points: list[str]) -> str:
        names = (graph.floor_names[graph.spots[p].floor] for p in points if p in graph.spots)
        return ", ".join(dict.fromkeys(names))

    burning = [point for point, hazard in emergency.hazards.items() if hazard == Hazard.FIRE]
    endangered = await tx.all(
        select(Presence.point).where(
            Presence.building_id == emergency.building_id, Presence.situation.in_(IN_DANGER)
        )
    )
    people = _(
        "{count} cannot get out ({floors})", count=len(endangered), floors=floors_of(endangered)
    )
    return {
        "floor": floors_of(burning or list(emergency.hazards)),
        "people_in_danger": people if endangered else "",
    }
