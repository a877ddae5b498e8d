"""What the plan template needs to draw one floor."""

from dataclasses import dataclass

from acude.buildings.layout import Floor, Passage, Spot
from acude.buildings.routes import Graph
from acude.buildings.tables import Building
from acude.web.panel.routes import ROOT

_BLANK = (0.0, 0.0, 900.0, 520.0)


@dataclass(frozen=True)
class FloorDrawing:
    floor: Floor
    # Left, top, width and height, in the plan's pixels.
    box: tuple[float, float, float, float]
    image: str | None
    spots: list[Spot]
    passages: list[tuple[Passage, Spot, Spot]]
    # Points with a passage to another floor.
    landings: set[str]

    @property
    def unit(self) -> float:
        """Marks are sized by this, so that they look alike on a plan of any size."""
        return max(self.box[2:]) / 60


def path_of_building(building_id: int) -> str:
    return f"{ROOT}/buildings/{building_id}"


def drawing_of(building: Building, graph: Graph, floor_id: str) -> FloorDrawing | None:
    """That floor, or else the first."""
    floors = graph.layout.floors
    if not floors:
        return None
    position = next((n for n, floor in enumerate(floors) if floor.id == floor_id), 0)
    floor = floors[position]
    spots = {spot.id: spot for spot in graph.layout.points if spot.floor == floor.id}
    image = building.images.get(floor.id)
    passages = graph.layout.passages
    return FloorDrawing(
        floor=floor,
        box=(0, 0, image["width"], image["height"]) if image else _around(list(spots.values())),
        image=f"{path_of_building(building.id)}/plan/{image['upload']}" if image else None,
        spots=list(spots.values()),
        passages=[
            (p, spots[p.start], spots[p.end]) for p in passages if {p.start, p.end} <= spots.keys()
        ],
        landings={
            end
            for p in passages
            if (p.start in spots) != (p.end in spots)
            for end in (p.start, p.end)
        },
    )


def _around(spots: list[Spot]) -> tuple[float, float, float, float]:
    xs, ys = [spot.x for spot in spots], [spot.y for spot in spots]
    if len(spots) < 2 or (min(xs + ys) > 0 and max(xs) < _BLANK[2] and 100 < max(ys) < _BLANK[3]):
        return _BLANK
    side = max(max(xs) - min(xs), max(ys) - min(ys), 1)
    margin = side / 7
    width = max(max(xs) - min(xs), side * 0.9)
    return (
        (min(xs) + max(xs) - width) / 2 - margin,
        min(ys) - margin,
        width + 2 * margin,
        max(ys) - min(ys) + 2 * margin,
    )
