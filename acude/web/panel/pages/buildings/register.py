"""The list of buildings, and each one's details, officers, file and signs."""

import asyncio
import json

from starlette.responses import Response

from acude.buildings.access import (
    Access,
    access_to,
    all_buildings,
    buildings_for,
    get_building,
    officers_of,
    ongoing_emergency,
)
from acude.buildings.events import entry_kinds
from acude.buildings.graphs import graph_of
from acude.buildings.headcount import people_in, totals
from acude.buildings.layout import parse_details, read_building_file
from acude.buildings.printing import prepare_signs
from acude.buildings.register import (
    describe_building,
    export_building,
    register_building,
    set_officer,
)
from acude.buildings.tables import EntryKind, Organisation
from acude.errors import ConflictError, InvalidError
from acude.i18n import N_, _
from acude.people.members import all_members
from acude.people.roles import Permission
from acude.sheets.values import parse_decimal
from acude.text import fold
from acude.web.panel.lists.fields import Flag, Text
from acude.web.panel.lists.listing import Listing
from acude.web.panel.menu import Menu, Section
from acude.web.panel.pages.buildings.drawing import path_of_building
from acude.web.panel.routes import action, page
from acude.web.panel.visit import Visit

ONE = "/buildings/{building_id:int}"


@page("/buildings", needs=Permission.BUILDINGS, menu=Menu(Section.TOP, N_("Buildings"), 30))
async def buildings(visit: Visit) -> Response:
    tx = visit.tx
    rows = [
        {
            "building": building,
            "organisation": (await tx.load(Organisation, building.organisation_id)).name
            if building.organisation_id
            else "",
            "emergency": await ongoing_emergency(tx, building.id),
            "inside": totals(await people_in(tx, building.id))["inside"],
            "manages": await access_to(tx, visit.actor, building) is Access.MANAGE,
        }
        for building in await buildings_for(tx, visit.actor, Access.OVERSEE)
    ]
    rows.sort(key=lambda row: row["emergency"] is None)
    return visit.render(
        "buildings/list.html", rows=rows, can_add=visit.actor.may(Permission.ADMINISTER)
    )


@action("/buildings/new", needs=Permission.ADMINISTER, again=buildings)
async def add(visit: Visit) -> Response:
    name = visit.text("name")
    if any(fold(b.name) == fold(name) for b in await all_buildings(visit.tx, visit.department.id)):
        raise ConflictError(_("There is already a building named “{name}”.", name=name))
    file = parse_details({"name": name, "floors": [{"id": "1", "name": _("Floor 1")}]})
    building, _outcome = await register_building(visit.tx, visit.actor, file)
    return visit.redirect(f"{path_of_building(building.id)}/edit")


@action(
    "/buildings/import", needs=Permission.BUILDINGS, again=buildings, writes=False, uploads=True
)
async def import_file(visit: Visit) -> Response:
    name, content = await visit.required_upload()
    try:
        file = await asyncio.to_thread(read_building_file, content)
    except InvalidError as refusal:
        raise InvalidError(f"{name}: {refusal}") from None
    async with visit.writing() as writing:
        building, _outcome = await register_building(writing.tx, writing.actor, file)
    return visit.redirect(f"{path_of_building(building.id)}/edit", _("Imported."))


@page(f"{ONE}/details", needs=Permission.BUILDINGS)
async def details(visit: Visit, building_id: int) -> Response:
    tx = visit.tx
    building = await get_building(tx, visit.actor, building_id, Access.MANAGE)
    is_chief = visit.actor.may(Permission.ADMINISTER)
    return visit.render(
        "buildings/details.html",
        building=building,
        organisation=(await tx.load(Organisation, building.organisation_id)).name
        if building.organisation_id
        else "",
        floors=(await graph_of(tx, building)).floor_names,
        officers=await officers_of(tx, building.id),
        candidates=[m for m in await all_members(tx, building.department_id) if m.active]
        if is_chief
        else [],
        manages=True,
    )


@action(f"{ONE}/details", needs=Permission.BUILDINGS, again=details)
async def save_details(visit: Visit, building_id: int) -> Response:
    await get_building(visit.tx, visit.actor, building_id, Access.MANAGE)
    plans = zip(visit.texts("plan_title"), visit.texts("plan_text"), strict=False)
    values = {
        **{name: visit.text(name) for name in ("name", "organisation", "address")},
        **{name: visit.number(name) for name in ("lifts", "exits")},
        **{
            name: parse_decimal(visit.text(name), low=-180, high=180)
            for name in ("lat", "lon")
            if visit.text(name)
        },
        "plans": [
            {"title": title or _("Emergency plan"), "text": text} for title, text in plans if text
        ],
    }
    await describe_building(
        visit.tx, visit.actor, building_id=building_id, file=parse_details(values)
    )
    return visit.redirect(f"{path_of_building(building_id)}/details", _("Saved."))


@action(f"{ONE}/officers", needs=Permission.ADMINISTER, again=details)
async def change_officer(visit: Visit, building_id: int) -> Response:
    member_id, assigned = visit.number("member") or 0, not visit.text("remove")
    await set_officer(
        visit.tx, visit.actor, building_id=building_id, member_id=member_id, assigned=assigned
    )
    return visit.redirect(f"{path_of_building(building_id)}/details", _("Saved."))


@page(f"{ONE}/file", needs=Permission.BUILDINGS)
async def download_file(visit: Visit, building_id: int) -> Response:
    building = await get_building(visit.tx, visit.actor, building_id, Access.MANAGE)
    text = json.dumps(await export_building(visit.tx, building), ensure_ascii=False, indent=1)
    return visit.download(text.encode(), f"{building.name}.json", "application/json")


@action(f"{ONE}/signs", needs=Permission.BUILDINGS, again=details, writes=False)
async def print_signs(visit: Visit, building_id: int) -> Response:
    async with visit.writing() as writing:
        draw = await prepare_signs(
            writing.tx, writing.actor, building_id=building_id, floor=visit.text("floor") or None
        )
    return visit.download(await asyncio.to_thread(draw), "qr.pdf", "application/pdf")


Listing(
    slug="building-entry-kinds",
    menu=Menu(Section.SYSTEM, N_("Building log kinds"), 80),
    about=N_("The headings under which staff write in a building's log."),
    table=EntryKind,
    rows=entry_kinds,
    fields=[
        Text("name", N_("Name"), required=True, limit=60, unique=fold, listed=True),
        Flag("active", N_("In use"), default=True, listed=True),
    ],
).register()
