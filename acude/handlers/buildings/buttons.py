"""Buttons that a building's screens share."""

from acude.buildings.routes import Graph
from acude.buildings.tables import Building
from acude.errors import ConflictError
from acude.handlers.core.message import Button, button, in_rows
from acude.i18n import _

PAGE_SIZE = 20


def back_to(building_id: int) -> list[Button]:
    return [button(_("‹ Back"), "building", building_id, False)]


def page_of(buttons: list[Button], page: int, verb: str, *arguments: object) -> list[list[Button]]:
    start = max(page, 0) * PAGE_SIZE
    more = (
        [button(_("More »"), verb, *arguments, page + 1)]
        if len(buttons) > start + PAGE_SIZE
        else []
    )
    return [*in_rows(buttons[start : start + PAGE_SIZE], 2), more]


def mark_of(building: Building) -> str:
    """Buttons name points by position, since an id may not fit; this ties them to one layout."""
    return building.layout_digest[:4]


def point_at(building: Building, graph: Graph, mark: str, position: int) -> str:
    if mark != mark_of(building) or not 0 <= position < len(graph.layout.points):
        raise ConflictError(_("The building's plan has changed. Open it again."))
    return graph.layout.points[position].id
