"""What crews do inside: find who needs help, get to them, and bring them out."""

from dataclasses import replace
from enum import StrEnum
from typing import NamedTuple

from sqlalchemy import select

from acude.buildings import notices
from acude.buildings.access import Access, get_building, officers_of, ongoing_emergency
from acude.buildings.emergencies import get_emergency
from acude.buildings.events import note_event, required_text
from acude.buildings.graphs import graph_of
from acude.buildings.guidance import set_situation
from acude.buildings.headcount import people_in
from acude.buildings.staff import crews_of
from acude.buildings.tables import STILL_INSIDE, Occupant, Presence, Situation
from acude.errors import ConflictError, NotFoundError
from acude.i18n import _
from acude.people.actors import Actor
from acude.people.reach import notify
from acude.storage.transaction import Transaction


class Approach(NamedTuple):
    path: list[str]
    # There is no way that avoids the fire and the smoke.
    crosses_hazard: bool


class Audience(StrEnum):
    EVERYONE = "everyone"
    OCCUPANTS = "occupants"
    RESCUERS = "rescuers"
    OFFICERS = "officers"
    FLOOR = "floor"
    PERSON = "person"


def whereabouts(presence: Presence) -> str:
    """Someone sent to a refuge is looked for there."""
    return (
        presence.route[-1]
        if presence.situation is Situation.TO_REFUGE and presence.route
        else presence.point
    )


async def find_person(tx: Transaction, actor: Actor, presence_id: int) -> tuple[Presence, Occupant]:
    presence = await tx.find(Presence, presence_id, department_id=actor.department.id)
    await get_building(tx, actor, presence.building_id, Access.CREW)
    return presence, await tx.load(Occupant, presence.occupant_id)


async def way_to(tx: Transaction, actor: Actor, *, building_id: int, point: str) -> Approach:
    """From the member's last scan; before any, from the nearest safe point."""
    building, emergency = await get_emergency(tx, actor, building_id, Access.CREW)
    graph = await graph_of(tx, building)
    scanned = await tx.first(
        select(Presence.point)
        .join(Occupant, Occupant.id == Presence.occupant_id)
        .where(Presence.building_id == building.id, Occupant.member_id == (actor.member_id or 0))
        .order_by(Presence.scanned_at.desc())
    )
    starts = [scanned] if scanned else [spot.id for spot in graph.spots.values() if spot.safe]
    for obstacles in (emergency.obstacles, replace(emergency.obstacles, hazards=frozenset())):
        ways = graph.search([point], obstacles)
        if reachable := [start for start in starts if ways.cost(start) is not None]:
            path = ways.path(min(reachable, key=lambda start: ways.cost(start) or 0))
            return Approach(path, not emergency.obstacles.hazards.isdisjoint(path[1:]))
    raise ConflictError(_("No open way leads there. A blocked passage may have to be cleared."))


async def mark_rescued(tx: Transaction, actor: Actor, *, presence_id: int) -> Presence:
    presence, occupant = await find_person(tx, actor, presence_id)
    building, emergency = await get_emergency(tx, actor, presence.building_id, Access.CREW)
    if presence.situation in STILL_INSIDE:
        set_situation(tx, presence, Situation.RESCUED)
        presence.asked_for_help, presence.route, emergency.last_out_at = False, [], tx.now
        await note_event(tx, building, "rescued", by=actor, occupant_id=occupant.id)
        await notices.tell_occupants(tx, [occupant], notices.GUIDANCE, {"building": building.id})
    return presence


async def send_message(
    tx: Transaction,
    actor: Actor,
    *,
    building_id: int,
    audience: Audience,
    which: str = "",
    text: str,
) -> int:
    """`which` is the floor's id, or the presence's. Returns how many people it goes to."""
    building = await get_building(tx, actor, building_id, Access.OVERSEE)
    spots = (await graph_of(tx, building)).spots
    emergency = await ongoing_emergency(tx, building.id)

    def is_meant(presence: Presence) -> bool:
        is_rescuer = presence.situation is Situation.RESCUER
        return {
            Audience.EVERYONE: True,
            Audience.OCCUPANTS: not is_rescuer,
            Audience.RESCUERS: is_rescuer,
            Audience.FLOOR: presence.point in spots and spots[presence.point].floor == which,
            Audience.PERSON: str(presence.id) == which,
        }.get(audience, False)

    occupants = [
        occupant for presence, occupant in await people_in(tx, building.id) if is_meant(presence)
    ]
    staff = (
        await officers_of(tx, building.id)
        if audience in (Audience.EVERYONE, Audience.OFFICERS)
        else []
    )
    if emergency and audience in (Audience.EVERYONE, Audience.RESCUERS):
        staff += await crews_of(tx, emergency)
    told = {actor.member_id, *(occupant.member_id for occupant in occupants)}
    members = {member.id: member for member in staff if member.id not in told}
    if not occupants and not members:
        raise NotFoundError(_("There is nobody to send that to."))
    person = occupants[0].id if audience is Audience.PERSON else None
    count = len(occupants) + len(members)
    event = await note_event(
        tx, building, "message", by=actor, occupant_id=person, text=required_text(text), count=count
    )
    about = {"building": building.id, "event": event.id}
    await notices.tell_occupants(tx, occupants, notices.MESSAGE, about)
    await notify(tx, members.values(), notices.MESSAGE, about, urgent=emergency is not None)
    return count
