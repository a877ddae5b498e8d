"""Accuracy on real towns. `benchmarks/addresses.py` and `maps.py` print the same figures."""

import csv

import pytest

from acude.geo.importing import import_map
from acude.geo.locating import locate
from benchmarks.addresses import TOWNS, measure
from benchmarks.maps import ROUTED, first_ranked_share
from tests.support.reference import reference

pytestmark = pytest.mark.slow

LEAST_NEAR = {
    "Duitama, long form": 0.95,
    "Duitama, short form": 0.95,
    "Miraflores": 0.70,
    "Las Palmas": 0.68,
    "Santiago, corners": 0.96,
    "Santiago, numbers": 0.70,
    "Corrientes": 0.75,
}


@pytest.mark.parametrize("town", TOWNS)
def test_addresses(town):
    reference(f"maps/{town}.osm.pbf")
    for title, figures in measure(town).items():
        assert figures.found >= 0.95, title
        assert figures.near >= LEAST_NEAR[title], title
        # A short list may hold one wrong position of its own.
        assert figures.exact_wrong <= max(0.02 * figures.exact, 1), title
        assert figures.inside >= 0.85, title


@pytest.mark.parametrize("town", ROUTED)
def test_routes(town, tmp_path):
    map = import_map(reference(f"maps/{town}.osm.pbf"), tmp_path / "map.npz")
    assert first_ranked_share(map, town) >= 0.97


def test_a_published_dispatch_gets_its_own_corner_or_no_pin(tmp_path):
    map = import_map(reference("maps/cl_santiago.osm.pbf"), tmp_path / "map.npz")
    with reference("dispatches/cl_santiago.csv").open(encoding="utf-8") as file:
        answers = {row["address"]: locate(row["address"], map) for row in csv.DictReader(file)}
    pinned = {text: a for text, a in answers.items() if a.status in ("exact", "approximate")}
    assert len(pinned) >= 8
    for text, located in pinned.items():
        surnames = [
            [side.split()[-1] for side in t.upper().split(" / ")]
            for t in (text, located.best.label)
        ]
        assert surnames[0][1] == surnames[1][1], text
        assert surnames[0][0][-5:] == surnames[1][0][-5:], text
