"""Each building's graph and ways out, kept between uses."""

import asyncio
from functools import cached_property, lru_cache

from sqlalchemy import select

from acude.buildings.layout import parse_layout
from acude.buildings.routes import Graph, Obstacles, Ways
from acude.buildings.tables import Building
from acude.storage.transaction import Transaction

_KEPT = 32
_graphs: dict[str, Graph] = {}


async def graph_of(tx: Transaction, building: Building) -> Graph:
    """Kept by the layout's digest, so a graph can never be stale, nor another building's."""
    digest = building.layout_digest
    graph = _graphs.pop(digest, None)
    if graph is None:
        stored = await tx.scalar(select(Building.layout).where(Building.id == building.id))
        graph = await asyncio.to_thread(lambda: Graph(parse_layout(stored or {})))
    _graphs[digest] = graph
    if len(_graphs) > _KEPT:
        del _graphs[next(iter(_graphs))]
    return graph


class Escapes:
    """The ways out for one state of an emergency, each searched when first needed."""

    def __init__(self, graph: Graph, obstacles: Obstacles) -> None:
        self._graph, self._obstacles = graph, obstacles

    @cached_property
    def walking(self) -> Ways:
        return self._graph.to_safety(self._obstacles)

    @cached_property
    def step_free(self) -> Ways:
        return self._graph.to_safety(self._obstacles, stairs=False)

    @cached_property
    def to_refuge(self) -> Ways:
        return self._graph.to_refuge(self._obstacles)


escapes = lru_cache(maxsize=8)(Escapes)
