"""Registering a building and changing it."""

import hashlib
import json
from typing import Any

from sqlalchemy import delete, select

from acude.buildings.access import Access, all_buildings, get_building, ongoing_emergency
from acude.buildings.events import note_event
from acude.buildings.graphs import graph_of
from acude.buildings.guidance import guide_again
from acude.buildings.layout import BuildingFile, Layout
from acude.buildings.signs import retire_orphan_signs
from acude.buildings.tables import Building, Organisation, SecurityOfficer
from acude.dispatch.core.incidents import list_incidents
from acude.dispatch.core.states import ACTIVE
from acude.dispatch.core.tables import Incident
from acude.dispatch.location.duplicates import place_key
from acude.errors import ConflictError, InvalidError
from acude.geo.points import distance_m
from acude.i18n import _
from acude.people.actors import Actor, record
from acude.people.changes import add_rows, change_row, differences
from acude.people.roles import Permission, Role, in_order
from acude.people.tables import Member
from acude.storage.transaction import Transaction
from acude.text import fold

SAME_PLACE_M = 50
_DETAILS = {"name", "address", "lat", "lon", "lifts", "exits", "plans"}


async def register_building(
    tx: Transaction, actor: Actor, file: BuildingFile
) -> tuple[Building, str]:
    """Create it, or replace the one of that name. Says "created", "updated" or "unchanged"."""
    known = [
        b for b in await all_buildings(tx, actor.department.id) if fold(b.name) == fold(file.name)
    ]
    if known:
        building = known[0]
    else:
        counted = {
            "exits": sum(p.safe for p in file.points),
            "lifts": int(any(p.lift for p in file.passages)),
        }
        (building,) = await add_rows(tx, actor, [Building(name=file.name, **counted)])
    changed = await describe_building(tx, actor, building_id=building.id, file=file)
    changed |= await replace_layout(tx, actor, building_id=building.id, layout=file)
    return building, "created" if not known else "updated" if changed else "unchanged"


async def describe_building(
    tx: Transaction, actor: Actor, *, building_id: int, file: BuildingFile
) -> bool:
    """Take everything but the layout from the file. What it leaves out stays."""
    building = await get_building(tx, actor, building_id, Access.MANAGE)
    if (file.lat is None) != (file.lon is None):
        raise InvalidError(_("A position needs both lat and lon."))
    for other in await all_buildings(tx, building.department_id):
        if other is not building and fold(other.name) == fold(file.name):
            raise ConflictError(_("There is already a building named “{name}”.", name=file.name))
    values: dict[str, Any] = file.model_dump(include=_DETAILS, exclude_none=True)
    if file.organisation:
        values["organisation_id"] = (
            await _organisation(tx, building.department_id, file.organisation)
        ).id
    changed = differences(building, values)
    for name, value in changed.items():
        setattr(building, name, value)
    if changed:
        await note_event(tx, building, "changed", by=actor)
    return bool(changed)


async def _organisation(tx: Transaction, department_id: int, name: str) -> Organisation:
    known = await tx.all(select(Organisation).where(Organisation.department_id == department_id))
    found = next(
        (organisation for organisation in known if fold(organisation.name) == fold(name)), None
    )
    return found or await tx.create(Organisation(department_id=department_id, name=name))


async def replace_layout(
    tx: Transaction, actor: Actor, *, building_id: int, layout: Layout
) -> bool:
    building = await get_building(tx, actor, building_id, Access.MANAGE)
    stored = layout.to_json()
    digest = hashlib.sha256(json.dumps(stored).encode()).hexdigest()
    if digest == building.layout_digest:
        return False
    points = {point.id for point in layout.points}
    emergency = await ongoing_emergency(tx, building.id)
    if emergency and not points >= (await graph_of(tx, building)).spots.keys():
        raise ConflictError(_("Points cannot be removed during an emergency: people may be there."))
    building.layout, building.layout_digest = stored, digest
    floors = {floor.id for floor in layout.floors}
    building.images = {floor: image for floor, image in building.images.items() if floor in floors}
    await retire_orphan_signs(tx, building, points)
    await note_event(tx, building, "layout_changed", by=actor)
    if emergency:
        await guide_again(tx, emergency, everyone=True)
    return True


async def set_floor_image(
    tx: Transaction,
    actor: Actor,
    *,
    building_id: int,
    floor: str,
    upload_id: int,
    size: tuple[int, int],
) -> None:
    building = await get_building(tx, actor, building_id, Access.MANAGE)
    if floor not in (await graph_of(tx, building)).floor_names:
        raise InvalidError(_("The building has no floor “{floor}”.", floor=floor[:60]))
    building.images = building.images | {
        floor: {"upload": upload_id, "width": size[0], "height": size[1]}
    }
    await note_event(tx, building, "layout_changed", by=actor)


async def export_building(tx: Transaction, building: Building) -> dict[str, Any]:
    details = {
        name: getattr(building, name)
        for name in ("name", "address", "lat", "lon", "lifts", "exits", "plans")
    }
    if building.organisation_id:
        details["organisation"] = (await tx.load(Organisation, building.organisation_id)).name
    layout = (await graph_of(tx, building)).layout.to_json()
    return {name: value for name, value in details.items() if value is not None} | layout


async def set_officer(
    tx: Transaction, actor: Actor, *, building_id: int, member_id: int, assigned: bool
) -> None:
    actor.require(Permission.ADMINISTER)
    building = await get_building(tx, actor, building_id, Access.MANAGE)
    member = await tx.find(Member, member_id, department_id=building.department_id)
    post = (SecurityOfficer.building_id == building.id, SecurityOfficer.member_id == member.id)
    await tx.execute(delete(SecurityOfficer).where(*post))
    if assigned:
        tx.add(
            SecurityOfficer(
                department_id=building.department_id, building_id=building.id, member_id=member.id
            )
        )
        change_row(tx, actor, member, {"roles": in_order([*member.roles, Role.SECURITY])})
    record(
        tx, actor, "security_officer_set", building=building.id, member=member.id, assigned=assigned
    )


def is_at(building: Building, incident: Incident) -> bool:
    """By address, by name, or by position."""
    if (
        building.position
        and incident.position
        and distance_m(building.position, incident.position) <= SAME_PLACE_M
    ):
        return True
    said = {
        place_key(text)
        for text in (incident.address, incident.landmark, *incident.address.split(","))
    }
    return any(key and key in said for key in map(place_key, (building.address, building.name)))


async def buildings_at(tx: Transaction, incident: Incident) -> list[Building]:
    return [b for b in await all_buildings(tx, incident.department_id) if is_at(b, incident)]


async def building_to_consult(
    tx: Transaction, actor: Actor, building_id: int
) -> tuple[Building, bool]:
    """Open to any member while there is a call there. Also says if it is being evacuated."""
    building = await tx.find(Building, building_id, department_id=actor.department.id)
    calls = await list_incidents(tx, actor, ACTIVE) if actor.may(Permission.RESPOND) else []
    if not any(is_at(building, incident) for incident in calls):
        await get_building(tx, actor, building_id, Access.CREW)
    return building, await ongoing_emergency(tx, building.id) is not None
