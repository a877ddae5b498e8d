"""Fastest routes: one search backwards from the destination serves every origin."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, dijkstra

from acude.geo.answers import Stretch
from acude.geo.contents import Contents
from acude.geo.graph import OBSTACLE_COST, Graph
from acude.geo.plane import Flags, Floats, Groups, Ints, Plane, SegmentIndex, lengths
from acude.geo.points import Point
from acude.geo.travel import STRAIGHT_METRES_PER_SECOND, Trip, Vehicle

# Further than this from every road is off the map.
MAX_OFF_ROAD_M = 2000
_KERB_M = 15
_AT_JUNCTION_M = 1.0
# A network with fewer arcs is a car park or a scrap at the map's border.
_SMALLEST_NETWORK = 300
# A pin over a tunnel means the street above it.
_TUNNEL_HANDICAP_M = 50.0
_ON_CLOSURE_M = 5
# A trip that ends this near the end of a bridge or a closed block ends at that corner.
_AT_CORNER_M = 30


class _End(NamedTuple):
    """Where a trip meets the road."""

    edge: int
    share: float
    off_road_m: float
    # The junction that it stands on, or -1.
    node: int


class _Search(NamedTuple):
    # From the end of each arc: the cost to the destination, and the arc to take next.
    cost: Floats
    onward: Sequence[int]
    # The share of its arc that a trip's last arc is driven for.
    finishes: dict[int, float]
    # For each arc that leads into a last arc, that arc.
    last: dict[int, int]
    avoided: Floats


class _Path(NamedTuple):
    arcs: Ints
    # How far along the first arc it starts, and along the last it ends.
    start: float
    finish: float
    seconds: float
    passes_barrier: bool


class Router:
    def __init__(self, contents: Contents, plane: Plane) -> None:
        self._plane = plane
        self.graph = graph = Graph(contents, plane)
        size = len(graph.edge)
        self._into = Groups(graph.turn_to, size)
        order = self._into.of(np.arange(size))
        self._turn_cost = graph.turn_seconds + graph.exit_cost[graph.turn_from]
        self._entered = graph.turn_to[order]
        self._weights = self._turn_cost[order] + (graph.seconds + graph.reluctance)[self._entered]
        self._columns = graph.turn_from[order].astype(np.int32)
        self._rows = np.append(0, np.cumsum(self._into.counts)).astype(np.int32)
        ways = contents.ways[graph.edges.way[graph.edge]]
        self._limits = np.stack([ways[name] for name in ("height", "weight", "width")])
        self._handicap = contents.ways["tunnel"][plane.way] * _TUNNEL_HANDICAP_M
        self._reachable = SegmentIndex(plane, self._connected_segments())

    def _connected_segments(self) -> Ints:
        graph, size = self.graph, len(self.graph.edge)
        turns = csr_array((np.ones(len(self._columns)), self._columns, self._rows), (size, size))
        _count, network = connected_components(turns, connection="strong")
        sizes = np.bincount(network)
        usable = graph.edge[sizes[network] >= min(_SMALLEST_NETWORK, sizes.max() / 4)]
        return np.flatnonzero(np.isin(graph.edges.of_segment, usable))

    def trips(
        self,
        origins: Sequence[Point],
        destination: Point,
        vehicles: Sequence[Vehicle],
        closed: Sequence[Stretch],
        *,
        lines: bool,
    ) -> list[Trip | None]:
        """None for an origin that the map cannot join to the destination."""
        goal, *starts = self._ends([destination, *origins])
        if goal.off_road_m > MAX_OFF_ROAD_M:
            return [None] * len(origins)
        shut = self._closed_arcs(closed)
        plain = self._search(goal, shut)
        blocked = {vehicle: shut | self._too_small_for(vehicle) for vehicle in set(vehicles)}
        detours: dict[bytes, _Search] = {}
        found: list[Trip | None] = []
        for start, vehicle in zip(starts, vehicles, strict=True):
            barred = blocked[vehicle]
            path = self._path(start, plain)
            # Most routes meet no limit, and need no search of their own.
            if path and (barred[path.arcs] != shut[path.arcs]).any():
                key = np.packbits(barred).tobytes()
                if key not in detours:
                    detours[key] = self._search(goal, barred)
                path = self._path(start, detours[key])
            found.append(path and self._trip(path, start, goal, barred, lines))
        return found

    def block_at(self, point: Point) -> Ints:
        """The segments of the nearest edge; on a junction, of all that meet there."""
        (end,), graph = self._ends([point]), self.graph
        if end.off_road_m > 100:
            return np.array([], np.intp)
        edges = [end.edge]
        if end.node >= 0:
            edges = graph.edge[
                np.append(graph.leaving[end.node], graph.arriving[end.node])
            ].tolist()
        return np.flatnonzero(np.isin(graph.edges.of_segment, edges))

    def _ends(self, points: Sequence[Point]) -> list[_End]:
        plane, edges = self._plane, self.graph.edges
        segments, shares, gaps = self._reachable.nearest(plane.flat(points), self._handicap)
        edge = edges.of_segment[segments]
        along = (
            edges.before[segments]
            - edges.before[edges.first[edge]]
            + shares * plane.length[segments]
        )
        node = np.where(along < _AT_JUNCTION_M, plane.tail[edges.first[edge]], -1)
        node = np.where(
            edges.length[edge] - along < _AT_JUNCTION_M, plane.head[edges.last[edge]], node
        )
        share = np.clip(along / np.maximum(edges.length[edge], 1e-9), 0, 1)
        return list(map(_End, edge.tolist(), share.tolist(), gaps.tolist(), node.tolist()))

    def _shares(self, end: _End) -> dict[int, float]:
        """The arcs that pass an end, and how far along each it lies."""
        graph = self.graph
        if end.node >= 0:
            arriving = dict.fromkeys(graph.arriving[end.node].tolist(), 1.0)
            return arriving | dict.fromkeys(graph.leaving[end.node].tolist(), 0.0)
        return {
            arc: end.share if graph.is_forward[arc] else 1 - end.share
            for arc in graph.of_edge[end.edge].tolist()
        }

    def _too_small_for(self, vehicle: Vehicle) -> Flags:
        sizes = [vehicle.height_m or 0, vehicle.weight_t or 0, vehicle.width_m or 0]
        return np.asarray((self._limits < np.array(sizes, np.float32)[:, None]).any(axis=0))

    def _closed_arcs(self, closed: Sequence[Stretch]) -> Flags:
        plane, graph = self._plane, self.graph
        shut = np.zeros(len(graph.edges.way), bool)
        pairs = [pair for stretch in closed for line in stretch.lines for pair in pairwise(line)]
        if pairs:
            tails, heads = (plane.flat(ends) for ends in zip(*pairs, strict=True))
            segments, _shares, gaps = self._reachable.nearest((tails + heads) / 2)
            spans = plane.xy[plane.head[segments]] - plane.xy[plane.tail[segments]]
            alignment = np.abs((spans * (heads - tails)).sum(axis=1))
            runs_along = alignment > 0.9 * lengths(spans) * lengths(heads - tails)
            shut[graph.edges.of_segment[segments[runs_along & (gaps < _ON_CLOSURE_M)]]] = True
        arcs: Flags = shut[graph.edge]
        return arcs

    def _crosses(self, arc: int, share: float) -> bool:
        """Whether driving this share of an arc is, near enough, driving all of it."""
        return bool(share > 0.5 and (1 - share) * self.graph.length[arc] < _AT_CORNER_M)

    def _search(self, goal: _End, barred: Flags) -> _Search:
        graph, size = self.graph, len(self.graph.edge)
        obstacles = barred * OBSTACLE_COST
        finishes = {
            arc: share for arc, share in self._shares(goal).items() if share or goal.node < 0
        }
        best: dict[int, tuple[float, int]] = {}
        for arc, share in finishes.items():
            for turn in self._into[arc].tolist():
                # Arriving at a junction by way of a whole closed block is crossing that block.
                whole = obstacles[arc] + graph.reluctance[arc] if self._crosses(arc, share) else 0
                option = (self._turn_cost[turn] + share * graph.seconds[arc] + whole, arc)
                before = int(graph.turn_from[turn])
                best[before] = min(option, best.get(before, option))
        weights = self._weights + obstacles[self._entered] if barred.any() else self._weights
        # One more vertex stands for the destination. A weight of 0 would mean no link.
        turns = csr_array(
            (
                np.append(weights, [cost for cost, _arc in best.values()]) + 1e-9,
                np.append(self._columns, np.array(list(best), np.int32)),
                np.append(self._rows, np.int32(len(weights) + len(best))),
            ),
            (size + 1, size + 1),
        )
        (cost,), (onward,) = dijkstra(turns, indices=[size], return_predecessors=True)
        last = {before: arc for before, (_cost, arc) in best.items()}
        return _Search(cost, onward.data, finishes, last, graph.reluctance + obstacles)

    def _path(self, start: _End, search: _Search) -> _Path | None:
        graph, size = self.graph, len(self.graph.edge)
        if start.off_road_m > MAX_OFF_ROAD_M:
            return None
        options = []
        for arc, share in self._shares(start).items():
            if arc >= graph.first_copy:
                continue
            if search.finishes.get(arc, -1) >= share:
                driven = search.finishes[arc] - share
                whole = search.avoided[arc] if self._crosses(arc, driven) else 0
                cost = driven * graph.seconds[arc]
                options.append((cost + whole, False, arc, share, whole))
            if share < 1 or start.node < 0:
                whole = search.avoided[arc] if self._crosses(arc, 1 - share) else 0
                cost = (1 - share) * graph.seconds[arc] + search.cost[arc]
                options.append((cost + whole, True, arc, share, whole))
        cost, turns, arc, share, whole = min(options, default=(np.inf, False, 0, 0, 0))
        if cost == np.inf:
            return None
        steps, onward = [arc], search.onward
        if turns:
            while (arc := onward[arc]) != size:
                steps.append(arc)
            steps.append(search.last[steps[-1]])
        arcs, finish = np.array(steps), search.finishes[steps[-1]]
        exits = graph.exit_cost[arcs[:-1]].sum()
        crossed = arcs[1 : None if self._crosses(arcs[-1], finish) else -1]
        avoided = whole + search.avoided[crossed].sum()
        return _Path(
            arcs, share, finish, max(float(cost - exits - avoided), 0), exits >= OBSTACLE_COST
        )

    def _trip(self, path: _Path, start: _End, goal: _End, barred: Flags, with_line: bool) -> Trip:
        length = self.graph.length[path.arcs]
        skipped = length[0] * path.start
        meters = length.sum() - skipped - length[-1] * (1 - path.finish)
        off_road = max(start.off_road_m - _KERB_M, 0) + max(goal.off_road_m - _KERB_M, 0)
        # A few metres at either end, short of crossing, are only the width of the corner.
        driven = length.copy()
        driven[0] -= skipped
        driven[-1] -= length[-1] * (1 - path.finish)
        entered = path.arcs[driven >= np.minimum(length / 2, _AT_CORNER_M)]
        return Trip(
            seconds=path.seconds + off_road / STRAIGHT_METRES_PER_SECOND,
            meters=max(float(meters), 0) + off_road,
            by_road=True,
            obstructed=bool(path.passes_barrier or barred[entered].any()),
            line=self._line(path.arcs, skipped, meters) if with_line else (),
        )

    def _line(self, arcs: Ints, skipped: float, meters: float) -> tuple[Point, ...]:
        plane, graph = self._plane, self.graph
        nodes = [graph.tail[arcs[:1]]]
        for arc, edge in zip(arcs, graph.edge[arcs], strict=True):
            segments = slice(graph.edges.first[edge], graph.edges.last[edge] + 1)
            nodes.append(
                plane.head[segments] if graph.is_forward[arc] else plane.tail[segments][::-1]
            )
        xy = plane.xy[np.concatenate(nodes)]
        along = np.append(0, np.cumsum(lengths(np.diff(xy, axis=0)))) - skipped
        stops = [0, *along[(along > 0.01) & (along < meters - 0.01)], meters]
        return tuple(
            plane.points(np.column_stack([np.interp(stops, along, axis) for axis in xy.T]))
        )
