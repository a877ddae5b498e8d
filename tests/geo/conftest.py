import pytest

from acude.demo.town import OsmDraft, town_osm
from acude.geo.importing import import_map
from acude.geo.map import Map


def imported(xml, folder):
    (folder / "map.osm").write_bytes(xml)
    import_map(folder / "map.osm", folder / "map.npz")
    return Map.open(folder / "map.npz")


@pytest.fixture(scope="session")
def town(tmp_path_factory):
    return imported(town_osm(), tmp_path_factory.mktemp("town"))


@pytest.fixture
def draft():
    return OsmDraft()


@pytest.fixture
def build(draft, tmp_path):
    """Imports what the test has put in `draft`."""
    return lambda: imported(draft.xml(), tmp_path)
