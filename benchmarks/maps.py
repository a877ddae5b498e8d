"""How well and how fast addresses are found and origins ranked, on the public reference data.

python -m benchmarks.maps
"""

import csv
import random
import re
import statistics
import sys
import tempfile
import time
from collections import Counter, defaultdict
from pathlib import Path

import numpy as np

from acude.geo.answers import Status
from acude.geo.contents import SCALE
from acude.geo.importing import import_map
from acude.geo.locating import locate
from acude.geo.points import Point, distance_m
from acude.geo.travel import Vehicle, travel_times
from acude.text import fold
from tests.support.reference import FOLDER

SAMPLES = {
    "santiago_corners": "cl_santiago",
    "las_palmas_numbers": "es_las_palmas",
    "santiago_numbers": "cl_santiago",
    "corrientes_numbers": "ar_corrientes",
}


def rows(name):
    with (FOLDER / name).open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def point(row, prefix=""):
    return Point(float(row[f"{prefix}lat"]), float(row[f"{prefix}lon"]))


def address_figures(map, sample):
    """Shares are of all the texts, except that of the approximate answers inside their radius."""
    answers, seconds = [], []
    for row in rows(f"addresses/{sample}.csv"):
        started = time.perf_counter()
        located = locate(row["text"], map)
        seconds.append(time.perf_counter() - started)
        best = located.best
        off = distance_m(best.point, point(row)) if best else float("inf")
        answers.append((located.status, off, best.radius_m if best else 0))
    exact = [off for status, off, _radius in answers if status is Status.EXACT]
    rough = [(off, radius) for status, off, radius in answers if status is Status.APPROXIMATE]
    return {
        "statuses": Counter(str(status) for status, _off, _radius in answers),
        "found": statistics.mean(status is not Status.NOT_FOUND for status, *_rest in answers),
        "near": statistics.mean(off <= 150 for _status, off, _radius in answers),
        "exact_wrong": sum(off > 300 for off in exact) / max(len(exact), 1),
        "inside": sum(off <= radius + 60 for off, radius in rough) / len(rough) if rough else 1,
        "median_radius": statistics.median([radius for _off, radius in rough] or [0]),
        "seconds": seconds,
    }


def exact_matching(map, sample):
    """The baseline: names equal but for case, accents and a leading Calle or Avenida."""

    def key(name):
        return re.sub(r"^(calle|avenida|av\.?) ?", "", fold(name))

    contents, nodes_of = map.contents, defaultdict(set)
    for way in contents.ways[contents.ways["naming"] >= 0]:
        nodes = contents.way_nodes[way["start"] : way["end"]]
        nodes_of[key(contents.namings[way["naming"]].name)].update(nodes.tolist())
    houses = {(key(contents.house_streets[h["street"]]), h["number"]): h for h in contents.houses}

    def find(text):
        if len(names := re.split(r" / Esq\. ", text)) == 2:
            shared = nodes_of[key(names[0])] & nodes_of[key(names[1])]
            return contents.nodes[min(shared)] if shared else None
        match = re.match(r"(.+?)[, ]+(\d+)\b", text)
        return match and houses.get((key(match[1]), int(match[2])))

    return statistics.mean(
        (found := find(row["text"])) is not None
        and distance_m(Point(found["lat"] / SCALE, found["lon"] / SCALE), point(row)) <= 150
        for row in rows(f"addresses/{sample}.csv")
    )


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
            for name in set(SAMPLES.values())
        }
    show("", "Target", "Acude", "Baseline")
    seconds = []
    for sample, name in SAMPLES.items():
        figures, is_corners = address_figures(maps[name], sample), "corners" in sample
        seconds += figures["seconds"]
        is_palmas = name == "es_las_palmas"
        print(f"{sample}: {dict(sorted(figures['statuses'].items()))}")
        show("  found", "85%" if is_palmas else "", f"{figures['found']:.1%}")
        show(
            "  within 150 m",
            "88%" if is_corners else "50%" if is_palmas else "",
            f"{figures['near']:.1%}",
            f"exact matching {exact_matching(maps[name], sample):.1%}",
        )
        show(
            "  of those marked exact, over 300 m off",
            "1%" if is_corners else "3%",
            f"{figures['exact_wrong']:.1%}",
        )
        show(
            "  of those marked approximate, inside their radius plus 60 m",
            "85%",
            f"{figures['inside']:.1%}",
        )
        show("  their median radius", "", f"{figures['median_radius']:.0f} m")
    for name in ("cl_santiago", "es_las_palmas"):
        show(
            f"{name}: first-ranked origin near OSRM's best",
            "97%",
            f"{first_ranked_share(maps[name], name):.1%}",
            f"straight line {first_ranked_share(None, name):.1%}",
        )
    show("Search, 95th percentile", "20 ms", f"{np.percentile(seconds, 95) * 1000:.1f} ms")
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
