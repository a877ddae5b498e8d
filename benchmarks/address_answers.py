"""Answers addresses with whichever `acude` is on the path, for `benchmarks.addresses`.

It reads one job as JSON on standard input, and uses only what the first release has.
"""

import dataclasses
import json
import sys
import tempfile
import time
from pathlib import Path

from acude.geo.importing import import_map
from acude.geo.locating import locate
from acude.geo.map import Map


def without_doors(map):
    doors = [name for name in ("houses", "plates") if hasattr(map.contents, name)]
    none = {name: getattr(map.contents, name)[:0] for name in doors}
    return Map(dataclasses.replace(map.contents, **none)).ready()


def answers(map, texts):
    """For each text: its status, its best choice's position and radius, and the seconds taken."""
    found = []
    for text in texts:
        started = time.perf_counter()
        located = locate(text, map)
        seconds, best = time.perf_counter() - started, located.best
        found.append((str(located.status), best and best.point, best and best.radius_m, seconds))
    return found


def main(source, lists):
    with tempfile.TemporaryDirectory() as folder:
        whole = import_map(Path(source), Path(folder, "map"))
    maps = {False: whole, True: any(hide for hide, _texts in lists) and without_doors(whole)}
    json.dump([answers(maps[hide], texts) for hide, texts in lists], sys.stdout)


if __name__ == "__main__":
    main(**json.load(sys.stdin))
