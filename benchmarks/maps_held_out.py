"""Whether `exact` can be trusted, on cases made from the maps themselves.

python -m benchmarks.maps_held_out [--cases 300]
"""

import argparse
import dataclasses
import random
import statistics
import sys
import tempfile
from collections import defaultdict
from pathlib import Path

import numpy as np

from acude.geo.answers import Status
from acude.geo.contents import SCALE
from acude.geo.importing import import_map
from acude.geo.locating import locate
from acude.geo.map import Map
from acude.geo.points import Point, distance_m
from acude.text import fold
from tests.support.reference import FOLDER

JOINTS = (" / ", " con ", " esq. ", " y ", " esquina ")


def position(row):
    return Point(row["lat"] / SCALE, row["lon"] / SCALE)


def as_said(name, chance):
    """Without Calle or Avenida, and one time in two with a slip or without a first name."""
    words = fold(name).split()
    if len(words) > 1 and words[0] in ("calle", "avenida") and not words[1].isdigit():
        words = words[1:]
    slip = chance.randrange(6)
    if slip == 0 and len(words) > 2:
        words = words[1:]
    elif slip == 1 and len(words) > 1 and len(words[0]) > 3:
        words[0] = words[0][0] + "."
    elif slip == 2 and len(last := words[-1]) > 5:
        n = chance.randrange(1, len(last) - 1)
        words[-1] = last[:n] + chance.choice(("", "a", last[n] * 2)) + last[n + 1 :]
    return " ".join(words)


def corner_cases(map, chance, count):
    contents, names_at = map.contents, defaultdict(set)
    for way in contents.ways[(contents.ways["naming"] >= 0) & (contents.ways["kind"] < 3)]:
        for node in contents.way_nodes[way["start"] : way["end"]].tolist():
            names_at[node].add(contents.namings[way["naming"]].name)
    corners = [(node, sorted(names)) for node, names in names_at.items() if len(names) > 1]
    for node, names in chance.sample(corners, min(count, len(corners))):
        said = (as_said(name, chance) for name in chance.sample(names, 2))
        yield chance.choice(JOINTS).join(said), position(contents.nodes[node])


def hidden_numbers(map, chance, count):
    """Takes runs of neighbouring houses off the map, and asks for them."""
    contents = map.contents
    houses = np.sort(contents.houses, order=("street", "number"))
    hidden = np.repeat([chance.random() < 0.5 for _run in houses[::12]], 12)[: len(houses)]
    hidden = hidden if len(houses) > 1000 else np.array([chance.random() < 0.3 for _h in houses])
    asked = chance.sample(
        list(houses[hidden & (houses["number"] > 0)]), min(count, hidden.sum() // 2)
    )
    return Map(dataclasses.replace(contents, houses=houses[~hidden])), [
        (f"{as_said(contents.house_streets[h['street']], chance)} {h['number']}", position(h))
        for h in asked
    ]


def report(title, map, cases, verbose):
    answers = []
    for text, truth in cases:
        located = locate(text, map)
        best = located.best
        off = distance_m(best.point, truth) if best else float("inf")
        answers.append((located.status, off, best))
        if verbose and ((off > 300 and located.status is Status.EXACT) or not best):
            print(f"    {text} → {best and best.label}, {off:.0f} m off")
    exact = [off > 300 for status, off, _best in answers if status is Status.EXACT]
    rough = [
        off <= best.radius_m + 60 for status, off, best in answers if status is Status.APPROXIMATE
    ]
    near = statistics.mean(off <= 150 for _status, off, _best in answers)
    wrong, inside = (f"{sum(flags)} of {len(flags)}" for flags in (exact, rough))
    print(f"{title:34}{len(answers):>6}{near:>14.1%}{wrong:>16}{inside:>22}")


def main(cases, verbose):
    sources = sorted((FOLDER / "maps").glob("*.osm.pbf"))
    if not sources:
        sys.exit(f"No reference data in {FOLDER}; set ACUDE_REFERENCE_DATA.")
    print(f"{'':34}{'Cases':>6}{'Within 150 m':>14}{'Exact, wrong':>16}{'Approximate, inside':>22}")
    for source in sources:
        name, chance = source.name.partition(".")[0], random.Random(3)
        with tempfile.TemporaryDirectory() as folder:
            map = import_map(source, Path(folder, "map"))
        report(f"{name} corners", map, corner_cases(map, chance, cases), verbose)
        # Colombia's doors are plates, which `benchmarks.addresses` asks for.
        if len(map.contents.houses) > 100 and not map.streets.are_numbered:
            report(f"{name} numbers", *hidden_numbers(map, chance, cases), verbose)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", type=int, default=300)
    parser.add_argument("--verbose", action="store_true", help="list the worst answers")
    main(**vars(parser.parse_args()))
