"""Who is in a building, as its live page shows them."""

from collections import Counter
from typing import Any

from acude.buildings import rescue
from acude.buildings.graphs import graph_of
from acude.buildings.headcount import people_in, totals
from acude.buildings.tables import (
    IN_DANGER,
    STILL_INSIDE,
    Building,
    Situation,
)
from acude.handlers.buildings import phrases
from acude.i18n import _
from acude.text import fold
from acude.web.panel.visit import Visit


async def occupants_of(visit: Visit, building: Building) -> dict[str, Any]:
    graph, present = await graph_of(visit.tx, building), await people_in(visit.tx, building.id)
    people: list[dict[str, Any]] = []
    for presence, occupant in present:
        point = rescue.whereabouts(presence)
        people.append(
            {
                "presence": presence,
                "name": await phrases.name_of(visit.tx, occupant),
                "no_stairs": occupant.no_stairs,
                "point": point,
                "floor": graph.spots[point].floor if point in graph.spots else "",
                "where": graph.where(point),
                "state": _(phrases.SITUATIONS[presence.situation]),
                "in_danger": presence.situation in IN_DANGER,
                "inside": presence.situation in STILL_INSIDE,
            }
        )
    wanted, state = fold(visit.text("q")).split(), visit.text("state")
    shown = [
        p
        for p in people
        if all(w in fold(f"{p['name']} {p['where']}") for w in wanted)
        and state in ("", p["presence"].situation)
    ]
    return {
        "totals": totals(present),
        "everyone": people,
        "occupants": [p for p in shown if p["presence"].situation is not Situation.RESCUER],
        "rescuers": [p for p in shown if p["presence"].situation is Situation.RESCUER],
        "inside": Counter(
            key
            for p in people
            if p["inside"]
            for key in (("point", p["point"]), ("floor", p["floor"]))
        ),
        "danger": {
            key
            for p in people
            if p["in_danger"]
            for key in (("point", p["point"]), ("floor", p["floor"]))
        },
        "crews_at": {p["point"] for p in people if p["presence"].situation is Situation.RESCUER},
    }
