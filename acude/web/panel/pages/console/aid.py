"""Asking for mutual aid from the console, and answering another department's request."""

from starlette.responses import Response

from acude.dispatch.aid import asking, giving
from acude.dispatch.aid.neighbours import neighbours_of
from acude.dispatch.core.incidents import get_open_incident
from acude.dispatch.core.tables import Incident
from acude.handlers.location.measures import distance_text
from acude.people.roles import Permission
from acude.web.panel.pages.console.acts import act, id_in
from acude.web.panel.pages.console.desk import PATH
from acude.web.panel.pages.console.taking import stay
from acude.web.panel.routes import action, page
from acude.web.panel.visit import Visit

_OFFERED = 6


@page("/console/{incident_id:int}/helpers", needs=Permission.DISPATCH)
async def helpers(visit: Visit, incident_id: int) -> Response:
    incident = await get_open_incident(visit.tx, visit.actor, incident_id)
    found = await neighbours_of(visit.tx, incident, visit.text("search"))
    return visit.render("console/helpers.html", found=found[:_OFFERED], distance_text=distance_text)


@act("ask-aid")
async def ask(visit: Visit, incident: Incident) -> None:
    await asking.ask_for_aid(
        visit.tx,
        visit.actor,
        incident_id=incident.id,
        helper_id=id_in(visit, "helper"),
        need=visit.text("need"),
        note=visit.raw("note"),
    )


@act("withdraw-aid")
async def withdraw(visit: Visit, incident: Incident) -> None:
    await asking.withdraw_aid(
        visit.tx, visit.actor, incident_id=incident.id, request_id=id_in(visit, "request")
    )


@action("/console/accept-aid", needs=Permission.DISPATCH)
async def accept(visit: Visit) -> Response:
    incident = await giving.accept_aid(visit.tx, visit.actor, call_id=id_in(visit, "aid"))
    return visit.redirect(f"{PATH}/{incident.id}")


@action("/console/decline-aid", needs=Permission.DISPATCH)
async def decline(visit: Visit) -> Response:
    await giving.decline_aid(visit.tx, visit.actor, call_id=id_in(visit, "aid"))
    return stay(visit)
