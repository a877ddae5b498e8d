"""Streets by name: where each runs, and the houses on it."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from acude.geo.contents import Contents, Table
from acude.geo.names import NameIndex, Words, name_key
from acude.geo.phrases import Part
from acude.geo.plane import Floats, Groups, Ints, Plane, SegmentIndex, Tree, lengths, tree_of
from acude.geo.points import Point
from acude.geo.words import split_words

STEP_M = 20
# Parts of one name that lie in neighbouring squares of this size are one street.
_CELL_M = 300
_HOUSE_REACH_M = 300
_ADOPTION_REACH_M = 100
_CORNER_REACH_M = 300
_ROAD_REACH_M = 1000
_OTHER_NAME_COST = 0.02
_MOST_MATCHES = 14


@dataclass
class _Entry:
    """One name, however it is spelled."""

    words: Words
    label: str
    namings: list[int] = field(default_factory=list)
    house_streets: list[int] = field(default_factory=list)
    is_main_name: bool = False
    is_ref: bool = False


@dataclass(eq=False)
class Piece:
    """One street of those that share a name."""

    xy: Floats
    # The segment under each point; none where only houses bear the name.
    segments: Ints
    numbers: Ints
    houses: Floats

    @cached_property
    def circle(self) -> tuple[Floats, float]:
        """Its most central point, and the distance from there that holds all of it."""
        middle = (self.xy.min(axis=0) + self.xy.max(axis=0)) / 2
        centre = self.xy[lengths(self.xy - middle).argmin()]
        return centre, float(lengths(self.xy - centre).max())


class Street:
    """Everything that goes by one name, as points at most `STEP_M` apart."""

    def __init__(
        self, label: str, xy: Floats, segments: Ints, numbers: Ints, houses: Floats
    ) -> None:
        self.label, self.xy, self.segments = label, xy, segments
        self._numbers, self._houses = numbers, houses
        self.low, self.high = xy.min(axis=0), xy.max(axis=0)

    @cached_property
    def tree(self) -> Tree:
        return tree_of(self.xy)

    @cached_property
    def pieces(self) -> list[Piece]:
        group = _clusters(self.xy)
        gaps, nearest = self.tree.query(self._houses)
        house_group = np.where(gaps < _HOUSE_REACH_M, group[nearest], -1)
        return [
            Piece(
                self.xy[group == n],
                self.segments[group == n] if len(self.segments) else self.segments,
                self._numbers[house_group == n],
                self._houses[house_group == n],
            )
            for n in range(group.max() + 1)
        ]


class Houses(NamedTuple):
    xy: Floats
    numbers: Ints
    # Which street each is on, and which way that street runs there.
    streets: Ints
    headings: Floats


class Named(NamedTuple):
    score: float
    street: Street


def _clusters(xy: Floats) -> Ints:
    squares = np.floor(xy / _CELL_M)
    cells, owners = np.unique(squares[:, 0] + 1j * squares[:, 1], return_inverse=True)
    waiting, groups, count = set(cells.tolist()), {}, 0
    around = [complex(east, north) for east in (-1, 0, 1) for north in (-1, 0, 1)]
    while waiting:
        reached = [waiting.pop()]
        for cell in reached:
            groups[cell] = count
            neighbours = waiting.intersection([cell + step for step in around])
            waiting -= neighbours
            reached += neighbours
        count += 1
    return np.array([groups[cell] for cell in cells.tolist()])[owners]


class Streets:
    def __init__(self, contents: Contents, plane: Plane) -> None:
        self._contents, self._plane = contents, plane
        self._naming = contents.ways["naming"][plane.way]
        self._segments = Groups(self._naming, len(contents.namings))
        self._houses = Groups(contents.houses["street"], len(contents.house_streets))
        self._entries_of: dict[int, list[_Entry]] = defaultdict(list)
        self._entries = self._gather_names()
        self._index = NameIndex(entry.words for entry in self._entries)
        self.street = lru_cache(maxsize=1000)(self._street)
        self._search = lru_cache(maxsize=200)(self._index.search)
        named = np.flatnonzero(self._naming >= 0)
        self._named = SegmentIndex(plane, named) if len(named) else None
        self._find_corners(named)

    def _gather_names(self) -> list[_Entry]:
        by_key: dict[str, _Entry] = {}
        by_spelling: dict[str, _Entry] = {}

        def entry(name: str, label: str) -> _Entry:
            if name not in by_spelling:
                words = split_words(name)
                by_spelling[name] = by_key.setdefault(name_key(words), _Entry(words, label))
            return by_spelling[name]

        for number, naming in enumerate(self._contents.namings):
            if not self._segments.counts[number]:
                continue
            entry(naming.name, naming.name).is_main_name = True
            for name in (naming.name, *naming.others):
                entry(name, name).namings.append(number)
                self._entries_of[number].append(entry(name, name))
            for ref in naming.refs:
                route = entry(f"Ruta {ref}", f"Ruta {ref}" if ref.isdecimal() else ref)
                route.namings.append(number)
                route.is_ref = route.is_main_name = True
        for number, name in enumerate(self._contents.house_streets):
            if self._houses.counts[number]:
                entry(name, name).house_streets.append(number)
        return list(by_key.values())

    @property
    def count(self) -> int:
        return len({naming.name for naming in self._contents.namings})

    def _street(self, number: int) -> Street:
        entry = self._entries[number]
        # A house may give any of its street's names.
        aliases = [] if entry.is_ref else [e for n in entry.namings for e in self._entries_of[n]]
        called = sorted({n for alias in (entry, *aliases) for n in alias.house_streets})
        houses = self._contents.houses[self._houses.of(called)]
        doors = self._plane.flat_rows(houses)
        segments = np.sort(self._segments.of(sorted(set(entry.namings))))
        xy, owners = self._plane.sample(segments, STEP_M) if len(segments) else (doors, segments)
        return Street(entry.label, xy, owners, houses["number"].astype(np.intp), doors)

    def matching(self, parts: Iterable[Part], *, unfinished: bool = False) -> list[Named]:
        """The streets that any of the parts may name, best first."""
        scores: dict[int, float] = {}
        for words, cost, _is_risky in parts:
            for score, number in self._search(words, unfinished=unfinished):
                score -= cost + (0 if self._entries[number].is_main_name else _OTHER_NAME_COST)
                scores[number] = max(score, scores.get(number, 0))
        ranked = sorted(scores, key=lambda number: -scores[number])[:_MOST_MATCHES]
        return [
            Named(scores[n], self.street(n)) for n in ranked if scores[n] > scores[ranked[0]] - 0.4
        ]

    def adopt_houses(self) -> None:
        """Moves each house whose street is spelled unlike any way to the like-named way beside it.

        Changes the contents: build the streets anew afterwards.
        """
        houses, names = self._contents.houses, self._contents.house_streets
        for entry in self._entries:
            rows = self._houses.of(entry.house_streets if not entry.namings else [])
            for score, number in self._index.search(entry.words)[:8] if len(rows) else ():
                if score >= 0.6 and self._entries[number].namings and len(rows):
                    street = self.street(number)
                    beside = (
                        street.tree.query(self._plane.flat_rows(houses[rows]))[0]
                        < _ADOPTION_REACH_M
                    )
                    if beside.any():
                        houses["street"][rows[beside]] = len(names)
                        names.append(street.label)
                        rows = rows[~beside]

    def beside_their_streets(self, houses: Table) -> Houses:
        """Those of the houses that stand by the street that they name."""
        plane = self._plane
        xy, headings = plane.flat_rows(houses), np.zeros((len(houses), 2))
        if self._named is not None and len(houses):
            namings = {n: entry.namings for entry in self._entries for n in entry.house_streets}
            options = self._named.around(xy).tolist()
            for row, (street, segments) in enumerate(
                zip(houses["street"].tolist(), options, strict=True)
            ):
                own = next((s for s in segments if self._naming[s] in namings[street]), None)
                if own is not None and plane.length[own]:
                    span = plane.xy[plane.head[own]] - plane.xy[plane.tail[own]]
                    headings[row] = span / plane.length[own]
        kept = headings.any(axis=1)
        return Houses(xy[kept], houses["number"][kept], houses["street"][kept], headings[kept])

    def name_of(self, segment: int) -> str:
        naming = self._naming[segment]
        return self._contents.namings[naming].name if naming >= 0 else ""

    def _find_corners(self, named: Ints) -> None:
        plane, namings = self._plane, self._contents.namings
        numbers: dict[str, int] = {}
        name_number = np.array([numbers.setdefault(n.name, len(numbers)) for n in namings], np.intp)
        self._names = list(numbers)
        nodes = np.concatenate((plane.tail[named], plane.head[named])).astype(np.intp)
        size = max(len(numbers), 1)
        pairs = np.unique(nodes * size + np.tile(name_number[self._naming[named]], 2))
        nodes, names = np.divmod(pairs, size)
        shared = np.bincount(nodes)[nodes] > 1
        self._corner_nodes, self._corner_names = nodes[shared], names[shared]
        self._corners = tree_of(plane.xy[self._corner_nodes])

    def road_at(self, xy: Floats) -> str:
        """The name of the nearest way that has one, or nothing when none is near."""
        if self._named is None:
            return ""
        segments, _shares, gaps = self._named.nearest(xy.reshape(1, 2))
        return self.name_of(segments[0]) if gaps[0] < _ROAD_REACH_M else ""

    def names_near(self, point: Point) -> list[str]:
        """Of the streets that meet at the nearest corners."""
        gaps, rows = self._corners.query(self._plane.flat([point])[0], k=12)
        return [self._names[name] for name in self._corner_names[rows[np.isfinite(gaps)]]]

    def label_at(self, point: Point) -> str:
        """The nearest corner of the street that the point is on, that street first."""
        (xy,) = self._plane.flat([point])
        road = self.road_at(xy)
        gaps, rows = self._corners.query(xy, k=24, distance_upper_bound=_CORNER_REACH_M)
        meeting: dict[int, list[str]] = defaultdict(list)
        for row in rows[np.isfinite(gaps)]:
            meeting[self._corner_nodes[row]].append(self._names[self._corner_names[row]])
        corners = [names for names in meeting.values() if len(names) > 1]
        if not corners:
            return road
        names = next((names for names in corners if road in names), corners[0])
        return " / ".join(sorted(names, key=lambda name: (name != road, name))[:2])
