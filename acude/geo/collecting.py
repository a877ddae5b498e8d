"""Gathering a map's contents from OpenStreetMap objects."""

import math
from array import array
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from acude.geo import tags as meaning
from acude.geo.contents import (
    HOUSE,
    NODE,
    PLATE,
    POST,
    SCALE,
    WAY,
    Contents,
    Naming,
    Spot,
    TurnRule,
)
from acude.geo.plates import mapped_plate
from acude.geo.points import Point, distance_m
from acude.geo.tags import Tags

# A node of a way: its id, and its position.
Vertex = tuple[int, Point]
Members = Sequence[tuple[str, int, str]]

_MOST_INTERPOLATED = 1000
_LIMITS = (("height", "maxheight"), ("weight", "maxweight"), ("width", "maxwidth"))


class Collector:
    """Takes nodes first, then ways. Long lists are held as arrays, to keep memory low."""

    def __init__(self) -> None:
        self._vertex_ids, self._vertex_positions = array("q"), array("i")
        self._ways: list[tuple[float, ...]] = []
        self._way_numbers: dict[int, int] = {}
        self._marks: dict[int, int] = {}
        self._limits: dict[int, dict[str, float]] = {}
        self._doors: dict[int, tuple[str, int]] = {}
        self._houses = array("i")
        self._plates: list[tuple[int, bytes, int, int]] = []
        self._posts: list[tuple[float, int, int]] = []
        self._namings: dict[Naming, int] = {}
        self._house_streets: dict[str, int] = {}
        self._towns: set[str] = set()
        self._spots: list[Spot] = []
        self._restrictions: list[tuple[bool, Members]] = []

    def node(self, id: int, tags: Tags, point: Point) -> None:
        if mark := meaning.node_mark(tags):
            self._marks[id] = mark
        if "barrier" in tags:
            limits = {name: meaning.limit(tags, key) for name, key in _LIMITS if key in tags}
            self._limits |= {id: limits} if limits else {}
        if (km := meaning.kilometre(tags)) is not None:
            self._posts.append((km, *_whole(point)))
        if "addr:housenumber" in tags and (numbers := meaning.house_numbers(tags)):
            self._doors[id] = (meaning.street_of(tags), numbers[0])
        self.place(f"n{id}", tags, [point])

    def place(self, ref: str, tags: Tags, outline: Sequence[Point]) -> None:
        """Anything that may have an address or be a landmark."""
        kind = meaning.spot_kind(tags)
        if not kind and "addr:housenumber" not in tags:
            return
        lats, lons = zip(*outline, strict=True)
        centre = Point((min(lats) + max(lats)) / 2, (min(lons) + max(lons)) / 2)
        for number in meaning.house_numbers(tags):
            self._house(meaning.street_of(tags), number, centre)
        street = meaning.street_of(tags)
        if street and (plate := mapped_plate(tags.get("addr:housenumber", ""))):
            self._plates.append((self._house_street(street), plate, *_whole(centre)))
        if "addr:city" in tags:
            self._towns.add(tags["addr:city"])
        if kind:
            radius = max(distance_m(centre, point) for point in outline) or meaning.spot_radius_m(
                tags
            )
            lat, lon = round(centre.lat, 7), round(centre.lon, 7)
            details = meaning.spot_details(tags)
            self._spots.append(
                Spot(kind, meaning.names(tags), lat, lon, max(round(radius), 30), ref, details)
            )

    def way(self, id: int, tags: Tags, runs: Sequence[Sequence[Vertex]]) -> None:
        """A way that the file or the clipping cuts comes as several runs of nodes."""
        if road := meaning.road(tags):
            naming = meaning.naming(tags)
            called = self._namings.setdefault(naming, len(self._namings)) if naming else -1
            for run in runs:
                if len(run) > 1:
                    self._road(id, road, called, run)
        elif "addr:interpolation" in tags and "addr:housenumber" not in tags:
            for run in runs:
                self._interpolate(tags, run)
        else:
            self.place(f"w{id}", tags, [point for run in runs for _id, point in run])

    def restriction(self, tags: Tags, members: Members) -> None:
        keys = ("restriction:hgv", "restriction:motorcar", "restriction")
        rule = next((tags[key] for key in keys if key in tags), "")
        if rule.startswith(("no_", "only_")) and "emergency" not in tags.get("except", ""):
            self._restrictions.append((rule.startswith("only_"), members))

    def _road(self, id: int, road: meaning.Road, naming: int, run: Sequence[Vertex]) -> None:
        start, previous = len(self._vertex_ids), None
        for node, point in run:
            if node != previous:
                self._vertex_ids.append(node)
                self._vertex_positions.extend(_whole(point))
            for name, value in self._limits.get(node, {}).items():
                road = road._replace(**{name: min(value, getattr(road, name))})
            previous = node
        self._way_numbers[id] = len(self._ways)
        self._ways.append((start, len(self._vertex_ids), naming, *road))

    def _house(self, street: str, number: int, point: Point) -> None:
        if street:
            self._houses.extend((self._house_street(street), number, *_whole(point)))

    def _house_street(self, street: str) -> int:
        return self._house_streets.setdefault(street, len(self._house_streets))

    def _interpolate(self, tags: Tags, run: Sequence[Vertex]) -> None:
        rule = tags["addr:interpolation"]
        step = 2 if rule in ("odd", "even") else max(int(rule), 1) if rule.isdecimal() else 1
        doors = [(n, *self._doors[id]) for n, (id, _point) in enumerate(run) if id in self._doors]
        for (first, street, low), (last, _street, high) in pairwise(doors):
            if not 0 < abs(high - low) <= _MOST_INTERPOLATED * step:
                continue
            line = [point for _id, point in run[first : last + 1]]
            along = np.cumsum([0, *(distance_m(a, b) for a, b in pairwise(line))])
            numbers = np.arange(low, high, math.copysign(step, high - low))
            wanted = (numbers - low) / (high - low) * along[-1]
            lats, lons = (np.interp(wanted, along, axis) for axis in zip(*line, strict=True))
            for number, lat, lon in zip(numbers, lats, lons, strict=True):
                self._house(street or meaning.street_of(tags), int(number), Point(lat, lon))

    def contents(self) -> Contents:
        ids, firsts, way_nodes = np.unique(self._vertex_ids, return_index=True, return_inverse=True)
        nodes = np.zeros(len(ids), NODE)
        nodes["lat"], nodes["lon"] = np.reshape(self._vertex_positions, (-1, 2))[firsts].T
        marked = np.flatnonzero(np.isin(ids, list(self._marks)))
        nodes["mark"][marked] = [self._marks[id] for id in ids[marked].tolist()]
        rules = []
        for only, members in self._restrictions:
            for ways, via in _turns(members):
                node = -1 if via is None else int(np.searchsorted(ids, via))
                is_there = via is None or (node < len(ids) and ids[node] == via)
                if is_there and all(way in self._way_numbers for way in ways):
                    rules.append(
                        TurnRule(only, tuple(self._way_numbers[way] for way in ways), node)
                    )
        return Contents(
            nodes=nodes,
            ways=np.array(self._ways, WAY),
            way_nodes=way_nodes.astype(np.int32),
            houses=np.unique(np.array(self._houses, "<i4").view(HOUSE)),
            posts=np.array(self._posts, POST),
            namings=list(self._namings),
            house_streets=list(self._house_streets),
            turn_rules=rules,
            spots=self._spots,
            towns=sorted(self._towns),
            plates=np.array(self._plates, PLATE),
        )


def _turns(members: Members) -> list[tuple[list[int], int | None]]:
    def playing(type: str, role: str) -> list[int]:
        return [ref for kind, ref, given in members if (kind, given) == (type, role)]

    between, nodes = playing("w", "via"), playing("n", "via")
    return [
        ([start, *between, end], None if between else nodes[0])
        for start in playing("w", "from")
        for end in playing("w", "to")
        if between or nodes
    ]


def _whole(point: Point) -> tuple[int, int]:
    return round(point.lat * SCALE), round(point.lon * SCALE)
