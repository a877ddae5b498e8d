"""Ways through a building. One search outward from the exits serves every point at once."""

import math
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from heapq import heappop, heappush
from itertools import pairwise
from typing import NamedTuple

from acude.buildings.layout import Layout, Spot


class Step(NamedTuple):
    start: Spot
    end: Spot
    instruction: str
    stairs: bool


# Seen from its end: where it comes from, its cost, and the step itself.
_Arc = tuple[int, float, Step]


@dataclass(frozen=True)
class Obstacles:
    # Points on fire or in smoke. One may leave such a point, but never enter it.
    hazards: frozenset[str] = frozenset()
    # Pairs of points with no way between them, in either direction.
    blocked: frozenset[frozenset[str]] = frozenset()

    def spoil(self, path: list[str]) -> bool:
        pairs = map(frozenset, pairwise(path))
        return not self.hazards.isdisjoint(path[1:]) or not self.blocked.isdisjoint(pairs)


@dataclass(frozen=True)
class Ways:
    """The cheapest way from every point to the nearest goal."""

    index: dict[str, int]
    costs: list[float]
    first_steps: list[Step | None]

    def cost(self, point: str) -> float | None:
        cost = self.costs[self.index[point]] if point in self.index else math.inf
        return None if cost == math.inf else cost

    def path(self, point: str) -> list[str]:
        """From the point itself to its goal; empty where there is no way."""
        if self.cost(point) is None:
            return []
        path = [point]
        while step := self.first_steps[self.index[path[-1]]]:
            path.append(step.end.id)
        return path


class Graph:
    def __init__(self, layout: Layout) -> None:
        self.layout = layout
        self.spots = {spot.id: spot for spot in layout.points}
        self.floor_names = {floor.id: floor.name or floor.id for floor in layout.floors}
        self._index = {name: number for number, name in enumerate(self.spots)}
        self._exits = [spot.id for spot in layout.points if spot.safe]
        self._refuges = [spot.id for spot in layout.points if spot.refuge]
        self._into: list[list[_Arc]] = [[] for _spot in self.spots]
        for passage in layout.passages:
            # Lifts are never used.
            if not passage.lift:
                start, end = self.spots[passage.start], self.spots[passage.end]
                self._add(Step(start, end, passage.instruction, passage.stairs), passage.cost)
                if passage.two_way:
                    self._add(
                        Step(end, start, passage.instruction_back, passage.stairs), passage.cost
                    )
        self._into_level = [[arc for arc in arcs if not arc[2].stairs] for arcs in self._into]

    def _add(self, step: Step, cost: float) -> None:
        self._into[self._index[step.end.id]].append((self._index[step.start.id], cost, step))

    def where(self, point: str) -> str:
        spot = self.spots.get(point)
        return f"{spot.label} ({self.floor_names[spot.floor]})" if spot else point

    def are_joined(self, a: str, b: str) -> bool:
        return any({p.start, p.end} == {a, b} for p in self.layout.passages)

    def to_safety(self, obstacles: Obstacles, *, stairs: bool = True) -> Ways:
        return self.search(
            [p for p in self._exits if p not in obstacles.hazards], obstacles, stairs=stairs
        )

    def to_refuge(self, obstacles: Obstacles) -> Ways:
        return self.search(
            [p for p in self._refuges if p not in obstacles.hazards], obstacles, stairs=False
        )

    def with_no_way_out(self) -> list[str]:
        ways = self.to_safety(Obstacles())
        return [point for point in self.spots if ways.cost(point) is None]

    def steps(self, path: list[str], *, stairs: bool = True) -> list[Step]:
        """The passages along a path; fewer if the layout has changed under it."""
        into = self._into if stairs else self._into_level
        steps = []
        for start, end in pairwise(path):
            arcs = (
                [a for a in into[self._index[end]] if a[2].start.id == start]
                if end in self._index
                else []
            )
            if not arcs:
                break
            steps.append(min(arcs, key=lambda arc: arc[1])[2])
        return steps

    def search(self, goals: Collection[str], obstacles: Obstacles, *, stairs: bool = True) -> Ways:
        """Dijkstra's, backwards. In plain Python, so that no library loads in mid-emergency."""
        into = self._passable(obstacles, goals, stairs=stairs)
        costs = [math.inf] * len(into)
        first_steps: list[Step | None] = [None] * len(into)
        frontier = sorted((0.0, number) for number in self._numbers(goals))
        for _cost, number in frontier:
            costs[number] = 0.0
        while frontier:
            cost, number = heappop(frontier)
            if cost > costs[number]:
                continue
            for previous, extra, step in into[number]:
                known = costs[previous]
                # Most neighbours are settled already, and the first test passes over them.
                if known > cost and known > (total := cost + extra):
                    costs[previous] = total
                    first_steps[previous] = step
                    heappush(frontier, (total, previous))
        return Ways(self._index, costs, first_steps)

    def _passable(
        self, obstacles: Obstacles, goals: Collection[str], *, stairs: bool
    ) -> list[list[_Arc]]:
        into = list(self._into if stairs else self._into_level)
        for pair in obstacles.blocked:
            ends = self._numbers(pair)
            for number in ends:
                into[number] = [arc for arc in into[number] if arc[0] not in ends]
        for number in self._numbers(obstacles.hazards.difference(goals)):
            into[number] = []
        return into

    def _numbers(self, points: Iterable[str]) -> list[int]:
        return [self._index[point] for point in points if point in self._index]
