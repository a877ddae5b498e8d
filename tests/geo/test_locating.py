import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from acude.demo.town import at, corner
from acude.geo.answers import Nickname
from acude.geo.links import plus_code
from acude.geo.locating import label_for, locate, suggest
from acude.geo.points import distance_m

PRAT_FREIRE = corner("Prat", "Freire")
NICKNAMES = [Nickname("La Curva del Diablo", at(20, 5)), Nickname("Cancha 2", at(3, 9.5))]


def assert_at(located, point, status="exact", within=30):
    assert located.status == status, located
    assert distance_m(located.best.point, point) <= within, located


def street(draft, name, *blocks, **tags):
    return draft.way(
        [at(*block) for block in blocks], {"highway": "residential", "name": name} | tags
    )


def house(draft, name, number, *block):
    draft.node(at(*block), {"addr:street": name, "addr:housenumber": number})


@pytest.mark.parametrize(
    ("point", "spellings"),
    [
        (PRAT_FREIRE, "Prat / Freire|Prat con Freire|Prat esq. Freire|FREIRE Y PRAT|Prat - Freire"),
        (PRAT_FREIRE, "Prat / Esq. Freire|A.Prat c/ R.Freire|pratt con freyre|Prta esquina Freire"),
        (PRAT_FREIRE, "Cap. Arturo Prat con Gral. Ramon Freire|calle Prat con Av. Freire"),
        (PRAT_FREIRE, "incendio en la esquina de Prat con Freire, casa roja"),
        (PRAT_FREIRE, "Prat con Freire Villa Canelo|Prat con Freire frente al banco"),
        (corner("Ortega", "Freire"), "Ortega y Gasset y Freire|Freire y Ortega y Gasset"),
        (corner("Higgins", "Mayo"), "Av. O Higgins con veintiuno de mayo|ohigins y 21 de mayo"),
        (at(3.5, 4), "Prat entre Lautaro y O'Higgins"),
        (at(5, 3.5), "Freire entre Ortega y Gasset y Prat"),
        (at(1, 4.5), "Los Aromos 450|los aromos N°450|Aromos, 450 local 1|Los Aromos #450 depto 3"),
        (at(1, 4.62), "Los Aromos 462|Los Aromos frente 462|Los Aromos 462, Villa Canelo"),
        (at(4.91, 6), "21 de Mayo altura 491"),
        (at(35, 5), "Ruta N-48 km 3|ruta n48 kilómetro 3|km 3 camino a Los Maitenes"),
        (at(10 + 2500 / 120, 5), "Maitenes km 2,5|N-48 km 2 y medio|N-48 km 2+500"),
        (at(2.5, 3.3), "Escuela México|frente a la escuela republica de mexico"),
        (at(20, 5), "curva del diablo|choque en la curva del diavlo"),
        (PRAT_FREIRE, f"{plus_code(PRAT_FREIRE)[4:]}|{plus_code(PRAT_FREIRE)[4:]} Villa Canelo"),
    ],
)
def test_however_it_is_said(town, point, spellings):
    for text in spellings.split("|"):
        assert_at(locate(text, town, nicknames=NICKNAMES), point)


@pytest.mark.parametrize(
    ("text", "status", "holds"),
    [
        ("Ortega y Gasset", "approximate", at(0, 3)),
        ("Los Aromos s/n", "approximate", at(1, 8)),
        ("Prat entre Lautaro y Nadie", "approximate", at(3.9, 4)),
        ("al lado de la Plaza de Armas", "approximate", at(5, 5)),
        ("cerca de Prat con Freire", "approximate", at(6, 4)),
        ("a 3 cuadras del hospital", "approximate", at(4.5, 5)),
        ("Prat con Temuco", "ambiguous", at(10, 4)),
        ("Prat con Freire humo negro", "ambiguous", PRAT_FREIRE),
        ("N-48 km 40", "ambiguous", at(55, 5)),
    ],
)
def test_doubt_is_stated(town, text, status, holds):
    located = locate(text, town)
    assert located.status == status
    assert distance_m(located.best.point, holds) <= located.best.radius_m


@pytest.mark.parametrize("text", ["", "?", "450", "calle", "Baquedano 450", "Cancha 3", "km 3"])
def test_not_found(town, text):
    assert locate(text, town, nicknames=NICKNAMES).status == "not_found"


def test_nicknames_need_no_map():
    assert_at(locate("cancha dos", None, nicknames=NICKNAMES), at(3, 9.5))
    assert locate("Prat / Freire", None, nicknames=NICKNAMES).status == "not_found"


def test_a_lost_sign_or_swapped_axes_are_offered_mended(town):
    lat, lon = PRAT_FREIRE
    for text in (f"{-lat}, {-lon}", f"{lon}, {lat}"):
        assert_at(locate(text, town), PRAT_FREIRE, "ambiguous")


