"""Hydrants and other water sources."""

from collections.abc import Sequence

from acude.i18n import N_, _
from acude.places.tables import WaterSource, WaterType
from acude.places.water import MAX_NOTE, TYPE_NAMES, all_water
from acude.storage.schema import Json
from acude.web.panel.lists.fields import Badge, Choice, Flag, Number, Position, Shown, Text
from acude.web.panel.lists.listing import Listing, Values, removal
from acude.web.panel.menu import Menu, Section
from acude.web.panel.visit import Visit


def _name(source: WaterSource) -> str:
    return f"{_(TYPE_NAMES[source.type])} {source.ref}".strip()


def _state(source: WaterSource) -> Badge:
    if source.retired:
        return Badge(_("No longer there"))
    if source.is_unchecked:
        return Badge(_("State unknown"), "warn")
    return (
        Badge(_("In service"), "good") if source.in_service else Badge(_("Out of service"), "bad")
    )


async def _computed(_visit: Visit, sources: Sequence[WaterSource]) -> dict[int, Values]:
    return {source.id: {"name": _name(source), "state": _state(source)} for source in sources}


def _shape(source: WaterSource) -> Json:
    works = source.in_service and not source.retired
    return {"name": _name(source), "at": source.position, "tone": "water" if works else "off"}


Listing(
    slug="water",
    menu=Menu(Section.MAP, N_("Hydrants and water"), 20),
    about=N_("Crews are shown the nearest, and told which are out of service."),
    table=WaterSource,
    rows=all_water,
    kind="hydrants",
    fields=[
        Shown("name", N_("Name")),
        Choice("type", N_("Type"), options=TYPE_NAMES, default=WaterType.HYDRANT, required=True),
        Text("ref", N_("Its owner's number"), limit=100),
        Text("address", N_("Address"), limit=300, listed=True),
        Text("kind", N_("Model"), listed=True),
        Number("diameter_mm", N_("Diameter, in mm"), low=1, high=5000, listed=True),
        Number("year", N_("Year"), low=1800, high=2200),
        Position("position", N_("Position"), required=True),
        Text("note", N_("Note"), limit=MAX_NOTE, listed=True),
        Flag("in_service", N_("In service"), default=True),
        Flag("state_unknown", N_("State unknown")),
        Flag("retired", N_("No longer there")),
        Shown("state", N_("State")),
    ],
    computed=_computed,
    shape=_shape,
    actions=[removal()],
).register()
