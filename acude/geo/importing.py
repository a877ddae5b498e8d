"""From an OpenStreetMap file to a map."""

import tempfile
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import osmium
from osmium.filter import IdFilter, KeyFilter, TagFilter

from acude.errors import InvalidError
from acude.geo import tags as meaning
from acude.geo.collecting import Collector, Vertex
from acude.geo.contents import Contents
from acude.geo.map import Map
from acude.geo.osm_file import OsmFile
from acude.geo.points import Box, Point, distance_m
from acude.i18n import _

# Past this, the positions of a file's nodes wait on disk instead of in memory.
_LARGE_FILE_BYTES = 100 * 1024 * 1024
MAX_ROAD_NODES = 8_000_000
# No way that starts this many degrees outside the area is taken to reach into it.
_REACH = 0.5


@dataclass(frozen=True)
class Area:
    """The part of a file to keep: a box, or circles round some points."""

    box: Box
    centres: Sequence[Point] = ()
    radius_m: float = 0

    @classmethod
    def around(cls, centres: Sequence[Point], radius_m: float) -> "Area":
        return cls(Box.holding(centres, radius_m), centres, radius_m)

    def holds(self, point: Point) -> bool:
        return self.box.holds(point) and (
            not self.centres or any(distance_m(point, c) <= self.radius_m for c in self.centres)
        )

    def is_far_from(self, point: Point) -> bool:
        south, west, north, east = self.box
        return not (
            south - _REACH < point.lat < north + _REACH
            and west - _REACH < point.lon < east + _REACH
        )


def import_map(
    source: Path,
    target: Path,
    *,
    area: Area | None = None,
    progress: Callable[[float], None] = lambda _share: None,
) -> Map:
    """The target is replaced only by a map that is whole and opens."""
    file = OsmFile(source)
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        with ExitStack() as stack:
            store = "flex_mem"
            if file.size > _LARGE_FILE_BYTES:
                scratch = tempfile.TemporaryDirectory(
                    ".nodes", dir=target.parent, ignore_cleanup_errors=True
                )
                store = f"sparse_file_array,{Path(stack.enter_context(scratch), 'nodes')}"
            contents = _Reading(file, area, store, progress).contents()
        if not (contents.ways["forward"].any() or contents.ways["backward"].any()):
            raise InvalidError(
                _(
                    "{name} has no streets in that area. Check the box or the stations' positions.",
                    name=source.name,
                )
                if area
                else _("{name} has no streets. It may be cut short.", name=source.name)
            )
        Map(contents).streets.adopt_houses()
        built = Map(contents).ready()
        contents.save(target)
    except OSError as error:
        raise InvalidError(
            _("Cannot write the map in {path}: {cause}", path=target.parent, cause=error.strerror)
        ) from None
    progress(1)
    return built


class _Reading:
    """One pass for each type of object, so that their order in the file does not matter."""

    def __init__(
        self, file: OsmFile, area: Area | None, store: str, progress: Callable[[float], None]
    ) -> None:
        self._file, self._area, self._progress = file, area, progress
        self._locations = osmium.NodeLocationsForWays(osmium.index.create_map(store))
        self._locations.ignore_errors()
        # An editor numbers what is not uploaded yet below zero, which that index cannot hold.
        self._drafts: dict[int, Point] = {}
        self._collector = Collector()
        self._done = 0.0

    def contents(self) -> Contents:
        try:
            self._nodes()
            self._ways()
            self._relations()
        except (RuntimeError, ValueError, osmium.InvalidLocationError) as error:
            raise self._file.damaged(error) from None
        return self._collector.contents()

    def _pass(self, types: Any, share: float, *filters: Any) -> Iterator[Any]:
        for piece, read in self._file.pieces():
            with osmium.io.Reader(piece, types) as reader:
                yield from osmium.OsmFileIterator(reader, *filters)
            self._progress(self._done + share * read)
        self._done += share

    def _holds(self, point: Point) -> bool:
        return self._area is None or self._area.holds(point)

    def _nodes(self) -> None:
        wanted = [KeyFilter(*meaning.NODE_KEYS)] if self._file.format == "pbf" else []
        for node in self._pass(osmium.osm.NODE, 0.25, self._locations, *wanted):
            location = node.location
            if not location.valid():
                continue
            point = Point(location.lat, location.lon)
            if node.id < 0:
                self._drafts[node.id] = point
            if len(node.tags) and self._holds(point):
                self._collector.node(node.id, dict(node.tags), point)

    def _ways(self) -> None:
        kept = 0
        for way in self._pass(osmium.osm.WAY, 0.55, KeyFilter(*meaning.WAY_KEYS), self._locations):
            if runs := self._runs(way):
                self._collector.way(way.id, dict(way.tags), runs)
                kept += sum(map(len, runs)) if "highway" in way.tags else 0
            if kept > MAX_ROAD_NODES:
                raise InvalidError(
                    _(
                        "{name} has over 8 million street points. Keep a part of it, with "
                        "--radius-km or --box.",
                        name=self._file.path.name,
                    )
                )

    def _runs(self, way: Any) -> list[list[Vertex]]:
        runs: list[list[Vertex]] = [[]]
        for node in way.nodes:
            location = node.location
            point = (
                Point(location.lat, location.lon)
                if location.valid()
                else self._drafts.get(node.ref)
            )
            if point and self._holds(point):
                runs[-1].append((node.ref, point))
            elif runs[-1]:
                runs.append([])
            elif point and self._area and self._area.is_far_from(point):
                break
        return [run for run in runs if run]

    def _relations(self) -> None:
        areas: dict[int, dict[str, str]] = {}
        outlining: dict[int, list[int]] = defaultdict(list)
        wanted = TagFilter(
            ("type", "restriction"), ("type", "restriction:hgv"), ("type", "multipolygon")
        )
        for relation in self._pass(osmium.osm.RELATION, 0.05, wanted):
            tags = dict(relation.tags)
            members = [(member.type, member.ref, member.role) for member in relation.members]
            if tags["type"] != "multipolygon":
                self._collector.restriction(tags, members)
            elif "addr:housenumber" in tags or meaning.spot_kind(tags):
                areas[relation.id] = tags
                for type, ref, role in members:
                    if type == "w" and role != "inner" and ref > 0:
                        outlining[ref].append(relation.id)
        outlines: dict[int, list[Point]] = defaultdict(list)
        if outlining:
            for way in self._pass(osmium.osm.WAY, 0.05, IdFilter(outlining), self._locations):
                points = [point for run in self._runs(way) for _id, point in run]
                for id in outlining[way.id] if points else ():
                    outlines[id] += points
        for id, outline in outlines.items():
            self._collector.place(f"r{id}", areas[id], outline)
