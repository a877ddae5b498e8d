"""The calls in hand."""

from starlette.responses import Response

from acude.dispatch.incidents import list_incidents
from acude.dispatch.states import OPEN
from acude.i18n import N_
from acude.people.roles import Permission
from acude.web.panel.menu import Menu, Section
from acude.web.panel.routes import page
from acude.web.panel.visit import Visit


@page("/console", needs=Permission.RESPOND, menu=Menu(Section.TOP, N_("Console"), 10))
async def console(visit: Visit) -> Response:
    return visit.render("console.html", calls=await list_incidents(visit.tx, visit.actor, OPEN))
