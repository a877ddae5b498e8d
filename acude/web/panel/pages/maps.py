"""What map.js and scene.js ask for."""

from starlette.responses import JSONResponse, Response

from acude.dispatch.core.incidents import get_incident
from acude.dispatch.scene.access import commands, require_command
from acude.people.roles import Permission
from acude.web.panel import geography
from acude.web.panel.routes import page
from acude.web.panel.scene import routes_to
from acude.web.panel.trails import trails_of
from acude.web.panel.visit import Visit


@page("/map", needs=Permission.RESPOND)
async def about_map(visit: Visit) -> Response:
    return await geography.about_map(visit.tx, visit.department.id)


@page("/map/streets", needs=Permission.RESPOND)
async def streets(visit: Visit) -> Response:
    box = geography.parse_box(visit.text("box"))
    return await geography.streets_in(visit.tx, visit.department.id, box)


@page("/map/surroundings", needs=Permission.RESPOND)
async def surroundings(visit: Visit) -> Response:
    box = geography.parse_box(visit.text("box"))
    return await geography.surroundings_in(visit.tx, visit.department.id, box)


@page("/map/routes/{incident_id:int}", needs=Permission.RESPOND)
async def routes(visit: Visit, incident_id: int) -> Response:
    incident = await get_incident(visit.tx, visit.actor, incident_id)
    return await routes_to(visit.tx, incident, for_command=commands(visit.actor, incident))


@page("/map/trails/{incident_id:int}", needs=Permission.RESPOND)
async def trails(visit: Visit, incident_id: int) -> Response:
    incident = await get_incident(visit.tx, visit.actor, incident_id)
    require_command(visit.actor, incident)
    return JSONResponse(await trails_of(visit.tx, incident))
