"""The accuracy targets, on real towns. `benchmarks/maps.py` prints the same figures."""

import pytest

from acude.geo.importing import import_map
from benchmarks.maps import SAMPLES, address_figures, first_ranked_share
from tests.support.reference import reference


@pytest.mark.slow
@pytest.mark.parametrize("name", sorted(set(SAMPLES.values())))
def test_accuracy(name, tmp_path):
    map = import_map(reference(f"maps/{name}.osm.pbf"), tmp_path / "map.npz")
    for sample in (sample for sample, town in SAMPLES.items() if town == name):
        figures, is_corners = address_figures(map, sample), "corners" in sample
        assert figures["found"] >= 0.85
        assert figures["near"] >= (0.88 if is_corners else 0.5)
        assert figures["exact_wrong"] <= (0.01 if is_corners else 0.03)
        assert figures["inside"] >= 0.85
    if name != "ar_corrientes":
        assert first_ranked_share(map, name) >= 0.97
