"""A building's log, in words."""

from collections.abc import Sequence
from datetime import datetime
from typing import NamedTuple

from acude.buildings.events import MANUAL, entry_kinds
from acude.buildings.graphs import graph_of
from acude.buildings.health import READ
from acude.buildings.tables import Building, BuildingEvent, Occupant
from acude.handlers.buildings import phrases
from acude.i18n import N_, _
from acude.people.tables import Member
from acude.storage.transaction import Transaction

_KINDS = {
    "declared": N_("🚨 Emergency declared"),
    "drill_started": N_("🧪 Drill started"),
    "ended": N_("✅ All clear"),
    "fire": N_("🔥 Fire"),
    "smoke": N_("💨 Smoke"),
    "cleared": N_("Clear"),
    "blocked": N_("🚧 Passage blocked"),
    "reopened": N_("Passage reopened"),
    "scanned": N_("📍 Scanned a sign"),
    "left": N_("Left the building"),
    "reported": N_("🚨 Reported an emergency"),
    **{
        situation.value: name
        for situation, name in phrases.SITUATIONS.items()
        if situation not in ("inside", "rescuer")
    },
    READ: N_("🩺 Health profile read"),
    "message": N_("📣 Message"),
    "changed": N_("Details changed"),
    "layout_changed": N_("Plan changed"),
    "sign_retired": N_("Sign retired"),
    MANUAL: N_("📝 Entry"),
}


class Line(NamedTuple):
    at: datetime
    kind: str
    details: str
    people: str


async def kind_names(tx: Transaction, department_id: int) -> dict[str, str]:
    own = {
        f"{MANUAL}:{kind.id}": f"📝 {kind.name}" for kind in await entry_kinds(tx, department_id)
    }
    return {kind: _(name) for kind, name in _KINDS.items()} | own


async def in_words(
    tx: Transaction, building: Building, events: Sequence[BuildingEvent]
) -> list[Line]:
    graph, kinds = await graph_of(tx, building), await kind_names(tx, building.department_id)
    lines = []
    for event in events:
        data = event.data
        place = " ↔ ".join(graph.where(data[end]) for end in ("point", "other") if end in data)
        took = phrases.duration(data["seconds"]) if data.get("seconds") is not None else ""
        people = [(await tx.load(Member, event.member_id)).name] if event.member_id else []
        if event.occupant_id:
            people.append(await phrases.name_of(tx, await tx.load(Occupant, event.occupant_id)))
        details = " · ".join(filter(None, (place, data.get("text"), took)))
        lines.append(Line(event.at, kinds.get(event.kind, event.kind), details, " → ".join(people)))
    return lines
