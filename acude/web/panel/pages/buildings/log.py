"""A building's log: reading it, and writing in it."""

from sqlalchemy import select
from starlette.responses import Response

from acude.buildings import events
from acude.buildings.access import Access, access_to, get_building
from acude.buildings.tables import (
    BuildingEvent,
    Occupant,
)
from acude.handlers.buildings import phrases
from acude.handlers.buildings.history import in_words, kind_names
from acude.people.roles import Permission
from acude.people.tables import Member
from acude.text import fold
from acude.web.panel.pages.buildings.drawing import path_of_building
from acude.web.panel.pages.buildings.register import ONE
from acude.web.panel.routes import action, page
from acude.web.panel.visit import Visit


@page(f"{ONE}/log", needs=Permission.BUILDINGS)
async def log(visit: Visit, building_id: int) -> Response:
    tx = visit.tx
    building = await get_building(tx, visit.actor, building_id, Access.OVERSEE)
    here = BuildingEvent.building_id == building.id
    members = await tx.all(
        select(Member).where(Member.id.in_(select(BuildingEvent.member_id).where(here)))
    )
    occupants = await tx.all(
        select(Occupant).where(Occupant.id.in_(select(BuildingEvent.occupant_id).where(here)))
    )
    people = {f"m{m.id}": m.name for m in members} | {
        f"o{o.id}": await phrases.name_of(tx, o) for o in occupants
    }
    person = visit.text("person") if visit.text("person") in people else ""
    since, until = visit.days_asked()
    found = await events.list_events(
        tx,
        visit.actor,
        building.id,
        kind=visit.text("kind"),
        member_id=int(person[1:]) if person.startswith("m") else None,
        occupant_id=int(person[1:]) if person.startswith("o") else None,
        since=since,
        until=until,
        limit=500,
    )
    return visit.render(
        "buildings/log.html",
        building=building,
        lines=await in_words(tx, building, found),
        people=sorted(people.items(), key=lambda item: fold(item[1])),
        kinds=await kind_names(tx, building.department_id),
        entry_kinds=[
            kind for kind in await events.entry_kinds(tx, building.department_id) if kind.active
        ],
        manages=await access_to(tx, visit.actor, building) is Access.MANAGE,
    )


@action(f"{ONE}/log", needs=Permission.BUILDINGS, again=log)
async def write(visit: Visit, building_id: int) -> Response:
    await events.write_entry(
        visit.tx,
        visit.actor,
        building_id=building_id,
        kind_id=visit.number("entry_kind"),
        text=visit.raw("text"),
    )
    return visit.redirect(f"{path_of_building(building_id)}/log")
