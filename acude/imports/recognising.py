"""Telling which of the things on the ground a row means, when names and ids repeat."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Generic, TypeVar

from acude.geo.points import Point, distance_m
from acude.i18n import _
from acude.imports.report import Record, Report, about_rows
from acude.imports.respelling import Key, better_spelling, is_typo, name_key
from acude.places.tables import Place, WaterSource
from acude.text import fold

Thing = TypeVar("Thing", WaterSource, Place)
T = TypeVar("T")
# As far as a position moves when a spreadsheet rounds it to four decimals.
SAME_SPOT_M = 8
_CELLS_PER_DEGREE = 4000


def label_key(text: str) -> Key:
    """A spreadsheet may show the id 618207 as 618.207."""
    is_grouped = re.fullmatch(r"\d{1,3}([., ]\d{3})+", text)
    return name_key(re.sub(r"\D", "", text) if is_grouped else text) if text else ()


def _point(record: Record) -> Point:
    return Point(record.values["lat"], record.values["lon"])


class _Ground(Generic[T]):
    """Things by where they are."""

    def __init__(self) -> None:
        self._cells = defaultdict[tuple[int, int], list[tuple[Point, T]]](list)

    def add(self, point: Point, thing: T) -> None:
        self._cells[self._cell(point)].append((point, thing))

    def _cell(self, point: Point) -> tuple[int, int]:
        return round(point.lat * _CELLS_PER_DEGREE), round(point.lon * _CELLS_PER_DEGREE)

    def _around(self, point: Point) -> Iterator[tuple[Point, T]]:
        row, column = self._cell(point)
        for cell in ((row + up, column + across) for up in (-1, 0, 1) for across in (-1, 0, 1)):
            yield from self._cells.get(cell, ())[:20]

    def near(self, point: Point) -> list[T]:
        """Those in the same spot, the nearest first."""
        found = [(distance_m(point, other), thing) for other, thing in self._around(point)]
        return [thing for far, thing in sorted(found, key=lambda f: f[0]) if far <= SAME_SPOT_M]


def without_doubles(records: Sequence[Record], report: Report, key: str) -> list[Record]:
    """The same name in the same spot is one thing, whatever else the rows say."""
    namesakes = defaultdict[Key, list[Record]](list)
    for row in records:
        name = label_key(row.values.get(key, ""))
        # Two with no name are one only within a metre or so.
        namesakes[name or tuple(f"{degrees:.5f}" for degrees in _point(row))].append(row)
    for rows in (rows for rows in namesakes.values() if rows[1:]):
        ground = _Ground[Record]()
        for row in rows:
            if earlier := ground.near(_point(row)):
                note = _("it repeats row {row}", row=earlier[0].number)
                report.skipped.append((row.number, note))
                row.values["is_double"] = True
            else:
                ground.add(_point(row), row)
    return [row for row in records if "is_double" not in row.values]


def recognise(
    records: Sequence[Record],
    known: Sequence[Thing],
    key: str,
    report: Report,
    *,
    may_move_m: float,
) -> list[Thing | None]:
    """For each record, the stored thing that it means.

    That is the one of its name in that spot, or that has moved; or else one in that spot whose
    name is missing or misspelt.
    """
    found: list[Thing | None] = [None] * len(records)
    if not known:
        return found
    ground, names = _Ground[Thing](), {thing.id: label_key(getattr(thing, key)) for thing in known}
    for thing in known:
        ground.add(thing.position, thing)
    said = [label_key(record.values.get(key, "")) for record in records]
    beside = [ground.near(_point(record)) for record in records]

    def claim(position: int, things: Iterator[Thing]) -> None:
        if found[position] is None and (thing := next((t for t in things if t.id in names), None)):
            found[position] = thing
            del names[thing.id]

    for n in range(len(records)):
        claim(n, (thing for thing in beside[n] if names.get(thing.id) == said[n]))
    left, waiting = defaultdict[Key, list[Thing]](list), defaultdict[Key, list[int]](list)
    for thing in (thing for thing in known if thing.id in names):
        left[names[thing.id]].append(thing)
    for n in (n for n in range(len(records)) if found[n] is None):
        waiting[said[n]].append(n)
    for name, positions in waiting.items():
        if name and len(positions) == len(left[name]) == 1:
            record = records[positions[0]]
            claim(positions[0], (t for t in left[name] if _has_moved(t, record, may_move_m)))
    crowded = []
    for n, record in enumerate(records):
        claim(n, (t for t in beside[n] if _may_be_named(names.get(t.id, ()), said[n])))
        if stored := found[n]:
            _keep_what_is_better(stored, record, key)
        elif any(thing.id in names for thing in beside[n]):
            crowded.append(record.number)
    if crowded:
        text = _("New, though each is in the very spot of a stored one with another name or id")
        report.warnings.append(about_rows(text, crowded))
    return found


def _has_moved(thing: Thing, record: Record, may_move_m: float) -> bool:
    same_address = thing.address and fold(thing.address) == fold(record.values.get("address", ""))
    return bool(same_address) or distance_m(thing.position, _point(record)) <= may_move_m


def _may_be_named(one: Key, other: Key) -> bool:
    return not one or not other or is_typo(one, other)


def _keep_what_is_better(thing: Thing, record: Record, key: str) -> None:
    """A spreadsheet's rounding of a position, or its respelling of an id, is no change."""
    values, stored = record.values, getattr(thing, key)
    if key in values and label_key(values[key]) == label_key(stored):
        values[key] = stored if key == "ref" else better_spelling(stored, values[key])
    for digits in (4, 5):
        if _point(record) == tuple(round(degrees, digits) for degrees in thing.position):
            values["lat"], values["lon"] = thing.position
