"""Pieces of wording that the messages about buildings share."""

import hashlib
from collections.abc import Mapping

from acude.buildings.emergencies import evacuation_seconds
from acude.buildings.graphs import graph_of
from acude.buildings.routes import Graph, Obstacles, Step
from acude.buildings.tables import Building, Emergency, Occupant, Situation
from acude.handlers.core.message import File
from acude.i18n import N_, _
from acude.people.tables import Member
from acude.storage.transaction import Transaction
from acude.storage.uploads import Upload, on_disk
from acude.text import shorten

_STEPS_SHOWN = 20

SITUATIONS = {
    Situation.TRAPPED: N_("🆘 No way out"),
    Situation.NEEDS_HELP: N_("🙋 Needs help"),
    Situation.TO_REFUGE: N_("♿ Sent to a refuge"),
    Situation.INSIDE: N_("🚶 Inside"),
    Situation.RESCUER: N_("🧑‍🚒 Rescuer"),
    Situation.RESCUED: N_("✅ Rescued"),
    Situation.SAFE: N_("✅ Safe"),
}


def drill_mark(emergency: Emergency) -> str:
    return _("🧪 DRILL · ") if emergency.is_drill else ""


async def name_of(tx: Transaction, occupant: Occupant) -> str:
    if occupant.member_id:
        return (await tx.load(Member, occupant.member_id)).name
    return occupant.name or occupant.address


def step_lines(graph: Graph, steps: list[Step]) -> list[str]:
    lines = [f"{n}. {_instruction(graph, step)}" for n, step in enumerate(steps[:_STEPS_SHOWN], 1)]
    if len(steps) > _STEPS_SHOWN:
        lines.append(_("… then scan the nearest sign for the rest."))
    return lines


def _instruction(graph: Graph, step: Step) -> str:
    if step.instruction:
        return step.instruction
    place = step.end.label if step.end.floor == step.start.floor else graph.where(step.end.id)
    if step.stairs:
        return _("Take the stairs to {place}", place=place)
    return _("Go on to {place}", place=place)


def hazard_line(graph: Graph, hazards: Mapping[str, str]) -> list[str]:
    marks = [
        f"{'🔥' if kind == 'fire' else '💨'} {graph.where(point)}"
        for point, kind in hazards.items()
    ]
    return [_("Keep away from: {places}", places=shorten(", ".join(marks), 400))] if marks else []


def headcount_lines(count: Mapping[str, int]) -> list[str]:
    return [
        _(
            "Inside: {inside} · in danger: {in_danger} · safe: {safe} · rescuers: {rescuers}",
            **count,
        ),
        only_scanned(),
    ]


def only_scanned() -> str:
    return _(
        "This counts only those who scanned a sign. Zero does not mean that the building is empty."
    )


def evacuation_time(emergency: Emergency) -> str:
    seconds = evacuation_seconds(emergency)
    if seconds is None:
        return _("Nobody reported being safe.")
    return duration(seconds)


def duration(seconds: int) -> str:
    return _(
        "Evacuation time: {minutes} min {seconds} s", minutes=seconds // 60, seconds=seconds % 60
    )


async def way_picture(
    tx: Transaction, building: Building, path: list[str], obstacles: Obstacles
) -> File:
    """Everyone on the same way shares one drawing."""
    graph = await graph_of(tx, building)
    plans = {
        floor: await on_disk(tx, (await tx.load(Upload, image["upload"])).digest)
        for floor, image in building.images.items()
    }

    def draw() -> bytes:
        from acude.buildings.plan_picture import draw_way

        return draw_way(graph, path, obstacles, plans)

    shown = (
        building.layout_digest,
        plans,
        path,
        sorted(obstacles.hazards),
        sorted(map(sorted, obstacles.blocked)),
    )
    return File("plan.jpg", "image/jpeg", hashlib.sha256(repr(shown).encode()).hexdigest(), draw)
