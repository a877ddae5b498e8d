"""Declaring what a button of the console does to the call that is shown."""

from collections.abc import Awaitable, Callable
from enum import StrEnum
from typing import TypeVar

from starlette.responses import Response

from acude.dispatch.core.incidents import get_incident
from acude.dispatch.core.tables import Incident
from acude.errors import InvalidError
from acude.i18n import _
from acude.people.roles import Permission
from acude.web.panel.pages.console.desk import PATH
from acude.web.panel.routes import action
from acude.web.panel.visit import Visit

# It may return the path to go on to, in place of the call's own.
Act = Callable[[Visit, Incident], Awaitable[str | None]]
Option = TypeVar("Option", bound=StrEnum)


def act(slug: str, needs: Permission = Permission.DISPATCH) -> Callable[[Act], Act]:
    """Where the right depends on one's place on the call, pass RESPOND: the action checks."""

    def register(run: Act) -> Act:
        @action(f"/console/{{incident_id:int}}/{slug}", needs=needs)
        async def handler(visit: Visit, incident_id: int) -> Response:
            incident = await get_incident(visit.tx, visit.actor, incident_id)
            return visit.redirect(await run(visit, incident) or f"{PATH}/{incident.id}")

        return run

    return register


def id_in(visit: Visit, name: str) -> int:
    return visit.number(name) or 0


def option_in(visit: Visit, name: str, options: type[Option]) -> Option:
    try:
        return options(visit.text(name))
    except ValueError:
        raise InvalidError(_("That does not exist, or no longer does.")) from None
