"""The list of televisions, each with its own address."""

from starlette.responses import Response

from acude.i18n import N_, _
from acude.people.screens import all_screens, renew_screen
from acude.people.stations import all_stations
from acude.people.tables import Screen
from acude.web.panel.lists.fields import Choice, Text, names_of
from acude.web.panel.lists.listing import Listing, RowAction, Values, removal, store
from acude.web.panel.menu import Menu, Section
from acude.web.panel.pages.screen import TV
from acude.web.panel.secrets import address_of, show_once
from acude.web.panel.visit import Visit


async def _new_address(visit: Visit, screen: Screen) -> Response:
    path = TV.format(secret=renew_screen(visit.tx, visit.actor, screen))
    advice = _(
        "Open it in the television's browser and keep it as the home page. It can only read."
    )
    return show_once(visit, screen.name, address_of(visit, path), advice)


async def _save(visit: Visit, screen: Screen | None, values: Values) -> Response | None:
    saved = await store(visit, Screen, screen, values)
    return None if screen else await _new_address(visit, saved)


Listing(
    slug="televisions",
    menu=Menu(Section.SYSTEM, N_("Televisions"), 50),
    about=N_("Each gets its own address, which shows the station screen with no signing in."),
    table=Screen,
    rows=all_screens,
    fields=[
        Text("name", N_("Name"), required=True, limit=100, listed=True),
        Choice(
            "station_id",
            N_("Station"),
            help=N_("With none, it shows the whole department."),
            options=names_of(all_stations),
            listed=True,
        ),
    ],
    save=_save,
    actions=[
        RowAction(
            "renew",
            N_("Make a new address"),
            _new_address,
            N_("The present address will stop working. Go on?"),
        ),
        removal(),
    ],
).register()
