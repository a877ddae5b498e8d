"""A building's log: everything that happens in it, and what staff write by hand."""

from datetime import datetime

from sqlalchemy import select

from acude.buildings.access import Access, get_building
from acude.buildings.tables import Building, BuildingEvent, EntryKind
from acude.errors import InvalidError
from acude.i18n import _
from acude.people.actors import Actor
from acude.storage.transaction import Transaction
from acude.text import clean, within

MAX_ENTRY = 2000
MANUAL = "entry"


async def note_event(
    tx: Transaction,
    building: Building,
    kind: str,
    /,
    *,
    by: Actor | None = None,
    occupant_id: int | None = None,
    **data: object,
) -> BuildingEvent:
    """`by` is a member who did it, and `occupant_id` whoever did it or whom it is about."""
    return await tx.create(
        BuildingEvent(
            department_id=building.department_id,
            building_id=building.id,
            at=tx.now,
            kind=kind,
            member_id=by.member_id if by else None,
            occupant_id=occupant_id,
            data=data,
        )
    )


def required_text(text: str) -> str:
    if not clean(text):
        raise InvalidError(_("{name} is empty.", name=_("Text")))
    return within(clean(text), MAX_ENTRY, name=_("Text"))


async def write_entry(
    tx: Transaction, actor: Actor, *, building_id: int, kind_id: int | None, text: str
) -> None:
    building = await get_building(tx, actor, building_id, Access.CREW)
    kind = (
        await tx.find(EntryKind, kind_id, department_id=building.department_id) if kind_id else None
    )
    if kind and not kind.active:
        raise InvalidError(_("The kind “{name}” is switched off.", name=kind.name))
    await note_event(
        tx, building, f"{MANUAL}:{kind.id}" if kind else MANUAL, by=actor, text=required_text(text)
    )


async def entry_kinds(tx: Transaction, department_id: int) -> list[EntryKind]:
    return await tx.all(
        select(EntryKind).where(EntryKind.department_id == department_id).order_by(EntryKind.name)
    )


async def list_events(
    tx: Transaction,
    actor: Actor,
    building_id: int,
    *,
    kind: str | None = None,
    member_id: int | None = None,
    occupant_id: int | None = None,
    since: datetime | None = None,
    until: datetime | None = None,
    limit: int = 200,
) -> list[BuildingEvent]:
    """Newest first."""
    building = await get_building(tx, actor, building_id, Access.OVERSEE)
    query = select(BuildingEvent).where(BuildingEvent.building_id == building.id)
    wanted = {"kind": kind, "member_id": member_id, "occupant_id": occupant_id}
    query = query.filter_by(**{name: value for name, value in wanted.items() if value})
    if since:
        query = query.where(BuildingEvent.at >= since)
    if until:
        query = query.where(BuildingEvent.at < until)
    return await tx.all(query.order_by(BuildingEvent.id.desc()).limit(limit))
