"""The cases that stand beside each country's forms, in `acude/geo/forms`."""

import pytest

from acude.demo.town import OsmDraft, at
from acude.geo.forms import FILES
from acude.geo.locating import locate
from acude.geo.points import distance_m
from tests.geo.conftest import imported
from tests.geo.test_locating import assert_at, house, street


def colombian_town():
    """Carrera N runs along east = N, and Calle N along north = N."""
    draft = OsmDraft()
    carreras = {n: f"Carrera {n}" for n in (13, 14, 15, 16, 17, 18)}
    carreras |= {-15: "Carrera 15 Este", 15.5: "Carrera 15A", 19: "Transversal 19"}
    calles = {n: f"Calle {n}" for n in (11, 12, 13, 15, 16, 17, 18)}
    calles |= {-12: "Calle 12 Sur", 12.4: "Calle 12 Bis", 20: "Diagonal 20"}
    for east, name in carreras.items():
        street(draft, name, *((east, north) for north in sorted(calles)))
    street(draft, "Avenida Boyacá", *((20, n) for n in sorted(calles)), alt_name="Carrera 20")
    for north, name in calles.items():
        street(draft, name, *((east, north) for east in (*sorted(carreras), 20)))
    house(draft, "Calle 16", "14-40", 14.6, 16.2)
    house(draft, "Calle 16", "13-10", 18.5, 16.1)
    return draft


def peruvian_town():
    draft = OsmDraft()
    street(draft, "Avenida Los Pinos", *((east, 0) for east in range(9)))
    street(draft, "Malecón Los Pinos", (0, -9), (8, -9))
    street(draft, "Pasaje Los Pinos", (4, 9), (4, 10))
    street(draft, "Jirón Unión", (0, -9), (0, 0), (0, 3))
    street(draft, "Malecón", (0, 3), (5, 3))
    for block in range(1, 9):
        house(draft, "Avenida Los Pinos", 100 * block, block - 1, 0.1)
    draft.node(at(2, 2), {"place": "neighbourhood", "name": "Urbanización Santa Clara"})
    draft.node(at(20, 9), {"place": "neighbourhood", "name": "Nueva Esperanza"})
    return draft


@pytest.fixture(scope="module")
def towns(town, tmp_path_factory):
    drafts = {"co": colombian_town(), "pe": peruvian_town()}
    built = {name: imported(d.xml(), tmp_path_factory.mktemp(name)) for name, d in drafts.items()}
    return dict.fromkeys(FILES, town) | built


@pytest.mark.parametrize(
    ("country", "typed", "plain"),
    [(name, *case) for name, forms in FILES.items() for case in forms["cases"].items()],
)
def test_a_form_means_its_plain_address(towns, country, typed, plain):
    found, meant = (locate(text, towns[country]) for text in (typed, plain))
    assert {found.status, meant.status} <= {"exact", "approximate"}, (found, meant)
    assert distance_m(found.best.point, meant.best.point) < 15, (found, meant)


@pytest.mark.parametrize(
    ("text", "status", "blocks"),
    [
        ("Calle 17 # 17-60", "exact", (17.5, 17)),
        ("Carrera 15 # 12-30", "exact", (15, 12.25)),
        ("Carrera 15A # 12 Bis-24", "exact", (15.5, 12.6)),
        ("Calle 12 Sur # 15-12", "exact", (15.1, -12)),
        # A mapped door; one that its own number contradicts; a crossing that the map lacks.
        ("Calle 16 # 14-40", "exact", (14.6, 16.2)),
        ("Carrera 16 # 14-60", "approximate", (16, 14.5)),
        ("Calle 17 con Carrera 17", "exact", (17, 17)),
    ],
)
def test_a_plate_is_a_crossing_and_a_distance(towns, text, status, blocks):
    assert_at(locate(text, towns["co"]), at(*blocks), status, within=10)


@pytest.mark.parametrize(
    "text",
    [
        "Calle 16 # 13-10",
        "Calle 17 # 90-10",
        "Calle 17B # 15-10",
        "Calle 17 # 15-10 Sur",
        "Calle 14 # 15-10",
        "Calle 16 14",
        "Diagonal 17 con Carrera 15",
    ],
)
def test_a_numbered_street_is_not_taken_for_its_neighbour(towns, text):
    located = locate(text, towns["co"])
    assert located.status != "exact", located


def test_a_second_name_on_the_wrong_stretch_makes_no_corner(draft, build):
    street(draft, "Carrera 17", (0, -2), (0, 0), (0, 13))
    street(draft, "Calle 17", (-2, 0), (0, 0), (2, 0), (2, 13), (0, 13))
    street(draft, "Carrera 17", (0, 13), (0, 14.5), alt_name="Calle 17")
    street(draft, "Diagonal 17A", (0, 14.5), (-1, 15))
    map = build()
    for text in ("Calle 17 con Carrera 17", "Calle 17 # 17-07"):
        assert_at(locate(text, map), at(0, 0))


def test_numbered_streets_with_plain_door_numbers_have_no_plates(draft, build):
    for n in range(1, 9):
        street(draft, f"Calle {n}", *((east, n) for east in range(9)))
        street(draft, f"Avenida {n}", *((n, north) for north in range(9)))
    house(draft, "Calle 5", 250, 7.5, 5.1)
    assert_at(locate("Calle 5 N° 250", build()), at(7.5, 5.1))


def test_a_block_is_its_hundred_numbers(towns):
    assert_at(locate("Av. Los Pinos cuadra 7", towns["pe"]), at(6.5, 0), within=15)


def test_the_kind_of_street_decides_between_namesakes(towns):
    def found(text):
        located = locate(text, towns["pe"])
        return located.status, located.best.label

    assert found("Mlcn. Los Pinos 400") == ("approximate", "Malecón Los Pinos 400")
    assert found("Av. Los Pinos 400") == ("exact", "Avenida Los Pinos 400")
    assert found("Callejón Los Pinos 400")[0] == "ambiguous"
    assert found("Malecón con Unión") == ("exact", "Malecón / Jirón Unión")
