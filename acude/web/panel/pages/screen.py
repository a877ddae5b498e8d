"""The station screen, for a signed-in member or for a television with its own address."""

from collections.abc import Awaitable, Callable

from starlette.responses import Response

from acude.dispatch.core.tables import Incident
from acude.errors import NotFoundError
from acude.i18n import N_, _, speaking
from acude.people.roles import Permission
from acude.people.screens import find_screen
from acude.people.tables import Department, Screen, Station
from acude.storage.transaction import Transaction
from acude.web.panel import geography
from acude.web.panel.events import Streams
from acude.web.panel.health import channels_down
from acude.web.panel.menu import Menu, Section
from acude.web.panel.routes import open_to_guests, page
from acude.web.panel.scene import routes_to
from acude.web.panel.visit import Guest, Visit
from acude.web.panel.wall import wall_for

# Short, since it is typed with a remote control.
TV = "/tv/{secret}"
ScreenHandler = Callable[[Guest, Transaction, Screen], Awaitable[Response]]


@page("/screen", needs=Permission.RESPOND, menu=Menu(Section.TOP, N_("Station screen"), 20))
async def own_screen(visit: Visit) -> Response:
    station_id = visit.number("station")
    station = await visit.find(Station, station_id) if station_id else None
    wall = await wall_for(visit.tx, visit.department, station)
    wall["down"] = channels_down(visit.request, visit.department)
    return visit.render("screen.html", events="/panel/events", source="/panel/map", **wall)


def for_televisions(path: str) -> Callable[[ScreenHandler], ScreenHandler]:
    """The address is checked each time, so a screen that is deleted goes dark at once."""

    def register(handler: ScreenHandler) -> ScreenHandler:
        @open_to_guests("GET", TV + path)
        async def checked(guest: Guest, secret: str, **_others: int) -> Response:
            async with guest.database.read() as tx:
                screen = await find_screen(tx, secret)
                if screen is None:
                    raise NotFoundError(
                        _("This screen's address is not in force. Ask your chief for a new one.")
                    )
                guest.language = (await tx.load(Department, screen.department_id)).options.language
                with speaking(guest.language):
                    return await handler(guest, tx, screen)

        return handler

    return register


@for_televisions("")
async def television(guest: Guest, tx: Transaction, screen: Screen) -> Response:
    station = await tx.load(Station, screen.station_id) if screen.station_id else None
    department = await tx.load(Department, screen.department_id)
    wall = await wall_for(tx, department, station)
    wall["down"] = channels_down(guest.request, department)
    path = guest.request.url.path
    return guest.render("screen.html", events=f"{path}/events", source=f"{path}/map", **wall)


@for_televisions("/events")
async def events(guest: Guest, _tx: Transaction, screen: Screen) -> Response:
    streams: Streams = guest.request.app.state.streams
    return streams.of(guest.database, screen.department_id)


@for_televisions("/map")
async def about_map(_guest: Guest, tx: Transaction, screen: Screen) -> Response:
    return await geography.about_map(tx, screen.department_id)


@for_televisions("/map/streets")
async def streets(guest: Guest, tx: Transaction, screen: Screen) -> Response:
    box = geography.parse_box(guest.text("box"))
    return await geography.streets_in(tx, screen.department_id, box)


@for_televisions("/map/surroundings")
async def surroundings(guest: Guest, tx: Transaction, screen: Screen) -> Response:
    box = geography.parse_box(guest.text("box"))
    return await geography.surroundings_in(tx, screen.department_id, box)


@for_televisions("/map/routes/{incident_id:int}")
async def routes(guest: Guest, tx: Transaction, screen: Screen) -> Response:
    incident_id = guest.request.path_params["incident_id"]
    incident = await tx.find(Incident, incident_id, department_id=screen.department_id)
    if incident.dispatched_at is None:
        raise NotFoundError(_("That call has not been dispatched yet."))
    return await routes_to(tx, incident)
