"""How well and how fast origins are ranked by road, on the public reference data.

python -m benchmarks.maps
"""

import csv
import random
import statistics
import sys
import tempfile
import time
from collections import defaultdict
from pathlib import Path

import numpy as np

from acude.geo.importing import import_map
from acude.geo.points import Point
from acude.geo.travel import Vehicle, travel_times
from tests.support.reference import FOLDER

ROUTED = ("cl_santiago", "es_las_palmas")


def rows(name):
    with (FOLDER / name).open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def point(row, prefix=""):
    return Point(float(row[f"{prefix}lat"]), float(row[f"{prefix}lon"]))


def first_ranked_share(map, name):
    """Of destinations, those whose first-ranked origin is within 10% or 20 s of OSRM's best."""
    origins = defaultdict(list)
    for row in rows(f"routes/{name}.csv"):
        origins[point(row, "to_")].append((point(row, "from_"), float(row["osrm_seconds"])))
    good = []
    for destination, known in origins.items():
        starts, osrm = zip(*known, strict=True)
        chosen = np.argmin([trip.seconds for trip in travel_times(map, starts, destination)])
        good.append(osrm[chosen] <= max(min(osrm) * 1.1, min(osrm) + 20))
    return statistics.mean(good)


def ranking_seconds(map):
    """Fifty units of three sizes, scattered over the town, to each of 100 destinations."""
    chance = random.Random(1)
    spots = [point(row) for row in rows("addresses/las_palmas_numbers.csv")]
    sizes = (Vehicle(), Vehicle(3.2, 14, 2.5), Vehicle(3.8, 26, 2.55))
    seconds = {"plain": [], "sized": []}
    for _round in range(100):
        destination, *origins = chance.sample(spots, 51)
        for kind, vehicles in (("plain", ()), ("sized", chance.choices(sizes, k=50))):
            started = time.perf_counter()
            travel_times(map, origins, destination, vehicles=vehicles)
            seconds[kind].append(time.perf_counter() - started)
    return [statistics.median(times) for times in seconds.values()]


def show(measure, target, ours, baseline=""):
    print(f"{measure:66}{target:>8}{ours:>10}  {baseline}")


def main():
    if not (FOLDER / "maps").is_dir():
        sys.exit(f"No reference data in {FOLDER}; set ACUDE_REFERENCE_DATA.")
    with tempfile.TemporaryDirectory() as folder:
        maps = {
            name: import_map(FOLDER / "maps" / f"{name}.osm.pbf", Path(folder, name))
            for name in ROUTED
        }
    show("", "Target", "Acude", "Baseline")
    for name in ROUTED:
        show(
            f"{name}: first-ranked origin near OSRM's best",
            "97%",
            f"{first_ranked_share(maps[name], name):.1%}",
            f"straight line {first_ranked_share(None, name):.1%}",
        )
    plain, sized = ranking_seconds(maps["es_las_palmas"])
    show(
        "Ranking 50 units, Las Palmas, median",
        "10 ms",
        f"{plain * 1000:.1f} ms",
        "OSRM about 16 ms (not run here)",
    )
    show("  with heights, weights and widths", "", f"{sized * 1000:.1f} ms")


if __name__ == "__main__":
    main()
