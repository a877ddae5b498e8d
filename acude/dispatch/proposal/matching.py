"""The best way to fill a run card, as a cheapest flow from drivers through units to types.

A solver from scipy would put half a second of importing in front of the first page.
"""

from collections import Counter, defaultdict, deque
from collections.abc import Collection, Hashable, Mapping, Sequence
from dataclasses import dataclass

_SOURCE, _SINK = "source", "sink"


@dataclass(frozen=True, kw_only=True)
class Option:
    """A unit that could be sent."""

    id: int
    types: Collection[str]
    cost: int
    # Who could drive it now. None if it needs nobody in particular.
    drivers: Collection[int] | None = None


@dataclass(frozen=True)
class Match:
    # The type that each chosen unit fills, by its id.
    roles: dict[int, str]
    unfilled: dict[str, int]


class _Network:
    def __init__(self) -> None:
        self.room = Counter[tuple[Hashable, Hashable]]()
        self._costs = defaultdict[Hashable, dict[Hashable, int]](dict)

    def join(self, start: Hashable, end: Hashable, *, cost: int = 0, room: int = 1) -> None:
        self.room[start, end] = room
        self._costs[start][end], self._costs[end][start] = cost, -cost

    def carries(self, start: Hashable, end: Hashable) -> bool:
        return self.room[end, start] > 0

    def send_one_more(self) -> bool:
        """Along the cheapest way, which may undo earlier choices."""
        best: dict[Hashable, int] = {_SOURCE: 0}
        came_from: dict[Hashable, Hashable] = {}
        waiting = deque[Hashable]([_SOURCE])
        while waiting:
            here = waiting.popleft()
            for there, cost in self._costs[here].items():
                total = best[here] + cost
                if self.room.get((here, there)) and total < best.get(there, total + 1):
                    best[there], came_from[there] = total, here
                    waiting.append(there)
        node: Hashable = _SINK
        while node in came_from:
            self.room[came_from[node], node] -= 1
            self.room[node, came_from[node]] += 1
            node = came_from[node]
        return _SINK in came_from


def best_match(wanted: Mapping[str, int], options: Sequence[Option]) -> Match:
    """As many places filled as can be; then the most with a driver each; then the least cost."""
    useful = [option for option in options if any(kind in wanted for kind in option.types)]
    no_driver = sum(abs(option.cost) for option in useful) + 1
    network = _Network()
    for option in useful:
        cab, unit = ("cab", option.id), ("unit", option.id)
        network.join(_SOURCE, cab, cost=0 if option.drivers is None else no_driver)
        for driver in option.drivers or ():
            network.join(_SOURCE, ("driver", driver))
            network.join(("driver", driver), cab)
        network.join(cab, unit, cost=option.cost)
        for kind in option.types:
            network.join(unit, ("type", kind))
    for kind, count in wanted.items():
        network.join(("type", kind), _SINK, room=count)
    while network.send_one_more():
        pass

    roles = {
        option.id: kind
        for option in useful
        for kind in option.types
        if network.carries(("unit", option.id), ("type", kind))
    }
    return Match(roles, dict(Counter(wanted) - Counter(roles.values())))
