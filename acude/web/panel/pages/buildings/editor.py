"""Drawing a building's points and passages on its plans."""

import asyncio
from urllib.parse import urlencode

from starlette.responses import FileResponse, Response

from acude.buildings import editing
from acude.buildings.access import Access, get_building
from acude.buildings.graphs import graph_of
from acude.buildings.layout import Layout
from acude.buildings.register import replace_layout, set_floor_image
from acude.buildings.signs import retire_sign
from acude.errors import NotFoundError
from acude.i18n import _
from acude.people.roles import Permission
from acude.sheets.values import parse_decimal
from acude.storage.uploads import Upload, add_upload, on_disk, save_content
from acude.web.panel.pages.buildings.drawing import drawing_of, path_of_building
from acude.web.panel.pages.buildings.register import ONE
from acude.web.panel.routes import action, page
from acude.web.panel.visit import Visit


@page(f"{ONE}/edit", needs=Permission.BUILDINGS)
async def editor(visit: Visit, building_id: int) -> Response:
    building = await get_building(visit.tx, visit.actor, building_id, Access.MANAGE)
    graph = await graph_of(visit.tx, building)
    chosen = graph.spots.get(visit.text("point"))
    return visit.render(
        "buildings/editor.html",
        building=building,
        graph=graph,
        drawing=drawing_of(
            building, graph, visit.text("floor") or (chosen.floor if chosen else "")
        ),
        chosen=chosen,
        own_passages=[
            (n, p)
            for n, p in enumerate(graph.layout.passages)
            if chosen and chosen.id in (p.start, p.end)
        ],
        stuck=graph.with_no_way_out(),
        manages=True,
    )


async def _layout(visit: Visit, building_id: int) -> Layout:
    building = await get_building(visit.tx, visit.actor, building_id, Access.MANAGE)
    return (await graph_of(visit.tx, building)).layout


async def _store(visit: Visit, building_id: int, layout: Layout, **shown: str) -> Response:
    await replace_layout(visit.tx, visit.actor, building_id=building_id, layout=layout)
    return _back(visit, building_id, **shown)


def _back(visit: Visit, building_id: int, news: str = "", **shown: str) -> Response:
    query = {name: visit.text(name) for name in ("floor", "point", "tool")} | shown
    return visit.redirect(f"{path_of_building(building_id)}/edit?{urlencode(query)}", news)


def _figure(visit: Visit, name: str) -> float:
    return parse_decimal(visit.text(name), low=-1e7, high=1e7)


@action(f"{ONE}/edit/floor", needs=Permission.BUILDINGS, again=editor)
async def save_floor(visit: Visit, building_id: int) -> Response:
    layout = await _layout(visit, building_id)
    if visit.text("remove"):
        return await _store(
            visit, building_id, editing.without_floor(layout, visit.text("floor")), floor=""
        )
    layout, floor_id = editing.with_floor(layout, visit.text("floor"), visit.text("name"))
    return await _store(visit, building_id, layout, floor=floor_id)


@action(f"{ONE}/edit/plan", needs=Permission.BUILDINGS, again=editor, writes=False, uploads=True)
async def save_plan(visit: Visit, building_id: int) -> Response:
    from acude.buildings.plan_picture import plan_size

    await get_building(visit.tx, visit.actor, building_id, Access.MANAGE)
    name, content = await visit.required_upload()
    size = await asyncio.to_thread(plan_size, content)
    saved = await asyncio.to_thread(save_content, visit.database.settings, content)
    async with visit.writing() as writing:
        upload = await add_upload(writing.tx, saved, department_id=visit.department.id, name=name)
        await set_floor_image(
            writing.tx,
            writing.actor,
            building_id=building_id,
            floor=visit.text("floor"),
            upload_id=upload.id,
            size=size,
        )
    return _back(visit, building_id)


@page(f"{ONE}/plan/{{upload_id:int}}", needs=Permission.BUILDINGS)
async def plan_image(visit: Visit, building_id: int, upload_id: int) -> Response:
    building = await get_building(visit.tx, visit.actor, building_id, Access.OVERSEE)
    if all(image["upload"] != upload_id for image in building.images.values()):
        raise NotFoundError(_("That does not exist, or no longer does."))
    upload = await visit.find(Upload, upload_id)
    path = await on_disk(visit.tx, upload.digest)
    return FileResponse(
        path, media_type=upload.media_type, headers={"Cache-Control": "private, max-age=86400"}
    )


@action(f"{ONE}/edit/place", needs=Permission.BUILDINGS, again=editor)
async def place_point(visit: Visit, building_id: int) -> Response:
    """A click on the plan: it moves the chosen point there, or adds one."""
    layout = await _layout(visit, building_id)
    values = {"floor": visit.text("floor"), "x": _figure(visit, "x"), "y": _figure(visit, "y")}
    layout, point_id = editing.with_point(
        layout, visit.text("point") if visit.text("tool") == "move" else "", values
    )
    return await _store(visit, building_id, layout, point=point_id)


@action(f"{ONE}/edit/point", needs=Permission.BUILDINGS, again=editor)
async def save_point(visit: Visit, building_id: int) -> Response:
    layout, point_id = await _layout(visit, building_id), visit.text("point")
    if visit.text("remove"):
        return await _store(visit, building_id, editing.without_point(layout, point_id), point="")
    if visit.text("renew"):
        await retire_sign(visit.tx, visit.actor, building_id=building_id, point=point_id)
        return _back(visit, building_id, _("The old sign no longer works. Print the new one."))
    values = {
        **{name: visit.text(name) for name in ("name", "equipment")},
        **{name: bool(visit.text(name)) for name in ("safe", "refuge")},
        **{name: _figure(visit, name) for name in ("x", "y")},
        "floor": visit.text("floor"),
    }
    return await _store(visit, building_id, editing.with_point(layout, point_id, values)[0])


@action(f"{ONE}/edit/join", needs=Permission.BUILDINGS, again=editor)
async def join_points(visit: Visit, building_id: int) -> Response:
    layout = editing.with_new_passage(
        await _layout(visit, building_id), visit.text("point"), visit.text("other")
    )
    # The far end is chosen next, so that a corridor is drawn with one click a point.
    return await _store(visit, building_id, layout, point=visit.text("other"), floor="")


@action(f"{ONE}/edit/passage", needs=Permission.BUILDINGS, again=editor)
async def save_passage(visit: Visit, building_id: int) -> Response:
    layout, ends = await _layout(visit, building_id), (visit.text("from"), visit.text("to"))
    values: dict[str, object] | None = None
    if not visit.text("remove"):
        there, back = visit.text("instruction"), visit.text("instruction_back")
        is_reversed = visit.text("direction") == "back"
        values = {
            **dict(zip(("from", "to"), ends[::-1] if is_reversed else ends, strict=True)),
            "instruction": back if is_reversed else there,
            "instruction_back": there if is_reversed else back,
            "cost": _figure(visit, "cost"),
            "two_way": visit.text("direction") == "both",
            **{name: bool(visit.text(name)) for name in ("stairs", "lift")},
        }
    return await _store(
        visit,
        building_id,
        editing.with_passage(layout, visit.number("passage") or 0, set(ends), values),
    )
