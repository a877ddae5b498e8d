"""How well and how fast addresses are found in five towns, beside the last release.

python -m benchmarks.addresses
"""

import json
import math
import os
import re
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path
from statistics import mean, median
from typing import NamedTuple

import numpy as np
import osmium

from acude.geo.points import Point, distance_m
from benchmarks.maps import point, rows
from benchmarks.release import released
from tests.support.reference import FOLDER

_REPOSITORY = Path(__file__).parent.parent


class Sample(NamedTuple):
    title: str
    town: str
    # Texts, each with its true position.
    cases: Callable[[], list[tuple[str, Point]]]
    hides_doors: bool = False


def listed(name):
    return lambda: [(row["text"], point(row)) for row in rows(f"addresses/{name}.csv")]


def duitama_doors():
    """Every mapped door whose number is a plate on a numbered street."""
    cases = []
    file = osmium.FileProcessor(FOLDER / "maps/co_duitama.osm.pbf").with_locations()
    for door in file.with_filter(osmium.filter.KeyFilter("addr:housenumber")):
        street, plate = door.tags.get("addr:street", ""), door.tags["addr:housenumber"]
        is_numbered = re.match(r"(?i)calle|carrera|diagonal|transversal", street)
        if (
            is_numbered
            and re.fullmatch(r"(?i)\d+ ?[a-z]? ?- ?\d+", plate)
            and not door.is_relation()
        ):
            nodes = [door] if door.is_node() else door.nodes
            centre = Point(mean(n.lat for n in nodes), mean(n.lon for n in nodes))
            cases.append((f"{street} # {plate}", centre))
    return cases


def shortened(text):
    """As a utility's records have it: CL 17 17 07."""
    text = text.upper().replace("CALLE", "CL").replace("CARRERA", "KR")
    return text.replace("# ", "").replace("-", " ")


SAMPLES = (
    Sample("Duitama, long form", "co_duitama", duitama_doors, hides_doors=True),
    Sample(
        "Duitama, short form",
        "co_duitama",
        lambda: [(shortened(text), truth) for text, truth in duitama_doors()],
        hides_doors=True,
    ),
    Sample("Miraflores", "pe_miraflores", listed("miraflores_calls")),
    Sample("Las Palmas", "es_las_palmas", listed("las_palmas_numbers")),
    Sample("Santiago, corners", "cl_santiago", listed("santiago_corners")),
    Sample("Santiago, numbers", "cl_santiago", listed("santiago_numbers")),
    Sample("Corrientes", "ar_corrientes", listed("corrientes_numbers")),
)
TOWNS = tuple(dict.fromkeys(sample.town for sample in SAMPLES))


class Figures(NamedTuple):
    count: int
    found: float
    near: float
    # Of the first, third, fifth… rows, which were read while tuning; and of the others.
    near_read: float
    near_unread: float
    exact: int
    exact_wrong: int
    # The share of approximate answers inside their radius plus 60 m, and their median radius.
    inside: float
    radius_m: float
    slow_ms: float


def figures_of(cases, answers):
    offs = [
        distance_m(Point(*best), truth) if best else math.inf
        for (_text, truth), (_status, best, *_rest) in zip(cases, answers, strict=True)
    ]
    judged = [(answer[0], off, answer[2]) for answer, off in zip(answers, offs, strict=True)]
    exact = [off for status, off, _radius in judged if status == "exact"]
    rough = [(off, radius) for status, off, radius in judged if status == "approximate"]
    return Figures(
        len(cases),
        mean(off < math.inf for off in offs),
        *(mean(off <= 150 for off in part) for part in (offs, offs[::2], offs[1::2])),
        len(exact),
        sum(off > 300 for off in exact),
        mean([off <= radius + 60 for off, radius in rough] or [1]),
        median([radius for _off, radius in rough] or [0]),
        np.percentile([answer[3] for answer in answers], 95) * 1000,
    )


def measure(town, code=_REPOSITORY):
    """The figures of a town's samples by title, from the `acude` in that folder."""
    cases = {sample: sample.cases() for sample in SAMPLES if sample.town == town}
    job = {
        "source": str((FOLDER / f"maps/{town}.osm.pbf").resolve()),
        "lists": [(s.hides_doors, [text for text, _truth in cases[s]]) for s in cases],
    }
    done = subprocess.run(
        [sys.executable, str(_REPOSITORY / "benchmarks/address_answers.py")],
        input=json.dumps(job).encode(),
        stdout=subprocess.PIPE,
        env=os.environ | {"PYTHONPATH": str(code)},
        check=True,
    )
    answered = zip(cases, json.loads(done.stdout), strict=True)
    return {sample.title: figures_of(cases[sample], answers) for sample, answers in answered}


def main():
    if not (FOLDER / "maps").is_dir():
        sys.exit(f"No reference data in {FOLDER}; set ACUDE_REFERENCE_DATA.")
    columns = ("Cases", "Found", "In 150 m", "Read half", "Unread half", "Exact, wrong")
    columns += ("Inside", "Radius", "95th pct.")
    print(" " * 30, *(f"{column:>12}" for column in columns))
    with released() as release:
        for town in TOWNS:
            now, before = measure(town), measure(town, release)
            for title in now:
                for name, f in ((title, now[title]), ("  last release", before[title])):
                    shares = (f"{s:.1%}" for s in (f.found, f.near, f.near_read, f.near_unread))
                    cells = (f.count, *shares, f"{f.exact_wrong} of {f.exact}", f"{f.inside:.1%}")
                    cells += (f"{f.radius_m:.0f} m", f"{f.slow_ms:.1f} ms")
                    print(f"{name:30}", *(f"{cell:>12}" for cell in cells))


if __name__ == "__main__":
    main()
