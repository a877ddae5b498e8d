"""Telling which of the things on the ground a row means, when names and ids repeat."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any, TypeVar

from acude.geo.points import Point, distance_m
from acude.i18n import _
from acude.imports.report import Record, Report
from acude.people.actors import Actor, record
from acude.people.changes import differences
from acude.people.roles import Permission
from acude.places.tables import Place, WaterSource
from acude.storage.transaction import Transaction
from acude.text import fold

Thing = TypeVar("Thing", WaterSource, Place)


def _spot(name: str, lat: float, lon: float) -> tuple[str, float, float]:
    """To about a metre."""
    return fold(name), round(lat, 5), round(lon, 5)


def without_doubles(records: Sequence[Record], report: Report, key: str) -> list[Record]:
    """The same name in the same spot is one thing, whatever else the rows say."""
    first: dict[object, Record] = {}
    for row in records:
        values = row.values
        earlier = first.setdefault(_spot(values.get(key, ""), values["lat"], values["lon"]), row)
        if earlier is not row:
            report.skipped.append((row.number, _("it repeats row {row}", row=earlier.number)))
    return list(first.values())


def recognise(
    records: Sequence[Record], known: Sequence[Thing], key: str, *, may_move_m: float
) -> list[Thing | None]:
    """For each record, the thing of that name in that spot, or else the one that has moved."""
    by_spot = {_spot(getattr(thing, key), thing.lat, thing.lon): thing for thing in known}
    found = [
        by_spot.pop(_spot(r.values.get(key, ""), r.values["lat"], r.values["lon"]), None)
        for r in records
    ]
    left, waiting = defaultdict[str, list[Thing]](list), defaultdict[str, list[int]](list)
    for (name, _lat, _lon), thing in by_spot.items():
        left[name].append(thing)
    for position, row in enumerate(records):
        if found[position] is None and left:
            waiting[fold(row.values.get(key, ""))].append(position)
    for name, positions in waiting.items():
        if name and len(positions) == len(left[name]) == 1:
            thing, values = left[name][0], records[positions[0]].values
            same_address = thing.address and fold(thing.address) == fold(values.get("address", ""))
            moved = distance_m(thing.position, Point(values["lat"], values["lon"]))
            if same_address or moved <= may_move_m:
                found[positions[0]] = thing
    return found


async def store(
    tx: Transaction,
    actor: Actor,
    report: Report,
    table: type[Thing],
    rows: Sequence[tuple[Thing | None, dict[str, Any]]],
    *,
    blank: Mapping[str, object],
) -> None:
    """New ones go in as bare rows, and all share a log entry: pages wait while this writes."""
    actor.require(Permission.ADMINISTER)
    new, changed = [], []
    for existing, values in rows:
        if existing is None:
            new.append({"department_id": actor.department.id, **blank, **values})
            continue
        changes = differences(existing, values)
        report.count(changed=bool(changes))
        for name, value in changes.items():
            setattr(existing, name, value)
        if changes:
            changed.append(existing.id)
    if new:
        await tx.execute(tx.upsert(table), new)
        report.created += len(new)
    if new or changed:
        record(tx, actor, "surveyed", table=table.__tablename__, added=len(new), changed=changed)
