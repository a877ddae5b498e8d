"""What a person in a building can do. They need no account, and learn nothing of anyone else."""

import zlib
from datetime import timedelta

from sqlalchemy import delete, select

from acude.buildings import notices
from acude.buildings.access import is_responding, officers_of, ongoing_emergency
from acude.buildings.events import note_event, required_text
from acude.buildings.graphs import graph_of
from acude.buildings.guidance import guide, guide_again, set_situation
from acude.buildings.headcount import PRESENCE_LASTS
from acude.buildings.tables import (
    Building,
    BuildingEvent,
    Emergency,
    Occupant,
    Presence,
    Sign,
    Situation,
)
from acude.errors import ConflictError, NotFoundError
from acude.i18n import _
from acude.people.members import members_with_role
from acude.people.reach import is_reachable, notify
from acude.people.roles import Role
from acude.people.tables import Department
from acude.storage.outbox import Channel
from acude.storage.transaction import Transaction
from acude.text import one_line

REPORTS_AN_HOUR = 3


async def occupant_for(
    tx: Transaction,
    department_id: int,
    *,
    channel: Channel,
    address: str,
    name: str,
    member_id: int | None,
) -> Occupant:
    known = await occupants_at(tx, channel=channel, address=address)
    occupant = next((one for one in known if one.department_id == department_id), None)
    if occupant is None:
        occupant = Occupant(department_id=department_id, channel=channel, address=address)
        tx.add(occupant)
    occupant.name, occupant.member_id, occupant.seen_at = one_line(name)[:100], member_id, tx.now
    await tx.flush()
    return occupant


async def occupants_at(tx: Transaction, *, channel: Channel, address: str) -> list[Occupant]:
    """One chat account, in each department where it has scanned; the latest first."""
    query = select(Occupant).where(Occupant.address == address, Occupant.channel == channel)
    return await tx.all(query.order_by(Occupant.seen_at.desc()))


async def presence_of(
    tx: Transaction, occupant: Occupant, building_id: int | None = None
) -> Presence | None:
    """In that building, or else the latest that has not lapsed."""
    query = (
        select(Presence)
        .where(Presence.occupant_id == occupant.id)
        .order_by(Presence.scanned_at.desc())
    )
    for presence in await tx.all(query):
        is_recent = presence.scanned_at > tx.now - PRESENCE_LASTS
        if building_id in (None, presence.building_id) and (
            is_recent or await ongoing_emergency(tx, presence.building_id)
        ):
            return presence
    return None


async def scan_sign(
    tx: Transaction, occupant: Occupant, sign: Sign
) -> tuple[Presence, Emergency | None]:
    """In an emergency an occupant is sent their way out, and a responding member is a rescuer."""
    building = await tx.load(Building, sign.building_id)
    await _leave_other_buildings(tx, occupant, building)
    presence = await tx.first(
        select(Presence).where(
            Presence.building_id == building.id, Presence.occupant_id == occupant.id
        )
    )
    if presence is None:
        presence = Presence(
            department_id=building.department_id,
            building_id=building.id,
            occupant_id=occupant.id,
            situation_since=tx.now,
        )
        tx.add(presence)
    presence.point, presence.scanned_at = sign.point, tx.now
    await note_event(tx, building, "scanned", occupant_id=occupant.id, point=sign.point)
    emergency = await ongoing_emergency(tx, building.id)
    if emergency and await is_responding(tx, occupant.member_id, emergency):
        set_situation(tx, presence, Situation.RESCUER)
    elif (
        emergency
        and (await graph_of(tx, building)).spots[sign.point].safe
        and sign.point not in emergency.hazards
    ):
        await say_safe(tx, occupant, building_id=building.id)
    elif emergency:
        await guide(tx, emergency, [(presence, occupant)])
    return presence, emergency


async def _leave_other_buildings(tx: Transaction, occupant: Occupant, building: Building) -> None:
    """But not one that is being evacuated: there, only their own word takes them off the list."""
    evacuating = select(Emergency.building_id).where(Emergency.ended_at.is_(None))
    await tx.execute(
        delete(Presence).where(
            Presence.occupant_id == occupant.id,
            Presence.building_id != building.id,
            Presence.building_id.not_in(evacuating),
        )
    )


async def _present(
    tx: Transaction, occupant: Occupant, building_id: int
) -> tuple[Building, Presence]:
    presence = await presence_of(tx, occupant, building_id)
    if presence is None:
        raise NotFoundError(_("First scan the nearest QR sign."))
    return await tx.load(Building, presence.building_id), presence


