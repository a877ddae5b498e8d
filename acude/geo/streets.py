"""A map's streets, found by name or by position."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from acude.geo.contents import Contents, Table
from acude.geo.names import NameIndex, Words, are_loose_ways, main_sounds, name_key, way_of
from acude.geo.numbered import CROSSED_BY, Numbered, street_named
from acude.geo.phrases import Part
from acude.geo.plane import Floats, Groups, Ints, Plane, SegmentIndex, lengths, ranges, tree_of
from acude.geo.points import Point
from acude.geo.street import STEP_M, Houses, Street
from acude.geo.words import Role, Word, split_words

_ADOPTION_REACH_M = 100
_CORNER_REACH_M = 300
# Across a roundabout or a wide crossing.
_CARRIES_ON_M = 60
_ROAD_REACH_M = 1000
_OTHER_NAME_COST = 0.02
_OTHER_KIND_COST = 0.12
_MOST_MATCHES = 14
_PLAIN_WAYS = {"", "calle", "jiron", "avenida"}


@dataclass
class _Entry:
    """One name, however it is spelled."""

    words: Words
    label: str
    namings: list[int] = field(default_factory=list)
    house_streets: list[int] = field(default_factory=list)
    is_main_name: bool = False
    is_ref: bool = False
    numbered: Numbered | None = None

    @cached_property
    def sounds(self) -> tuple[str, ...]:
        return main_sounds(self.words)


class Named(NamedTuple):
    score: float
    street: Street
    # A namesake is of the kind of street that was said, and this one is not.
    is_passed_over: bool = False
    # It is an avenida, say, and a pasaje was asked for.
    is_other_kind: bool = False


class Streets:
    def __init__(self, contents: Contents, plane: Plane) -> None:
        self._contents, self._plane = contents, plane
        self._naming = contents.ways["naming"][plane.way]
        self._segments = Groups(self._naming, len(contents.namings))
        self._houses = Groups(contents.houses["street"], len(contents.house_streets))
        self._entries_of: dict[int, list[_Entry]] = defaultdict(list)
        self._entries = self._gather_names()
        self._numbered = {e.numbered: n for n, e in enumerate(self._entries) if e.numbered}
        # Only where numbered streets cross does a door's number name a crossing.
        kinds = Counter(name.kind for name in self._numbered)
        # La Plata's calles and avenidas are numbered too, but its doors are plain numbers.
        has_plates = len(contents.plates) > len(contents.houses) / 4
        self.are_numbered = 5 * kinds["carrera"] > kinds["calle"] or (
            has_plates and kinds["calle"] > 4
        )
        self._numbered_names = {
            contents.namings[n].name: name
            for n, entries in self._entries_of.items()
            if (name := next((e.numbered for e in entries if e.numbered), None))
        }
        self._by_last_sound: dict[str, list[_Entry]] = defaultdict(list)
        for entry in self._entries:
            if entry.namings and not entry.numbered and not entry.is_ref and entry.sounds:
                self._by_last_sound[entry.sounds[-1]].append(entry)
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
                numbered = street_named(words)
                numbered = numbered if numbered and numbered.kind else None
                key = str(numbered or name_key(words))
                by_spelling[name] = by_key.setdefault(key, _Entry(words, label, numbered=numbered))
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
        entries = self._with_variants(entry)
        namings = sorted({n for variant in entries for n in variant.namings})
        # A house may give any of its street's names.
        aliases = [] if entry.is_ref else [e for n in namings for e in self._entries_of[n]]
        aliases = [alias for alias in aliases if not (entry.numbered and alias.numbered)]
        called = sorted({n for alias in (entry, *aliases) for n in alias.house_streets})
        houses = self._contents.houses[self._houses.of(called)]
        doors = self._plane.flat_rows(houses)
        segments = np.sort(self._segments.of(namings))
        xy, owners = self._plane.sample(segments, STEP_M) if len(segments) else (doors, segments)
        firsts = {n: self._entries_of[n][0].numbered for n in namings if entry.numbered}
        others = [n for n, first in firsts.items() if first not in (None, entry.numbered)]
        disputed = np.isin(self._naming[owners], others) if others else np.zeros(len(xy), bool)
        numbers = houses["number"].astype(np.intp)
        return Street(entry.label, xy, owners, numbers, doors, called, entry.numbered, disputed)

    def _with_variants(self, entry: _Entry) -> list[_Entry]:
        """Adds the stretches that carry the street on under a shorter or longer form of its name.

        Mappers write “Avenida José Larco” on some blocks and “Larco” on the next.
        """
        alike = self._by_last_sound.get(entry.sounds[-1], []) if entry.sounds else []
        if entry.numbered or entry.is_ref or not entry.namings or len(alike) < 2:
            return [entry]
        mine, way, ends = set(entry.sounds), way_of(entry.words), self._ends(entry)
        return [entry] + [
            other
            for other in alike
            if other is not entry
            and len(mine ^ set(other.sounds)) <= 1
            and (way == way_of(other.words) or {way, way_of(other.words)} <= _PLAIN_WAYS)
            and (lengths(ends[:, None] - self._ends(other)) < _CARRIES_ON_M).any()
        ]

    def _nodes(self, segments: Ints) -> Ints:
        """Both ends of each segment."""
        return np.concatenate((self._plane.tail[segments], self._plane.head[segments]))

    def _ends(self, entry: _Entry) -> Floats:
        """Where the ways of a name stop."""
        nodes, uses = np.unique(self._nodes(self._segments.of(entry.namings)), return_counts=True)
        ends: Floats = self._plane.xy[nodes[uses == 1]]
        return ends

    def matching(self, parts: Iterable[Part], *, unfinished: bool = False) -> list[Named]:
        """The streets that any of the parts may name, best first."""
        found: dict[int, tuple[float, str]] = {}
        for words, cost, _is_risky in parts:
            for score, number, way in self._matches(words, unfinished):
                score -= cost + (0 if self._entries[number].is_main_name else _OTHER_NAME_COST)
                found[number] = max((score, way), found.get(number, (0, "")))
        ranked = sorted(found, key=lambda number: -found[number][0])[:_MOST_MATCHES]
        if not ranked:
            return []
        (top, said), best = found[ranked[0]], self._entries[ranked[0]]
        is_decided = bool(said) and said == way_of(best.words) and bool(best.namings)
        named = []
        for number in (n for n in ranked if found[n][0] > top - 0.4):
            (score, said), way = found[number], way_of(self._entries[number].words)
            differs = bool(said and way) and said != way
            is_other_kind = differs and not are_loose_ways(said, way)
            # A street that states no kind is a calle or an avenida.
            is_rival = differs or not (way or are_loose_ways(said))
            is_passed_over = is_decided and is_rival and self._entries[number].sounds == best.sounds
            score -= _OTHER_KIND_COST * is_passed_over
            named.append(Named(score, self.street(number), is_passed_over, is_other_kind))
        return sorted(named, key=lambda option: -option.score)

    def _matches(self, words: Words, unfinished: bool) -> Iterator[tuple[float, int, str]]:
        """Each with its score, its entry and the kind of street that was said."""
        name = street_named(words) if self.are_numbered else None
        if name and (exact := self._numbered_entries(name)) and not unfinished:
            yield from ((score, number, "") for score, number in exact)
            return
        readings = [words]
        if words and (way := words[0].maybe_way):
            readings.append((Word(way, Role.WAY, way), *words[1:]))
        for reading in readings:
            for score, number in self._search(reading, unfinished=unfinished):
                # Calle 17 is no slip for Calle 17A, nor for Carrera 17.
                if unfinished or not (self.are_numbered and self._entries[number].numbered):
                    yield score, number, way_of(reading)

    def _numbered_entries(self, name: Numbered) -> list[tuple[float, int]]:
        kinds = [(name.kind, 1.0)]
        if not name.kind:
            kinds = [(kind, 0.96 if kind in ("calle", "carrera") else 0.86) for kind in CROSSED_BY]
        elif name.kind == "avenida":
            kinds += [("calle", 0.85), ("carrera", 0.85)]
        spellings = [(name, 0.0)]
        if name.letters == "A" and name.number < 10:
            # Carrera 7a is often the séptima.
            is_there = any(name._replace(kind=kind) in self._numbered for kind, _score in kinds)
            spellings.append((name._replace(letters=""), 0.3 if is_there else 0.12))
        if name.letters.endswith("E") and not name.side:
            spellings.append((name._replace(letters=name.letters[:-1].strip(), side="este"), 0.05))
        return [
            (score - cost, self._numbered[meant])
            for kind, score in kinds
            for spelled, cost in spellings
            if (meant := spelled._replace(kind=kind)) in self._numbered
        ]

    def numbered(self, name: Numbered) -> list[Named]:
        return [Named(score, self.street(n)) for score, n in self._numbered_entries(name)]

    def numbered_crossings(self, street: Street) -> list[tuple[Floats, Numbered]]:
        """Where numbered streets meet this one."""
        nodes = np.unique(self._nodes(street.segments))
        starts = np.searchsorted(self._corner_nodes, nodes)
        rows = ranges(starts, np.searchsorted(self._corner_nodes, nodes, "right") - starts)
        return [
            (self._plane.xy[self._corner_nodes[row]], name)
            for row in rows.tolist()
            if (name := self._numbered_names.get(self._names[self._corner_names[row]]))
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
        xy = plane.flat_rows(houses)
        own = np.full(len(houses), -1)
        if self._named is not None and len(houses):
            namings = {n: entry.namings for entry in self._entries for n in entry.house_streets}
            options = self._named.around(xy)
            for row, (street, called) in enumerate(
                zip(houses["street"].tolist(), self._naming[options].tolist(), strict=True)
            ):
                column = next((n for n, one in enumerate(called) if one in namings[street]), None)
                own[row] = -1 if column is None else options[row, column]
        kept = (own >= 0) & (plane.length[own] > 0)
        xy, own, tails = xy[kept], own[kept], plane.xy[plane.tail[own[kept]]]
        headings = (plane.xy[plane.head[own]] - tails) / plane.length[own, None]
        left_m = headings[:, 0] * (xy - tails)[:, 1] - headings[:, 1] * (xy - tails)[:, 0]
        sides = np.sign(left_m) * (np.abs(left_m) > 2)
        return Houses(xy, houses["number"][kept], houses["street"][kept], headings, sides)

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
