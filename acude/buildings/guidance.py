"""Working out each person's way, and telling them when it changes."""

from collections.abc import Sequence

from sqlalchemy import select, update

from acude.buildings import notices
from acude.buildings.call_details import describe_call
from acude.buildings.events import note_event
from acude.buildings.graphs import Escapes, escapes, graph_of
from acude.buildings.headcount import Present
from acude.buildings.staff import alert_staff
from acude.buildings.tables import (
    IN_DANGER,
    STILL_INSIDE,
    Building,
    Emergency,
    Occupant,
    Presence,
    Situation,
)
from acude.storage.timers import Timer, set_timer
from acude.storage.transaction import Transaction

GUIDE_TIMER = "evacuation_guide"
# Few enough that a page never waits long behind their transaction.
_AT_ONCE = 25


def way_for(point: str, ways: Escapes, *, no_stairs: bool) -> tuple[Situation, list[str]]:
    if path := (ways.step_free if no_stairs else ways.walking).path(point):
        return Situation.INSIDE, path
    if no_stairs and (path := ways.to_refuge.path(point)):
        return Situation.TO_REFUGE, path
    return Situation.TRAPPED, []


def set_situation(tx: Transaction, presence: Presence, situation: Situation) -> bool:
    if presence.situation is situation:
        return False
    presence.situation, presence.situation_since = situation, tx.now
    return True


async def guide(
    tx: Transaction, emergency: Emergency, people: Sequence[Present], *, changed: bool = False
) -> None:
    """Give each their way from where they last were, and tell staff of those now in danger."""
    building = await tx.load(Building, emergency.building_id)
    ways = escapes(await graph_of(tx, building), emergency.obstacles)
    endangered = False
    for presence, occupant in people:
        situation, presence.route = way_for(presence.point, ways, no_stairs=occupant.no_stairs)
        if presence.asked_for_help and situation is not Situation.TRAPPED:
            situation = Situation.NEEDS_HELP
        presence.needs_route = False
        if set_situation(tx, presence, situation) and situation in IN_DANGER:
            await note_event(
                tx, building, situation.value, occupant_id=occupant.id, point=presence.point
            )
            endangered = True
    about = {"building": building.id, "changed": changed}
    await notices.tell_occupants(
        tx, [occupant for _presence, occupant in people], notices.GUIDANCE, about
    )
    moving = [occupant for presence, occupant in people if len(presence.route) > 1]
    await notices.tell_occupants(
        tx, moving, notices.ROUTE_PICTURE, about, priority=notices.PICTURES
    )
    if endangered:
        await describe_call(tx, emergency)
        await alert_staff(tx, emergency, notices.IN_DANGER, gather=True)


async def guide_again(
    tx: Transaction, emergency: Emergency, *, everyone: bool = False, first_time: bool = False
) -> None:
    """After obstacles change: those whose way is spoilt, and those who had none and now do.

    Nobody is turned round in a corridor only because a slightly shorter way has opened.
    """
    inside = (Presence.building_id == emergency.building_id, Presence.situation.in_(STILL_INSIDE))
    if not everyone:
        obstacles = emergency.obstacles
        ways = escapes(
            await graph_of(tx, await tx.load(Building, emergency.building_id)), obstacles
        )
        rows = await tx.execute(
            select(
                Presence.id, Presence.point, Presence.situation, Presence.route, Occupant.no_stairs
            )
            .join(Occupant, Occupant.id == Presence.occupant_id)
            .where(*inside)
        )
        affected = [
            presence_id
            for presence_id, point, situation, route, no_stairs in rows
            if obstacles.spoil(route)
            or obstacles.hazards.intersection(route[-1:])
            or (
                situation in (Situation.TRAPPED, Situation.TO_REFUGE)
                and way_for(point, ways, no_stairs=no_stairs)[0] is not situation
            )
        ]
        inside = (inside[0], Presence.id.in_(affected))
    await tx.execute(update(Presence).where(*inside).values(needs_route=True))
    await _guide_soon(tx, emergency, changed=not first_time)


async def _guide_soon(tx: Transaction, emergency: Emergency, *, changed: bool) -> None:
    payload = {"emergency": emergency.id, "changed": changed}
    await set_timer(
        tx, GUIDE_TIMER, department_id=emergency.department_id, due_at=tx.now, payload=payload
    )


async def guide_next(tx: Transaction, timer: Timer) -> None:
    emergency = await tx.load(Emergency, timer.payload["emergency"])
    rows = await tx.execute(
        select(Presence, Occupant)
        .join(Occupant, Occupant.id == Presence.occupant_id)
        .where(
            Presence.building_id == emergency.building_id,
            Presence.needs_route,
            Presence.situation.in_(STILL_INSIDE),
        )
        .order_by(Presence.id)
        .limit(_AT_ONCE)
    )
    people = [(presence, occupant) for presence, occupant in rows]
    if emergency.ended_at is None and people:
        await guide(tx, emergency, people, changed=timer.payload["changed"])
        if len(people) == _AT_ONCE:
            await _guide_soon(tx, emergency, changed=timer.payload["changed"])