def test_two_towns_with_the_same_streets(draft, build):
    for east, name, third in ((0, "Quilaco", "Sucre"), (100, "Negrete", "Rengo")):
        street(draft, "Prat", (east, 0), (east + 2, 0), (east + 4, 0))
        street(draft, "Freire", (east + 2, -1), (east + 2, 0))
        street(draft, third, (east + 4, -1), (east + 4, 0))
        draft.node(at(east, 1), {"place": "village", "name": name})
    house(draft, "Prat", 150, 1.5, 0.1)
    map = build()

    located = locate("Prat con Freire", map)
    assert located.status == "ambiguous"
    assert {choice.label.split()[-1] for choice in located.choices} == {"Sucre)", "Rengo)"}
    assert_at(locate("Prat con Freire, Negrete", map), at(102, 0))
    assert_at(locate("Prat 150", map), at(1.5, 0), "ambiguous")
    assert_at(locate("Prat 150, Quilaco", map), at(1.5, 0))


def test_nothing_far_from_the_stations_is_taken_for_near(draft, build):
    for east, town, third in ((0, "Quilaco", "Sucre"), (700, "Negrete", "Rengo")):
        street(draft, "Prat", (east, 0), (east + 2, 0), (east + 4, 0))
        street(draft, "Freire", (east + 2, -1), (east + 2, 0))
        street(draft, third, (east + 4, -1), (east + 4, 0))
        draft.node(at(east, 1), {"place": "village", "name": town})
    map, stations = build(), [at(1, 1)]
    assert_at(locate("Prat con Freire", map, stations=stations), at(2, 0))
    for text, east in (("Prat con Rengo", 704), ("Prat con Freire, Negrete", 702)):
        located = locate(text, map, stations=stations)
        assert_at(located, at(east, 0), "ambiguous")
        assert "(a 84 km)" in located.best.label
    assert locate("Prat con Sucre, Negrete", map).status == "ambiguous"


def test_a_divided_road_and_a_roundabout_are_one_corner_each(draft, build):
    street(draft, "Avenida Brasil", (0, 0), (2, 0), (3.9, 0), oneway="yes")
    street(draft, "Avenida Brasil", (3.9, 0.3), (2, 0.3), (0, 0.3), oneway="yes")
    street(draft, "Sucre", (2, -1), (2, 0), (2, 0.3), (2, 1))
    street(draft, "Rengo", (4.1, 0.4), (4.1, 3))
    map = build()
    assert_at(locate("Brasil con Sucre", map), at(2, 0.15), within=5)
    assert_at(locate("Brasil con Rengo", map), at(4, 0.3))


def test_a_likeness_is_not_trusted(draft, build):
    street(draft, "Juan Soto", (0, 0), (1, 0), (9, 0))
    street(draft, "Aníbal Pinto", (1, 0), (1, 3))
    street(draft, "Ruta Q-999", (9, 0), (9, 3))
    draft.node(at(30, 30), {"shop": "bakery", "name": "Pinto"})
    map = build()
    for text in (
        "Pinto con Juan Pérez",
        "Soto con Ruta Q-965",
        "Pinto",
        "Rengo esq. Pinto",
        "Pinto 40",
    ):
        assert locate(text, map).status != "exact", text


def test_numbers_from_an_interpolation_way_and_a_building(draft, build):
    street(draft, "Avenida Eva Perón", (0, 0), (20, 0))
    house(draft, "Av. Eva Peron", 1001, 0, 0.1)
    house(draft, "Av. Eva Peron", 1801, 8, 0.1)
    draft.way([at(0, 0.1), at(8, 0.1)], {"addr:interpolation": "odd"})
    wall = draft.way([at(15, 0.1), at(15.2, 0.1), at(15.2, 0.3), at(15, 0.1)], {})
    address = {"addr:street": "Perón", "addr:housenumber": "2530-2532"}
    draft.relation([("way", wall, "outer")], {"type": "multipolygon"} | address)
    map = build()
    assert_at(locate("Eva Perón 1.401", map), at(4, 0.1), within=2)
    assert_at(locate("Eva Perón 2532", map), at(15.1, 0.2), within=2)


def test_numbers_are_borrowed_from_parallel_streets_that_agree(draft, build):
    for north, name in enumerate(("Salta", "Mendoza", "Jujuy")):
        street(draft, name, (0, north), (20, north))
    for name, north, number in (("Salta", 0, 300), ("Salta", 0, 900), ("Jujuy", 2, 1300)):
        house(draft, name, number, number / 100, north + 0.1)
    located = locate("Mendoza 600", build())
    assert_at(located, at(6, 1), "approximate")
    assert located.best.radius_m < 200


