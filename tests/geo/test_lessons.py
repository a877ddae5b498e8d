import pytest

from acude.geo.lessons import address_key, names_to_learn


@pytest.mark.parametrize(
    "text",
    ["Prat 450", "Baquedano 45", "Prat con Temuco", "Fundo El Roble", "N-48 km 40", "Parcela 12"],
)
def test_a_spot_is_learnt(town, text):
    assert names_to_learn(text, town)[0] == names_to_learn(text, None)[0] == text


@pytest.mark.parametrize(
    "text",
    ["Prat", "Ruta 5", "Ruta N-48", "Camino El Roble", "cerca del hospital", "-36.7957, -72.3933"],
)
def test_a_road_or_a_vague_place_is_not(town, text):
    assert names_to_learn(text, town) == names_to_learn(text, None) == []


def test_only_the_same_address_has_the_same_key():
    assert address_key("Av. Prat con Freire") == address_key("freyre / prat")
    others = ("Prat 45", "Prat 045", "Pasaje Prat 45", "Prat lote 45", "Prat lote 46", "Prat 45 A")
    assert len(set(map(address_key, others))) == len(others)
