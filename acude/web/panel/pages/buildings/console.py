"""A building, live: who is where, and what its staff can do about it."""

from datetime import timedelta
from itertools import permutations
from urllib.parse import urlencode

from sqlalchemy import func, select
from starlette.responses import Response

from acude.buildings import emergencies, events, rescue
from acude.buildings.access import Access, access_to, get_building, ongoing_emergency
from acude.buildings.graphs import graph_of
from acude.buildings.health import read_profile
from acude.buildings.tables import (
    BuildingEvent,
    Emergency,
    Hazard,
)
from acude.errors import InvalidError
from acude.handlers.buildings import phrases
from acude.handlers.buildings.alerts import crews_line
from acude.handlers.buildings.history import in_words
from acude.i18n import _
from acude.people.roles import Permission
from acude.storage.transaction import Transaction
from acude.web.panel.pages.buildings.drawing import drawing_of, path_of_building
from acude.web.panel.pages.buildings.occupants import occupants_of
from acude.web.panel.pages.buildings.register import ONE
from acude.web.panel.routes import action, page
from acude.web.panel.visit import Visit

_WINDOWS = ("occupants", "rescuers", "plans")
_RECENT_EVENTS = 12


@page(ONE, needs=Permission.BUILDINGS)
async def console(visit: Visit, building_id: int) -> Response:
    tx = visit.tx
    building = await get_building(tx, visit.actor, building_id, Access.OVERSEE)
    graph, emergency = await graph_of(tx, building), await ongoing_emergency(tx, building.id)
    chosen = graph.spots.get(visit.text("point"))
    last = await tx.first(
        select(Emergency).where(Emergency.building_id == building.id).order_by(Emergency.id.desc())
    )
    window = visit.text("window")
    return visit.render(
        "buildings/window.html" if window in _WINDOWS else "buildings/console.html",
        window=window,
        building=building,
        graph=graph,
        emergency=emergency,
        last=last,
        last_time=phrases.evacuation_time(last) if last else "",
        crews=await crews_line(tx, emergency) if emergency else [],
        needs_word=bool(emergency and await emergencies.needs_commanders_word(tx, emergency)),
        blocked={
            ends
            for pair in (emergency.obstacles.blocked if emergency else ())
            for ends in permutations(pair)
        },
        drawing=drawing_of(
            building, graph, visit.text("floor") or (chosen.floor if chosen else "")
        ),
        chosen=chosen,
        neighbours=sorted(
            {
                p.end if p.start == chosen.id else p.start
                for p in graph.layout.passages
                if chosen.id in (p.start, p.end)
            }
        )
        if chosen
        else [],
        situations={situation.value: _(name) for situation, name in phrases.SITUATIONS.items()},
        only_scanned=phrases.only_scanned(),
        recent=await in_words(
            tx,
            building,
            await events.list_events(tx, visit.actor, building.id, limit=_RECENT_EVENTS),
        ),
        manages=await access_to(tx, visit.actor, building) is Access.MANAGE,
        **await occupants_of(visit, building),
    )


@page(f"{ONE}/events", needs=Permission.BUILDINGS)
async def changes(visit: Visit, building_id: int) -> Response:
    await get_building(visit.tx, visit.actor, building_id, Access.OVERSEE)

    async def latest(tx: Transaction) -> int:
        recent = (
            BuildingEvent.building_id == building_id,
            BuildingEvent.at > tx.now - timedelta(minutes=1),
        )
        return await tx.scalar(select(func.max(BuildingEvent.id)).where(*recent)) or 0

    response: Response = visit.request.app.state.streams.following(visit.database, latest)
    return response


def _back(visit: Visit, building_id: int, news: str = "") -> Response:
    query = urlencode(
        {name: visit.text(name) for name in ("floor", "point", "window") if visit.text(name)}
    )
    return visit.redirect(f"{path_of_building(building_id)}?{query}", news)


def _hazard(text: str) -> Hazard | None:
    return next((hazard for hazard in Hazard if hazard == text), None)


@action(f"{ONE}/declare", needs=Permission.BUILDINGS, again=console)
async def declare(visit: Visit, building_id: int) -> Response:
    hazards = {
        point: hazard
        for hazard in (Hazard.SMOKE, Hazard.FIRE)
        for point in visit.texts(hazard.value)
        if point
    }
    await emergencies.declare_emergency(
        visit.tx,
        visit.actor,
        building_id=building_id,
        hazards=hazards,
        is_drill=bool(visit.text("drill")),
    )
    return _back(visit, building_id)


@action(f"{ONE}/end", needs=Permission.BUILDINGS, again=console)
async def end(visit: Visit, building_id: int) -> Response:
    await emergencies.end_emergency(
        visit.tx, visit.actor, building_id=building_id, commander_agrees=bool(visit.text("heard"))
    )
    return _back(visit, building_id, _("Everyone there was given the all-clear."))


@action(f"{ONE}/mark", needs=Permission.BUILDINGS, again=console)
async def mark(visit: Visit, building_id: int) -> Response:
    await emergencies.mark_hazard(
        visit.tx,
        visit.actor,
        building_id=building_id,
        point=visit.text("point"),
        hazard=_hazard(visit.text("hazard")),
    )
    return _back(visit, building_id)


@action(f"{ONE}/passage", needs=Permission.BUILDINGS, again=console)
async def passage(visit: Visit, building_id: int) -> Response:
    await emergencies.set_passage(
        visit.tx,
        visit.actor,
        building_id=building_id,
        start=visit.text("point"),
        end=visit.text("other"),
        blocked=bool(visit.text("blocked")),
    )
    return _back(visit, building_id)


@action(f"{ONE}/rescued", needs=Permission.BUILDINGS, again=console)
async def rescued(visit: Visit, building_id: int) -> Response:
    await rescue.mark_rescued(visit.tx, visit.actor, presence_id=visit.number("person") or 0)
    return _back(visit, building_id)


@action(f"{ONE}/health", needs=Permission.BUILDINGS, again=console)
async def health(visit: Visit, building_id: int) -> Response:
    """A POST, since each reading is logged."""
    building = await get_building(visit.tx, visit.actor, building_id, Access.OVERSEE)
    presence, occupant = await rescue.find_person(
        visit.tx, visit.actor, visit.number("person") or 0
    )
    facts = await read_profile(visit.tx, visit.actor, presence_id=presence.id)
    return visit.render(
        "buildings/health.html",
        building=building,
        name=await phrases.name_of(visit.tx, occupant),
        facts=facts,
        manages=False,
    )


@action(f"{ONE}/message", needs=Permission.BUILDINGS, again=console)
async def message(visit: Visit, building_id: int) -> Response:
    await get_building(visit.tx, visit.actor, building_id, Access.OVERSEE)
    name, _colon, which = visit.text("to").partition(":")
    audience = next((audience for audience in rescue.Audience if audience == name), None)
    if audience is None:
        raise InvalidError(_("There is nobody to send that to."))
    count = await rescue.send_message(
        visit.tx,
        visit.actor,
        building_id=building_id,
        audience=audience,
        which=which,
        text=visit.raw("text"),
    )
    return _back(visit, building_id, _("📣 Sent. People told: {count}.", count=count))