def test_a_street_with_no_doors_counts_as_its_neighbours_do(draft, build):
    street(draft, "Calle Galilea", (0, 0), (8, 0))
    for north, name in enumerate(("Calle Samaria", "Calle Judea", "Calle Belén"), 1):
        street(draft, name, (0, north), (8, north))
        for number in range(1, 150, 6):
            house(draft, name, number, 8 - number / 20, north - 0.1)
    # One door, on the side that odd numbers keep when they rise eastwards.
    street(draft, "Calle Nazaret", (0, 40), (8, 40))
    house(draft, "Calle Nazaret", 65, 4, 40.1)
    map = build()
    assert_at(locate("Galilea, 20", map), at(6.6, 0), "approximate", within=100)
    assert_at(locate("Nazaret, 125", map), at(7, 40), "approximate", within=100)


def test_a_street_goes_on_under_a_shorter_name(draft, build):
    street(draft, "Avenida José Larco", (0, 0), (4, 0))
    street(draft, "Larco", (4.3, 0), (9, 0))
    street(draft, "Calle Porta", (7, 0), (7, 3))
    assert_at(locate("Av. Don Víctor José Larco con Porta", build()), at(7, 0))


def test_the_other_side_of_a_street_that_counts_doors_is_no_proof(draft, build):
    street(draft, "Calle Galilea", (0, 0), (10, 0))
    for number in range(1, 61, 2):
        house(draft, "Calle Galilea", number, number / 20, 0.1)
    map = build()
    assert_at(locate("Galilea, 41", map), at(2.05, 0))
    assert locate("Galilea, 40", map).status == "approximate"


def test_one_kilometre_post_leaves_two_directions(draft, build):
    street(draft, "Ruta 5 Sur", (0, 0), (50, 0), ref="5")
    draft.node(at(25, 0.1), {"highway": "milestone", "distance": 579})
    map = build()
    assert_at(locate("Ruta 5 km 579", map), at(25, 0))
    located = locate("Ruta 5 km 580", map)
    assert located.status == "ambiguous"
    assert [round(distance_m(c.point, at(25, 0)), -2) for c in located.choices] == [1000, 1000]


def test_a_short_plus_code_that_a_wide_map_holds_twice(draft, build):
    north = at(0, 0)._replace(lat=at(0, 0).lat + 1)
    street(draft, "Prat", (0, 0), (1, 0))
    draft.way([north, north._replace(lon=-72.39)], {"highway": "residential", "name": "Sucre"})
    located = locate(plus_code(north)[4:], build())
    assert located.status == "ambiguous"
    assert {choice.label for choice in located.choices} == {"Prat", "Sucre"}


def test_a_number_that_names_its_cross_street(draft, build):
    street(draft, "Calle 45", (0, 0), (3, 0), (9, 0))
    street(draft, "Carrera 12", (3, -3), (3, 0))
    assert_at(locate("Cl 45 # 12-34", build()), at(3, 0))


def test_a_pin_is_labelled_by_its_nearest_corner(town):
    assert label_for(at(5.2, 4.02), town) == "Arturo Prat / Ramón Freire"
    assert label_for(at(40, 5.2), town) == "Camino a Los Maitenes"
    assert label_for(at(0, -100), town) == label_for(at(0, -100), None) == "-36.90792, -72.40000"


@pytest.mark.parametrize(
    ("typed", "label"),
    [
        ("los ar", "Los Aromos"),
        ("pr", "Arturo Prat"),
        ("prat con ", "Arturo Prat"),
        ("prat con fr", "Arturo Prat / Ramón Freire"),
        ("hosp", "Hospital de Villa Canelo"),
        ("curv", "La Curva del Diablo"),
    ],
)
def test_suggestions(town, typed, label):
    assert suggest(typed, town, nicknames=NICKNAMES)[0].label == label


PIECES = (
    "Prat Freire con y entre esq. / , # km N-48 450 0 99999999999 calle a S "
    "36° 47' + -36.79 ² ٣ \0 ( en 2,5 http://x/@ 6J34+PM"
)


@settings(max_examples=150)
@given(
    st.lists(st.sampled_from(PIECES.split()) | st.text(max_size=4), max_size=9),
    st.sampled_from([" ", ""]),
)
@pytest.mark.slow
def test_any_text_gets_a_well_formed_answer(town, pieces, glue):
    located = locate(glue.join(pieces), town, nicknames=NICKNAMES)
    allowed = {"not_found": [0], "ambiguous": [1, 2, 3, 4, 5]}.get(located.status, [1])
    assert len(located.choices) in allowed
    for choice in (*located.choices, *suggest(glue.join(pieces), town)):
        assert choice.label
        assert choice.radius_m > 0
