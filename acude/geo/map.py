"""A department's map, opened and ready to ask. Safe to share between threads."""

from functools import cached_property
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from acude.geo import phrases
from acude.geo.answers import Feature, Status, Stretch
from acude.geo.contents import SCALE, WAY_KINDS, Contents
from acude.geo.finder import Finder
from acude.geo.guesses import verdict
from acude.geo.links import CREDIT, coordinates
from acude.geo.plane import Floats, Ints, Plane, lengths
from acude.geo.points import Box, Point
from acude.geo.router import Router
from acude.geo.streets import Streets

# A box with more segments than this loses its smallest kinds of street.
_MOST_SEGMENTS = 25_000
_DROPPED_FIRST = ("path", "minor", "street", "water", "rail", "main")


class Line(NamedTuple):
    name: str
    kind: str
    # Traffic flows only in the order of its points.
    oneway: bool
    xy: Floats


class Map:
    def __init__(self, contents: Contents) -> None:
        self.contents = contents
        self.plane = Plane(contents)
        self.bounds, self.centre = self.plane.bounds, self.plane.centre

    @classmethod
    def open(cls, path: Path) -> "Map":
        return cls(Contents.load(path)).ready()

    def ready(self) -> "Map":
        """Builds the indexes now, so that no call waits for them."""
        _built = self.finder, self.router
        return self

    @cached_property
    def streets(self) -> Streets:
        return Streets(self.contents, self.plane)

    @cached_property
    def finder(self) -> Finder:
        return Finder(self.contents, self.plane, self.streets)

    @cached_property
    def router(self) -> Router:
        return Router(self.contents, self.plane)

    def features(self, *kinds: str) -> list[Feature]:
        """Of these kinds, or of all."""
        return [
            Feature(
                spot.kind,
                spot.names[0] if spot.names else "",
                Point(spot.lat, spot.lon),
                spot.ref,
                spot.details,
            )
            for spot in self.contents.spots
            if not kinds or spot.kind in kinds
        ]

    def stretch(self, text: str) -> Stretch | None:
        """The blocks between two corners, a whole street, or those at a corner or a number.

        None unless the text leaves no doubt.
        """
        located = verdict(self.finder.guesses(text[:300]))
        if located.best is None or located.status is Status.AMBIGUOUS:
            return None
        best, words = located.best, phrases.words_of(text[:300])
        for block in self.finder.blocks(words):
            if block.guess.candidate == best:
                return self._stretch(best.label, self._between(block.street.segments, *block.ends))
        for guess, piece in self.finder.whole_streets(phrases.parts(words)):
            if guess.candidate == best:
                return self._stretch(best.label, np.unique(piece.segments))
        if located.status is Status.EXACT:
            return self._stretch(best.label, self.router.block_at(best.point))
        return None

    def stretch_at(self, point: Point) -> Stretch | None:
        return self._stretch(self.streets.label_at(point), self.router.block_at(point))

    def _between(self, segments: Ints, start: Floats, end: Floats) -> Ints:
        segments = np.unique(segments)
        middles = self.plane.along(segments, np.full(len(segments), 0.5))
        inside: Ints = segments[lengths(middles - (start + end) / 2) < lengths(end - start) / 2]
        return inside

    def _stretch(self, label: str, segments: Ints) -> Stretch | None:
        plane = self.plane
        lines = tuple(tuple(plane.points(plane.xy[nodes])) for _way, nodes in plane.lines(segments))
        return Stretch(label or coordinates(lines[0][0]), lines) if lines else None

    def lines_in(self, box: Box) -> list[Line]:
        plane, ways, nodes = self.plane, self.contents.ways, self.contents.nodes
        inside = np.ones(len(plane.way), bool)
        for axis, low, high in (("lat", box.south, box.north), ("lon", box.west, box.east)):
            tails, heads = nodes[axis][plane.tail], nodes[axis][plane.head]
            inside &= (np.maximum(tails, heads) >= low * SCALE) & (
                np.minimum(tails, heads) <= high * SCALE
            )
        segments = np.flatnonzero(inside)
        for kind in _DROPPED_FIRST:
            if len(segments) > _MOST_SEGMENTS:
                segments = segments[ways["kind"][plane.way[segments]] != WAY_KINDS.index(kind)]
        lines = []
        for number, run in plane.lines(segments):
            naming, kind, forward, backward = ways[number].item()[2:6]
            name = self.contents.namings[naming].name if naming >= 0 else ""
            xy = plane.xy[run[::-1] if backward and not forward else run]
            lines.append(Line(name, WAY_KINDS[kind], bool(forward) != bool(backward), xy))
        return lines

    def geojson(self, box: Box) -> dict[str, Any]:
        lines = self.lines_in(box)
        points = iter(
            self.plane.points(np.concatenate([line.xy for line in lines])) if lines else ()
        )
        features = [
            {
                "type": "Feature",
                "properties": {"name": line.name, "kind": line.kind, "oneway": line.oneway},
                "geometry": {
                    "type": "LineString",
                    "coordinates": [
                        [round(lon, 6), round(lat, 6)] for lat, lon in islice(points, len(line.xy))
                    ],
                },
            }
            for line in lines
        ]
        return {"type": "FeatureCollection", "attribution": CREDIT, "features": features}
