"""Sectors and places, whose outlines are drawn on the map."""

from typing import Any

from sqlalchemy import select

from acude.dispatch.core.run_card_tables import Sector
from acude.dispatch.core.sectors import all_sectors, shape_values
from acude.errors import InvalidError
from acude.geo.points import Point
from acude.i18n import N_, _
from acude.imports.places import MAX_ATTRIBUTES
from acude.imports.positions import outline_text, parse_outline
from acude.people.stations import all_stations
from acude.places.outlines import reach_m, rings_of
from acude.places.tables import Place
from acude.storage.schema import Json
from acude.storage.transaction import Transaction
from acude.text import fold, natural_order
from acude.web.panel.lists.fields import Choice, Field, Flag, Lines, Position, Scope, Text, names_of
from acude.web.panel.lists.listing import Listing, Values, removal, store
from acude.web.panel.menu import Menu, Section
from acude.web.panel.visit import Visit


class Outline(Field):
    widget = "outline"

    def texts(self, value: Any, scope: Scope) -> list[str]:
        return [outline_text(value or {})]

    def parse_text(self, text: str, scope: Scope) -> Json:
        return parse_outline(text, scope.department)[1]


async def _save_sector(visit: Visit, sector: Sector | None, values: Values) -> None:
    await store(visit, Sector, sector, values | shape_values(values["outline"]))


_RANKS = {
    "first_station_id": N_("First station"),
    "second_station_id": N_("Second station"),
    "third_station_id": N_("Third station"),
}

Listing(
    slug="sectors",
    menu=Menu(Section.MAP, N_("Sectors"), 10),
    about=N_("Which stations answer where. Where two sectors overlap, the smaller counts."),
    table=Sector,
    rows=all_sectors,
    kind="sectors",
    fields=[
        Text("name", N_("Name"), required=True, limit=100, unique=fold, listed=True),
        *(
            Choice(name, label, options=names_of(all_stations), listed=True)
            for name, label in _RANKS.items()
        ),
        Outline(
            "outline",
            N_("Outline"),
            help=N_("Click the map at each corner, and drag a corner to move it."),
            required=True,
        ),
        Flag("active", N_("In use"), default=True, listed=True),
    ],
    shape=lambda s: {
        "name": s.name,
        "rings": rings_of(s.outline),
        "tone": "" if s.active else "off",
    },
    save=_save_sector,
    actions=[removal()],
).register()


class Attributes(Lines):
    def texts(self, value: Any, scope: Scope) -> list[str]:
        return super().texts([f"{name}: {text}" for name, text in (value or {}).items()], scope)

    def parse(self, texts: list[str], scope: Scope) -> dict[str, str]:
        # A name from a map file may hold a colon of its own, as in "addr:street".
        pairs = [
            line.partition(": " if ": " in line else ":") for line in super().parse(texts, scope)
        ]
        if len(pairs) > MAX_ATTRIBUTES or not all(name and colon for name, colon, _text in pairs):
            raise InvalidError(
                _("Write up to {limit} lines, such as: floors: 12", limit=MAX_ATTRIBUTES)
            )
        return {name.strip(): text.strip() for name, _colon, text in pairs}


async def _all_places(tx: Transaction, department_id: int) -> list[Place]:
    places = await tx.all(select(Place).where(Place.department_id == department_id))
    return sorted(places, key=lambda place: natural_order(place.name))


async def _save_place(visit: Visit, place: Place | None, values: Values) -> None:
    outline = values["outline"] = values["outline"] or {}
    if outline and (values["lat"] is None or not place or place.outline != outline):
        values |= parse_outline(outline_text(outline), visit.department)[0]._asdict()
    if values["lat"] is None:
        raise InvalidError(_("Give it a position, or draw its outline."))
    values["reach_m"] = reach_m(outline, Point(values["lat"], values["lon"]))
    await store(visit, Place, place, values)


def _shape(place: Place) -> Json:
    tone = "off" if not place.active else "risk" if place.is_risk else ""
    return {
        "name": place.name,
        "at": place.position,
        "rings": rings_of(place.outline),
        "tone": tone,
    }


Listing(
    slug="places",
    menu=Menu(Section.MAP, N_("Places and nicknames"), 30),
    about=N_(
        "A call can be placed by any of these names, and crews are warned of the risks near it."
    ),
    table=Place,
    rows=_all_places,
    kind="places",
    fields=[
        Text("name", N_("Name"), required=True, listed=True),
        Text("kind", N_("Type"), listed=True),
        Text("address", N_("Address"), limit=300),
        Lines("nicknames", N_("Nicknames"), help=N_("One to a line."), limit=1000, listed=True),
        Text("risk", N_("Warning for crews"), limit=300, listed=True),
        Attributes(
            "attributes",
            N_("Other facts"),
            help=N_("One to a line, such as: floors: 12"),
            limit=30_000,
        ),
        Position("position", N_("Position")),
        Outline(
            "outline",
            N_("Outline, if it is a risk area"),
            help=N_("Click the map at each corner, and drag a corner to move it."),
        ),
        Flag("active", N_("In use"), default=True, listed=True),
    ],
    shape=_shape,
    save=_save_place,
    actions=[removal()],
).register()
