"""The road graph.

An *edge* runs from one junction to the next, and an *arc* is an edge driven one way. The graph's
vertices are arcs and its links are turns, so that a turn can have a cost or be forbidden.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from acude.geo.contents import BARRIER, GATE, SIGNAL, Contents, TurnRule
from acude.geo.plane import Floats, Groups, Ints, Plane

_SIGNAL_SECONDS = 2
_SHARPEST_TURN_SECONDS = 7.5
_U_TURN_SECONDS = 20

# These steer the choice of route, and are no part of the time that is reported.
OBSTACLE_COST = 100_000.0
_GATE_COST = 300.0
_LAST_RESORT_COST = 240.0
_LAST_RESORT_FACTOR = 3


class Edges:
    def __init__(self, contents: Contents, plane: Plane) -> None:
        ways, marks = contents.ways, contents.nodes["mark"]
        self.segments = np.flatnonzero(((ways["forward"] > 0) | (ways["backward"] > 0))[plane.way])
        tails, heads = plane.tail[self.segments], plane.head[self.segments]
        self.roads_at = np.bincount(np.concatenate((tails, heads)), minlength=len(marks))
        opens = (self.roads_at[tails] != 2) | (marks[tails] >= GATE)
        opens |= np.diff(plane.way[self.segments], prepend=-1) != 0
        starts = np.flatnonzero(opens)
        self.first = self.segments[starts]
        self.last = self.segments[np.append(starts[1:], len(opens)) - 1]
        self.way = plane.way[self.first]
        self.of_segment = np.full(len(plane.way), -1)
        self.of_segment[self.segments] = np.cumsum(opens) - 1
        self.length = np.add.reduceat(plane.length[self.segments], starts)
        signals = (marks[tails] == SIGNAL) / 2 + (marks[heads] == SIGNAL) / 2
        self.waiting = np.add.reduceat(signals, starts) * _SIGNAL_SECONDS
        # Metres before each segment, counted through the whole map.
        self.before = np.cumsum(plane.length) - plane.length


class Graph:
    def __init__(self, contents: Contents, plane: Plane) -> None:
        self.edges = edges = Edges(contents, plane)
        ways = contents.ways[edges.way]
        onward, back = np.flatnonzero(ways["forward"]), np.flatnonzero(ways["backward"])
        edge = np.concatenate((onward, back))
        is_forward = np.arange(len(edge)) < len(onward)
        starts, ends = plane.tail[edges.first[edge]], plane.head[edges.last[edge]]
        tail, head = np.where(is_forward, starts, ends), np.where(is_forward, ends, starts)

        self.leaving = Groups(tail, len(plane.xy))
        before, after = (
            np.repeat(np.arange(len(edge)), self.leaving.counts[head]),
            self.leaving.of(head),
        )
        # An engine turns round only where it cannot go on.
        is_dead_end = (self.leaving.counts == 1) | (contents.nodes["mark"] >= GATE)
        allowed = (edge[before] != edge[after]) | (before == after) | is_dead_end[head[before]]
        turns = _Turns(
            before[allowed],
            after[allowed],
            edges.way[edge],
            head,
            contents.turn_rules,
        )
        self.turn_from, self.turn_to = turns.before, turns.after
        arcs = turns.originals
        # Arcs from this one on are copies, which only a turn rule leads into.
        self.first_copy = len(edge)
        self.edge, self.is_forward = edge[arcs], is_forward[arcs]
        self.tail, self.head = tail[arcs], head[arcs]
        self.arriving = Groups(self.head, len(plane.xy))
        self.of_edge = Groups(self.edge, len(edges.way))

        ways = ways[self.edge]
        speed = np.where(self.is_forward, ways["forward"], ways["backward"]).astype(float) / 3.6
        self.length = edges.length[self.edge]
        self.seconds = self.length / speed + edges.waiting[self.edge]
        self.reluctance = ways["last_resort"] * (
            self.seconds * _LAST_RESORT_FACTOR + _LAST_RESORT_COST
        )
        marks = contents.nodes["mark"][self.head]
        self.exit_cost = (marks == GATE) * _GATE_COST + (marks == BARRIER) * OBSTACLE_COST
        self.turn_seconds = self._turn_seconds(plane)

    def _turn_seconds(self, plane: Plane) -> Floats:
        def bearing(segments: Ints) -> Floats:
            east, north = (plane.xy[plane.head[segments]] - plane.xy[plane.tail[segments]]).T
            found: Floats = np.degrees(np.arctan2(east, north))
            return found

        first, last = bearing(self.edges.first)[self.edge], bearing(self.edges.last)[self.edge]
        setting_out = np.where(self.is_forward, first, last + 180)
        coming_in = np.where(self.is_forward, last, first + 180)
        before, after = self.turn_from, self.turn_to
        angle = np.abs((setting_out[after] - coming_in[before] + 180) % 360 - 180)
        slowing = _SHARPEST_TURN_SECONDS / (1 + np.exp((90 - angle) / 14))
        is_u_turn = (self.edge[before] == self.edge[after]) & (
            self.is_forward[before] != self.is_forward[after]
        )
        is_junction = self.edges.roads_at[self.head[before]] > 2
        found: Floats = slowing * (is_junction | is_u_turn) + is_u_turn * _U_TURN_SECONDS
        return found


class _Turns:
    """Every turn from one arc into another, less those that the rules forbid."""

    def __init__(
        self, before: Ints, after: Ints, way: Ints, head: Ints, rules: Sequence[TurnRule]
    ) -> None:
        self._after, self._from = after, Groups(before, len(way))
        self._way, self._head = way, head
        self._on_way = Groups(way, max([int(way.max()), *(max(rule.ways) for rule in rules)]) + 1)
        self._originals = list(range(len(way)))
        self._changed: dict[int, list[int]] = {}
        self._copies: dict[tuple[int, int], int] = {}
        # Rules at a node go first, so that copies inherit them.
        for rule in sorted(rules, key=lambda rule: len(rule.ways)):
            for arc in self._on_way[rule.ways[0]].tolist():
                if rule.node == head[arc]:
                    self._apply(rule, arc)
                elif rule.node < 0 and (path := self._path_through(arc, rule)):
                    self._apply(rule, self._copy(arc, path))
        kept: NDArray[np.bool_] = ~np.isin(before, list(self._changed))
        pairs = [(arc, onward) for arc, options in self._changed.items() for onward in options]
        added = np.array(pairs, np.intp).reshape(-1, 2)
        self.before = np.concatenate((before[kept], added[:, 0]))
        self.after = np.concatenate((after[kept], added[:, 1]))
        self.originals = np.array(self._originals)

    def _options(self, arc: int) -> list[int]:
        options: list[int] = (
            self._changed[arc] if arc in self._changed else self._after[self._from[arc]].tolist()
        )
        return options

    def _is_on(self, arc: int, ways: Sequence[int]) -> bool:
        return self._way[self._originals[arc]] in ways

    def _apply(self, rule: TurnRule, arc: int) -> None:
        options = self._options(arc)
        named = [option for option in options if self._is_on(option, rule.ways[-1:])]
        if len(rule.ways) == 2 and rule.ways[0] == rule.ways[1] and not rule.only:
            # From a way into itself forbids turning round, not going on along it.
            return
        if named:
            self._changed[arc] = named if rule.only else [o for o in options if o not in named]

    def _path_through(self, start: int, rule: TurnRule) -> list[int]:
        """The arcs by which the rule's middle ways lead from `start` to its last way."""
        paths = [[start]]
        seen = {int(self._head[start])}
        for path in paths:
            for option in self._options(path[-1]):
                if len(path) > 1 and self._is_on(option, rule.ways[-1:]):
                    return path[1:]
                node = int(self._head[self._originals[option]])
                if self._is_on(option, rule.ways[1:-1]) and node not in seen:
                    seen.add(node)
                    paths.append([*path, option])
        return []

    def _copy(self, arc: int, path: Sequence[int]) -> int:
        """Gives whoever comes from `arc` a path of their own, and returns its last arc."""
        for step in path:
            key = (arc, self._originals[step])
            if key not in self._copies:
                self._copies[key] = copy = len(self._originals)
                self._originals.append(key[1])
                self._changed[copy] = list(self._options(step))
                self._changed[arc] = [
                    copy if self._originals[option] == key[1] else option
                    for option in self._options(arc)
                ]
            arc = self._copies[key]
        return arc
