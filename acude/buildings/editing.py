"""Changing one floor, point or passage of a layout. Each gives a new layout, checked whole."""

import itertools
import math
from collections.abc import Collection, Mapping
from typing import Any

from acude.buildings.layout import Layout, parse_layout
from acude.errors import ConflictError, NotFoundError
from acude.i18n import _

# Of a plan's pixels, for the first guess at a passage's cost.
_PIXELS_A_UNIT = 20


def _free_id(taken: Collection[str], prefix: str = "") -> str:
    return next(name for n in itertools.count(1) if (name := f"{prefix}{n}") not in taken)


def _one(parts: list[dict[str, Any]], name: str) -> dict[str, Any]:
    for part in parts:
        if part["id"] == name:
            return part
    raise NotFoundError(_("That does not exist, or no longer does."))


def with_floor(layout: Layout, floor_id: str, name: str) -> tuple[Layout, str]:
    """Renames the floor; with no id, adds one."""
    data = layout.to_json()
    if not floor_id:
        floor_id = _free_id({floor.id for floor in layout.floors})
        data["floors"].append({"id": floor_id})
    _one(data["floors"], floor_id)["name"] = name
    return parse_layout(data), floor_id


def without_floor(layout: Layout, floor_id: str) -> Layout:
    if any(point.floor == floor_id for point in layout.points):
        raise ConflictError(_("Remove the floor's points first."))
    data = layout.to_json()
    data["floors"].remove(_one(data["floors"], floor_id))
    return parse_layout(data)


def with_point(layout: Layout, point_id: str, values: Mapping[str, object]) -> tuple[Layout, str]:
    """Changes the point; with no id, adds one."""
    data = layout.to_json()
    if not point_id:
        point_id = _free_id({point.id for point in layout.points}, "p")
        data["points"].append({"id": point_id})
    _one(data["points"], point_id).update(values)
    return parse_layout(data), point_id


def without_point(layout: Layout, point_id: str) -> Layout:
    data = layout.to_json()
    data["points"].remove(_one(data["points"], point_id))
    data["passages"] = [p for p in data["passages"] if point_id not in (p["from"], p["to"])]
    return parse_layout(data)


def with_new_passage(layout: Layout, start: str, end: str) -> Layout:
    """Its cost is guessed from the plan, and between floors it is taken to be stairs."""
    data = layout.to_json()
    a, b = _one(data["points"], start), _one(data["points"], end)
    length = math.dist(*((point.get("x", 0), point.get("y", 0)) for point in (a, b)))
    is_stairs = a["floor"] != b["floor"]
    cost = max(round(length / _PIXELS_A_UNIT), 1) + 15 * is_stairs
    data["passages"].append({"from": start, "to": end, "cost": cost, "stairs": is_stairs})
    return parse_layout(data)


def with_passage(
    layout: Layout, position: int, ends: set[str], values: Mapping[str, object] | None
) -> Layout:
    """With no values, removes it. `ends` guards against a list that changed meanwhile."""
    data = layout.to_json()
    passages = data["passages"]
    if (
        not 0 <= position < len(passages)
        or {passages[position]["from"], passages[position]["to"]} != ends
    ):
        raise ConflictError(_("The building's plan has changed. Open it again."))
    if values is None:
        del passages[position]
    else:
        passages[position].update(values)
    return parse_layout(data)