async def _evacuating(
    tx: Transaction, occupant: Occupant, building_id: int
) -> tuple[Building, Presence, Emergency]:
    building, presence = await _present(tx, occupant, building_id)
    emergency = await ongoing_emergency(tx, building.id)
    if emergency is None:
        raise ConflictError(_("There is no emergency in this building now."))
    return building, presence, emergency


async def say_safe(tx: Transaction, occupant: Occupant, *, building_id: int) -> None:
    building, presence, emergency = await _evacuating(tx, occupant, building_id)
    presence.asked_for_help, presence.route = False, []
    if presence.situation is not Situation.RESCUED and set_situation(tx, presence, Situation.SAFE):
        emergency.last_out_at = tx.now
        await note_event(tx, building, "safe", occupant_id=occupant.id)
    await notices.tell_occupants(tx, [occupant], notices.GUIDANCE, {"building": building.id})


async def ask_for_help(tx: Transaction, occupant: Occupant, *, building_id: int) -> None:
    _building, presence, emergency = await _evacuating(tx, occupant, building_id)
    presence.asked_for_help = True
    await guide(tx, emergency, [(presence, occupant)])


async def set_no_stairs(tx: Transaction, occupant: Occupant, *, no_stairs: bool) -> bool:
    """True if they are being guided, and so will get a new way."""
    occupant.no_stairs = no_stairs
    presence = await presence_of(tx, occupant)
    emergency = presence and await ongoing_emergency(tx, presence.building_id)
    if (
        not presence
        or not emergency
        or presence.situation in (Situation.SAFE, Situation.RESCUED, Situation.RESCUER)
    ):
        return False
    await guide(tx, emergency, [(presence, occupant)])
    return True


async def report_blocked(
    tx: Transaction, occupant: Occupant, *, building_id: int, step: int, route_mark: str
) -> None:
    """Only a passage of their own way can be reported, and they are taken to stand before it."""
    building, presence, emergency = await _evacuating(tx, occupant, building_id)
    if route_mark != mark_of(presence.route) or not 0 <= step < len(presence.route) - 1:
        # Their way changed under them, perhaps because of this very passage.
        await guide(tx, emergency, [(presence, occupant)], changed=True)
        return
    start, end = presence.route[step : step + 2]
    presence.point, presence.scanned_at = start, tx.now
    if frozenset((start, end)) not in emergency.obstacles.blocked:
        emergency.blocked = [*emergency.blocked, {"from": start, "to": end}]
        await note_event(tx, building, "blocked", occupant_id=occupant.id, point=start, other=end)
    await guide(tx, emergency, [(presence, occupant)], changed=True)
    await guide_again(tx, emergency)


def mark_of(route: list[str]) -> str:
    """Tells a button for this way from one for an earlier way."""
    return f"{zlib.crc32(repr(route).encode()):08x}"


async def leave(tx: Transaction, occupant: Occupant, *, building_id: int) -> None:
    building, presence = await _present(tx, occupant, building_id)
    if await ongoing_emergency(tx, building.id):
        await say_safe(tx, occupant, building_id=building.id)
    else:
        await tx.delete(presence)
        await note_event(tx, building, "left", occupant_id=occupant.id)


async def report_emergency(
    tx: Transaction, occupant: Occupant, *, building_id: int, text: str
) -> None:
    """It reaches the security officers, or else the operators. It declares nothing."""
    building, presence = await _present(tx, occupant, building_id)
    recent = (
        BuildingEvent.building_id == building.id,
        BuildingEvent.at > tx.now - timedelta(hours=1),
    )
    theirs = (BuildingEvent.occupant_id == occupant.id, BuildingEvent.kind == "reported")
    limit = REPORTS_AN_HOUR * (4 if await ongoing_emergency(tx, building.id) else 1)
    if await tx.count(BuildingEvent, *recent, *theirs) >= limit:
        raise ConflictError(
            _("Your reports have been passed on. The limit is {limit} an hour.", limit=limit)
        )
    event = await note_event(
        tx,
        building,
        "reported",
        occupant_id=occupant.id,
        point=presence.point,
        text=required_text(text),
    )
    department = await tx.load(Department, building.department_id)
    officers = [
        member
        for member in await officers_of(tx, building.id)
        if is_reachable(member, tx.settings, department)
    ]
    staff = officers or await members_with_role(
        tx, building.department_id, Role.OPERATOR, Role.CHIEF
    )
    await notify(tx, staff, notices.REPORTED, {"event": event.id}, urgent=True)
