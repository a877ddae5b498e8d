"""What a map file holds. Indexes and the road graph are derived from it when it is opened."""

import json
import os
import tempfile
import zipfile
import zlib
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from acude.errors import InvalidError
from acude.i18n import _

FORMAT = 1
Table = NDArray[np.void]

# Degrees are held as whole numbers of this fraction, as OpenStreetMap holds them.
SCALE = 10_000_000
_POSITION = [("lat", "<i4"), ("lon", "<i4")]
NODE = np.dtype([*_POSITION, ("mark", "u1")])
SIGNAL, GATE, BARRIER = 1, 2, 3
WAY = np.dtype(
    [
        # Its nodes are way_nodes[start:end].
        ("start", "<i4"),
        ("end", "<i4"),
        ("naming", "<i4"),
        ("kind", "u1"),
        # In km/h; 0 where a vehicle may not go that way.
        ("forward", "<f4"),
        ("backward", "<f4"),
        ("last_resort", "?"),
        ("tunnel", "?"),
        ("height", "<f4"),
        ("weight", "<f4"),
        ("width", "<f4"),
    ]
)
# Files hold positions in this tuple: add only at its end.
WAY_KINDS = ("major", "main", "street", "minor", "path", "water", "rail")
HOUSE = np.dtype([("street", "<i4"), ("number", "<i4"), *_POSITION])
# A door whose number is a crossing and a distance, as in Colombia.
PLATE = np.dtype([("street", "<i4"), ("plate", "S24"), *_POSITION])
POST = np.dtype([("km", "<f4"), *_POSITION])


class Naming(NamedTuple):
    name: str
    others: tuple[str, ...]
    refs: tuple[str, ...]


class TurnRule(NamedTuple):
    only: bool
    # From, any ways in between, and to.
    ways: tuple[int, ...]
    # Where two ways meet; -1 when there are ways in between.
    node: int


class Spot(NamedTuple):
    kind: str
    names: tuple[str, ...]
    lat: float
    lon: float
    radius_m: int
    ref: str
    details: dict[str, str]


@dataclass
class Contents:
    nodes: Table
    ways: Table
    way_nodes: NDArray[np.int32]
    houses: Table
    posts: Table
    namings: list[Naming]
    house_streets: list[str]
    turn_rules: list[TurnRule]
    spots: list[Spot]
    # The towns that addresses name.
    towns: list[str]
    # The first release's files have none.
    plates: Table = field(default_factory=lambda: np.zeros(0, PLATE))

    def save(self, path: Path) -> None:
        """Whoever opens the path sees the old map or the new one, never a part."""
        parts = {part.name: getattr(self, part.name) for part in fields(self)}
        arrays: dict[str, Any] = {n: p for n, p in parts.items() if isinstance(p, np.ndarray)}
        rest = {"format": FORMAT} | {n: p for n, p in parts.items() if n not in arrays}
        arrays["rest"] = np.frombuffer(json.dumps(rest).encode(), np.uint8)
        path.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=path.parent, prefix=".import-") as folder:
            draft = Path(folder, path.name)
            with draft.open("wb") as file:
                np.savez_compressed(file, **arrays)
                file.flush()
                os.fsync(file.fileno())
            draft.replace(path)

    @classmethod
    def load(cls, path: Path) -> "Contents":
        try:
            with path.open("rb") as stream, np.load(stream) as file:
                arrays = dict(file)
            rest = json.loads(arrays.pop("rest").tobytes())
            if rest["format"] > FORMAT:
                raise ValueError("written by a later Acude")
            return cls(
                **arrays,
                namings=[Naming(name, tuple(a), tuple(b)) for name, a, b in rest["namings"]],
                house_streets=rest["house_streets"],
                turn_rules=[TurnRule(*rule) for rule in rest["turn_rules"]],
                spots=[Spot(*spot) for spot in rest["spots"]],
                towns=rest["towns"],
            )
        except (
            OSError,
            ValueError,
            KeyError,
            TypeError,
            EOFError,
            zipfile.BadZipFile,
            zlib.error,
        ) as error:
            raise InvalidError(
                _(
                    "Cannot open the map {path} ({cause}). Run again: acude map import",
                    path=path,
                    cause=error,
                )
            ) from None
