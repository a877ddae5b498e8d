"""Streets closed for a while."""

import asyncio
from collections.abc import Sequence

from acude.dispatch.location.locating import survey_open_incidents
from acude.errors import ConflictError, NotFoundError
from acude.geo.answers import Stretch
from acude.geo.maps import has_map, loaded_map
from acude.geo.points import point_or_none
from acude.i18n import N_, _
from acude.people.roles import Permission
from acude.places import closures
from acude.places.tables import Closure
from acude.web.panel.lists.fields import Number, Position, Shown, Text
from acude.web.panel.lists.listing import Listing, RowAction, Values
from acude.web.panel.menu import Menu, Section
from acude.web.panel.visit import Visit


async def _stretch(visit: Visit, values: Values) -> Stretch:
    where = visit.tx.settings.data_dir, visit.department.id
    town, point = loaded_map(*where), point_or_none(values["lat"], values["lon"])
    if town is None and has_map(*where):
        raise ConflictError(_("The map is not loaded yet. Try again."))
    if town is None:
        raise ConflictError(_("Closing a street needs a map: acude map import"))
    stretch = None
    if values["street"]:
        stretch = await asyncio.to_thread(town.stretch, values["street"])
    elif point:
        stretch = await asyncio.to_thread(town.stretch_at, point)
    if stretch is None:
        raise NotFoundError(
            _("That stretch is not on the map. Name the street and two corners, or click on it.")
        )
    return stretch


async def _save(visit: Visit, closure: Closure | None, values: Values) -> None:
    tx, actor, hours = visit.tx, visit.actor, values["hours"]
    if closure:
        await closures.keep_closed(tx, actor, closure_id=closure.id, hours=hours)
    else:
        stretch = await _stretch(visit, values)
        await closures.close_street(
            tx, actor, stretch=stretch, hours=hours, reason=values["reason"]
        )
    await survey_open_incidents(tx, visit.department.id)


async def _reopen(visit: Visit, closure: Closure) -> None:
    await closures.reopen_street(visit.tx, visit.actor, closure_id=closure.id)
    await survey_open_incidents(visit.tx, visit.department.id)


async def _times(visit: Visit, rows: Sequence[Closure]) -> dict[int, Values]:
    return {
        row.id: {
            "until": visit.when(row.until),
            "hours": round((row.until - visit.tx.now).total_seconds() / 3600, 1),
        }
        for row in rows
    }


Listing(
    slug="closures",
    menu=Menu(Section.MAP, N_("Closed streets"), 40),
    about=N_("Routes avoid them until their time is up."),
    when_empty=N_("No street is closed."),
    table=Closure,
    rows=closures.current_closures,
    needs=Permission.DISPATCH,
    fields=[
        Shown("label", N_("Stretch")),
        Text(
            "street",
            N_("Stretch"),
            help=N_("Such as: Bolívar between Sucre and Colón. Or click on it below."),
            only="new",
        ),
        Number(
            "hours",
            N_("Hours from now"),
            high=closures.MAX_HOURS,
            decimals=True,
            default=4,
            required=True,
        ),
        Text("reason", N_("Reason"), limit=closures.MAX_REASON, fixed=True, listed=True),
        Position("position", N_("Position"), only="new"),
        Shown("until", N_("Closed until")),
    ],
    computed=_times,
    shape=lambda row: {"name": row.label, "lines": row.stretch["lines"], "tone": "risk"},
    save=_save,
    actions=[RowAction("reopen", N_("Open it again"), _reopen, listed=True)],
).register()
