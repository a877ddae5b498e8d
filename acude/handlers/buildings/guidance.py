"""What an occupant is told. It names nobody else, and nothing about any dispatch."""

from dataclasses import dataclass

from acude.buildings import notices
from acude.buildings.access import ongoing_emergency
from acude.buildings.graphs import graph_of
from acude.buildings.occupants import presence_of
from acude.buildings.routes import Graph
from acude.buildings.tables import (
    STILL_INSIDE,
    Building,
    BuildingEvent,
    Emergency,
    Occupant,
    Presence,
    Situation,
)
from acude.handlers.buildings import phrases
from acude.handlers.core.message import Bold, Button, Message, Style, button
from acude.handlers.core.registry import wording
from acude.i18n import _
from acude.storage.outbox import Notice
from acude.storage.transaction import Transaction

# The verb of every button that an occupant is given.
VERB = "occupant"


def key(label: str, *arguments: object, style: Style | None = None) -> Button:
    return button(label, VERB, *arguments, style=style)


@dataclass(frozen=True)
class Evacuee:
    occupant: Occupant
    presence: Presence
    building: Building
    emergency: Emergency
    graph: Graph

    def buttons(self) -> list[list[Button]]:
        place = self.building.id
        safe = key(_("I am safe"), "safe", place, style="success")
        help_ = key(_("I need help"), "help", place, style="danger")
        if self.presence.situation not in STILL_INSIDE:
            return [[help_]]
        blocked = (
            [key(_("The way is blocked"), "blocked", place)] if len(self.presence.route) > 1 else []
        )
        return [[safe], blocked, [help_], [stairs_key(self.occupant)]]


def stairs_key(occupant: Occupant) -> Button:
    if occupant.no_stairs:
        return key(_("I can take stairs"), "stairs", 1)
    return key(_("♿ I cannot take stairs"), "stairs", 0)


async def evacuee(tx: Transaction, occupant: Occupant, building_id: int) -> Evacuee | None:
    presence = await presence_of(tx, occupant, building_id)
    emergency = await ongoing_emergency(tx, building_id)
    if presence is None or emergency is None or presence.situation is Situation.RESCUER:
        return None
    building = await tx.load(Building, building_id)
    return Evacuee(occupant, presence, building, emergency, await graph_of(tx, building))


async def _addressee(tx: Transaction, notice: Notice) -> Evacuee | None:
    occupant = await tx.load(Occupant, notice.payload["occupant"])
    return await evacuee(tx, occupant, notice.payload["building"])


@wording(notices.GUIDANCE)
async def word_guidance(tx: Transaction, notice: Notice) -> Message | None:
    who = await _addressee(tx, notice)
    if who is None:
        return None
    presence, graph = who.presence, who.graph
    if presence.situation not in STILL_INSIDE:
        title, body = _("✅ You are counted as safe"), [_("Do not go back in until you are told.")]
    else:
        title, body = _heading(who, changed=notice.payload.get("changed", False))
        body = [
            _("You were last at: {place}", place=graph.where(presence.point)),
            *body,
            *phrases.step_lines(
                graph, graph.steps(presence.route, stairs=not who.occupant.no_stairs)
            ),
            *phrases.hazard_line(graph, who.emergency.hazards),
            _("Do not use the lifts. If you have moved, scan the nearest sign."),
        ]
    return Message(
        [Bold(f"{phrases.drill_mark(who.emergency)}{title} · {who.building.name}"), *body],
        who.buttons(),
    )


def _heading(who: Evacuee, *, changed: bool) -> tuple[str, list[str]]:
    route = who.presence.route
    told = _("Those coming to help have been told where you are.")
    if who.presence.situation is Situation.TRAPPED:
        shelter = _(
            "I know of no open way out from there. Get away from fire and smoke, "
            "close the door, block its gaps, stay low and make yourself seen at a "
            "window."
        )
        return _("🆘 TAKE SHELTER"), [shelter, told]
    goal = who.graph.spots.get(route[-1]) if route else None
    lines = [told] if who.presence.situation is not Situation.INSIDE else []
    if goal and not goal.safe:
        lines.append(_("Wait for the crews at: {place}", place=who.graph.where(goal.id)))
        return _("♿ GO TO THE REFUGE"), lines
    if goal and len(route) == 1:
        return _("🚨 STAY OUTSIDE"), [
            *lines,
            _("That is a safe point. If you are still there, say that you are safe."),
        ]
    return (_("⚠️ NEW WAY OUT") if changed else _("🚨 EVACUATE NOW")), lines


@wording(notices.ROUTE_PICTURE)
async def word_picture(tx: Transaction, notice: Notice) -> Message | None:
    who = await _addressee(tx, notice)
    if who is None or len(who.presence.route) < 2:
        return None
    picture = await phrases.way_picture(
        tx, who.building, who.presence.route, who.emergency.obstacles
    )
    caption = _("Follow the green line, from the blue point.")
    # It lands below the written way, so it repeats the buttons.
    return Message([phrases.drill_mark(who.emergency) + caption], who.buttons(), file=picture)


@wording(notices.ALL_CLEAR)
async def word_all_clear(tx: Transaction, notice: Notice) -> Message | None:
    building = await tx.load(Building, notice.payload["building"])
    if await ongoing_emergency(tx, building.id):
        return None
    emergency = await tx.load(Emergency, notice.payload["emergency"])
    title = _("✅ ALL CLEAR")
    return Message(
        [
            Bold(f"{phrases.drill_mark(emergency)}{title} · {building.name}"),
            _("Follow the staff's instructions before going back in."),
        ]
    )


@wording(notices.MESSAGE)
async def word_message(tx: Transaction, notice: Notice) -> Message:
    event = await tx.load(BuildingEvent, notice.payload["event"])
    return Message(
        [Bold(f"📣 {(await tx.load(Building, event.building_id)).name}"), event.data["text"]]
    )
